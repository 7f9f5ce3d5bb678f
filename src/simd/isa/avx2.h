/* AVX2, with FMA. */
#pragma once

#define VECTOR_BYTES 32
#define MANY_REGISTERS 0
#define ISA_NAME "avx2"
#define INTRINSIC_PREFIX _mm256_

#include "simd/isa/avx.h"

/* It treats each half as a vector, so its callers end with `join_halves`. */
#define zip zip_quads

/* The lower or the upper halves of a and b, side by side. */
#define join_halves join_halves
INLINE vec join_halves(const bool upper, vec a, vec b) {
  return upper ? INTRINSIC(permute2f128)(a, b, 0x31) : INTRINSIC(permute2f128)(a, b, 0x20);
}

#define load_quads load_quads
INLINE vec load_quads(const real *table, const bit_pattern *start) {
  return (vec)_mm256_insertf128_ps(_mm256_castps128_ps256(load_quad(table + start[0])),
                                   load_quad(table + start[QUAD]), 1);
}

#if ACE_PRECISION == 4
#define sum_lanes sum_lanes
INLINE real sum_lanes(vec v) {
  const __m128 four = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
  const __m128 two = four + _mm_movehl_ps(four, four);
  return two[0] + two[1];
}
#endif
