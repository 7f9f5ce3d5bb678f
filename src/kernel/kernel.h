/* The split of the kernel at g, equation (1) of docs/method.md:
 *
 *     exp(-kappa r)/r = 2/sqrt(pi) * integral over s > 0 of exp(-s^2 r^2 - kappa^2/(4 s^2)) ds
 *
 * The part s > g is the short range, and the part s < g the long range. */
#pragma once

typedef struct {
  double g, kappa;
} ace_split;

/* A potential u, and -u'(r)/r, so that the field is slope * (vector from the source). */
typedef struct {
  double value, slope;
} ace_radial;

ace_radial ace_full_kernel(double kappa, double r);
ace_radial ace_short_range(ace_split split, double r);
/* Finite, and exact to rounding, down to r = 0. */
ace_radial ace_long_range(ace_split split, double r);
