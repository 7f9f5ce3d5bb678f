/* The vector types. The file of an instruction set defines VECTOR_BYTES before it includes this
 * one. ACE_PRECISION, 4 or 8, selects the precision. */
#pragma once

#include "simd/kernels.h"

#if ACE_PRECISION == 4
typedef float real;
typedef int32_t integer;
typedef uint32_t bit_pattern;
#else
typedef double real;
typedef int64_t integer;
typedef uint64_t bit_pattern;
#endif

#define JOIN_NOW(a, b, c) a##b##c
#define JOIN(a, b, c) JOIN_NOW(a, b, c)

#define LANES (VECTOR_BYTES / ACE_PRECISION)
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

/* A quad is 16 bytes of a vector. */
#define QUAD (16 / ACE_PRECISION)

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

/* c times a better estimate of x^(-1/2) than y. */
INLINE vec newton_step(real c, vec x, vec y) {
  return (y * ((real)0.5 * c)) * (3 - (x * y) * y);
}
