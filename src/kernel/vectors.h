/* The whole kernel on vectors of squared distances. simd/direct.h includes this file, once for each
 * instruction set and precision. */
#include "kernel/wave.h"

enum { COULOMB, YUKAWA, HELMHOLTZ };

typedef struct {
  real kappa[2];
} kernel_constants;

INLINE kernel_constants constants_of(const ace_wave *wave) {
  return (kernel_constants){{(real)creal(wave->kappa), (real)cimag(wave->kappa)}};
}

/* u and -u'/r, real and imaginary */
typedef struct {
  vec value[2], slope[2];
} radial_term;

/* The sum of x^j/(first + 2 j)! */
INLINE vec alternate_series(vec x, const int first) {
  enum { TERMS = 11 };
  double coefficient[2 * TERMS] = {1};
  UNROLL
  for (int n = 1; n < 2 * TERMS; n++)
    coefficient[n] = coefficient[n - 1] / n;
  vec sum = splat(0);
  UNROLL
  for (int j = TERMS - 1; j >= 0; j--)
    sum = sum * x + (real)coefficient[first + 2 * j];
  return sum;
}

INLINE void cosine_and_sine(vec x, vec *cosine, vec *sine) {
  const vec rounded = x * (real)(1 / ACE_PI) + ROUNDER, n = rounded - ROUNDER;
  const vec rest = (x - n * (real)0x1.921fb544p+1) - n * (real)0x1.0b4611a626331p-33; /* pi */
  const uvec sign = (uvec)rounded << (8 * ACE_PRECISION - 1);
  *cosine = (vec)((uvec)alternate_series(-rest * rest, 0) ^ sign);
  *sine = (vec)((uvec)(rest * alternate_series(-rest * rest, 1)) ^ sign);
}

INLINE radial_term full_kernel(const int kernel, kernel_constants constants, vec r2) {
  const real *kappa = constants.kappa;
  const vec per_r = over_sqrt(1, r2), r = r2 * per_r, per_r2 = per_r * per_r;
  if (kernel == COULOMB)
    return (radial_term){{per_r}, {over_cube(1, r2)}};
  const vec size = per_r * power_of_two(r * (kappa[0] * (real)(-1 / LN_2)));
  const vec rate = (1 + kappa[0] * r) * per_r2;
  if (kernel == YUKAWA)
    return (radial_term){{size}, {size * rate}};
  vec c, s;
  cosine_and_sine(kappa[1] * r, &c, &s);
  const vec turn = kappa[1] * per_r;
  return (radial_term){{size * c, -size * s},
                       {size * (c * rate + s * turn), size * (c * turn - s * rate)}};
}
