/* How the levels of grids share the long range, equation (4) of docs/method.md.
 *
 * Level l takes a few Gaussians with g/2^(l+1) < s < g/2^l, and the coarsest grid takes the
 * remainder. The weights of all levels are fitted together, so that the remainder has no waves too
 * short for that grid. Each level can then correct the one before, which saves it a Gaussian. */
#pragma once

#include "base/pool.h"
#include "kernel/kernel.h"

enum { ACE_MAX_LEVELS = 28, ACE_MAX_GAUSSIANS = 11 };

typedef struct {
  ace_kernel kernel;
  int levels, count;           /* the levels below the coarsest, and the Gaussians on each */
  double s[ACE_MAX_GAUSSIANS]; /* on level 0, in falling order; each level halves them */
  /* The weights of a quadrature of equation (1) in ln s, and the factors of exp(-s^2 r^2) */
  double share[ACE_MAX_LEVELS][ACE_MAX_GAUSSIANS], weight[ACE_MAX_LEVELS][ACE_MAX_GAUSSIANS];
} ace_gaussians;

/* The number of Gaussians on each level that a relative tolerance needs. */
int ace_gaussians_for(double tolerance);

/* `levels` does not count the coarsest. Only a single grid can take a fitted split. */
ace_status ace_gaussians_fit(ace_context *context, ace_gaussians *gaussians, ace_kernel kernel,
                             int levels, double tolerance);

/* What is left of ace_split_factor to the coarsest grid. */
ace_spectral ace_gaussians_remainder(const ace_gaussians *gaussians, double k2);
/* The same for any Yukawa kernel with these levels, at alpha2 = k^2 + kappa^2. */
ace_spectral ace_gaussians_remainder_of_yukawa(const ace_gaussians *gaussians, double alpha2);
/* The Fourier transform of what one level takes. The last level is the coarsest grid. */
ace_spectral ace_gaussians_transform(const ace_gaussians *gaussians, int level, double k2);
/* What a level below the coarsest gives a pair at the squared distance r2. */
ace_radial ace_gaussians_at(const ace_gaussians *gaussians, int level, double r2);
