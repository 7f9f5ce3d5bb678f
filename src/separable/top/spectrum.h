/* The modes of the top level, and what the kernel multiplies each by: equation (6) of
 * docs/method.md. */
#ifndef ACE_SPECTRUM_H
#define ACE_SPECTRUM_H

#include "cell/system.h"
#include "separable/gaussians.h"
#include "separable/top/green.h"

/* The extent of the top in space and in modes: all that the cost of a plan depends on. */
typedef struct {
  double s;         /* the top takes about the Gaussians below this */
  double span[3];   /* along open axes, the widest extent of the points that it can serve */
  double radius;    /* of the kernel's cutoff along open axes */
  double period[3]; /* of the modes along open axes */
  double wavenumber;
  double modes[3]; /* the highest h, k and l, plus one */
} ace_top_extent;

ace_top_extent ace_top_extent_of(const ace_shape *shape, double g, const ace_system *system);

/* Over the extent's wavenumber: any mode beyond is dropped. */
static const double ace_last_mode = 1.05;

enum { ACE_MOST_MODES = 2048 }; /* along an axis */
static inline bool ace_top_extent_fits(const ace_top_extent *e) {
  return fmax(e->modes[0], fmax(e->modes[1], e->modes[2])) <= ACE_MOST_MODES;
}

typedef struct {
  ace_top_extent extent;
  const ace_gaussians *below; /* what the levels take */
  int planes, most_rows;      /* values of h, and of k */
  size_t *rows;               /* [planes]: those of high h need fewer values of k */
  size_t width;               /* values of l, rounded up to 8 */

  /* Pencil (a, b) of A x B has the planes a, a + A, ..., and part b of the rows of each. */
  int pencil[2], pencils[2];
  int own_planes;
  size_t *first_row; /* [own_planes + 1], among its own rows */

  ace_lattice box; /* the lattice, with the periods of the open axes */
  double spacing[3];
  double first_volume, last_k; /* the second follows the cell, so that the modes stay the same */
  size_t signs;                /* tables per row: 1, or 4 in a tilted cell */
  void *table[3];              /* as in ace_modes */
} ace_spectrum;

ace_status ace_spectrum_init(ace_pool *pool, ace_spectrum *spectrum, const ace_shape *shape,
                             const ace_gaussians *below, const ace_system *system);
/* Fills the tables for a cell, in units of g, with zero for the zero mode. */
ace_status ace_spectrum_set_cell(ace_pool *pool, ace_spectrum *spectrum, const ace_shape *shape,
                                 const ace_lattice *lattice);

/* The h of own plane i */
static inline size_t ace_spectrum_plane(const ace_spectrum *spectrum, int i) {
  return (size_t)spectrum->pencil[0] + (size_t)i * (size_t)spectrum->pencils[0];
}

/* The first k of part b of that plane */
static inline size_t ace_spectrum_first_k(const ace_spectrum *spectrum, int i, int b) {
  return ace_share(spectrum->rows[ace_spectrum_plane(spectrum, i)], b, spectrum->pencils[1]);
}

static inline size_t ace_spectrum_own_rows(const ace_spectrum *spectrum, int i) {
  return spectrum->first_row[i + 1] - spectrum->first_row[i];
}

ace_modes ace_spectrum_modes(const ace_spectrum *spectrum, size_t real_width, int i, size_t row);

#endif
