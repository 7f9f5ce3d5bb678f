/* Moves clusters to and from vectors. A vector holds one cluster, or two if it has 16 lanes. */
#pragma once

#include "simd/near_kernels.h"
#include "simd/vector.h"

enum { W = ROW_LANES, PER_VECTOR = LANES / W, ALL_LANES = (1 << W) - 1 };
/* The vectors in a run of a pruned list, and in a group of runs. Longer runs have more padding. */
enum { RUN = 2 / PER_VECTOR, GROUP = 4 };

#if ACE_PRECISION == 4
#define FIXED_PER_UNIT ((real)(1 << ACE_FIXED_BITS))
#else
#define FIXED_PER_UNIT 1.0
#endif
#define FIXED_PER_UNIT2 (FIXED_PER_UNIT * FIXED_PER_UNIT)

INLINE vec load_clusters(const void *const at[PER_VECTOR], size_t offset) {
#if LANES == 16
  return _mm512_insertf32x8(_mm512_castps256_ps512(load_row((const real *)at[0] + offset)),
                            load_row((const real *)at[1] + offset), 1);
#else
  return load((const real *)at[0] + offset);
#endif
}

/* at[][offset...] += a * b. The clusters may be the same. */
INLINE void add_to_clusters(real *const at[PER_VECTOR], size_t offset, vec a, vec b) {
#if LANES == 16
  const vec v = a * b;
  store_row(at[0] + offset, load_row(at[0] + offset) + _mm512_castps512_ps256(v));
  store_row(at[1] + offset, load_row(at[1] + offset) + _mm512_extractf32x8_ps(v, 1));
#else
  store(at[0] + offset, load(at[0] + offset) + a * b);
#endif
}

/* A coordinate in every lane. It copies bits, so it serves fixed point too. */
INLINE vec splat_coordinate(const real *x) {
  integer bits;
  memcpy(&bits, x, sizeof bits);
  return (vec)(bits + (ivec){0});
}

#if ACE_PRECISION == 4
INLINE vec to_reals(ivec v) {
#ifdef __SSE2__
  typedef long long whole __attribute__((vector_size(VECTOR_BYTES)));
  return INTRINSIC(cvtepi32)((whole)v);
#else
  return (vec){(real)v[0], (real)v[1], (real)v[2], (real)v[3]};
#endif
}
#endif

INLINE vec coordinate_difference(vec a, vec b) {
#if ACE_PRECISION == 4
  return to_reals((ivec)((uvec)a - (uvec)b));
#else
  return a - b;
#endif
}

INLINE rvec row_difference(rvec a, rvec b) {
#if LANES == 16
  return _mm256_cvtepi32_ps(_mm256_sub_epi32((__m256i)a, (__m256i)b));
#else
  return coordinate_difference(a, b);
#endif
}

/* The coordinates of a cluster along one axis, relative to `origin`. */
INLINE rvec row_from(const real *x, const real *origin) {
#if LANES == 16
  return row_difference(load_row(x), _mm256_broadcast_ss(origin));
#else
  return row_difference(load_row(x), splat_coordinate(origin));
#endif
}

INLINE rvec smaller_row(rvec a, rvec b) {
#if LANES == 16
  return _mm256_min_ps(a, b);
#else
  return smaller(a, b);
#endif
}

/* A bit for each lane in which a < b. */
INLINE unsigned lanes_less(rvec a, rvec b) {
#if ACE_PRECISION == 4 && LANES >= 8
  return (unsigned)_mm256_movemask_ps((rvec)(a < b));
#elif VECTOR_BYTES == 64
  return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
#elif defined(__SSE2__)
  return (unsigned)INTRINSIC(movemask)((rvec)(a < b));
#else
  unsigned bits = 0;
  for (int lane = 0; lane < W; lane++)
    bits |= (unsigned)(a[lane] < b[lane]) << lane;
  return bits;
#endif
}

#define FOR_4(X, b) X(b), X((b) + 1), X((b) + 2), X((b) + 3)
#define FOR_16(X, b) FOR_4(X, b), FOR_4(X, (b) + 4), FOR_4(X, (b) + 8), FOR_4(X, (b) + 12)
#define FOR_64(X, b) FOR_16(X, b), FOR_16(X, (b) + 16), FOR_16(X, (b) + 32), FOR_16(X, (b) + 48)
#define FOR_EACH_BYTE(X) FOR_64(X, 0), FOR_64(X, 64), FOR_64(X, 128), FOR_64(X, 192)

/* The sum of r^2 starts from start_of_r2[mask]. That puts the masked lanes beyond any cutoff at no
 * cost, and keeps r^2 above zero in the others. */
#define START(bits, lane) (real)(((bits) >> (lane)&1 ? 16 : 1e-24) * FIXED_PER_UNIT2)
#define STARTS(b)                                                                                  \
  {                                                                                                \
    START(b, 0), START(b, 1), START(b, 2), START(b, 3), START(b, 4), START(b, 5), START(b, 6),     \
        START(b, 7)                                                                                \
  }
static _Alignas(64) const real start_of_r2[256][ACE_MOST_LANES] = {FOR_EACH_BYTE(STARTS)};

#if ACE_PRECISION == 4 && LANES >= 8
/* Lanes a and b in the lower half, and c and d in the upper; two numbers of each. */
INLINE __m256 two_numbers(const real *a, const real *b, const real *c, const real *d) {
  double bits[4];
  memcpy(&bits[0], a, 8), memcpy(&bits[1], b, 8), memcpy(&bits[2], c, 8), memcpy(&bits[3], d, 8);
  const __m256d lower = _mm256_blend_pd(_mm256_set1_pd(bits[0]), _mm256_set1_pd(bits[1]), 2);
  const __m256d upper = _mm256_blend_pd(_mm256_set1_pd(bits[2]), _mm256_set1_pd(bits[3]), 8);
  return _mm256_castpd_ps(_mm256_blend_pd(lower, upper, 12));
}

/* out[n][lane] = table[type[lane] + n] for n < 2. The gather instruction is slower than this. */
INLINE void look_up_two(const real *table, const void *const types[PER_VECTOR], vec out[2]) {
  rvec half[2][PER_VECTOR];
  UNROLL
  for (int h = 0; h < PER_VECTOR; h++) {
    const uint32_t *k = types[h];
    const __m256 a = two_numbers(table + k[0], table + k[1], table + k[4], table + k[5]);
    const __m256 b = two_numbers(table + k[2], table + k[3], table + k[6], table + k[7]);
    half[0][h] = _mm256_shuffle_ps(a, b, 0x88);
    half[1][h] = _mm256_shuffle_ps(a, b, 0xDD);
  }
  UNROLL
  for (int n = 0; n < 2; n++)
    out[n] = load_clusters((const void *[2]){&half[n][0], &half[n][PER_VECTOR - 1]}, 0);
}
#else
INLINE void look_up_two(const real *table, const void *const types[PER_VECTOR], vec out[2]) {
  real number[2][LANES];
  UNROLL
  for (int lane = 0; lane < LANES; lane++) {
    const real *record = table + ((const int32_t *)types[0])[lane];
    number[0][lane] = record[0];
    number[1][lane] = record[1];
  }
  out[0] = load(number[0]);
  out[1] = load(number[1]);
}
#endif
