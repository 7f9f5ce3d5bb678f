/* AVX-512, with its parts F, BW, DQ and VL. */
#pragma once

#define VECTOR_BYTES 64
#define MANY_REGISTERS 1
#define ISA_NAME "avx512"
#define INTRINSIC_PREFIX _mm512_

#include "simd/isa/avx.h"

#define lanes_less lanes_less
INLINE unsigned lanes_less(vec a, vec b) {
  return JOIN(_mm512_cmp, INTRINSIC_SUFFIX, _mask)(a, b, _CMP_LT_OQ);
}

/* v in the lanes whose bit is set, and w elsewhere */
#define choose_by_bits choose_by_bits
INLINE vec choose_by_bits(unsigned bits, vec v, vec w) {
  return INTRINSIC(mask_mov)(w, bits, v);
}

#define where_less where_less
INLINE vec where_less(vec a, vec b, vec v) {
  return INTRINSIC(maskz_mov)(lanes_less(a, b), v);
}

#define choose_less choose_less
INLINE vec choose_less(vec a, vec b, vec v, vec w) {
  return choose_by_bits(lanes_less(a, b), v, w);
}

#define over_sqrt over_sqrt
INLINE vec over_sqrt(real c, vec x) {
  const vec y = INTRINSIC(rsqrt14)(x);
  return newton_step(c, x, ACE_PRECISION == 4 ? y : newton_step(1, x, y));
}

#define load_quads load_quads
INLINE vec load_quads(const real *table, const bit_pattern *start) {
  __m512 v = _mm512_castps128_ps512(load_quad(table + start[0]));
  v = _mm512_insertf32x4(v, load_quad(table + start[QUAD]), 1);
  v = _mm512_insertf32x4(v, load_quad(table + start[(size_t)2 * QUAD]), 2);
  return (vec)_mm512_insertf32x4(v, load_quad(table + start[(size_t)3 * QUAD]), 3);
}

#define sum_lanes sum_lanes
INLINE real sum_lanes(vec v) {
  return INTRINSIC(reduce_add)(v);
}

#if ACE_PRECISION == 4
#define over over
INLINE vec over(real c, vec x) {
  const vec y = _mm512_rcp14_ps(x), scaled = c * y;
  return scaled + scaled * (1 - x * y);
}

#define gather_records gather_records
INLINE void gather_records(const real *record, const uint32_t *order, size_t count, vec point[4]) {
  const __mmask16 used = (__mmask16)((1U << count) - 1);
  const __m512i index = _mm512_slli_epi32(_mm512_maskz_loadu_epi32(used, order), 1);
  UNROLL
  for (int c = 0; c < 4; c++)
    point[c] = _mm512_mask_i32gather_ps(splat(0), used, index, record + c, 8);
}

/* a times a row in the lower half, and b times it in the upper */
INLINE vec scale_row_twice(real a, real b, rvec row) {
  return _mm512_mask_blend_ps(0xFF00, splat(a), splat(b)) * _mm512_broadcast_f32x8(row);
}

/* Those of the lanes `among` in which v has any of these bits. */
INLINE uint16_t lanes_with_bits(uint16_t among, uvec v, uint32_t bits) {
  return _mm512_mask_test_epi32_mask(among, (__m512i)v, _mm512_set1_epi32((int)bits));
}

/* Moves the wanted lanes to the front, and clears the rest. */
INLINE uvec compress(uint16_t wanted, uvec v) {
  return (uvec)_mm512_maskz_compress_epi32(wanted, (__m512i)v);
}
#endif
