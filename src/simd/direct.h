/* The pairs between near leaves of the taylor backend. Targets lie across the lanes. */
#include "simd/taylor_kernels.h"
#include "simd/vector.h"

enum { COULOMB, YUKAWA, HELMHOLTZ };

/* What a copy of the loop is compiled for */
typedef struct {
  int kernel, components;
  bool with_value, with_strain;
} variant;

typedef struct {
  real range2, scale, shift, value[ACE_MAX_DEGREE + 3], slope[ACE_MAX_DEGREE + 2];
  int degree;
} polynomials;

/* u and -u'/r, real and imaginary */
typedef struct {
  vec value[2], slope[2];
} radial_term;

/* The sum of x^j/(first + 2 j)! */
INLINE vec alternate_series(vec x, const int first) {
  enum { TERMS = 11 };
  double coefficient[2 * TERMS] = {1};
  UNROLL
  for (int n = 1; n < 2 * TERMS; n++)
    coefficient[n] = coefficient[n - 1] / n;
  vec sum = splat(0);
  UNROLL
  for (int j = TERMS - 1; j >= 0; j--)
    sum = sum * x + (real)coefficient[first + 2 * j];
  return sum;
}

INLINE void cosine_and_sine(vec x, vec *cosine, vec *sine) {
  const vec rounded = x * (real)(1 / ACE_PI) + ROUNDER, n = rounded - ROUNDER;
  const vec rest = (x - n * (real)0x1.921fb544p+1) - n * (real)0x1.0b4611a626331p-33; /* pi */
  const uvec sign = (uvec)rounded << (8 * ACE_PRECISION - 1);
  *cosine = (vec)((uvec)alternate_series(-rest * rest, 0) ^ sign);
  *sine = (vec)((uvec)(rest * alternate_series(-rest * rest, 1)) ^ sign);
}

INLINE radial_term full_kernel(const int kernel, const real kappa[2], vec r2) {
  const vec per_r = inverse_sqrt(r2), r = r2 * per_r, per_r2 = per_r * per_r;
  if (kernel == COULOMB)
    return (radial_term){{per_r}, {inverse_cube(r2)}};
  const vec size = per_r * power_of_two(r * (kappa[0] * (real)(-1 / LN_2)));
  const vec rate = (1 + kappa[0] * r) * per_r2;
  if (kernel == YUKAWA)
    return (radial_term){{size}, {size * rate}};
  vec c, s;
  cosine_and_sine(kappa[1] * r, &c, &s);
  const vec turn = kappa[1] * per_r;
  return (radial_term){{size * c, -size * s},
                       {size * (c * rate + s * turn), size * (c * turn - s * rate)}};
}

/* By even and odd powers, which makes enough chains to keep the multipliers busy. */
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

/* The sources from j on. A group's polynomials go side by side, since each is one long chain. */
INLINE void add_group(const variant v, const polynomials *close, const real kappa[2],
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
    radial_term u = full_kernel(v.kernel, kappa, close ? larger(r2, range2) : r2);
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
  return any_less(least, splat(close->range2));
}

/* Each leaf is summed apart, which keeps float's rounding small. */
INLINE void add_leaf(const variant v, const polynomials *close, const ace_direct *d, size_t i,
                     const ace_source_leaf *leaf, vec total[2][ACE_DERIVATIVES]) {
  const ace_slots sources = *d->sources;
  const real kappa[2] = {(real)d->kappa[0], (real)d->kappa[1]};
  vec x[3], sum[2][ACE_DERIVATIVES] = {{{0}}};
  UNROLL
  for (int a = 0; a < 3; a++)
    x[a] = load((const real *)d->targets->x[a] + i) - (real)leaf->centre[a];
  for (size_t j = leaf->slots.first; j < leaf->slots.end; j += ACE_SOURCE_GROUP)
    if (close && is_within_range(close, &sources, j, x))
      add_group(v, close, kappa, &sources, j, x, sum);
    else
      add_group(v, NULL, kappa, &sources, j, x, sum);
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
  const bool is_coulomb = d->kappa[0] == 0 && d->kappa[1] == 0;
  if (ACE_PRECISION == 8 && d->components == 2) /* complex strengths are always in double */
    is_coulomb ? add_leaves((variant){COULOMB, 2, true, false}, &j)
               : add_leaves((variant){HELMHOLTZ, 2, true, false}, &j);
  else
    is_coulomb ? add_real_leaves(COULOMB, &j) : add_real_leaves(YUKAWA, &j);
}
