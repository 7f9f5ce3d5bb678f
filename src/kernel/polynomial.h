/* The short range between charges as polynomials, which the kernels use in place of a table. */
#pragma once

#include "kernel/kernel.h"

enum { ACE_MAX_DEGREE = 47 };

/* The short range between unit charges, for inner <= r < outer:
 *
 *     IN_R2  bare/r - value(t),  force/r = bare/r^3 - slope(t),     t = scale r^2 + shift
 *     IN_R   bare/r - value(t),  force/r = (bare/r^2 - slope(t))/r, t = scale r + shift
 *
 * `bare` is one or zero. Dispersion is IN_R2, with 1/r^6 for 1/r. */
enum { ACE_NO_CHARGES, ACE_IN_R2, ACE_IN_R };
typedef struct {
  int variable, degree; /* of the slope; the value has one more */
  double inner, outer, scale, shift, bare;
  double slope[ACE_MAX_DEGREE + 1], value[ACE_MAX_DEGREE + 2];
  bool is_dispersion;
} ace_polynomial;

/* Fits it for inner <= r < outer, with the lowest degree whose force between unit charges has an
 * RMS error within `tolerance` over that volume. The force is the energy's exact derivative. */
void ace_polynomial_fit(ace_polynomial *polynomial, ace_kernel kernel, double inner, double outer,
                        double tolerance);
/* The same for the long range itself, which is a smooth function of r^2 for any kappa. */
void ace_polynomial_fit_long_range(ace_polynomial *polynomial, ace_kernel kernel, double outer,
                                   double tolerance);
/* The same for a fitted split's correction, in place of the short range. */
void ace_polynomial_fit_correction(ace_polynomial *polynomial, ace_kernel kernel, double outer,
                                   double tolerance);
