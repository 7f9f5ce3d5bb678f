/* The primitives, in plain C for any processor. The file of an instruction set replaces one by
 * defining it first, together with a macro of the same name. */
#pragma once

#ifndef VECTOR_BYTES
#define VECTOR_BYTES 16
#define MANY_REGISTERS 0 /* 32 of them, in place of 16 */
#define ISA_NAME "baseline"
#endif

#include "simd/isa/types.h"

#ifndef in_register
/* Keeps the compiler from loading a row once for each use. */
INLINE rvec in_register(rvec v) {
  return v;
}
#endif

#ifndef where_less
/* v where a < b, and zero elsewhere */
INLINE vec where_less(vec a, vec b, vec v) {
  return (vec)((ivec)v & (ivec)(a < b));
}
#endif

#ifndef choose_less
/* v where a < b, and w elsewhere */
INLINE vec choose_less(vec a, vec b, vec v, vec w) {
  const ivec less = (ivec)(a < b);
  return (vec)(((ivec)v & less) | ((ivec)w & ~less));
}
#endif

#ifndef lanes_less
/* A bit for each lane in which a < b. */
INLINE unsigned lanes_less(vec a, vec b) {
  unsigned bits = 0;
  for (int lane = 0; lane < LANES; lane++)
    bits |= (unsigned)(a[lane] < b[lane]) << lane;
  return bits;
}
#endif

#ifndef larger
/* Both give b where a is NaN, so they can bound an index. */
INLINE vec larger(vec a, vec b) {
  return choose_less(b, a, a, b);
}

INLINE vec smaller(vec a, vec b) {
  return choose_less(a, b, a, b);
}
#endif

#if !defined(to_reals) && ACE_PRECISION == 4
INLINE vec to_reals(ivec v) {
  return (vec){(real)v[0], (real)v[1], (real)v[2], (real)v[3]};
}
#endif

#ifndef over_sqrt
/* c x^(-1/2). The factor is free. */
INLINE vec over_sqrt(real c, vec x) {
  real root[LANES];
  for (int lane = 0; lane < LANES; lane++)
    root[lane] = (real)sqrt(x[lane]);
  return c / load(root);
}
#endif

#ifndef over_cube
/* c x^(-3/2) */
INLINE vec over_cube(real c, vec x) {
  const vec y = over_sqrt(1, x);
  return (y * y) * (c * y);
}
#endif

#ifndef over
/* c/x. Division has a unit of its own, which keeps up with all but the widest vectors. */
INLINE vec over(real c, vec x) {
  return c / x;
}
#endif

#ifndef zip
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

/* Interleaves the lower or the upper halves of a and b. */
INLINE vec zip(const bool upper, vec a, vec b) {
  return upper ? SHUFFLE(a, b, ZIP(LANES / 2)) : SHUFFLE(a, b, ZIP(0));
}
#endif

#ifndef zip_quads
/* `zip` within each quad. */
INLINE vec zip_quads(const bool upper, vec a, vec b) {
  return zip(upper, a, b);
}
#endif

#ifndef load_quads
/* Quad k of the result comes from table + start[k * QUAD]. */
INLINE vec load_quads(const real *table, const bit_pattern *start) {
  return load(table + start[0]);
}
#endif

#ifndef look_up_two
/* out[n][lane] = table[type[lane] + n] for n < 2 */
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

#ifndef gather_records
/* point[c][lane] = record[order[lane]][c] for c < 4, in the first `count` lanes. The other lanes
 * get a zero for c = 3, and finite numbers otherwise. */
INLINE void gather_records(const real *record, const uint32_t *order, size_t count, vec point[4]) {
  real column[4][LANES];
  UNROLL
  for (size_t lane = 0; lane < LANES; lane++) {
    const real *p = record + (size_t)4 * order[lane < count ? lane : 0];
    UNROLL
    for (int c = 0; c < 4; c++)
      column[c][lane] = c < 3 || lane < count ? p[c] : 0;
  }
  memcpy(point, column, sizeof column);
}
#endif

#ifndef sum_lanes
INLINE real sum_lanes(vec v) {
  real sum = 0;
  UNROLL
  for (int i = 0; i < LANES; i++)
    sum += v[i];
  return sum;
}
#endif

#ifndef sum_rows
/* The sums of four rows. */
INLINE void sum_rows(const rvec row[4], real sum[4]) {
  for (int n = 0; n < 4; n++) {
    sum[n] = 0;
    for (int lane = 0; lane < ROW_LANES; lane++)
      sum[n] += row[n][lane];
  }
}
#endif
