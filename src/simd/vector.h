/* Vectors: the primitives of the instruction set that the compiler's flags select, and what is
 * built from them. isa/portable.h says what each primitive does. */
#pragma once

#if defined(__AVX512F__)
#include "simd/isa/avx512.h"
#elif defined(__AVX2__)
#include "simd/isa/avx2.h"
#elif defined(__SSE2__)
#include "simd/isa/sse2.h"
#elif defined(__aarch64__) && defined(__ARM_NEON)
#include "simd/isa/neon.h"
#endif
#include "simd/isa/portable.h"

#define NAME_FOR_ISA(name) JOIN(name, ACE_ISA, JOIN(_, ACE_PRECISION, ))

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
#ifdef join_halves
  UNROLL
  for (size_t k = 0; k < count / 2; k++) {
    v[k] = join_halves(false, next[2 * k], next[2 * k + 1]);
    v[k + count / 2] = join_halves(true, next[2 * k], next[2 * k + 1]);
  }
#endif
}

#ifndef sum_each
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
#ifdef join_halves
  return join_halves(false, v[0], v[TOGETHER]) + join_halves(true, v[0], v[TOGETHER]);
#else
  return v[0];
#endif
}
#endif
