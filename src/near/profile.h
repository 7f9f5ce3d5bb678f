/* The short range as a polynomial in r, which the vector kernels use in place of a table. */
#ifndef ACE_PROFILE_H
#define ACE_PROFILE_H

#include "cell/split.h"
#include "simd/kernels.h"

typedef struct {
  ace_profile profile;                                         /* in the kernels' unit of length */
  double value[ACE_MAX_DEGREE + 1], slope[ACE_MAX_DEGREE + 1]; /* hold floats in single precision */
  ace_radial at_inner; /* what the kernels give a closer pair */
} ace_fit;

/* Fits r * (short range) between `inner` and `outer`, with the lowest degree whose force between
 * unit charges is good to `tolerance`. The force is the exact derivative of the potential. */
void ace_fit_short_range(ace_fit *fit, ace_split split, double inner, double outer,
                         double tolerance, double length_unit, size_t real_width);

#endif
