/* Copies the caller's points into clusters, and adds the clusters' forces to the caller's. */
#include "simd/clusters.h"

/* The caller's numbers are doubles. A cluster's row takes one vector of them, or two. */
enum { DOUBLES = VECTOR_BYTES / sizeof(double) };
typedef double dvec __attribute__((vector_size(VECTOR_BYTES), may_alias));
typedef int64_t dbits __attribute__((vector_size(VECTOR_BYTES)));

INLINE dvec gather_doubles(const double *array, size_t stride, const uint32_t *point) {
  dvec v;
  UNROLL
  for (int lane = 0; lane < DOUBLES; lane++)
    v[lane] = array[point[lane] * stride];
  return v;
}

INLINE dvec to_doubles(const real *row) {
  dvec v;
  UNROLL
  for (int lane = 0; lane < DOUBLES; lane++)
    v[lane] = row[lane];
  return v;
}

INLINE void store_reals(real *row, dvec v) {
  UNROLL
  for (int lane = 0; lane < DOUBLES; lane++)
    row[lane] = (real)v[lane];
}

/* In float it is the nearest integer, modulo 2^32. Adding 1.5 * 2^52 leaves that in the low bits.
 */
INLINE void store_coordinates(real *row, dvec v) {
  if (ACE_PRECISION == 8)
    return store_reals(row, v);
  const dbits bits = (dbits)(v * FIXED_PER_UNIT + 0x1.8p52);
  uint32_t low[DOUBLES];
  UNROLL
  for (int lane = 0; lane < DOUBLES; lane++)
    low[lane] = (uint32_t)bits[lane];
  memcpy(row, low, sizeof low);
}

INLINE dvec place_of(const ace_cluster_points *s, size_t slot, size_t axis) {
  return (gather_doubles(s->x + axis, s->x_stride, s->point + slot) - s->corner[axis]) *
         s->per_length;
}

INLINE dvec larger_doubles(dvec a, dvec b) {
  const dbits less = (dbits)(a < b);
  return (dvec)(((dbits)b & less) | ((dbits)a & ~less));
}

static ace_moves load_points(const ace_cluster_points *given, size_t from, size_t to,
                             bool is_first) {
  const ace_cluster_points s = *given;
  dvec since_built2 = {0}, q2 = {0};
  for (size_t cluster = from; cluster < to; cluster++) {
    UNROLL
    for (size_t lane = 0; lane < W; lane += DOUBLES) {
      real *row = (real *)s.copy + cluster * 4 * W + lane;
      const dvec q = gather_doubles(s.q, s.q_stride, s.point + cluster * W + lane);
      dvec move2 = {0};
      UNROLL
      for (size_t a = 0; a < 3; a++) {
        const dvec place = place_of(&s, cluster * W + lane, a);
        dvec *built_at = (dvec *)(s.built_at + (cluster * 3 + a) * W + lane);
        if (is_first)
          *built_at = place;
        move2 += (place - *built_at) * (place - *built_at);
        store_coordinates(row + a * W, place);
      }
      store_reals(row + (size_t)3 * W, q * s.per_charge);
      since_built2 = larger_doubles(since_built2, move2);
      q2 += q * q + 0 * move2; /* so that a NaN in a position shows here */
    }
  }
  ace_moves most = {0, 0, 0};
  for (int lane = 0; lane < DOUBLES; lane++) {
    most.since_built2 = fmax(most.since_built2, since_built2[lane]);
    most.q2 += q2[lane];
  }
  vec farthest2 = {0};
  for (size_t row = from * 4 * W; row < to * 4 * W && !is_first; row += (size_t)4 * W) {
    vec move2 = {0};
    UNROLL
    for (size_t a = 0; a < 3; a++) {
      const vec move = coordinate_difference(load((const real *)s.copy + row + a * W),
                                             load((const real *)s.pruned_at + row + a * W));
      move2 += move * move;
    }
    farthest2 = larger(move2, farthest2);
  }
  for (int lane = 0; lane < W; lane++)
    most.since_pruned2 = fmax(most.since_pruned2, farthest2[lane] / FIXED_PER_UNIT2);
  return most;
}

INLINE void add_forces_as(const bool with_virial, const ace_cluster_points *s,
                          const ace_cluster_forces *f, size_t from, size_t to, double virial[6]) {
  dvec moment[6] = {{0}};
  for (size_t cluster = from; cluster < to; cluster++) {
    const real *sum = (const real *)f->sum + (cluster - f->lowest) * (size_t)f->sums * W;
    if (s->point[cluster * W] >= f->points)
      continue;
    UNROLL
    for (size_t lane = 0; lane < W; lane += DOUBLES) {
      const uint32_t *point = s->point + cluster * W + lane;
      const dvec q = to_doubles((const real *)s->copy + (cluster * 4 + 3) * W + lane);
      dvec force[3];
      UNROLL
      for (size_t a = 0; a < 3; a++)
        force[a] = to_doubles(sum + a * W + lane) / FIXED_PER_UNIT;
      UNROLL
      for (size_t c = 0; c < 6 && with_virial; c++)
        moment[c] += force[ace_tensor_axes[c][0]] *
                     ((f->whole[0] + f->whole[1] * q) *
                      place_of(s, cluster * W + lane, (size_t)ace_tensor_axes[c][1]));
      UNROLL
      for (size_t a = 0; a < 3; a++)
        force[a] *= (f->each[0] + f->each[1] * q) * s->per_length;
      UNROLL
      for (size_t n = 0; n < DOUBLES; n++) {
        UNROLL
        for (size_t a = 0; a < 3; a++)
          f->force[point[n] * f->stride + a] += force[a][n];
      }
    }
  }
  for (int c = 0; c < 6 && with_virial; c++)
    for (int lane = 0; lane < DOUBLES; lane++)
      virial[c] += moment[c][lane];
}

static void add_forces(const ace_cluster_points *slots, const ace_cluster_forces *forces,
                       size_t from, size_t to, double virial[6]) {
  const ace_cluster_points s = *slots;
  const ace_cluster_forces f = *forces;
  if (virial)
    add_forces_as(true, &s, &f, from, to, virial);
  else
    add_forces_as(false, &s, &f, from, to, NULL);
}
