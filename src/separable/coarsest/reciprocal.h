/* The top of the tree: the reciprocal sum, as a matrix product along each axis.
 *
 * Phases count from the middle of the samples. Their even part then meets only the cosines, and
 * their odd part only the sines, which halves the products. */
#pragma once

#include "separable/coarsest/pencils.h"
#include "separable/tree/tree.h"

typedef struct {
  ace_tree *tree;
  ace_influence influence;
  ace_pencils pencils;

  /* At the samples from the middle on: [h][cos, sin][x], [k][cos, sin][y], [cos, sin][l][z], and
   * [z][cos, sin][l] */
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
/* After that, or after the spectrum has taken a new cell. */
ace_status ace_reciprocal_set_tilt(ace_reciprocal *self);

/* Collective: from the moments of the top level to the modes. */
void ace_reciprocal_forward(ace_reciprocal *self);
/* Collective: from the modes to local expansions of the potential, or for component >= 0 of that
 * virial. */
void ace_reciprocal_backward(ace_reciprocal *self, int component);
/* Adds this rank's share of moments * (virial kernel) * moments. */
void ace_reciprocal_virial(ace_reciprocal *self, double virial[6]);
