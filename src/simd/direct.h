/* The pairs between near leaves of the taylor backend. Targets lie across the lanes. */
#include "simd/taylor_kernels.h"
#include "simd/vector.h"

/* This needs the vector type. */
#include "kernel/vectors.h"

/* What a copy of the loop is compiled for */
typedef struct {
  int kernel, components;
  bool with_value, with_strain;
} variant;

typedef struct {
  real range2, scale, shift, value[ACE_MAX_DEGREE + 3], slope[ACE_MAX_DEGREE + 2];
  int degree;
} polynomials;

/* Horner's rule on the even and odd powers apart, which gives more independent chains. */
INLINE void evaluate_group(const real *coefficient, int degree, const vec *t, vec *sum) {
  vec t2[ACE_SOURCE_GROUP], odd[ACE_SOURCE_GROUP];
  const real *pair = coefficient + (degree & ~1);
  UNROLL
  for (int k = 0; k < ACE_SOURCE_GROUP; k++) {
    t2[k] = t[k] * t[k];
    sum[k] = splat(pair[0]);
    odd[k] = splat(pair[1]);
  }
  while (pair > coefficient) {
    pair -= 2;
    UNROLL
    for (int k = 0; k < ACE_SOURCE_GROUP; k++) {
      sum[k] = sum[k] * t2[k] + pair[0];
      odd[k] = odd[k] * t2[k] + pair[1];
    }
  }
  UNROLL
  for (int k = 0; k < ACE_SOURCE_GROUP; k++)
    sum[k] += odd[k] * t[k];
}

INLINE vec separate(const ace_slots *sources, size_t j, const vec x[3], vec r[3]) {
  UNROLL
  for (int a = 0; a < 3; a++)
    r[a] = x[a] - ((const real *)sources->x[a])[j];
  return r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
}

INLINE void add_source(const variant v, radial_term u, const real q[2], const vec r[3],
                       vec sum[2][ACE_DERIVATIVES]) {
  UNROLL
  for (int c = 0; c < v.components; c++) {
    vec value = q[c] * u.value[0], slope = q[c] * u.slope[0];
    if (v.kernel == HELMHOLTZ) {
      value += (c ? q[0] : -q[1]) * u.value[1];
      slope += (c ? q[0] : -q[1]) * u.slope[1];
    }
    if (v.with_value)
      sum[c][ACE_VALUE] += value;
    UNROLL
    for (int a = 0; a < 3; a++)
      sum[c][ACE_GRADIENT + a] -= slope * r[a];
    UNROLL
    for (int s = 0; s < 6 * v.with_strain; s++)
      sum[c][ACE_STRAIN + s] += slope * r[ace_tensor_axes[s][0]] * r[ace_tensor_axes[s][1]];
  }
}

/* Adds the group of sources from j on. Their polynomials are interleaved to hide the latency. */
INLINE void add_group(const variant v, const polynomials *close, kernel_constants constants,
                      const ace_slots *sources, size_t j, const vec x[3],
                      vec sum[2][ACE_DERIVATIVES]) {
  vec r[3], t[ACE_SOURCE_GROUP];
  vec value[ACE_SOURCE_GROUP] = {{0}}, slope[ACE_SOURCE_GROUP] = {{0}};
  if (close) {
    UNROLL
    for (size_t k = 0; k < ACE_SOURCE_GROUP; k++)
      t[k] = smaller(separate(sources, j + k, x, r) * close->scale + close->shift, splat(1));
    evaluate_group(close->slope, close->degree, t, slope);
    if (v.with_value)
      evaluate_group(close->value, close->degree + 1, t, value);
  }
  UNROLL
  for (size_t k = 0; k < ACE_SOURCE_GROUP; k++) {
    const vec r2 = separate(sources, j + k, x, r), range2 = splat(close ? close->range2 : 0);
    radial_term u = full_kernel(v.kernel, constants, close ? larger(r2, range2) : r2);
    if (close)
      u = (radial_term){{choose_less(r2, range2, value[k], u.value[0]),
                         choose_less(r2, range2, splat(0), u.value[1])},
                        {choose_less(r2, range2, slope[k], u.slope[0]),
                         choose_less(r2, range2, splat(0), u.slope[1])}};
    const real q[2] = {((const real *)sources->q[0])[j + k],
                       v.components == 2 ? ((const real *)sources->q[1])[j + k] : 0};
    add_source(v, u, q, r, sum);
  }
}

INLINE bool is_within_range(const polynomials *close, const ace_slots *sources, size_t j,
                            const vec x[3]) {
  vec r[3], least = separate(sources, j, x, r);
  UNROLL
  for (size_t k = 1; k < ACE_SOURCE_GROUP; k++)
    least = smaller(least, separate(sources, j + k, x, r));
  return lanes_less(least, splat(close->range2));
}

/* Each leaf is summed apart, which keeps float's rounding small. */
INLINE void add_leaf(const variant v, const polynomials *close, const ace_direct *d, size_t i,
                     const ace_source_leaf *leaf, vec total[2][ACE_DERIVATIVES]) {
  const ace_slots sources = *d->sources;
  const kernel_constants constants = constants_of(d->wave);
  vec x[3], sum[2][ACE_DERIVATIVES] = {{{0}}};
  UNROLL
  for (int a = 0; a < 3; a++)
    x[a] = load((const real *)d->targets->x[a] + i) - (real)leaf->centre[a];
  for (size_t j = leaf->slots.first; j < leaf->slots.end; j += ACE_SOURCE_GROUP)
    if (close && is_within_range(close, &sources, j, x))
      add_group(v, close, constants, &sources, j, x, sum);
    else
      add_group(v, NULL, constants, &sources, j, x, sum);
  const real cosine = (real)leaf->phase[0], sine = (real)leaf->phase[1];
  UNROLL
  for (int s = !v.with_value; s < ACE_STRAIN + 6 * v.with_strain; s++) {
    total[0][s] += v.components == 2 ? sum[0][s] * cosine - sum[1][s] * sine : sum[0][s];
    if (v.components == 2)
      total[1][s] += sum[0][s] * sine + sum[1][s] * cosine;
  }
}

typedef struct {
  const ace_direct *direct;
  polynomials close;
  ace_span targets;
  const ace_source_leaf *leaf, *end;
} job;

INLINE void add_leaves(const variant v, const job *j) {
  for (size_t i = j->targets.first; i < j->targets.end; i += LANES) {
    vec total[2][ACE_DERIVATIVES] = {{{0}}};
    for (const ace_source_leaf *leaf = j->leaf; leaf < j->end; leaf++)
      if (leaf->is_close)
        add_leaf(v, &j->close, j->direct, i, leaf, total);
      else
        add_leaf(v, NULL, j->direct, i, leaf, total);
    for (int c = 0; c < v.components; c++)
      for (int s = !v.with_value; s < ACE_STRAIN + 6 * v.with_strain; s++)
        for (size_t lane = 0; lane < LANES && i + lane < j->targets.end; lane++)
          j->direct->sum[c][s][i + lane] += total[c][s][lane];
  }
}

INLINE void add_real_leaves(const int kernel, const job *j) {
  const ace_direct *d = j->direct;
  if (d->with_strain)
    d->with_value ? add_leaves((variant){kernel, 1, true, true}, j)
                  : add_leaves((variant){kernel, 1, false, true}, j);
  else
    d->with_value ? add_leaves((variant){kernel, 1, true, false}, j)
                  : add_leaves((variant){kernel, 1, false, false}, j);
}

static void direct(const ace_direct *d, ace_span targets, const ace_source_leaf *leaf, int leaves) {
  const ace_polynomial *p = d->close;
  job j = {d,
           {(real)ace_square(p->outer), (real)p->scale, (real)p->shift, .degree = p->degree},
           targets,
           leaf,
           leaf + leaves};
  j.close.value[0] = (real)p->value[0];
  for (int n = 0; n <= p->degree; n++) {
    j.close.slope[n] = (real)p->slope[n];
    j.close.value[n + 1] = (real)p->value[n + 1];
  }
  const bool is_coulomb = ace_wave_is_coulomb(d->wave);
  if (ACE_PRECISION == 8 && d->components == 2) /* complex strengths are always in double */
    is_coulomb ? add_leaves((variant){COULOMB, 2, true, false}, &j)
               : add_leaves((variant){HELMHOLTZ, 2, true, false}, &j);
  else
    is_coulomb ? add_real_leaves(COULOMB, &j) : add_real_leaves(YUKAWA, &j);
}
