/* The short range between charges as polynomials, which the kernels use in place of a table. */
#pragma once

#include "kernel/kernel.h"
#include "simd/near_kernels.h"

/* Fits it for inner <= r < outer, with the lowest degree whose force between unit charges has an
 * RMS error within `tolerance` over that volume. The force is the exact derivative of the energy.
 */
void ace_polynomial_fit(ace_polynomial *profile, ace_split split, double inner, double outer,
                        double tolerance);
/* The same for the long range itself, which is a smooth function of r^2 for any kappa. */
void ace_polynomial_fit_long_range(ace_polynomial *profile, ace_split split, double outer,
                                   double tolerance);
