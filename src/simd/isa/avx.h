/* Operations on 32 bytes, which AVX2 and AVX-512 share. */
#pragma once

#include "simd/isa/x86.h"

#define in_register in_register
INLINE rvec in_register(rvec v) {
  __asm__("" : "+v"(v));
  return v;
}

INLINE __m128 load_quad(const real *p) {
  return _mm_loadu_ps((const float *)p);
}

typedef uint32_t eight __attribute__((vector_size(32), aligned(4), may_alias));

/* The highest bit of each lane */
INLINE unsigned signs_of_eight(eight v) {
  return (unsigned)_mm256_movemask_ps((__m256)v);
}

/* Lane i of the result is v[from[i] % 8]. */
#define permute_eight permute_eight
INLINE eight permute_eight(eight v, eight from) {
  return (eight)_mm256_permutevar8x32_epi32((__m256i)v, (__m256i)from);
}

#if ACE_PRECISION == 4
/* Lanes a and b in the lower half, and c and d in the upper; two numbers of each. */
INLINE __m256 two_numbers(const real *a, const real *b, const real *c, const real *d) {
  double bits[4];
  memcpy(&bits[0], a, 8), memcpy(&bits[1], b, 8), memcpy(&bits[2], c, 8), memcpy(&bits[3], d, 8);
  const __m256d lower = _mm256_blend_pd(_mm256_set1_pd(bits[0]), _mm256_set1_pd(bits[1]), 2);
  const __m256d upper = _mm256_blend_pd(_mm256_set1_pd(bits[2]), _mm256_set1_pd(bits[3]), 8);
  return _mm256_castpd_ps(_mm256_blend_pd(lower, upper, 12));
}

/* The gather instruction is slower than this. */
#define look_up_two look_up_two
INLINE void look_up_two(const real *table, const int32_t *type, vec out[2]) {
  __m256 half[2][LANES / 8];
  UNROLL
  for (size_t h = 0; h < LANES / 8; h++) {
    const uint32_t *k = (const uint32_t *)type + 8 * h;
    const __m256 a = two_numbers(table + k[0], table + k[1], table + k[4], table + k[5]);
    const __m256 b = two_numbers(table + k[2], table + k[3], table + k[6], table + k[7]);
    half[0][h] = _mm256_shuffle_ps(a, b, 0x88);
    half[1][h] = _mm256_shuffle_ps(a, b, 0xDD);
  }
  UNROLL
  for (int n = 0; n < 2; n++)
#if LANES == 16
    out[n] = _mm512_insertf32x8(_mm512_castps256_ps512(half[n][0]), half[n][1], 1);
#else
    out[n] = half[n][0];
#endif
}

#define sum_rows sum_rows
INLINE void sum_rows(const rvec row[4], real sum[4]) {
  const __m256 a = _mm256_unpacklo_ps(row[0], row[1]) + _mm256_unpackhi_ps(row[0], row[1]);
  const __m256 b = _mm256_unpacklo_ps(row[2], row[3]) + _mm256_unpackhi_ps(row[2], row[3]);
  const __m256 halves = _mm256_blend_ps(a, b, 0xCC) + _mm256_shuffle_ps(a, b, 0x4E);
  _mm_storeu_ps(sum, _mm256_castps256_ps128(halves) + _mm256_extractf128_ps(halves, 1));
}
#endif
