/* The modes of the coarsest grid, and the influence function that multiplies them. It is equation
 * (6) of docs/method.md. */
#pragma once

#include "kernel/transform.h"
#include "separable/mesh.h"
#include "system/system.h"

/* The extent of the coarsest grid, in space and in modes. The cost model needs only this. */
typedef struct {
  double s;         /* that grid takes roughly the Gaussians below this */
  double span[3];   /* along open axes, the widest extent of the points that it can serve */
  double radius;    /* of the kernel's cutoff along open axes */
  double period[3]; /* of the modes along open axes */
  double wavenumber;
  double modes[3]; /* the highest h, k and l, plus one */
} ace_mode_extent;

ace_mode_extent ace_mode_extent_of(const ace_mesh *mesh, const ace_kernel *kernel,
                                   const ace_system *system);

/* Modes beyond this multiple of the extent's wavenumber are dropped. */
static const double ace_last_mode = 1.05;

enum { ACE_MOST_MODES = 2048 }; /* along an axis */
static inline bool ace_mode_extent_fits(const ace_mode_extent *e) {
  return fmax(e->modes[0], fmax(e->modes[1], e->modes[2])) <= ACE_MOST_MODES;
}

typedef struct {
  ace_mode_extent extent;
  const ace_gaussians *below; /* what the finer levels take */
  int planes, most_rows;      /* values of h, and of k */
  size_t *rows;               /* [planes]: those of high h need fewer values of k */
  size_t row_length;          /* values of l, rounded up to 8 */

  /* Pencil (a, b) of A x B has the planes a, a + A, ..., and part b of the rows of each. */
  int pencil[2], pencils[2];
  int own_planes;
  size_t *first_row; /* [own_planes + 1], among its own rows */

  ace_lattice box; /* the lattice, with the periods of the open axes */
  double spacing[3];
  double first_volume, last_k; /* last_k scales with the cell, so the modes stay the same */
  size_t signs;                /* tables per row: 1, or 4 in a tilted cell */
  void *table[3];              /* as in ace_modes */
} ace_influence;

ace_status ace_influence_init(ace_pool *pool, ace_influence *influence, const ace_mesh *mesh,
                              const ace_gaussians *below, const ace_system *system);
/* Fills the tables for a cell, in ace_mesh_unit, with zero for the zero mode. */
ace_status ace_influence_set_cell(ace_pool *pool, ace_influence *influence, const ace_mesh *mesh,
                                  const ace_lattice *lattice);

/* After that: returns the mode k = 0 for a unit net charge, which the caller adds in double. */
ace_constant_term ace_influence_set_zero_mode(ace_influence *influence, size_t precision,
                                              const ace_lattice *lattice);

/* The h of own plane i */
static inline size_t ace_influence_plane(const ace_influence *influence, int i) {
  return (size_t)influence->pencil[0] + (size_t)i * (size_t)influence->pencils[0];
}

/* The first k of part b of that plane */
static inline size_t ace_influence_first_k(const ace_influence *influence, int i, int b) {
  return ace_share(influence->rows[ace_influence_plane(influence, i)], b, influence->pencils[1]);
}

static inline size_t ace_influence_own_rows(const ace_influence *influence, int i) {
  return influence->first_row[i + 1] - influence->first_row[i];
}

ace_modes ace_influence_modes(const ace_influence *influence, size_t precision, int i, size_t row);
