/* The reciprocal sum on the coarsest grid. Its Fourier transform is a matrix product along each
 * axis.
 *
 * Phases count from the middle of the grid. The even part of the values then needs only the
 * cosines, and the odd part only the sines, which halves the products. */
#pragma once

#include "separable/coarsest/pencils.h"
#include "separable/tree/tree.h"

typedef struct {
  ace_tree *tree;
  ace_influence influence;
  ace_pencils pencils;

  /* The waves at the upper half of the grid points: [h][cos, sin][x], [k][cos, sin][y], [cos,
   * sin][l][z], and [z][cos, sin][l] */
  void *wave[3], *wave_z_transposed;
  /* A tilt shifts the phase of h by y and z, and that of k by z. */
  double (*h_by_y)[2];
  void *h_by_z, *k_by_z;

  void *modes; /* for each own plane, [cos, sin][k][cos, sin][cos, sin][l] */
  void *scratch;
  size_t scratch_reals;
  double (*plane_virial)[6];
} ace_reciprocal;

/* Collective: after the tree's lists have changed. */
ace_status ace_reciprocal_connect(ace_reciprocal *self);
/* After that, or after the influence function has taken a new cell. */
ace_status ace_reciprocal_set_tilt(ace_reciprocal *self);

/* Collective: transforms the moments of the coarsest grid into modes. */
void ace_reciprocal_forward(ace_reciprocal *self);
/* Collective: multiplies by the influence function, and transforms back. That gives the potential
 * on the grid, or for component >= 0 that component of the virial. */
void ace_reciprocal_backward(ace_reciprocal *self, int component);
/* Adds this rank's share of moments * (virial kernel) * moments. */
void ace_reciprocal_virial(ace_reciprocal *self, double virial[6]);
