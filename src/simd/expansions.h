/* C2M and L2O of the taylor backend, equation (8) of docs/method.md, with a point per lane. */
#include "simd/taylor_kernels.h"
#include "simd/vector.h"

/* monomial[k] = first * (sign x)^k/k! */
INLINE void find_monomials(const ace_tensors *tensors, const ace_slots *points, size_t slot,
                           real sign, vec first, vec *monomial) {
  vec x[3];
  for (int a = 0; a < 3; a++)
    x[a] = sign * load((const real *)points->x[a] + slot);
  vec over[ACE_MAX_TAYLOR_ORDER + 1]; /* 1/n */
  monomial[0] = first;
  /* The monomials of a degree are all those of the one before times x, then those of them that lack
   * x times y, and then z^degree. */
  for (int degree = 1; degree <= tensors->order; degree++) {
    const vec *last = monomial + ace_terms(degree - 2);
    vec *next = monomial + ace_terms(degree - 1);
    over[degree] = splat((real)1 / (real)degree);
    for (int row = 0; row < degree; row++) {
      const vec factor = x[0] * over[degree - row];
      for (int z = 0; z <= row; z++)
        *next++ = *last++ * factor;
    }
    for (int z = 0; z < degree; z++)
      *next++ = last[z - degree] * (x[1] * over[degree - z]);
    *next = last[-1] * (x[2] * over[degree]);
  }
}

static void c2m(const ace_tensors *tensors, const ace_slots *points, int component, ace_span leaf,
                void *moments, void *scratch) {
  const int count = tensors->count;
  vec *sum = memset(scratch, 0, (size_t)count * sizeof(vec)), *monomial = sum + count;
  for (size_t slot = leaf.first; slot < leaf.end; slot += LANES) {
    vec q = load((const real *)points->q[component] + slot);
    for (size_t lane = leaf.end - slot; lane < LANES; lane++)
      q[lane] = 0;
    find_monomials(tensors, points, slot, -1, q, monomial);
    for (int k = 0; k < count; k++)
      sum[k] += monomial[k];
  }
  for (int k = 0; k < count; k++)
    ((real *)moments)[k] = sum_lanes(sum[k]);
}

/* sum[first + s] += the derivative of the expansion, for `sums` derivatives of one rank. The small
 * terms come first, against rounding. */
INLINE void observe(const ace_tensors *tensors, int first, const int sums, const real *local,
                    const vec *monomial, ace_span slots, double *const *sum) {
  vec value[3] = {{0}};
  for (int k = ace_terms(tensors->order - ace_rank_of_sum(first)) - 1; k >= 0; k--) {
    UNROLL
    for (int s = 0; s < sums; s++)
      value[s] += local[tensors->derived[first + s][k]] * monomial[k];
  }
  for (int s = 0; s < sums; s++)
    for (size_t lane = 0; lane < LANES && slots.first + lane < slots.end; lane++)
      sum[first + s][slots.first + lane] += value[s][lane];
}

static void l2o(const ace_tensors *tensors, const ace_slots *points, ace_span leaf,
                const void *local, double *const *sum, void *scratch) {
  for (; leaf.first < leaf.end; leaf.first += LANES) {
    find_monomials(tensors, points, leaf.first, 1, splat(1), scratch);
    if (sum[ACE_VALUE])
      observe(tensors, ACE_VALUE, 1, local, scratch, leaf, sum);
    for (int first = ACE_GRADIENT; first < ACE_DERIVATIVES; first += 3)
      if (sum[first])
        observe(tensors, first, 3, local, scratch, leaf, sum);
  }
}
