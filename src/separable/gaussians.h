/* How the levels share the long range, equation (4) of docs/method.md.
 *
 * Level l takes a few Gaussians from the octave g/2^(l+1) < s < g/2^l, and the top takes all that
 * is left. The weights are fitted together, so that what is left has no waves too short for the
 * top. A level thus makes up for the one before, which saves a Gaussian on each. */
#pragma once

#include "base/pool.h"
#include "kernel/kernel.h"
#include "separable/mesh.h"

enum { ACE_MAX_GAUSSIANS = 11 };

typedef struct {
  ace_split split;
  int levels, count;           /* below the top, and Gaussians on each */
  double s[ACE_MAX_GAUSSIANS]; /* on level 0, falling; each level halves them */
  /* Of a quadrature of equation (1) in ln s, and of exp(-s^2 r^2) itself */
  double share[ACE_MAX_LEVELS][ACE_MAX_GAUSSIANS], weight[ACE_MAX_LEVELS][ACE_MAX_GAUSSIANS];
} ace_gaussians;

int ace_gaussians_for(double tolerance);

ace_status ace_gaussians_fit(ace_context *context, ace_gaussians *gaussians, ace_split split,
                             const ace_mesh *mesh);

/* The share of a wave of the long range that is left to the top, and its derivative by
 * alpha^2 = k^2 + kappa^2. */
typedef struct {
  double value, slope;
} ace_rest;
ace_rest ace_gaussians_remainder(const ace_gaussians *gaussians, double alpha2);

/* The integral over space of all that the levels take. */
double ace_gaussians_integral(const ace_gaussians *gaussians);

/* What one level gives a pair at the squared distance r2. */
ace_radial ace_gaussians_at(const ace_gaussians *gaussians, int level, double r2);
