/* The short range between each point and its pruned list. One body serves every form: its `terms`
 * are constants wherever it is inlined. */
#include "simd/forms.h"

enum { IN_R2_FOR_DISPERSION = ACE_IN_R + 1 }; /* one more variable */

typedef struct {
  int variable;    /* of the polynomial, or ACE_NO_CHARGES */
  int form;        /* of the van der Waals term */
  int sums;        /* how many of them */
  bool per_charge; /* each side gets the term times the other's charge, which is a field */
  bool is_simple;  /* all types share one cutoff, and the own points' records are cached */
  bool is_far;     /* the second section */
} terms;

/* The kernel's arguments, in its precision. Squared distances are in the coordinates' units. */
typedef struct {
  real inner2, outer2, scale, shift, bare;
  int degree;
  real slope[ACE_MAX_DEGREE + 1], value[ACE_MAX_DEGREE + 2];
  real form_outer2, switch_from, switch_to, g2;
  bool one_cutoff;
  ace_pieces pieces;
  ace_pruned_list list;
} constants;

/* The cluster whose lists are being summed, and the sums of each of its points so far. */
typedef struct {
  const real *point;
  const real *record[W], *cached[W]; /* of each point's type; the second may be NULL */
  vec sum[W][ACE_SUMS];
} own_cluster;

typedef struct {
  vec closest2, coulomb_squares, form_squares;
} lane_statistics;

/* A group of vectors on its way through the kernel. Their chains of operations are independent, so
 * the processor overlaps them. */
typedef struct {
  const list_entry *entry;
  const uint8_t *lane;
  vec d[GROUP][3], r2[GROUP];
  pair_term smooth[GROUP]; /* the polynomials */
} group;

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

/* The rows of an entry's cluster, in an array that has `rows` for each. */
INLINE real *rows_of(const void *array, size_t rows, list_entry entry) {
  return (real *)array + (entry >> W) * rows * W;
}

INLINE void find_distances(const constants *k, const own_cluster *own, group *p) {
  UNROLL
  for (size_t g = 0; g < GROUP; g++)
    p->r2[g] = find_separation(own->point + p->lane[g / RUN],
                               rows_of(k->list.point, 4, p->entry[g]), p->entry + g, p->d[g]);
}

/* Beyond the cutoff the polynomials may overflow. Those lanes are masked later. */
INLINE void find_polynomials(const terms t, const constants *k, group *p) {
  vec x[GROUP], slope[GROUP], value[GROUP] = {{0}};
  UNROLL
  for (int g = 0; g < GROUP; g++)
    x[g] = (t.variable == ACE_IN_R ? p->r2[g] * over_sqrt(FIXED_PER_UNIT, p->r2[g]) : p->r2[g]) *
               k->scale +
           k->shift;
  polynomial(k->slope, k->degree, x, slope);
  if (t.sums > ACE_SUM_COULOMB)
    polynomial(k->value, k->degree + 1, x, value);
  UNROLL
  for (int g = 0; g < GROUP; g++)
    p->smooth[g] = (pair_term){value[g], slope[g]};
}

/* Between unit charges. Beside a van der Waals form, `bare` is one. */
INLINE pair_term short_range(const terms t, const constants *k, separation at, pair_term smooth) {
  const vec p = at.per_r, r2 = at.fixed_r2, outer2 = splat(k->outer2), inner2 = splat(k->inner2);
  const real bare = t.per_charge ? k->bare : 1;
  pair_term term = {bare * p - smooth.energy, bare * p * at.per_r2 - smooth.slope};
  const vec p4 = at.per_r2 * at.per_r2;
  if (t.variable == IN_R2_FOR_DISPERSION)
    term = (pair_term){p4 * at.per_r2 - smooth.energy, 6 * p4 * p4 - smooth.slope};
  else if (t.variable == ACE_IN_R)
    term = (pair_term){where_less(inner2, r2, term.energy),
                       where_less(inner2, r2, (bare * at.per_r2 - smooth.slope) * p)};
  else if (t.per_charge && t.sums == ACE_SUM_COULOMB)
    term.slope = over_cube(bare * FIXED_PER_UNIT * FIXED_PER_UNIT2, r2) - smooth.slope;
  return (pair_term){where_less(r2, outer2, term.energy), where_less(r2, outer2, term.slope)};
}

INLINE void load_record(const terms t, const constants *k, const own_cluster *own, size_t lane,
                        list_entry entry, vec c[ACE_RECORD]) {
  c[ACE_CUTOFF2] = splat(k->form_outer2);
  c[ACE_SHIFT] = splat(0);
  const bool needs_ends = t.sums > ACE_SUM_COULOMB || !(t.is_simple || k->one_cutoff);
  if (t.is_simple || own->cached[lane]) {
    UNROLL
    for (size_t n = 0; n <= ACE_SHIFT; n++)
      if ((int)n < coefficients_of(t.form) || (n >= ACE_CUTOFF2 && needs_ends))
        c[n] = load(rows_of(own->cached[lane], ACE_SHIFT + 1, entry) + n * W);
  } else {
    UNROLL
    for (int n = 0; n <= ACE_CUTOFF2; n += 2)
      if (n < coefficients_of(t.form) || (n == ACE_CUTOFF2 && needs_ends))
        look_up_two(own->record[lane] + n, k->list.type + (size_t)(entry >> W) * W, c + n);
  }
}

INLINE pair_term where_within(vec cutoff2, separation at, pair_term term) {
  return (pair_term){where_less(at.fixed_r2, cutoff2, term.energy),
                     where_less(at.fixed_r2, cutoff2, term.slope)};
}

/* Adds one vector of pairs to both sides, each with its factor. */
INLINE void deposit(const terms t, vec *own_sum, real *sum, const vec d[3], vec to_own,
                    vec to_other, pair_term coulomb, pair_term form) {
  const vec slope = coulomb.slope + form.slope, pull = to_own * slope, push = to_other * slope;
  UNROLL
  for (size_t a = 0; a < 3; a++) {
    own_sum[a] += pull * d[a];
    store(sum + a * W, load(sum + a * W) - push * d[a]);
  }
  UNROLL
  for (size_t s = ACE_SUM_COULOMB; s < (size_t)t.sums; s++) {
    const int *ab = ace_tensor_axes[s < ACE_SUM_VIRIAL ? 0 : s - ACE_SUM_VIRIAL];
    const vec term = s == ACE_SUM_COULOMB         ? coulomb.energy
                     : s == ACE_SUM_VAN_DER_WAALS ? form.energy
                                                  : slope * (d[ab[0]] / FIXED_PER_UNIT2) * d[ab[1]];
    if ((s == ACE_SUM_COULOMB && !t.variable && t.form != ACE_FORM_TABLE) ||
        (s == ACE_SUM_VAN_DER_WAALS && !t.form))
      continue;
    own_sum[s] += to_own * term;
    store(sum + s * W, load(sum + s * W) + to_other * term);
  }
}

INLINE void add_vector(const terms t, const constants *k, const own_cluster *own, const group *p,
                       size_t g, vec *own_sum, lane_statistics *statistics) {
  const list_entry entry = p->entry[g];
  const size_t lane = p->lane[g / RUN];
  const vec r2 = p->r2[g], per_r = over_sqrt(FIXED_PER_UNIT, r2), none = splat(-0.0F),
            one = splat(1);
  const separation at = {per_r,        t.variable ? per_r * per_r : over(FIXED_PER_UNIT2, r2),
                         r2,           k->switch_from,
                         k->switch_to, k->g2,
                         &k->pieces};
  const vec q = load(rows_of(k->list.point, 4, entry) + (size_t)3 * W),
            own_q = splat(own->point[3 * W + lane]);
  pair_term coulomb = {none, none}, other = {none, none};
  if (t.variable)
    coulomb = short_range(t, k, at, p->smooth[g]);
  if (t.variable && !t.per_charge)
    coulomb = (pair_term){q * own_q * coulomb.energy, q * own_q * coulomb.slope};
  vec c[ACE_RECORD];
  if (t.form) {
    load_record(t, k, own, lane, entry, c);
    other = term_of(t.form, c, at);
    other = where_within(c[ACE_CUTOFF2], at, (pair_term){other.energy - c[ACE_SHIFT], other.slope});
  }
  if (t.form == ACE_FORM_TABLE && k->pieces.has_term[1]) {
    const pair_term v = where_within(c[ACE_CUTOFF2], at, look_up(c + 2, at));
    coulomb =
        (pair_term){coulomb.energy + q * own_q * v.energy, coulomb.slope + q * own_q * v.slope};
  }
  deposit(t, own_sum, rows_of(k->list.sum, (size_t)t.sums, entry), p->d[g], t.per_charge ? q : one,
          t.per_charge ? own_q : one, coulomb, other);
  if (!t.is_far)
    statistics->closest2 = smaller(statistics->closest2, r2);
  if (t.sums > ACE_SUM_COULOMB) {
    const vec of_charges = t.per_charge ? q * own_q * coulomb.slope : coulomb.slope;
    statistics->coulomb_squares += of_charges * (r2 / FIXED_PER_UNIT2) * of_charges;
    statistics->form_squares += other.slope * (r2 / FIXED_PER_UNIT2) * other.slope;
  }
}

INLINE void sum_section(const terms t, const constants *k, own_cluster *own, size_t from, size_t to,
                        lane_statistics *statistics) {
  for (size_t first = from; first < to; first += GROUP) {
    group p;
    p.entry = (const list_entry *)k->list.entry + first;
    p.lane = k->list.lane + first / RUN;
    find_distances(k, own, &p);
    if (t.variable)
      find_polynomials(t, k, &p);
    UNROLL
    for (size_t run = 0; run < GROUP / RUN; run++) {
      vec *kept = own->sum[p.lane[run]], sum[ACE_SUMS];
      UNROLL
      for (int s = 0; s < t.sums; s++)
        sum[s] = kept[s];
      UNROLL
      for (size_t g = run * RUN; g < (run + 1) * RUN; g++)
        add_vector(t, k, own, &p, g, sum, statistics);
      UNROLL
      for (int s = 0; s < t.sums; s++)
        kept[s] = sum[s];
    }
  }
}

/* Returns whether the records of all its points are cached. */
INLINE bool start_cluster(const terms t, const ace_pruned_list *list, const ace_form_table *table,
                          size_t cluster, own_cluster *own) {
  bool is_cached = true;
  own->point = (const real *)list->point + cluster * 4 * W;
  for (size_t lane = 0; lane < W; lane++) {
    UNROLL
    for (int s = 0; s < t.sums; s++)
      own->sum[lane][s] = splat(0);
    if (!t.form)
      continue;
    const size_t type = (size_t)list->type[cluster * W + lane];
    own->record[lane] = (const real *)table->record + type * (size_t)table->types;
    own->cached[lane] = NULL;
    for (int m = 0; m < ACE_COMMON_TYPES; m++)
      own->cached[lane] =
          list->common[m] * ACE_RECORD == (int)type ? list->cached[m] : own->cached[lane];
    is_cached &= own->cached[lane] != NULL;
  }
  return is_cached;
}

INLINE void finish_cluster(const size_t sums, const own_cluster *own, real *sum) {
  for (size_t s = 0; s < sums; s++) {
    vec of_point[W];
    UNROLL
    for (size_t lane = 0; lane < W; lane++)
      of_point[lane] = own->sum[lane][s];
    store(sum + s * W, load(sum + s * W) + sum_each(of_point));
  }
}

INLINE void sum_cluster(terms t, const constants *k, own_cluster *own, size_t first,
                        const uint32_t end[ACE_SECTIONS], lane_statistics *statistics) {
  sum_section(t, k, own, first, end[0], statistics);
  if (!t.form || !t.variable)
    return;
  terms of_form = t, of_charges = t;
  of_form.variable = ACE_NO_CHARGES;
  of_charges.form = ACE_FORM_NONE;
  of_form.is_far = of_charges.is_far = true;
  if (k->form_outer2 > k->outer2)
    sum_section(of_form, k, own, end[0], end[1], statistics);
  else
    sum_section(of_charges, k, own, end[0], end[1], statistics);
}

INLINE ace_pair_statistics run_list(const int variable, const int form, const int sums,
                                    const constants *k, const ace_form_table *table) {
  const ace_pruned_list *list = &k->list;
  const terms any = {variable, form, sums, .per_charge = !form};
  const terms simple = {variable, form, sums, .is_simple = true};
  ace_pair_statistics statistics = {INFINITY, 0, 0};
  lane_statistics lanes = {splat(FIXED_PER_UNIT2), {0}, {0}};
  own_cluster own;
  for (size_t n = 0, first = 0; n < list->owns; n++) {
    const uint32_t *end = list->end + n * ACE_SECTIONS;
    const size_t cluster = list->own[n];
    if (first == end[1])
      continue;
    const bool is_cached = start_cluster(any, list, table, cluster, &own);
    if (form && sums == ACE_SUM_COULOMB && is_cached && k->one_cutoff)
      sum_cluster(simple, k, &own, first, end, &lanes);
    else
      sum_cluster(any, k, &own, first, end, &lanes);
    first = end[1];
    finish_cluster((size_t)sums, &own, (real *)list->sum + cluster * (size_t)sums * W);
    if (sums > ACE_SUM_COULOMB) {
      statistics.coulomb_squares += sum_lanes(lanes.coulomb_squares);
      statistics.van_der_waals_squares += sum_lanes(lanes.form_squares);
      lanes.coulomb_squares = lanes.form_squares = splat(0);
    }
  }
  for (int lane = 0; lane < LANES; lane++)
    statistics.closest2 = fmin(statistics.closest2, lanes.closest2[lane] / FIXED_PER_UNIT2);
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
                 .g2 = (real)(t->g * t->g / FIXED_PER_UNIT2),
                 .one_cutoff = t->one_cutoff,
                 .pieces = t->pieces,
                 .list = *list};
  for (int n = 0; n <= p->degree + 1; n++) {
    k.value[n] = (real)p->value[n];
    if (n <= p->degree)
      k.slope[n] = (real)p->slope[n];
  }
  return k;
}

static void polynomial_alone(const ace_polynomial *p, const void *r2, size_t count, void *value,
                             void *slope) {
  const constants k = constants_for(p, &(ace_form_table){0}, &(ace_pruned_list){0});
  for (size_t first = 0; first < count; first += (size_t)GROUP * LANES) {
    vec x[GROUP], sum[GROUP];
    memcpy(x, (const real *)r2 + first, sizeof x);
    UNROLL
    for (size_t g = 0; g < GROUP; g++)
      x[g] = smaller(x[g] * (real)p->scale + k.shift, splat(1));
    polynomial(k.slope, k.degree, x, sum);
    memcpy((real *)slope + first, sum, sizeof sum);
    if (!value)
      continue;
    polynomial(k.value, k.degree + 1, x, sum);
    memcpy((real *)value + first, sum, sizeof sum);
  }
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
KERNEL(dispersion_alone, IN_R2_FOR_DISPERSION, ACE_FORM_NONE)

#define CALL_KERNEL(name)                                                                          \
  case ACE_FORM_##name:                                                                            \
    return (coulomb->variable ? name##_with_coulomb : name##_alone)(coulomb, table, list, sums);
static ace_pair_statistics interact(const ace_polynomial *coulomb, const ace_form_table *table,
                                    const ace_pruned_list *list, int sums) {
  switch (table->form) {
    ACE_FORMS(CALL_KERNEL)
  default:
    if (coulomb->is_dispersion)
      return dispersion_alone(coulomb, table, list, sums);
    return (coulomb->variable == ACE_IN_R ? screened_alone : coulomb_alone)(coulomb, table, list,
                                                                            sums);
  }
}
