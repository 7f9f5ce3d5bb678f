/* The Fourier transform of the kernel, for any number of periodic axes.
 *
 * Along open axes the kernel is cut off at a radius that no two points exceed. It can then be
 * summed over modes of a longer period with no image ever in range, so the result is the true open
 * sum. The part that is uniform along the periodic axes is also lowered to zero at that radius,
 * which keeps its transform small; ace_green_uniform makes up for that. */
#pragma once

#include "cell/lattice.h"

typedef struct {
  int periodic;
  double kappa, radius;
  double last_alpha, bessel[2]; /* K_0 and K_1 at last_alpha * radius */
} ace_green;

/* A transform, and its derivatives by k^2 along the periodic and along the open axes. */
typedef struct {
  double value, periodic_slope, open_slope;
} ace_transform;

/* At any mode but the zero mode, given by the squares of its periodic and open parts. */
ace_transform ace_green_transform(ace_green *green, double periodic_k2, double open_k2);

/* With an open axis: the transform at the zero mode, */
double ace_green_zero_mode(const ace_green *green);
/* and the potential per unit of net charge that the transform leaves out. */
double ace_green_uniform(const ace_green *green, const ace_lattice *lattice);
