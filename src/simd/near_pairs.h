/* The short range between each point and its pruned list. One body serves every form: `variable`,
 * `form` and `sums` are constants wherever it is inlined. */
#include "simd/forms.h"

/* A list passes through the stages (distances, Coulomb, van der Waals, forces) in chunks of
 * vectors. Each loop is then short enough for the processor to overlap its iterations, which one
 * long loop is not. The polynomials take a group of vectors at once, for the same reason. */
enum { CHUNK = LANES == 16 ? 16 : 32, GROUP = LANES == 16 ? 2 : 4 };

/* The kernel's arguments, in its precision. Squared distances are in the coordinates' units. */
typedef struct {
  real inner2, outer2, scale, shift, bare;
  int degree;
  real slope[ACE_MAX_DEGREE + 1], value[ACE_MAX_DEGREE + 2];
  real form_outer2, switch_from, switch_to;
  bool one_cutoff;
  ace_pruned_list list;
} constants;

/* The point whose list is being summed, and its sums so far. */
typedef struct {
  vec x[3], q;
  const real *record, *cached; /* of its type; the second may be NULL */
  vec sum[ACE_SUMS];
  vec closest2, coulomb_squares, form_squares;
} own_point;

INLINE void polynomial(const real *coefficient, int degree, const vec *t, vec *value) {
  UNROLL
  for (int g = 0; g < GROUP; g++)
    value[g] = splat(coefficient[degree]);
  for (int k = degree - 1; k >= 0; k--) {
    UNROLL
    for (int g = 0; g < GROUP; g++)
      value[g] = value[g] * t[g] + coefficient[k];
  }
}

/* The stages' results, for each vector of a chunk. */
typedef struct {
  vec d[CHUNK][3], r2[CHUNK], per_r[CHUNK];
  pair_term charges[CHUNK], form[CHUNK];
} chunk;

INLINE vec unit_over_sqrt(vec fixed_r2) {
  return FIXED_PER_UNIT * inverse_sqrt(fixed_r2);
}

/* Where the clusters of a vector start, in an array with `per_lane` elements of this size. */
INLINE void clusters_in(const void *array, size_t per_lane, size_t size, const uint32_t *entry,
                        const void *at[PER_VECTOR]) {
  UNROLL
  for (int h = 0; h < PER_VECTOR; h++)
    at[h] = (const char *)array + (entry[h] >> W) * (W * per_lane * size);
}

/* Between unit charges */
INLINE void short_range(const int variable, const int sums, const constants *k, const vec *r2,
                        const vec *per_r, pair_term *term) {
  vec t[GROUP], slope[GROUP], value[GROUP];
  UNROLL
  for (int g = 0; g < GROUP; g++)
    t[g] = variable == ACE_IN_R2
               ? smaller(r2[g], splat(k->outer2)) * k->scale + k->shift
               : larger(smaller(r2[g] * per_r[g] * k->scale + k->shift, splat(1)), splat(-1));
  polynomial(k->slope, k->degree, t, slope);
  if (sums > ACE_SUM_COULOMB)
    polynomial(k->value, k->degree + 1, t, value);
  UNROLL
  for (int g = 0; g < GROUP; g++) {
    const vec p = per_r[g], outer2 = splat(k->outer2), inner2 = splat(k->inner2);
    const vec smooth = sums > ACE_SUM_COULOMB ? value[g] : splat(0);
    term[g] = variable == ACE_IN_R2
                  ? (pair_term){p - smooth, p * p * p - slope[g]}
                  : (pair_term){where_less(inner2, r2[g], k->bare * p - smooth),
                                where_less(inner2, r2[g], (k->bare * p * p - slope[g]) * p)};
    term[g] = (pair_term){where_less(r2[g], outer2, term[g].energy),
                          where_less(r2[g], outer2, term[g].slope)};
  }
}

INLINE pair_term van_der_waals(const int form, const int sums, const bool is_cached,
                               const constants *k, const own_point *i, const uint32_t *entry,
                               vec r2, vec per_r) {
  vec c[ACE_RECORD];
  const void *at[PER_VECTOR];
  c[ACE_CUTOFF2] = splat(k->form_outer2);
  c[ACE_SHIFT] = splat(0);
  const bool needs_ends = sums > ACE_SUM_COULOMB || !k->one_cutoff;
  if (is_cached) {
    clusters_in(i->cached, ACE_SHIFT + 1, sizeof(real), entry, at);
    UNROLL
    for (size_t n = 0; n <= ACE_SHIFT; n++)
      if ((int)n < coefficients_of(form) || (n >= ACE_CUTOFF2 && needs_ends))
        c[n] = load_clusters(at, n * W);
  } else {
    clusters_in(k->list.type, 1, sizeof(int32_t), entry, at);
    UNROLL
    for (int n = 0; n <= ACE_CUTOFF2; n += 2)
      if (n < coefficients_of(form) || (n == ACE_CUTOFF2 && needs_ends))
        look_up_two(i->record + n, at, c + n);
  }
  const pair_term term = term_of(form, c, (separation){per_r, r2, k->switch_from, k->switch_to});
  return (pair_term){where_less(r2, c[ACE_CUTOFF2], term.energy - c[ACE_SHIFT]),
                     where_less(r2, c[ACE_CUTOFF2], term.slope)};
}

/* Adds one vector of pairs to both sides. With `per_charge`, each side gets the term times the
 * other's charge, which is a field. */
INLINE void deposit(const bool per_charge, const int sums, own_point *i,
                    real *const sum[PER_VECTOR], const vec d[3], vec q, pair_term coulomb,
                    pair_term form) {
  const vec to_own = per_charge ? q : splat(1), to_other = per_charge ? i->q : splat(1);
  const vec slope = coulomb.slope + form.slope, pull = to_own * slope, push = to_other * slope;
  UNROLL
  for (size_t a = 0; a < 3; a++) {
    i->sum[a] += pull * d[a];
    add_to_clusters(sum, a * W, -push, d[a]);
  }
  UNROLL
  for (size_t s = ACE_SUM_COULOMB; s < (size_t)sums; s++) {
    const int *ab = ace_tensor_axes[s < ACE_SUM_VIRIAL ? 0 : s - ACE_SUM_VIRIAL];
    const vec term = s == ACE_SUM_COULOMB         ? coulomb.energy
                     : s == ACE_SUM_VAN_DER_WAALS ? form.energy
                                                  : slope * (d[ab[0]] / FIXED_PER_UNIT2) * d[ab[1]];
    if (per_charge && s == ACE_SUM_VAN_DER_WAALS)
      continue;
    i->sum[s] += to_own * term;
    add_to_clusters(sum, s * W, to_other, term);
  }
}

INLINE void separate(const bool with_roots, const constants *k, own_point *i, const uint32_t *entry,
                     size_t count, chunk *c) {
  for (size_t group = 0; group < count; group += GROUP) {
    UNROLL
    for (size_t n = group; n < group + GROUP; n++) {
      const void *point[PER_VECTOR], *start[PER_VECTOR];
      clusters_in(k->list.point, 4, sizeof(real), entry + n * PER_VECTOR, point);
      UNROLL
      for (size_t h = 0; h < PER_VECTOR; h++)
        start[h] = start_of_r2[entry[n * PER_VECTOR + h] & ALL_LANES];
      vec r2 = load_clusters(start, 0);
      UNROLL
      for (size_t a = 0; a < 3; a++) {
        const vec d = c->d[n][a] = coordinate_difference(i->x[a], load_clusters(point, a * W));
        r2 += d * d;
      }
      c->r2[n] = r2;
      i->closest2 = smaller(i->closest2, r2);
      if (with_roots)
        c->per_r[n] = unit_over_sqrt(r2);
    }
  }
}

INLINE void add_forces(const int variable, const int form, const bool per_charge, const int sums,
                       const constants *k, own_point *i, const uint32_t *entry, const chunk *c,
                       size_t n) {
  const void *point[PER_VECTOR], *sum[PER_VECTOR];
  clusters_in(k->list.point, 4, sizeof(real), entry, point);
  clusters_in(k->list.sum, (size_t)sums, sizeof(real), entry, sum);
  const vec none = splat(-0.0F), q = load_clusters(point, (size_t)3 * W), both = q * i->q;
  const bool with_energy = sums > ACE_SUM_COULOMB;
  pair_term coulomb = {none, none}, other = {none, none};
  if (variable != ACE_NO_CHARGES)
    coulomb = (pair_term){with_energy ? c->charges[n].energy : none, c->charges[n].slope};
  if (variable != ACE_NO_CHARGES && !per_charge)
    coulomb = (pair_term){both * coulomb.energy, both * coulomb.slope};
  if (form != ACE_FORM_NONE)
    other = (pair_term){with_energy ? c->form[n].energy : none, c->form[n].slope};
  deposit(per_charge, sums, i, (real *const *)sum, (vec[]){c->d[n][0], c->d[n][1], c->d[n][2]}, q,
          coulomb, other);
  if (with_energy) {
    const vec r = c->r2[n] * c->per_r[n] / FIXED_PER_UNIT2, of_form = other.slope * r;
    const vec of_charges = (per_charge ? both * coulomb.slope : coulomb.slope) * r;
    i->coulomb_squares += of_charges * of_charges;
    i->form_squares += of_form * of_form;
  }
}

INLINE void keep(const int sums, pair_term term, pair_term *kept) {
  kept->slope = term.slope;
  if (sums > ACE_SUM_COULOMB)
    kept->energy = term.energy;
}

/* Runs the stages on `count` vectors: a whole number of groups, and at most a chunk. */
INLINE void sum_chunk(const int variable, const int form, const bool per_charge, const int sums,
                      const constants *k, own_point *i, const uint32_t *entry, size_t count,
                      chunk *c) {
  separate(variable != ACE_IN_R2, k, i, entry, count, c);
  for (size_t group = 0; group < count && variable != ACE_NO_CHARGES; group += GROUP) {
    vec r2[GROUP], per_r[GROUP];
    pair_term term[GROUP];
    UNROLL
    for (size_t g = 0; g < GROUP; g++) {
      r2[g] = c->r2[group + g];
      per_r[g] = variable == ACE_IN_R2 ? k->bare * unit_over_sqrt(r2[g]) : c->per_r[group + g];
    }
    short_range(variable, sums, k, r2, per_r, term);
    UNROLL
    for (size_t g = 0; g < GROUP; g++) {
      keep(sums, term[g], &c->charges[group + g]);
      if (form != ACE_FORM_NONE || sums > ACE_SUM_COULOMB)
        c->per_r[group + g] = per_r[g];
    }
  }
  if (form != ACE_FORM_NONE && i->cached)
    for (size_t n = 0; n < count; n++)
      keep(sums,
           van_der_waals(form, sums, true, k, i, entry + n * PER_VECTOR, c->r2[n], c->per_r[n]),
           &c->form[n]);
  else if (form != ACE_FORM_NONE)
    for (size_t n = 0; n < count; n++)
      keep(sums,
           van_der_waals(form, sums, false, k, i, entry + n * PER_VECTOR, c->r2[n], c->per_r[n]),
           &c->form[n]);
  for (size_t group = 0; group < count; group += GROUP) {
    UNROLL
    for (size_t n = group; n < group + GROUP; n++)
      add_forces(variable, form, per_charge, sums, k, i, entry + n * PER_VECTOR, c, n);
  }
}

INLINE void sum_entries(const int variable, const int form, const bool per_charge, const int sums,
                        const constants *k, own_point *i, size_t from, size_t to, chunk *c) {
  for (size_t count; from < to; from += count * PER_VECTOR) {
    count = (to - from) / PER_VECTOR < CHUNK ? (to - from) / PER_VECTOR : CHUNK;
    sum_chunk(variable, form, per_charge, sums, k, i, k->list.entry + from, count, c);
  }
}

INLINE ace_pair_statistics run_list(const int variable, const int form, const int sums,
                                    const constants *k, const ace_form_table *table) {
  const ace_pruned_list *list = &k->list;
  const bool per_charge = form == ACE_FORM_NONE, has_both = form && variable;
  const size_t per_type = ACE_RECORD * (size_t)table->types;
  const uint32_t *end = list->end;
  size_t first = 0;
  chunk c;
  ace_pair_statistics statistics = {INFINITY, 0, 0};
  vec closest2 = splat(FIXED_PER_UNIT2);
  for (size_t n = 0; n < list->owns * W; n++, end += ACE_SECTIONS) {
    const size_t cluster = list->own[n / W], lane = n % W;
    const real *point = (const real *)list->point + cluster * 4 * W + lane;
    if (first == end[1])
      continue;
    own_point i;
    i.closest2 = closest2;
    i.coulomb_squares = i.form_squares = splat(0);
    i.q = splat(point[(size_t)3 * W]);
    UNROLL
    for (size_t a = 0; a < 3; a++)
      i.x[a] = splat_coordinate(point + a * W);
    UNROLL
    for (int s = 0; s < sums; s++)
      i.sum[s] = splat(0);
    if (form != ACE_FORM_NONE) {
      const size_t type = (size_t)list->type[cluster * W + lane] / ACE_RECORD;
      i.record = (const real *)table->record + type * per_type;
      i.cached = NULL;
      for (int m = 0; m < ACE_COMMON_TYPES; m++)
        i.cached = list->common[m] == (int)type ? list->cached[m] : i.cached;
    }

    sum_entries(variable, form, per_charge, sums, k, &i, first, end[0], &c);
    if (has_both && k->form_outer2 > k->outer2)
      sum_entries(ACE_NO_CHARGES, form, false, sums, k, &i, end[0], end[1], &c);
    else if (has_both)
      sum_entries(variable, ACE_FORM_NONE, false, sums, k, &i, end[0], end[1], &c);
    first = end[1];

    UNROLL
    for (size_t s = 0; s < (size_t)sums; s++)
      ((real *)list->sum)[(cluster * (size_t)sums + s) * W + lane] += sum_lanes(i.sum[s]);
    closest2 = i.closest2;
    if (sums > ACE_SUM_COULOMB) {
      statistics.coulomb_squares += sum_lanes(i.coulomb_squares);
      statistics.van_der_waals_squares += sum_lanes(i.form_squares);
    }
  }
  for (int lane = 0; lane < LANES; lane++)
    statistics.closest2 = fmin(statistics.closest2, closest2[lane] / FIXED_PER_UNIT2);
  return statistics;
}

static constants constants_for(const ace_polynomial *p, const ace_form_table *t,
                               const ace_pruned_list *list) {
  constants k = {.inner2 = (real)(p->inner > 0 ? p->inner * p->inner * FIXED_PER_UNIT2 : -1),
                 .outer2 = (real)(p->outer * p->outer * FIXED_PER_UNIT2),
                 .scale = (real)(p->scale / FIXED_PER_UNIT2),
                 .shift = (real)p->shift,
                 .bare = (real)p->bare,
                 .degree = p->degree,
                 .form_outer2 = (real)(t->outer * t->outer * FIXED_PER_UNIT2),
                 .switch_from = (real)t->switch_from,
                 .switch_to = (real)t->outer,
                 .one_cutoff = t->one_cutoff,
                 .list = *list};
  for (int n = 0; n <= p->degree + 1; n++) {
    k.value[n] = (real)p->value[n];
    if (n <= p->degree)
      k.slope[n] = (real)p->slope[n];
  }
  return k;
}

INLINE ace_pair_statistics run_for_sums(const int variable, const int form, int sums,
                                        const ace_polynomial *coulomb, const ace_form_table *table,
                                        const ace_pruned_list *list) {
  const constants k = constants_for(coulomb, table, list);
  if (sums == ACE_SUM_COULOMB)
    return run_list(variable, form, ACE_SUM_COULOMB, &k, table);
  if (sums == ACE_SUM_VIRIAL)
    return run_list(variable, form, ACE_SUM_VIRIAL, &k, table);
  return run_list(variable, form, ACE_SUMS, &k, table);
}

/* A function for each pair of terms, so that the compiler gives each loop all its registers. */
#define KERNEL(name, variable, form)                                                               \
  static __attribute__((noinline)) ace_pair_statistics name(                                       \
      const ace_polynomial *coulomb, const ace_form_table *table, const ace_pruned_list *list,     \
      int sums) {                                                                                  \
    return run_for_sums(variable, form, sums, coulomb, table, list);                               \
  }
#define KERNELS_OF(name)                                                                           \
  KERNEL(name##_alone, ACE_NO_CHARGES, ACE_FORM_##name)                                            \
  KERNEL(name##_with_coulomb, ACE_IN_R2, ACE_FORM_##name)
ACE_FORMS(KERNELS_OF)
KERNEL(coulomb_alone, ACE_IN_R2, ACE_FORM_NONE)
KERNEL(screened_alone, ACE_IN_R, ACE_FORM_NONE)

#define CALL_KERNEL(name)                                                                          \
  case ACE_FORM_##name:                                                                            \
    return (coulomb->variable ? name##_with_coulomb : name##_alone)(coulomb, table, list, sums);
static ace_pair_statistics interact(const ace_polynomial *coulomb, const ace_form_table *table,
                                    const ace_pruned_list *list, int sums) {
  switch (table->form) {
    ACE_FORMS(CALL_KERNEL)
  default:
    return (coulomb->variable == ACE_IN_R ? screened_alone : coulomb_alone)(coulomb, table, list,
                                                                            sums);
  }
}
