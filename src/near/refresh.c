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
 * comes from profiles of water with AVX2. The optimum is flat. */
static const double cost_of_pruning = 0.35;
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

static bool update_some(const ace_engine *e, const ace_near_points *points, size_t from,
                        size_t to) {
  const ace_engine engine_now = {.settings = e->settings, .vdw = e->vdw};
  const ace_near_points points_now = *points;
  int32_t changes = 0, *member = e->member;
  for (size_t i = from; i < to; i++) {
    const int32_t now = membership(&engine_now, &points_now, i);
    changes |= now ^ member[i];
    member[i] = now;
  }
  return !changes;
}

/* Updates e->member, and sets `same` if nothing changed. */
static ace_status update_members(ace_engine *e, const ace_near_points *points, bool *same) {
  enum { PARTS = 16 };
  bool part_is_same[PARTS];
  ACE_RESERVE(&e->pool, e->member, points->count);
  ACE_PARALLEL_FOR(e->pool.context->threads)
  for (int p = 0; p < PARTS; p++)
    part_is_same[p] = update_some(e, points, ace_share(points->count, p, PARTS),
                                  ace_share(points->count, p + 1, PARTS));
  *same = !memchr(part_is_same, false, sizeof part_is_same);
  return ACE_OK;
}

typedef struct {
  double since_built2, since_pruned2, q2;
} moves;

/* The nearest integer, modulo 2^32. Adding 1.5 * 2^52 leaves it in the low bits of a double. */
static uint32_t wrapped(double x) {
  const double sum = x + 0x1.8p52;
  uint64_t bits;
  memcpy(&bits, &sum, sizeof bits);
  return (uint32_t)bits;
}

static inline __attribute__((always_inline)) moves load_clusters(const bool is_float,
                                                                 const ace_engine *e,
                                                                 const ace_near_points *given,
                                                                 size_t from, size_t to) {
  const ace_near_points points = *given;
  const size_t lanes = (size_t)e->clusters.lanes;
  const double per_length = 1 / e->length, per_charge = 1 / e->charge;
  const double corner[3] = {e->clusters.corner[0], e->clusters.corner[1], e->clusters.corner[2]};
  moves most = {0, 0, 0};
  for (size_t cluster = from; cluster < to; cluster++)
    for (size_t slot = cluster * lanes, at = 4 * slot; slot < (cluster + 1) * lanes; slot++, at++) {
      const size_t i = e->clusters.point[slot];
      const double *x = ace_position_of(&points, i), q = ace_charge_of(&points, i);
      double built2 = 0, pruned2 = 0;
      for (size_t a = 0; a < 3; a++) {
        const double place = (x[a] - corner[a]) * per_length, move = place - e->built_at[slot][a];
        built2 += move * move;
        pruned2 += ace_square(move - e->pruned_at[slot][a]);
        if (is_float)
          ((uint32_t *)e->point)[at + a * lanes] = wrapped(place * (1 << ACE_FIXED_BITS));
        else
          ((double *)e->point)[at + a * lanes] = place;
      }
      ace_real_set(e->point, is_float ? sizeof(float) : sizeof(double), at + 3 * lanes,
                   q * per_charge);
      most.since_built2 = built2 > most.since_built2 ? built2 : most.since_built2;
      most.since_pruned2 = pruned2 > most.since_pruned2 ? pruned2 : most.since_pruned2;
      most.q2 += q * q + 0 * built2; /* so that a NaN in a position shows here */
    }
  return most;
}

static moves load_points(const ace_engine *e, const ace_near_points *points) {
  enum { PARTS = 16 };
  moves part[PARTS], most = {0, 0, 0};
  ACE_PARALLEL_FOR(e->pool.context->threads)
  for (int p = 0; p < PARTS; p++) {
    const size_t from = ace_share(e->clusters.count, p, PARTS),
                 to = ace_share(e->clusters.count, p + 1, PARTS);
    part[p] = e->simd->precision == sizeof(float) ? load_clusters(true, e, points, from, to)
                                                  : load_clusters(false, e, points, from, to);
  }
  for (int p = 0; p < PARTS; p++)
    most = (moves){fmax(most.since_built2, part[p].since_built2),
                   fmax(most.since_pruned2, part[p].since_pruned2), most.q2 + part[p].q2};
  most.q2 /= fmax(1, (double)(e->clusters.count * (size_t)e->clusters.lanes));
  return most;
}

static double rms_charge(const ace_engine *e, const ace_near_points *points) {
  double q2 = 0;
  for (size_t i = 0; i < points->count; i++)
    q2 += e->member[i] ? ace_square(ace_charge_of(points, i)) : 0;
  return q2 > 0 ? sqrt(q2 / (double)e->clusters.members) : 0;
}

/* The units are powers of two, so that they seldom change and cost no rounding. */
static void choose_units(ace_engine *e, double charge) {
  const double length = exp2(ceil(log2(e->reach)));
  charge = ace_engine_has_charges(e) && charge > 0 ? exp2(round(log2(charge))) : 0;
  const double energy =
      charge > 0 ? e->settings.prefactor * charge * charge / length : e->settings.accuracy * length;
  e->is_tabulated &= length == e->length && energy == e->energy;
  e->length = length;
  e->energy = energy;
  e->charge = charge > 0
                  ? charge
                  : (ace_engine_has_charges(e) ? sqrt(energy * length / e->settings.prefactor) : 1);
}

static ace_status build_lists(ace_engine *e, const ace_near_points *points) {
  const ace_clusters *c = &e->clusters;
  const int lanes = e->simd->near->cluster;
  const bool in_use[2] = {ace_engine_has_charges(e), e->vdw.form != ACE_FORM_NONE};
  e->is_listed = false;
  e->reach = longest_cutoff(e) + e->skin;
  ACE_TRY(ace_wide_types_choose(&e->pool, &e->wide, &e->vdw, e->member, points->count,
                                e->settings.cutoff, e->skin));
  const double narrow = e->wide.narrow_cutoff;
  const double reach[2] = {narrow > 0 ? narrow + e->skin : 0, e->reach};
  ACE_TRY(ace_clusters_sort(&e->pool, &e->clusters, points, e->member,
                            e->wide.count ? e->wide.is_wide : NULL, lanes,
                            usual_cutoff(e) + e->skin));
  ACE_TRY(ace_lists_build(&e->pool, &e->lists, c, points->topology, in_use, reach));
  choose_units(e, rms_charge(e, points));

  const size_t slots = c->count * (size_t)lanes;
  ACE_RESERVE(&e->pool, e->built_at, slots);
  ACE_RESERVE(&e->pool, e->pruned_at, slots);
  ACE_TRY(ace_reserve(&e->pool, &e->point, 4 * slots, e->simd->precision));
  ACE_PARALLEL_FOR(e->pool.context->threads)
  for (size_t slot = 0; slot < slots; slot++)
    for (int a = 0; a < 3; a++)
      e->built_at[slot][a] =
          (ace_position_of(points, c->point[slot])[a] - c->corner[a]) * (1 / e->length);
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

static ace_status prune(ace_engine *e, const ace_near_points *points, const double *cutoff,
                        double left) {
  const ace_clusters *c = &e->clusters;
  e->margin = e->step < 0 ? fmin(left, 0.05 * usual_cutoff(e)) : best_margin(e, left);
  ACE_ASSERT(e->margin >= 0 && e->margin <= left);
  e->since_pruning = 0;
  ACE_PARALLEL_FOR(e->pool.context->threads)
  for (size_t slot = 0; slot < c->count * (size_t)c->lanes; slot++)
    for (int a = 0; a < 3; a++)
      e->pruned_at[slot][a] =
          (float)((ace_position_of(points, c->point[slot])[a] - c->corner[a]) * (1 / e->length) -
                  e->built_at[slot][a]);
  double reach[2][ACE_SECTIONS];
  for (int s = 0; s < ACE_SECTIONS; s++) {
    e->pruned_cutoff[s] = cutoff[s];
    reach[0][s] = (fmin(cutoff[s], e->wide.narrow_cutoff) + e->margin) / e->length;
    reach[1][s] = (cutoff[s] + e->margin) / e->length;
  }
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
  if (!e->is_tabulated || tolerance * ace_square(e->length) < e->fitted_for)
    fit(e, tolerance * ace_square(e->length));
  if (!e->is_tabulated)
    ACE_TRY(ace_vdw_tabulate(&e->pool, &e->vdw, e->simd, e->length, e->energy));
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
  bool holds;
  ACE_TRY(update_members(e, points, &holds));
  holds &= e->is_listed && points->own == e->own && points->count == e->count &&
           points->topology->version == e->version;

  moves most = holds ? load_points(e, points) : (moves){0, 0, 0};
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
    most = load_points(e, points);
    left = e->skin;
  }
  if (!isfinite(most.q2))
    return ACE_REFUSE(e->pool.context, "a charge is not finite");
  ACE_TRY(tabulate(e, points, most.q2));

  const double both = fmin(e->settings.cutoff, e->vdw.longest), longest = longest_cutoff(e);
  const double cutoff[ACE_SECTIONS] = {both > 0 && both < 0.9 * longest ? both : longest, longest};
  if (e->margin < 0 || 2 * since_pruned > e->margin || cutoff[0] != e->pruned_cutoff[0] ||
      cutoff[1] != e->pruned_cutoff[1])
    ACE_TRY(prune(e, points, cutoff, left));
  return ACE_OK;
}
