/* Keeps the engine's lists valid as the points move.
 *
 * A pair closes in by at most twice the longest move of any point. So the outer list holds until a
 * point has moved half the skin, and the pruned list until one has moved half its margin. */
#include "near/engine.h"

/* The share of the accuracy that the polynomial may take. Rounding has the rest. */
static const double polynomial_share = 0.4;
/* erfc(g r) and exp(-kappa r) vanish in double from these arguments on. */
static const double last_gr = 6.2, last_screening_lengths = 45;
/* The time of a pruning, over the time that a margin of one cutoff would add to an evaluation. It
 * comes from profiles with AVX2: 0.3 in water, and 0.15 with CHARMM. The optimum is flat. */
static const double cost_of_pruning = 0.2;
/* If the outer list lasts fewer than SHORT_LIFE calls, its skin grows in these steps, up to a
 * limit, both in cutoffs. That happens where the caller keeps its own lists beyond their skin. */
static const double step_of_skin = 0.05, widest_skin = 0.4;
enum { SHORT_LIFE = 10 };

static double longest_cutoff(const ace_engine *e) {
  return fmax(e->settings.cutoff, e->vdw.longest);
}

/* The cutoff of most pairs */
static double usual_cutoff(const ace_engine *e) {
  return e->wide.narrow_cutoff > 0 ? e->wide.narrow_cutoff : longest_cutoff(e);
}

static int32_t membership(const ace_engine *e, const ace_near_points *points, size_t i) {
  const ace_engine_settings *s = &e->settings;
  const int type = ace_type_of(points, i);
  const bool is_charged = ace_engine_has_charges(e) && ace_charge_of(points, i) != 0 &&
                          (!s->charged_type || s->charged_type[type]);
  const bool has_terms = e->vdw.form && e->vdw.has_terms[e->vdw.of_type[type]];
  const bool is_ignored = points->topology->ignored && points->topology->ignored[i];
  return ((s->with_probes | is_charged | has_terms) & !is_ignored) ? type + 1 : 0;
}

/* All that a point's membership takes from its type and its charge. */
static inline int32_t kind_of(const int *type, const double *q, size_t q_stride, size_t i) {
  return 2 * (type ? type[i] : 0) + (q && q[i * q_stride] != 0);
}

static bool have_same_kinds(const ace_engine *e, const ace_near_points *points) {
  const int *type = points->type;
  const double *q = points->q;
  const size_t count = points->count, stride = points->q_stride;
  int32_t changes = 0;
  for (size_t i = 0; i < count; i++)
    changes |= e->kind[i] ^ kind_of(type, q, stride, i);
  return !changes;
}

/* Updates e->member, and clears `same` if that changes it. */
static ace_status update_members(ace_engine *e, const ace_near_points *points, bool *same) {
  if (*same && e->is_tabulated && have_same_kinds(e, points))
    return ACE_OK;
  ACE_RESERVE(&e->pool, e->member, points->count);
  ACE_RESERVE(&e->pool, e->kind, points->count);
  const ace_engine engine_now = {.settings = e->settings, .vdw = e->vdw};
  const ace_near_points points_now = *points;
  int32_t changes = 0, *member = e->member, *kind = e->kind;
  for (size_t i = 0; i < points_now.count; i++) {
    const int32_t now = membership(&engine_now, &points_now, i);
    changes |= now ^ member[i];
    member[i] = now;
    kind[i] = kind_of(points_now.type, points_now.q, points_now.q_stride, i);
  }
  *same &= !changes;
  return ACE_OK;
}

static ace_moves load_points(const ace_engine *e, const ace_near_points *points, bool is_first) {
  enum { PARTS = 16 };
  const ace_cluster_points slots = ace_engine_points(e, points);
  ace_moves part[PARTS], most = {0, 0, 0};
  ACE_PARALLEL_FOR(e->pool.context->threads)
  for (int p = 0; p < PARTS; p++)
    part[p] = e->simd->near->load_points(&slots, ace_share(e->clusters.count, p, PARTS),
                                         ace_share(e->clusters.count, p + 1, PARTS), is_first);
  for (int p = 0; p < PARTS; p++)
    most = (ace_moves){fmax(most.since_built2, part[p].since_built2),
                       fmax(most.since_pruned2, part[p].since_pruned2), most.q2 + part[p].q2};
  most.q2 /= fmax(1, (double)(e->clusters.count * (size_t)e->clusters.lanes));
  return most;
}

static double rms_charge(const ace_engine *e, const ace_near_points *points) {
  double q2 = 0;
  for (size_t m = 0; m < e->clusters.members; m++)
    q2 += ace_square(ace_charge_of(points, e->clusters.member[m]));
  return q2 > 0 ? sqrt(q2 / (double)e->clusters.members) : 0;
}

/* The units are powers of two, so that they seldom change and cost no rounding. */
static void choose_units(ace_engine *e, double charge) {
  const double length = exp2(ceil(log2(e->reach)));
  const bool has_coulomb = ace_engine_has_charges(e);
  const double inverse = ace_to_the_power(e->settings.kernel, length); /* of the kernel's unit */
  double energy = e->settings.accuracy * length;
  if (charge > 0) {
    charge = exp2(round(log2(charge)));
    energy = has_coulomb ? e->settings.prefactor * charge * charge / inverse : energy;
  } else {
    charge = has_coulomb ? sqrt(energy * inverse / e->settings.prefactor) : 1;
  }
  e->is_tabulated &= length == e->length && energy == e->energy && charge == e->charge;
  e->length = length;
  e->energy = energy;
  e->charge = charge;
}

static ace_status build_lists(ace_engine *e, const ace_near_points *points) {
  const ace_clusters *c = &e->clusters;
  const int lanes = e->simd->near->cluster;
  const bool in_use[2] = {ace_engine_has_charges(e) || e->vdw.tables, e->vdw.form != ACE_FORM_NONE};
  e->is_listed = false;
  e->reach = longest_cutoff(e) + e->skin;
  ACE_TRY(ace_wide_types_choose(&e->pool, &e->wide, &e->vdw, e->member, points->count,
                                e->settings.cutoff, e->skin));
  const double narrow = e->wide.narrow_cutoff;
  const double reach[2] = {narrow > 0 ? narrow + e->skin : 0, e->reach};
  ACE_TRY(ace_clusters_sort(&e->pool, &e->clusters, points, e->member,
                            e->wide.count ? e->wide.is_wide : NULL, lanes,
                            usual_cutoff(e) + e->skin, e->reach));
  ACE_TRY(ace_lists_build(&e->pool, &e->lists, c, points->topology, in_use, reach));
  choose_units(e, rms_charge(e, points));

  const size_t slots = c->count * (size_t)lanes;
  ACE_RESERVE(&e->pool, e->built_at, 3 * slots);
  ACE_TRY(ace_reserve(&e->pool, &e->point, 4 * slots, e->simd->precision));
  ACE_TRY(ace_reserve(&e->pool, &e->pruned_at, 4 * slots, e->simd->precision));
  e->own = points->own;
  e->count = points->count;
  e->version = points->topology->version;
  e->since_build = 0;
  e->margin = -1;
  e->is_laid_out = false;
  e->is_listed = true;
  return ACE_OK;
}

/* A margin m adds m/cutoff to the cost of each evaluation, and needs a pruning every m/(2 step)
 * evaluations. This minimises the sum, within the skin that is `left`. */
static double best_margin(const ace_engine *e, double left) {
  const double best = sqrt(2 * cost_of_pruning * usual_cutoff(e) * e->step);
  const double whole_steps = 2.1 * e->step * fmax(1, round(best / (2.1 * e->step)));
  return e->step > 0 && whole_steps < 0.8 * left ? whole_steps : left;
}

static ace_status prune(ace_engine *e, const double *cutoff, double left) {
  const ace_clusters *c = &e->clusters;
  e->margin = e->step < 0 ? fmin(left, 0.05 * usual_cutoff(e)) : best_margin(e, left);
  ACE_ASSERT(e->margin >= 0 && e->margin <= left);
  e->since_pruning = 0;
  memcpy(e->pruned_at, e->point, c->count * 4 * (size_t)c->lanes * e->simd->precision);
  ace_reaches reach[2];
  for (int is_wide = 0; is_wide < 2; is_wide++) {
    const double longest = is_wide ? longest_cutoff(e) : e->wide.narrow_cutoff;
    for (int s = 0; s < ACE_SECTIONS; s++)
      reach[is_wide].section[s] = (fmin(cutoff[s], longest) + e->margin) / e->length;
    reach[is_wide].outer = e->since_build == 0 ? (longest + e->skin) / e->length : 0;
  }
  memcpy(e->pruned_cutoff, cutoff, sizeof e->pruned_cutoff);
  return ace_lists_prune(&e->pool, &e->lists, c, e->simd, e->point, reach);
}

static void fit(ace_engine *e, double tolerance) {
  const ace_engine_settings *s = &e->settings;
  const ace_kernel kernel = ace_kernel_scaled(s->kernel, e->length);
  const double outer = kernel.g > 0 && ace_is_singular(s)
                           ? fmin(s->cutoff / e->length, last_gr / kernel.g)
                           : s->cutoff / e->length;
  e->fitted_for = tolerance;
  e->is_scalar =
      ace_is_singular(s) && outer > last_screening_lengths * ace_screening_length(kernel);
  e->coulomb = e->long_range = (ace_polynomial){.outer = outer};
  if (!ace_engine_has_charges(e) || e->is_scalar)
    return;
  if (s->correction_only)
    ace_polynomial_fit_correction(&e->coulomb, kernel, outer, tolerance);
  else
    ace_polynomial_fit(&e->coulomb, kernel, s->inner_cutoff / e->length, outer, tolerance);
  /* This one is tighter, since equal molecules have equal errors. */
  if (e->coulomb.variable == ACE_IN_R2 && ace_is_singular(s))
    ace_polynomial_fit_long_range(&e->long_range, kernel, outer, tolerance / 30);
}

double ace_engine_tolerance(double accuracy, double mean_q2, double neighbours) {
  enum { FEWEST_NEIGHBOURS = 8 }; /* with fewer, the errors do not average out */
  return polynomial_share * accuracy / (mean_q2 * sqrt(neighbours + FEWEST_NEIGHBOURS));
}

static ace_status tabulate(ace_engine *e, const ace_near_points *points, double mean_q2) {
  const ace_engine_settings *s = &e->settings;
  const ace_clusters *c = &e->clusters;
  double tolerance = s->tolerance;
  if (tolerance == 0 && ace_engine_has_charges(e)) { /* rounded, so that it seldom changes */
    tolerance = ace_engine_tolerance(s->accuracy / s->prefactor,
                                     fmax(mean_q2, 1e-3 * ace_square(e->charge)),
                                     4 * ACE_PI / 3 * pow(s->cutoff, 3) * c->density);
    tolerance = exp2(floor(2 * log2(tolerance)) / 2);
  }
  tolerance *= e->length * ace_to_the_power(s->kernel, e->length);
  if (!e->is_tabulated || tolerance < e->fitted_for)
    fit(e, tolerance);
  if (!e->is_tabulated)
    ACE_TRY(ace_vdw_tabulate(&e->pool, &e->vdw, e->simd,
                             &(ace_units){e->length, e->energy, e->charge}));
  if (!e->is_tabulated || !e->is_laid_out)
    ACE_TRY(ace_vdw_lay_out(&e->pool, &e->vdw, c, points, e->simd->precision));
  e->is_tabulated = e->is_laid_out = true;
  return ACE_OK;
}

ace_status ace_engine_refresh(ace_engine *e, const ace_near_points *points, size_t precision) {
  if (!e->simd || e->simd->precision != precision) {
    ACE_TRY(ace_simd_choose(e->pool.context, precision, &e->simd));
    e->is_listed = e->is_tabulated = false;
  }
  bool holds = e->is_listed && points->own == e->own && points->count == e->count &&
               points->topology->version == e->version;
  ACE_TRY(update_members(e, points, &holds));
  holds = holds &&
          ace_clusters_ghosts_stay_far(&e->clusters, points, (longest_cutoff(e) + e->reach) / 2);

  ace_moves most = holds ? load_points(e, points, false) : (ace_moves){0, 0, 0};
  double left = e->reach - longest_cutoff(e) - 2 * sqrt(most.since_built2) * e->length;
  const double since_pruned = sqrt(most.since_pruned2) * e->length;
  e->since_pruning++;
  e->since_build++;
  if (holds && left < 0 && e->since_build < SHORT_LIFE)
    e->skin = fmax(e->skin,
                   fmin(e->skin + step_of_skin * usual_cutoff(e), widest_skin * usual_cutoff(e)));
  if (holds && left >= 0 && since_pruned > 0)
    e->step = since_pruned / e->since_pruning;
  if (!holds || left < 0 || !isfinite(most.q2)) {
    ACE_TRY(build_lists(e, points));
    most = load_points(e, points, true);
    left = e->skin;
  }
  if (!isfinite(most.q2))
    return ACE_REFUSE(e->pool.context, "a charge is not finite");
  ACE_TRY(tabulate(e, points, most.q2));

  const double both = fmin(e->settings.cutoff, e->vdw.longest), longest = longest_cutoff(e);
  /* The kernels look for close pairs only in the first section. */
  const double first = both > 0 && both < 0.9 * longest ? fmax(both, 0.1 * longest) : longest;
  const double cutoff[ACE_SECTIONS] = {first, longest};
  if (e->margin < 0 || 2 * since_pruned > e->margin || cutoff[0] != e->pruned_cutoff[0] ||
      cutoff[1] != e->pruned_cutoff[1])
    ACE_TRY(prune(e, cutoff, left));
  return ACE_OK;
}
