/* The closed forms of the kernel 1/r^6, equations (17) and (18) of docs/method.md. */
#pragma once

#include "kernel/kernel.h"

ace_radial ace_dispersion_short_range(double g, double r);
ace_radial ace_dispersion_long_range(double g, double r);

/* As ace_split_factor */
ace_spectral ace_dispersion_factor(double g, double k2);

/* The integral of the long range over all space */
static inline double ace_dispersion_integral(double g) {
  return ACE_PI * ACE_SQRT_PI * g * g * g / 3;
}
