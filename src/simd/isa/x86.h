/* What SSE2, AVX2 and AVX-512 spell alike, after their INTRINSIC_PREFIX. */
#pragma once

#include "simd/isa/types.h"

#include <immintrin.h>

#if ACE_PRECISION == 4
#define INTRINSIC_SUFFIX _ps
#else
#define INTRINSIC_SUFFIX _pd
#endif
#define INTRINSIC(name) JOIN(INTRINSIC_PREFIX, name, INTRINSIC_SUFFIX)

#define larger larger
INLINE vec larger(vec a, vec b) {
  return INTRINSIC(max)(a, b);
}

INLINE vec smaller(vec a, vec b) {
  return INTRINSIC(min)(a, b);
}

#define zip_quads zip_quads
INLINE vec zip_quads(const bool upper, vec a, vec b) {
  return upper ? INTRINSIC(unpackhi)(a, b) : INTRINSIC(unpacklo)(a, b);
}

#if ACE_PRECISION == 4
#define to_reals to_reals
INLINE vec to_reals(ivec v) {
  typedef long long whole __attribute__((vector_size(VECTOR_BYTES)));
  return INTRINSIC(cvtepi32)((whole)v);
}
#endif

#if VECTOR_BYTES < 64 /* AVX-512 has masks and better estimates in place of these */
#define lanes_less lanes_less
INLINE unsigned lanes_less(vec a, vec b) {
  return (unsigned)INTRINSIC(movemask)((vec)(a < b));
}

#define over_sqrt over_sqrt
#if ACE_PRECISION == 8
INLINE vec over_sqrt(real c, vec x) {
  return c / INTRINSIC(sqrt)(x);
}
#else
INLINE vec over_sqrt(real c, vec x) {
  return newton_step(c, x, INTRINSIC(rsqrt)(x));
}

/* A Newton step on the cube itself takes fewer products. */
#define over_cube over_cube
INLINE vec over_cube(real c, vec x) {
  const vec y = INTRINSIC(rsqrt)(x), y2 = y * y;
  return (y2 * y) * (2.5F * c - 1.5F * c * (x * y2));
}
#endif
#endif
