#include "planner/monitor.h"

#include "models/errors.h"
#include "planner/bias.h"

/* A plan lasts while the cell is strained by less than this, which its taps allow for, */
static const double most_strain = 0.05;
/* while the load stays within these factors: errors go as its root, so the first uses up the tenth
 * that a plan leaves, and the second would let the next plan be twice as loose, */
static const double most_load = 1.2, least_load = 0.3;
/* while the bound from the spacing has not fallen to this share of the accuracy, */
static const double least_accuracy = 0.6;
/* and while the charges have not scattered into this many times the boxes, and a few more. */
static const double most_scatter = 1.4, few_boxes = 64;
/* One that counts on screening is measured again when the long-range forces, which rise as
 * screening fades, have grown by this factor, or by the root of the room that its error leaves.
 * That room must be at least this. Any other plan passes a measurement up to the second share of
 * the accuracy. */
static const double most_long_range = 1.1, passing_share = 0.98;
/* A new run takes a new g if the tail has grown to this share, from a half. */
static const double most_tail = 0.8;
/* One measurement of the bias has noise of up to half the bound, so only this much is a sign. */
static const double most_bias = 2;
/* A cell that has changed once is likely to go on, so the next plan lets it grow by this. */
static const double period_room = 1.03;
/* A census costs a quarter of an evaluation, and a measurement up to ten. Each adds 1% or less. A
 * census also follows when the charges have changed by these factors. */
enum { CENSUS_EVERY = 25, MEASURE_EVERY = 1000 };
static const double most_q2 = 1.03, fewest_charges = 0.95;

void ace_upkeep_drop_plan(ace_upkeep *u) {
  ace_solver_free(&u->scheme.solver);
  u->ready = false;
}

static ace_reference reference_for(const ace_upkeep *u, const ace_system *system) {
  return (ace_reference){
      .pool.context = u->context, .system = system, .energy_accuracy = u->goal.energy_accuracy};
}

/* What relative_accuracy allows at this spacing. Screening counts, but only so far: under a very
 * strong one, the rare close pairs have all the force. */
static double relative_bound(const ace_upkeep *u, const ace_system *system, double spacing) {
  const double least_screened = 1e-3, y = u->options.kappa * spacing;
  if (u->options.relative_accuracy == 0)
    return INFINITY;
  return u->options.relative_accuracy * system->q2 / system->charges / ace_square(spacing) *
         fmax(least_screened, (1 + y) * exp(-y));
}

static ace_status set_accuracies(ace_upkeep *u, ace_system *system) {
  enum { STEPS_PER_OCTAVE = 16 };
  const ace_options *o = &u->options;
  ace_goal *goal = &u->goal;
  goal->accuracy = o->accuracy;
  goal->energy_accuracy = o->energy_accuracy;
  if (o->relative_accuracy == 0 && o->energy_length == 0)
    return ACE_OK;
  ace_density census;
  ACE_TRY(ace_density_find_scale(u->context, system, o->accuracy, &census));
  u->spacing = ace_round_up_log(1 / cbrt(census.density), STEPS_PER_OCTAVE);
  const double bound = relative_bound(u, system, u->spacing);
  if (bound < o->accuracy)
    goal->accuracy = 1 / ace_round_up_log(1 / bound, STEPS_PER_OCTAVE);
  if (o->energy_length > 0)
    goal->energy_accuracy = fmin(o->energy_accuracy > 0 ? o->energy_accuracy : INFINITY,
                                 2 * goal->accuracy * fmax(o->energy_length, u->spacing));
  return ACE_OK;
}

/* The Ewald backend sums everything exactly in whole mode, so there is nothing to watch. */
static bool is_exact(const ace_upkeep *u) {
  return u->options.backend == ACE_EWALD && !ace_is_split(&u->options);
}

static double boxes_of_tree(const ace_upkeep *u) {
  double boxes = ace_solver_boxes(&u->scheme.solver);
  if (u->options.backend == ACE_TAYLOR || u->scheme.solver.recipe.mesh.levels > 1)
    ace_sum(u->context, &boxes, 1);
  return boxes;
}

static ace_status plan(ace_upkeep *u, ace_system *system, bool may_choose_g, double for_load,
                       double for_periods) {
  const ace_options *o = &u->options;
  ace_upkeep_drop_plan(u);
  u->scheme.g = o->g > 0 ? o->g : u->scheme.g;
  u->goal =
      (ace_goal){.options = o,
                 .g_is_free = !ace_is_split(o) || (o->g == 0 && (may_choose_g || u->scheme.g == 0)),
                 .load_room = for_load,
                 .period_room = for_periods};
  u->plans++;
  ACE_TRY(set_accuracies(u, system));
  u->goal.virial_accuracy = o->virial_share * u->goal.energy_accuracy;
  ACE_TRY(ace_plan_scheme(u->context, &u->goal, system, &u->scheme));
  if (!is_exact(u)) {
    ace_density rough;
    ACE_TRY(ace_density_count(u->context, system, u->scheme.census.edge, false, &rough));
    u->rough_load = for_load * rough.load;
    u->load_of_g = u->goal.g_is_free || o->g > 0 ? u->rough_load : u->load_of_g;
    u->rough_boxes = rough.octave[0].boxes;
    u->boxes = boxes_of_tree(u);
  }
  u->ready = true;
  u->lattice = system->lattice;
  u->q2 = system->q2;
  u->charges = system->charges;
  u->since_census = u->since_measurement = 0;
  return ACE_OK;
}

static bool cell_fits(const ace_upkeep *u, const ace_lattice *lattice) {
  bool fits = ace_lattice_strain(lattice, &u->lattice) < most_strain;
  for (int a = 0; a < lattice->periodic; a++)
    fits &= lattice->vector[a][a] <= u->scheme.period_room * u->lattice.vector[a][a];
  return fits;
}

static ace_status measure(ace_upkeep *u, ace_reference *reference, bool with_sample, bool *good) {
  ace_scheme *s = &u->scheme;
  ace_measurement found = {{0, 0, 0}, {0, 0, 0}, 0};
  ACE_TRY(ace_measure_tail(reference, &s->solver.recipe, &found.total));
  s->tail_error = found.total.force;
  const double tail_virial = found.total.virial = -found.total.virial;
  if (u->options.backend != ACE_EWALD)
    ACE_TRY(ace_measure_solver(reference, &s->solver, &s->census, s->budget, &found));
  if (u->options.backend != ACE_EWALD && with_sample)
    ACE_TRY(ace_measure_sample(reference, &s->solver.recipe, &u->sample));
  const double bias = ace_solver_bias(&u->goal, reference->system, &s->solver, false, &found);
  s->error = found.total.force;
  s->virial_error = found.total.virial;
  s->tail_is_biased = ace_minds_tail_bias(&u->goal, s->cutoff) &&
                      fabs(tail_virial) > most_bias * u->goal.virial_accuracy;
  s->long_range = found.long_range;
  *good = ace_plan_accepts(&u->goal, found,
                           s->counts_on_screening ? 1 / most_long_range : passing_share) &&
          !(s->solver_is_unbiased && bias > 2 * most_bias) &&
          !(s->tail_is_biased && !ace_is_split(&u->options));
  return ACE_OK;
}

/* With `error`, for a caller who asks. */
static ace_status check(ace_upkeep *u, ace_system *system, double *error) {
  bool good = true;
  ace_reference reference = reference_for(u, system);
  const ace_status status = is_exact(u) ? ACE_OK : measure(u, &reference, error != NULL, &good);
  ace_pool_free(&reference.pool);
  ACE_TRY(status);
  if (error)
    *error = u->scheme.error;
  u->since_measurement = 0;
  return good ? ACE_OK : plan(u, system, false, most_load, 1);
}

ace_status ace_upkeep_verify(ace_upkeep *u, ace_system *system, double *error) {
  u->sample = (ace_sample){0, 0};
  return check(u, system, error);
}

/* Whether a census shows that the plan is too tight, or made for another system. */
static bool is_outdated(const ace_upkeep *u, const ace_system *system, const ace_density *rough,
                        bool may_choose_g) {
  /* The load is the squared mean of q^2, times the density. */
  const double thinning =
      u->rough_load / rough->load * ace_square(rough->mean_q2 / u->scheme.census.mean_q2);
  if (relative_bound(u, system, u->spacing * cbrt(thinning)) < least_accuracy * u->goal.accuracy)
    return true;
  /* The tree is that of the last sum. The census also shows a jump since then. */
  if (boxes_of_tree(u) > most_scatter * u->boxes + few_boxes ||
      (u->boxes > 0 && rough->octave[0].boxes > most_scatter * u->rough_boxes + few_boxes))
    return true;
  if (!may_choose_g && ace_is_split(&u->options))
    return false;
  return rough->load < least_load * fmax(u->rough_load, u->load_of_g) ||
         (may_choose_g && u->options.g == 0 &&
          (u->scheme.tail_is_biased || u->scheme.tail_error > most_tail * u->goal.accuracy));
}

static ace_status review(ace_upkeep *u, ace_system *system, bool may_choose_g) {
  if (!cell_fits(u, &system->lattice) || !ace_solver_covers(&u->scheme.solver, system))
    return plan(u, system, may_choose_g, 1, may_choose_g ? 1 : period_room);
  if (is_exact(u))
    return ACE_OK;
  ACE_TRY(ace_system_check_extent(u->context, system, u->scheme.census.edge));

  if (++u->since_census >= CENSUS_EVERY || may_choose_g || system->q2 > most_q2 * u->q2 ||
      system->charges < fewest_charges * u->charges) {
    ace_density rough;
    ACE_TRY(ace_density_count(u->context, system, u->scheme.census.edge, false, &rough));
    u->q2 = system->q2;
    u->charges = system->charges;
    u->since_census = 0;
    if (rough.load > most_load * u->rough_load) /* and likely to go on, unless a run starts */
      return plan(u, system, may_choose_g, may_choose_g ? 1 : most_load, 1);
    if (is_outdated(u, system, &rough, may_choose_g))
      return plan(u, system, may_choose_g, 1, 1);
  }
  return ++u->since_measurement < MEASURE_EVERY ? ACE_OK : check(u, system, NULL);
}

ace_status ace_upkeep_update(ace_upkeep *u, ace_system *system, bool may_choose_g, bool probe) {
  ace_scheme *s = &u->scheme;
  if (system->charges == 0) {
    if (ace_is_split(&u->options) && (s->g == 0 || (may_choose_g && !u->ready)))
      s->g = ace_plan_g_without_charges(&u->options, s->cutoff);
    return ACE_OK;
  }
  if (!u->ready || system->lattice.periodic != u->lattice.periodic)
    return plan(u, system, may_choose_g, 1, 1);
  if (probe && cell_fits(u, &system->lattice)) {
    ace_anchor_apply(&s->anchor, system);
    if (ace_solver_covers(&s->solver, system))
      return is_exact(u) ? ACE_OK : ace_system_check_extent(u->context, system, s->census.edge);
  }
  ace_anchor_follow(&s->anchor, system);
  return review(u, system, may_choose_g);
}

static ace_status run(ace_upkeep *u, const ace_system *system, unsigned want, ace_pool *pool,
                      ace_fields *fields, ace_totals *totals) {
  ACE_TRY(ace_solver_run(&u->scheme.solver, system, want, pool, fields));
  return ace_results_total(u->context, system, fields, totals);
}

ace_status ace_upkeep_run(ace_upkeep *u, ace_system *system, unsigned want, bool probe,
                          ace_pool *pool, ace_fields *fields, ace_totals *totals) {
  ACE_TRY(run(u, system, want, pool, fields, totals));
  const double growth = fmax(most_long_range, sqrt(u->goal.accuracy / u->scheme.error));
  if (!u->scheme.counts_on_screening || probe ||
      totals->long_range <= growth * u->scheme.long_range)
    return ACE_OK;
  const int64_t plans = u->plans;
  ACE_TRY(check(u, system, NULL));
  return u->plans == plans ? ACE_OK : run(u, system, want, pool, fields, totals);
}

ace_status ace_upkeep_rms_force(ace_upkeep *u, const ace_system *system, double *force) {
  ace_reference reference = reference_for(u, system);
  const ace_status status =
      ace_measure_force(&reference, &u->scheme.solver, u->goal.accuracy, force);
  ace_pool_free(&reference.pool);
  return status;
}
