/* The modes of the top level, and what the kernel multiplies each by. */
#ifndef ACE_SPECTRUM_H
#define ACE_SPECTRUM_H

#include "cell/split.h"
#include "cell/system.h"
#include "separable/green.h"
#include "tree/shape.h"

/* The extent of the top in space and in modes: all that the cost of a plan depends on. */
typedef struct {
  double s;         /* the top takes the Gaussians below this */
  double span[3];   /* along open axes, the widest extent of the points that it can serve */
  double radius;    /* of the kernel's cutoff along open axes */
  double period[3]; /* of the modes along open axes */
  double wavenumber;
  double modes[3]; /* the highest h, k and l, plus one */
} ace_top_extent;

ace_top_extent ace_top_extent_of(const ace_shape *shape, double g, const ace_system *system);

typedef struct {
  ace_top_extent extent;
  ace_split split;
  int planes, most_rows; /* values of h, and of k */
  size_t width;          /* values of l, rounded up to 8 */
  size_t *first_row;     /* [planes + 1]: planes of high h need fewer values of k */

  ace_lattice box; /* the lattice, with the periods of the open axes */
  double spacing[3];
  size_t signs;   /* tables per row: 1, or 4 in a tilted cell */
  void *table[3]; /* as in ace_modes */
} ace_spectrum;

ace_status ace_spectrum_init(ace_pool *pool, ace_spectrum *spectrum, const ace_shape *shape,
                             ace_split split, const ace_system *system);
/* Fills the tables for a cell, in units of g, with zero for the zero mode. */
ace_status ace_spectrum_set_cell(ace_pool *pool, ace_spectrum *spectrum, const ace_shape *shape,
                                 const ace_lattice *lattice);

static inline size_t ace_spectrum_rows(const ace_spectrum *spectrum, int h) {
  return spectrum->first_row[h + 1] - spectrum->first_row[h];
}

ace_modes ace_spectrum_modes(const ace_spectrum *spectrum, size_t real_width, int h, size_t k);

#endif
