/* The vector type, and the few operations that differ between instruction sets.
 * ACE_PRECISION, 4 or 8, selects the precision; the compiler's flags select the instructions. */
#pragma once

#include "simd/kernels.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#define INTRINSIC_PREFIX _mm512_
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#define INTRINSIC_PREFIX _mm256_
#else
#define VECTOR_BYTES 16
#define INTRINSIC_PREFIX _mm_
#endif

#if ACE_PRECISION == 4
typedef float real;
typedef int32_t integer;
typedef uint32_t bit_pattern;
#define INTRINSIC_SUFFIX _ps
#else
typedef double real;
typedef int64_t integer;
typedef uint64_t bit_pattern;
#define INTRINSIC_SUFFIX _pd
#endif

#define JOIN_NOW(a, b, c) a##b##c
#define JOIN(a, b, c) JOIN_NOW(a, b, c)
#define NAME_FOR_ISA(name) JOIN(name, ACE_ISA, JOIN(_, ACE_PRECISION, ))
#define INTRINSIC(name) JOIN(INTRINSIC_PREFIX, name, INTRINSIC_SUFFIX)

#define LANES (VECTOR_BYTES / ACE_PRECISION)
#define MANY_REGISTERS (VECTOR_BYTES == 64)
#ifdef __SANITIZE_ADDRESS__ /* checking each special case takes ten minutes to compile */
#define INLINE static inline
#define UNROLL
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 32")
#endif
#define ROLLED _Pragma("GCC unroll 1") /* where the compiler would run out of registers */

typedef real vec __attribute__((vector_size(VECTOR_BYTES)));
typedef bit_pattern uvec __attribute__((vector_size(VECTOR_BYTES)));
typedef integer ivec __attribute__((vector_size(VECTOR_BYTES)));

/* A row of 8 reals is this many vectors of ROW_LANES each. */
#define ROW_LANES (LANES < 8 ? LANES : 8)
typedef real rvec __attribute__((vector_size(ROW_LANES * ACE_PRECISION)));

INLINE vec splat(real x) {
  return x - (vec){0};
}

INLINE vec load(const real *p) {
  vec v;
  memcpy(&v, p, sizeof v);
  return v;
}

INLINE void store(real *p, vec v) {
  memcpy(p, &v, sizeof v);
}

INLINE rvec load_row(const real *p) {
  rvec v;
  memcpy(&v, p, sizeof v);
  return v;
}

INLINE void store_row(real *p, rvec v) {
  memcpy(p, &v, sizeof v);
}

/* Keeps the compiler from loading a row once for each use. */
INLINE rvec in_register(rvec v) {
#ifdef __AVX2__
  __asm__("" : "+v"(v));
#endif
  return v;
}

/* v where a < b, and zero elsewhere */
INLINE vec where_less(vec a, vec b, vec v) {
#if VECTOR_BYTES == 64
  return INTRINSIC(maskz_mov)(JOIN(_mm512_cmp, INTRINSIC_SUFFIX, _mask)(a, b, _CMP_LT_OQ), v);
#else
  return (vec)((ivec)v & (ivec)(a < b));
#endif
}

/* v where a < b, and w elsewhere */
INLINE vec choose_less(vec a, vec b, vec v, vec w) {
#if VECTOR_BYTES == 64
  return INTRINSIC(mask_mov)(w, JOIN(_mm512_cmp, INTRINSIC_SUFFIX, _mask)(a, b, _CMP_LT_OQ), v);
#else
  const ivec less = (ivec)(a < b);
  return (vec)(((ivec)v & less) | ((ivec)w & ~less));
#endif
}

/* A bit for each lane in which a < b. */
INLINE unsigned lanes_less(vec a, vec b) {
#if VECTOR_BYTES == 64
  return JOIN(_mm512_cmp, INTRINSIC_SUFFIX, _mask)(a, b, _CMP_LT_OQ);
#elif defined(__SSE2__)
  return (unsigned)INTRINSIC(movemask)((vec)(a < b));
#else
  unsigned bits = 0;
  for (int lane = 0; lane < LANES; lane++)
    bits |= (unsigned)(a[lane] < b[lane]) << lane;
  return bits;
#endif
}

INLINE vec larger(vec a, vec b) {
#ifdef __SSE2__
  return INTRINSIC(max)(a, b);
#else
  return choose_less(a, b, b, a);
#endif
}

INLINE vec smaller(vec a, vec b) {
#ifdef __SSE2__
  return INTRINSIC(min)(a, b);
#else
  return -larger(-a, -b);
#endif
}

/* c times a better estimate of x^(-1/2) than y. */
INLINE vec newton_step(real c, vec x, vec y) {
  return (y * ((real)0.5 * c)) * (3 - (x * y) * y);
}

/* c x^(-1/2). The factor is free. */
INLINE vec over_sqrt(real c, vec x) {
#if VECTOR_BYTES == 64
  const vec y = INTRINSIC(rsqrt14)(x);
  return newton_step(c, x, ACE_PRECISION == 4 ? y : newton_step(1, x, y));
#elif defined(__SSE2__) && ACE_PRECISION == 4
  return newton_step(c, x, INTRINSIC(rsqrt)(x));
#elif defined(__SSE2__)
  return c / INTRINSIC(sqrt)(x);
#else
  for (int i = 0; i < LANES; i++)
    x[i] = (real)sqrt(x[i]);
  return c / x;
#endif
}

/* c x^(-3/2). In float, a Newton step on the cube itself takes fewer products. */
INLINE vec over_cube(real c, vec x) {
#if defined(__SSE2__) && ACE_PRECISION == 4 && VECTOR_BYTES < 64
  const vec y = INTRINSIC(rsqrt)(x), y2 = y * y;
  return (y2 * y) * (2.5F * c - 1.5F * c * (x * y2));
#else
  const vec y = over_sqrt(1, x);
  return (y * y) * (c * y);
#endif
}

/* c/x. Division has a unit of its own, which keeps up with all but the widest vectors. */
INLINE vec over(real c, vec x) {
#if VECTOR_BYTES == 64 && ACE_PRECISION == 4
  const vec y = _mm512_rcp14_ps(x), scaled = c * y;
  return scaled + scaled * (1 - x * y);
#else
  return c / x;
#endif
}

#define LN_2 0.69314718055994530942
#define MANTISSA (ACE_PRECISION == 4 ? 23 : 52)
/* Adding this leaves the nearest integer in the lowest bits. */
#define ROUNDER ((real)1.5 * (real)((integer)1 << MANTISSA))

/* 2^x for x up to 100: the nearest whole power, times a polynomial in the rest. In double that is
 * the Taylor series. In float it is the minimax fit on [-1/2, 1/2], with a relative error of 8e-8.
 */
INLINE vec power_of_two(vec x) {
  enum { DEGREE = ACE_PRECISION == 4 ? 5 : 12 };
  x = larger(x, splat(ACE_PRECISION == 4 ? -100 : -900));
  const vec rounded = x + ROUNDER, rest = x - (rounded - ROUNDER);
#if ACE_PRECISION == 4
  const double term[] = {1.00000007,   0.693146967,   0.240221197,
                         0.0555071327, 0.00967554133, 0.00132764721};
#else
  double term[DEGREE + 1] = {1};
  UNROLL
  for (int k = 1; k <= DEGREE; k++)
    term[k] = term[k - 1] * LN_2 / k;
#endif
  vec sum = splat((real)term[DEGREE]);
  UNROLL
  for (int k = DEGREE - 1; k >= 0; k--)
    sum = sum * rest + (real)term[k];
  return (vec)((uvec)sum + ((uvec)rounded << MANTISSA));
}

/* a[0], b[0], a[1], b[1], ... from the lanes `first` on */
#define ZIP_2(first) (first), (first) + LANES
#define ZIP_4(first) ZIP_2(first), ZIP_2((first) + 1)
#define ZIP_8(first) ZIP_4(first), ZIP_4((first) + 2)
#define ZIP_16(first) ZIP_8(first), ZIP_8((first) + 4)
#if LANES == 2
#define ZIP ZIP_2
#elif LANES == 4
#define ZIP ZIP_4
#elif LANES == 8
#define ZIP ZIP_8
#else
#define ZIP ZIP_16
#endif
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (ivec){__VA_ARGS__})
#endif

/* Interleaves the lower or the upper halves of a and b. AVX2 treats each half as a vector. */
INLINE vec zip(const bool upper, vec a, vec b) {
#if VECTOR_BYTES == 32
  return upper ? INTRINSIC(unpackhi)(a, b) : INTRINSIC(unpacklo)(a, b);
#else
  return upper ? SHUFFLE(a, b, ZIP(LANES / 2)) : SHUFFLE(a, b, ZIP(0));
#endif
}

/* A quad is 16 bytes of a vector. */
#define QUAD (16 / ACE_PRECISION)

/* `zip` within each quad. */
INLINE vec zip_quads(const bool upper, vec a, vec b) {
#ifdef __SSE2__
  return upper ? INTRINSIC(unpackhi)(a, b) : INTRINSIC(unpacklo)(a, b);
#else
  return zip(upper, a, b);
#endif
}

/* Quad k of the result comes from table + start[k * QUAD]. */
INLINE vec load_quads(const real *table, const bit_pattern *start) {
#define QUAD_AT(k) _mm_loadu_ps((const float *)(table + start[(size_t)(k)*QUAD]))
#if VECTOR_BYTES == 64
  __m512 v = _mm512_insertf32x4(_mm512_castps128_ps512(QUAD_AT(0)), QUAD_AT(1), 1);
  return (vec)_mm512_insertf32x4(_mm512_insertf32x4(v, QUAD_AT(2), 2), QUAD_AT(3), 3);
#elif VECTOR_BYTES == 32
  return (vec)_mm256_insertf128_ps(_mm256_castps128_ps256(QUAD_AT(0)), QUAD_AT(1), 1);
#else
  return load(table + start[0]);
#endif
}

/* Turns v[count][LANES] into v[LANES][count], for a power of two up to 16: interleaving the first
 * half of the vectors with the second, log2(count) times, does that. With AVX2 the halves are
 * sorted at the end. */
INLINE void transpose(const size_t count, vec *v) {
  vec next[16];
  UNROLL
  for (int stage = 0; stage < __builtin_ctzl(count); stage++) {
    UNROLL
    for (size_t k = 0; k < count; k++)
      next[k] = zip(k % 2, v[k / 2], v[k / 2 + count / 2]);
    UNROLL
    for (size_t k = 0; k < count; k++)
      v[k] = next[k];
  }
#if VECTOR_BYTES == 32
  UNROLL
  for (size_t k = 0; k < count / 2; k++) {
    v[k] = INTRINSIC(permute2f128)(next[2 * k], next[2 * k + 1], 0x20);
    v[k + count / 2] = INTRINSIC(permute2f128)(next[2 * k], next[2 * k + 1], 0x31);
  }
#endif
}

/* Lane i of the result is the sum of the lanes of v[i]. It overwrites v. */
INLINE vec sum_each(vec v[LANES]) {
  enum { TOGETHER = VECTOR_BYTES == 32 ? LANES / 2 : LANES };
  UNROLL
  for (size_t stage = 1; stage <= (size_t)__builtin_ctz(TOGETHER); stage++) {
    const size_t half = TOGETHER >> stage;
    UNROLL
    for (size_t n = 0; n < (size_t)LANES >> stage; n++) {
      const size_t k = n / half * TOGETHER + n % half;
      v[k] = zip(false, v[k], v[k + half]) + zip(true, v[k], v[k + half]);
    }
  }
#if VECTOR_BYTES == 32
  return INTRINSIC(permute2f128)(v[0], v[TOGETHER], 0x20) +
         INTRINSIC(permute2f128)(v[0], v[TOGETHER], 0x31);
#else
  return v[0];
#endif
}

INLINE real sum_lanes(vec v) {
#if VECTOR_BYTES == 64
  return INTRINSIC(reduce_add)(v);
#elif LANES == 8
  const __m128 four = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
  const __m128 two = four + _mm_movehl_ps(four, four);
  return two[0] + two[1];
#else
  real sum = 0;
  UNROLL
  for (int i = 0; i < LANES; i++)
    sum += v[i];
  return sum;
#endif
}
