/* Clusters as vectors: their coordinates, their masks, and the records of their types. */
#pragma once

#include "simd/near_kernels.h"
#include "simd/vector.h"

enum { W = LANES, ALL_LANES = (1 << W) - 1, MASK_WORDS = ACE_MASK_WORDS(W) };
/* The entries in a run of a pruned list, and in a group of runs. Longer runs have more padding. */
enum { RUN = 2, GROUP = 4 };

#if LANES > 8
typedef uint64_t list_entry;
#else
typedef uint32_t list_entry;
#endif

#if ACE_PRECISION == 4
#define FIXED_PER_UNIT ((real)(1 << ACE_FIXED_BITS))
#else
#define FIXED_PER_UNIT 1.0
#endif
#define FIXED_PER_UNIT2 (FIXED_PER_UNIT * FIXED_PER_UNIT)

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

/* The coordinates of a cluster along one axis, relative to `origin`. */
INLINE vec coordinates_from(const real *x, const real *origin) {
  return coordinate_difference(load(x), splat_coordinate(origin));
}

#define FOR_4(X, b) X(b), X((b) + 1), X((b) + 2), X((b) + 3)
#define FOR_16(X, b) FOR_4(X, b), FOR_4(X, (b) + 4), FOR_4(X, (b) + 8), FOR_4(X, (b) + 12)
#define FOR_64(X, b) FOR_16(X, b), FOR_16(X, (b) + 16), FOR_16(X, (b) + 32), FOR_16(X, (b) + 48)
#define FOR_EACH_BYTE(X) FOR_64(X, 0), FOR_64(X, 64), FOR_64(X, 128), FOR_64(X, 192)

/* d = x - (the coordinates of a cluster), and r^2. Lanes that the entry leaves out come beyond any
 * cutoff, and r^2 stays above zero. Both are free: AVX-512 masks the first difference, and
 * otherwise the sum starts from a table. */
#define BEYOND_REACH (4 * FIXED_PER_UNIT)
#define LEAST_R2 ((real)1e-24 * FIXED_PER_UNIT2)
#if VECTOR_BYTES < 64
#define START(bits, lane) ((bits) >> (lane)&1 ? LEAST_R2 : BEYOND_REACH * BEYOND_REACH)
#define STARTS(b)                                                                                  \
  {                                                                                                \
    START(b, 0), START(b, 1), START(b, 2), START(b, 3), START(b, 4), START(b, 5), START(b, 6),     \
        START(b, 7)                                                                                \
  }
static _Alignas(64) const real start_of_r2[256][8] = {FOR_EACH_BYTE(STARTS)};
#endif

INLINE vec find_separation(const real *x, const real *cluster, const list_entry *entry, vec d[3]) {
  UNROLL
  for (size_t a = 0; a < 3; a++)
    d[a] = coordinate_difference(splat_coordinate(x + a * W), load(cluster + a * W));
#if VECTOR_BYTES == 64
  uint16_t lanes;
  memcpy(&lanes, entry, sizeof lanes);
  d[0] = INTRINSIC(mask_mov)(splat(BEYOND_REACH), lanes, d[0]);
  const vec start = splat(LEAST_R2);
#else
  const vec start = load(start_of_r2[*entry & ALL_LANES]);
#endif
  return start + d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
}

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
#else
INLINE void look_up_two(const real *table, const int32_t *type, vec out[2]) {
  real number[2][LANES];
  UNROLL
  for (int lane = 0; lane < LANES; lane++) {
    const real *record = table + type[lane];
    number[0][lane] = record[0];
    number[1][lane] = record[1];
  }
  out[0] = load(number[0]);
  out[1] = load(number[1]);
}
#endif
