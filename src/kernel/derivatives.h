/* The two halves of an Ewald sum, with all their radial derivatives F_n = (-1/r d/dr)^n F_0. Each
 * is an integral over Gaussians exp(-s^2 r^2), and a derivative only brings a factor 2 s^2. The
 * fast part decays quickly in space, and the slow part quickly in k. */
#pragma once

#include "kernel/wave.h"

enum { ACE_MAX_TAYLOR_ORDER = 48, ACE_PANEL = 16 };

typedef struct {
  double eta;
  double node[ACE_PANEL], weight[ACE_PANEL]; /* Gauss-Legendre on [0, 1] */
} ace_splitting;

/* f[n + 1] = F_n, for -1 <= n <= order */
typedef struct {
  double complex f[ACE_MAX_TAYLOR_ORDER + 2];
} ace_radials;

/* The part s > eta of exp(-kappa r)/r. F_-1 is left zero. */
ace_radials ace_fast_part(const ace_splitting *splitting, const ace_wave *wave, double r,
                          int order);
/* Its part s < eta. */
ace_radials ace_slow_part_of_image(const ace_splitting *splitting, const ace_wave *wave, double r,
                                   int order);

/* The part s < eta of one mode of a lattice with `periodic` axes, rho away from it:
 *
 *     2 pi^((periodic - 1)/2) * integral of s^-periodic exp(-alpha^2/(4 s^2) - s^2 rho^2) ds
 *
 * With `less_centre`, which alpha = 0 needs on a lattice, F_0 lacks its value at rho = 0. Then, and
 * for alpha = 0, F_-1 is left zero. */
ace_radials ace_slow_part(const ace_splitting *splitting, int periodic, double complex alpha2,
                          double rho, int order, bool less_centre);
