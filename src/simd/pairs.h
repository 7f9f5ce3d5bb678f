/* The short range between a cluster of points and its near list, neighbours across the lanes. */
#include "simd/vector.h"

enum { GROUP = MANY_REGISTERS ? 4 : 2 }; /* points of the cluster in flight at once */

/* Added to r^2, this puts the lanes from `count` on, or those before it, beyond any cutoff. */
#define FAR_4 1e30F, 1e30F, 1e30F, 1e30F
#define FAR_16 FAR_4, FAR_4, FAR_4, FAR_4
static const real far_lanes[48] = {FAR_16, [32] = FAR_16};

INLINE vec far_from(int count) {
  return load(far_lanes + 32 - ace_imin(count, LANES));
}
INLINE vec far_before(int count) {
  return load(far_lanes + 16 - ace_imin(ace_imax(count, 0), LANES));
}

/* The even and the odd powers form two chains, each half as long to wait for. */
INLINE void polynomial(const real *coefficient, int degree, const vec *t, vec *value) {
  vec odd[GROUP], t2[GROUP];
  UNROLL
  for (int i = 0; i < GROUP; i++) {
    t2[i] = t[i] * t[i];
    odd[i] = splat(coefficient[degree]);
    value[i] = splat(coefficient[degree - 1]);
  }
  for (int k = degree - 2; k > 0; k -= 2) {
    UNROLL
    for (int i = 0; i < GROUP; i++) {
      odd[i] = odd[i] * t2[i] + coefficient[k];
      value[i] = value[i] * t2[i] + coefficient[k - 1];
    }
  }
  UNROLL
  for (int i = 0; i < GROUP; i++)
    value[i] += odd[i] * t[i];
}

/* The points of a cluster, and what they have gathered so far. */
typedef struct {
  coordinate x[3][ACE_CLUSTER];
  real q[ACE_CLUSTER];
  vec sum[ACE_CLUSTER][10];
} own_points;

/* GROUP points from `first` on, against one strip. Returns the smallest r^2 of each lane. */
INLINE vec interact(const int sums, const bool hollow, const ace_profile *profile, own_points *own,
                    int first, const ace_near_points *others, size_t j, const vec *excluded,
                    vec *other_sum) {
  const vec inner = splat((real)ace_square(profile->inner));
  const vec outer = splat((real)ace_square(profile->outer));
  vec r[GROUP][3], per_r[GROUP], t[GROUP], slope[GROUP], value[GROUP], closest = outer;
  UNROLL
  for (int i = 0; i < GROUP; i++) {
    vec r2 = excluded[first + i];
    UNROLL
    for (int a = 0; a < 3; a++) {
      r[i][a] = difference(own->x[a][first + i], (const coordinate *)others->x[a] + j);
      r2 += r[i][a] * r[i][a];
    }
    closest = i ? smaller(closest, r2) : r2;
    r2 = larger(r2, inner);
    per_r[i] = where_less(r2, outer, inverse_sqrt(r2));
    if (hollow)
      per_r[i] = where_less(inner, r2, per_r[i]);
    t[i] = (real)profile->scale * (r2 * per_r[i]) + (real)profile->shift;
    if (hollow) /* far outside [-1, 1] the polynomial could overflow */
      t[i] = larger(t[i], splat(-1));
  }
  polynomial(profile->slope, profile->degree, t, slope);
  if (sums > 3)
    polynomial(profile->value, profile->degree, t, value);

  const vec q = load((const real *)others->q + j);
  UNROLL
  for (int i = 0; i < GROUP; i++) {
    vec *sum = own->sum[first + i];
    const real own_q = own->q[first + i];
    const vec s = (slope[i] * per_r[i]) * (per_r[i] * per_r[i]), pull = q * s, push = own_q * s;
    UNROLL
    for (int a = 0; a < 3; a++) {
      sum[a] += pull * r[i][a];
      other_sum[a] -= push * r[i][a];
    }
    UNROLL
    for (int c = 3; c < sums; c++) {
      const int *ab = ace_tensor_axes[c > 3 ? c - 4 : 0];
      const vec term = c == 3 ? value[i] * per_r[i] : s * r[i][ab[0]] * r[i][ab[1]];
      sum[c] += q * term;
      other_sum[c] += own_q * term;
    }
  }
  return closest;
}

INLINE int pairs_with(const int sums, const bool hollow, const ace_profile *shared_profile,
                      const ace_cluster *cluster, int *close) {
  const ace_profile profile = *shared_profile;
  const ace_near_points others = *cluster->others;
  const ace_cluster list = *cluster;
  own_points own;
  UNROLL
  for (int i = 0; i < ACE_CLUSTER; i++) { /* spare places repeat the last point, without charge */
    const int point = list.first + ace_imin(i, list.count - 1);
    own.q[i] = i < list.count ? ((const real *)list.own->q)[point] : 0;
    UNROLL
    for (int a = 0; a < 3; a++)
      own.x[a][i] = ((const coordinate *)list.own->x[a])[point];
    UNROLL
    for (int c = 0; c < sums; c++)
      own.sum[i][c] = splat(0);
  }

  int found = 0;
  for (int s = 0; s < list.strips; s++) {
    const ace_strip strip = list.strip[s];
    const size_t j = (size_t)strip.first;
    vec excluded[ACE_CLUSTER], other_sum[10], closest = {0};
    UNROLL
    for (int i = 0; i < ACE_CLUSTER; i++) {
      excluded[i] = far_from(strip.count);
      if (__builtin_expect(s < list.overlapping, 0))
        excluded[i] += far_before(list.first + i + 1 - strip.first);
    }
    UNROLL
    for (int c = 0; c < sums; c++)
      other_sum[c] = splat(-0.0F);
    UNROLL
    for (int first = 0; first < ACE_CLUSTER; first += GROUP) {
      const vec r2 = interact(sums, hollow, &profile, &own, first, &others, j, excluded, other_sum);
      closest = first ? smaller(closest, r2) : r2;
    }
    UNROLL
    for (int c = 0; c < sums; c++)
      store((real *)others.sum[c] + j, load((real *)others.sum[c] + j) + other_sum[c]);
    if (!hollow && any_less(closest, splat((real)ace_square(profile.inner))))
      close[found++] = s;
  }

  UNROLL
  for (int i = 0; i < ACE_CLUSTER; i++) {
    UNROLL
    for (int c = 0; c < sums; c++)
      if (i < list.count)
        ((real *)list.own->sum[c])[list.first + i] += sum_lanes(own.sum[i][c]);
  }
  return found;
}

static int pairs(const ace_profile *profile, const ace_cluster *cluster, int sums, int *close) {
  if (profile->hollow)
    return pairs_with(4, true, profile, cluster, close);
  if (sums == 3)
    return pairs_with(3, false, profile, cluster, close);
  if (sums == 4)
    return pairs_with(4, false, profile, cluster, close);
  return pairs_with(10, false, profile, cluster, close);
}
