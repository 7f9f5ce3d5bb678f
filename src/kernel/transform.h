/* The Fourier transform of what the coarsest grid sums, for any number of periodic axes.
 *
 * Along open axes the kernel is truncated at a radius beyond the farthest pair. It can then be
 * summed over the modes of a longer period without any image in range, which gives the true open
 * sum. The part that is uniform along the periodic axes is also shifted to zero at that radius,
 * which keeps its transform small. ace_open_zero_mode adds the shift back.
 *
 * Dispersion is an integral of Yukawa kernels over kappa, equation (19) of docs/method.md. Each of
 * them is truncated so, and a quadrature sums what that changes. */
#pragma once

#include "kernel/gaussians.h"

/* A Yukawa kernel that is truncated, with a cache of K_0 and K_1 at last_x. */
typedef struct {
  double kappa, weight;
  double last_x, bessel[2];
} ace_yukawa_term;

enum { ACE_YUKAWA_TERMS = 23 };

typedef struct {
  const ace_gaussians *gaussians;
  int periodic;
  double radius;
  ace_yukawa_term term[ACE_YUKAWA_TERMS]; /* only dispersion has more than the first */
} ace_green;

ace_green ace_green_of(const ace_gaussians *gaussians, int periodic, double radius);

/* A transform, and its derivatives by k^2 along the periodic and along the open axes. */
typedef struct {
  double value, periodic_slope, open_slope;
} ace_transform;

/* At any mode but k = 0, given by the squares of its periodic and its open part. All three results
 * lack the factor exp(-k^2/(4 g^2)) * ace_gaussian_weight(g), which is cheaper axis by axis. */
ace_transform ace_green_transform(ace_green *green, double periodic_k2, double open_k2);

/* The mode k = 0 for a unit net charge, in a cell with an open axis. `volume` is that of the cell
 * with the longer periods. */
ace_constant_term ace_open_zero_mode(const ace_green *green, const ace_lattice *lattice,
                                     double volume);
