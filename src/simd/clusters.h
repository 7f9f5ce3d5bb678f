/* Clusters as vectors: their coordinates and their masks. */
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
#ifndef choose_by_bits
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
#ifdef choose_by_bits
  uint16_t lanes;
  memcpy(&lanes, entry, sizeof lanes);
  d[0] = choose_by_bits(lanes, d[0], splat(BEYOND_REACH));
  const vec start = splat(LEAST_R2);
#else
  const vec start = load(start_of_r2[*entry & ALL_LANES]);
#endif
  return start + d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
}
