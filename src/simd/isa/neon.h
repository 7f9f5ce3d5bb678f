/* NEON, which every 64-bit Arm processor has. */
#pragma once

#define VECTOR_BYTES 16
#define MANY_REGISTERS 1
#define ISA_NAME "neon"

#include "simd/isa/types.h"

#include <arm_neon.h>

#if ACE_PRECISION == 4
#define INTRINSIC(name) name##q_f32
#else
#define INTRINSIC(name) name##q_f64
#endif

#define in_register in_register
INLINE rvec in_register(rvec v) {
  __asm__("" : "+w"(v));
  return v;
}

#define lanes_less lanes_less
INLINE unsigned lanes_less(vec a, vec b) {
  const uint32x4_t bit = {1, LANES == 4 ? 2 : 0, LANES == 4 ? 4 : 2, LANES == 4 ? 8 : 0};
  return vaddvq_u32((uint32x4_t)(a < b) & bit);
}

#define larger larger
INLINE vec larger(vec a, vec b) {
  return INTRINSIC(vmaxnm)(a, b);
}

INLINE vec smaller(vec a, vec b) {
  return INTRINSIC(vminnm)(a, b);
}

/* The estimate has 8 bits, and each step doubles them. vrsqrts(a, b) is (3 - a b)/2. */
#define over_sqrt over_sqrt
INLINE vec over_sqrt(real c, vec x) {
  vec y = INTRINSIC(vrsqrte)(x);
  UNROLL
  for (int step = 1; step < (ACE_PRECISION == 4 ? 2 : 3); step++)
    y *= INTRINSIC(vrsqrts)(x * y, y);
  return (c * y) * INTRINSIC(vrsqrts)(x * y, y);
}

#define sum_lanes sum_lanes
INLINE real sum_lanes(vec v) {
  return INTRINSIC(vaddv)(v);
}

#define sum_each sum_each
INLINE vec sum_each(const vec v[LANES]) {
#if LANES == 4
  return vpaddq_f32(vpaddq_f32(v[0], v[1]), vpaddq_f32(v[2], v[3]));
#else
  return vpaddq_f64(v[0], v[1]);
#endif
}

#define sum_rows sum_rows
INLINE void sum_rows(const rvec row[4], real sum[4]) {
  UNROLL
  for (int n = 0; n < 4; n += LANES)
    store(sum + n, sum_each(row + n));
}

#define look_up_two look_up_two
INLINE void look_up_two(const real *table, const int32_t *type, vec out[2]) {
#if LANES == 4
  const vec a = vcombine_f32(vld1_f32(table + type[0]), vld1_f32(table + type[1]));
  const vec b = vcombine_f32(vld1_f32(table + type[2]), vld1_f32(table + type[3]));
#else
  const vec a = load(table + type[0]), b = load(table + type[1]);
#endif
  out[0] = INTRINSIC(vuzp1)(a, b);
  out[1] = INTRINSIC(vuzp2)(a, b);
}

#if ACE_PRECISION == 4
#define to_reals to_reals
INLINE vec to_reals(ivec v) {
  return vcvtq_f32_s32(v);
}
#endif
