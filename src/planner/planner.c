/* When a plan is measured again, and when it is replaced. */
#include "direct/direct.h"
#include "models/errors.h"
#include "planner/bias.h"
#include "planner/search.h"
#include "system/types.h"

/* A plan lasts while the squared charge density stays within these factors. Errors go as its root,
 * so the first uses up the tenth that a plan leaves, and the second adds 40% to the budget. */
static const double most_density = 1.2, least_density = 0.5;
/* It ends if relative_accuracy comes to demand this share of its accuracy. */
static const double least_accuracy = 0.6;
/* It ends if the charges have scattered into this many times the boxes, and a few more. */
static const double most_scatter = 1.4, few_boxes = 64;
/* The long-range forces rise as screening fades. A plan that counts on screening is measured again
 * when they have grown by this factor, or by the root of the margin that its error leaves. So that
 * margin must be at least this. Any other plan passes up to the second share of the accuracy. */
static const double most_long_range = 1.1, passing_share = 0.98;
/* A new run takes a new g if the real-space error has grown to this share of the accuracy. */
static const double most_real_space = 0.8;
/* The noise in one measurement of the bias is up to half the bound, so only this much counts. */
static const double most_bias = 2;
/* A cell that has changed once is likely to go on, so the next plan lets it grow by this factor. */
static const double period_growth = 1.03;
/* Counting the density costs a quarter of an evaluation, and a measurement up to ten. So each adds
 * 1% or less. The density is also counted when the charges have changed by these factors. */
enum { COUNT_EVERY = 25, MEASURE_EVERY = 1000 };
static const double most_q2 = 1.03, fewest_charges = 0.95;

void ace_planner_drop_plan(ace_planner *p) {
  ace_solver_free(&p->solver);
  p->is_ready = false;
}

/* What relative_accuracy allows at this spacing. Screening counts only so far, since under a very
 * strong one the rare close pairs have all the force. */
static double relative_bound(const ace_request *r, double spacing) {
  const double least_screened = 1e-3;
  if (r->options.relative_accuracy == 0)
    return INFINITY;
  const double force = fmax(least_screened / (spacing * ace_to_the_power(r->kernel, spacing)),
                            ace_full_kernel(r->kernel, spacing).slope * spacing);
  const ace_density charges = {.mean_q2 = r->system->q2 / r->system->charges};
  return r->options.relative_accuracy * ace_density_to_plan(r, charges).mean_q2 * force;
}

static ace_status set_accuracies(ace_planner *p) {
  enum { STEPS_PER_OCTAVE = 16 };
  ace_request *r = &p->request;
  const ace_options *o = &r->options;
  r->accuracy = o->accuracy;
  r->energy_accuracy = o->energy_accuracy;
  if (o->relative_accuracy > 0 || o->energy_length > 0) {
    ace_density density;
    ACE_TRY(ace_density_find_scale(p->context, r->system, r->kernel, o->accuracy, &density));
    p->spacing = ace_round_up_log(1 / cbrt(density.number), STEPS_PER_OCTAVE);
  }
  if (relative_bound(r, p->spacing) < o->accuracy)
    r->accuracy = 1 / ace_round_up_log(1 / relative_bound(r, p->spacing), STEPS_PER_OCTAVE);
  if (o->energy_length > 0)
    r->energy_accuracy = fmin(o->energy_accuracy > 0 ? o->energy_accuracy : INFINITY,
                              2 * r->accuracy * fmax(o->energy_length, p->spacing));
  r->virial_accuracy = o->virial_share * r->energy_accuracy;
  return ACE_OK;
}

/* The error in any C6 that the long range cannot notice. Each bound is for errors of one sign, and
 * the first for the edge of a half-space. Any short range here would need the exact values. */
static ace_status set_slack_of_c6(ace_planner *p) {
  const double share = 0.05, share_of_bias = 0.2, usual_gr = 4;
  const ace_request *r = &p->request;
  p->slack_of_c6 = 0;
  if (!r->system->types.count || !ace_is_split(r) || r->backend->is_exact)
    return ACE_OK;
  ace_density density;
  ACE_TRY(ace_density_count(p->context, r->system, r->options.cutoff, true, &density));
  const double g = r->options.g > 0 ? r->options.g : usual_gr / r->options.cutoff, g3 = g * g * g;
  const double energy = g3 * (density.number + g3 / 10);
  const double most = r->virial_accuracy > 0
                          ? fmin(share_of_bias * r->virial_accuracy, share * r->energy_accuracy)
                      : r->energy_accuracy > 0 ? share * r->energy_accuracy
                                               : INFINITY;
  p->slack_of_c6 = fmin(share * r->accuracy / g, most) / energy;
  return ACE_OK;
}

/* An exact backend in whole mode has no error to watch. */
static bool has_no_error(const ace_request *r) {
  return r->backend->is_exact && !ace_is_split(r);
}

static double tree_boxes(const ace_planner *p) {
  return p->solver.state ? p->choice.backend->count_boxes(&p->solver) : 0;
}

static ace_status plan(ace_planner *p, ace_system *system, bool may_choose_g, double for_density,
                       double for_periods) {
  ace_request *r = &p->request;
  const double given_g = r->options.g;
  ace_planner_drop_plan(p);
  p->plans++;
  p->choice.kernel = given_g > 0 ? ace_unmeasured_split(r, p->choice.cutoff) : p->choice.kernel;
  r->g_is_free = !ace_is_split(r) || (given_g == 0 && (may_choose_g || p->choice.kernel.g == 0));
  r->density_growth = for_density;
  r->period_growth = for_periods;
  r->ranks = p->context->ranks;
  ACE_TRY(set_accuracies(p));
  ACE_TRY(set_slack_of_c6(p));
  ACE_TRY(ace_types_make_channels(system, p->slack_of_c6));
  ACE_TRY(ace_costs_prices(p->context, &r->price));
  ACE_TRY(ace_search(p, system));
  if (!has_no_error(r)) {
    ace_density quick;
    ACE_TRY(ace_density_count(p->context, system, r->density.edge, false, &quick));
    quick.squared_charge *= for_density;
    p->planned.squared_charge = ace_density_to_plan(r, quick).squared_charge;
    if (r->g_is_free || given_g > 0)
      p->planned.squared_charge_for_g = p->planned.squared_charge;
    p->planned.filled_boxes = quick.octave[0].boxes;
    p->planned.tree_boxes = tree_boxes(p);
  }
  p->is_ready = true;
  p->planned.lattice = system->lattice;
  p->q2 = system->q2;
  p->charges = system->charges;
  p->since_count = p->since_measurement = 0;
  return ACE_OK;
}

static ace_status measure(ace_planner *p, bool with_sample, bool *is_good) {
  ACE_SCRATCH(scratch, p->context);
  const ace_request *r = &p->request;
  ace_measurement *m = &p->measured;
  ace_reference reference = {&scratch, .request = r};
  ACE_TRY(ace_measure_real_space(&reference, &p->choice, m));
  if (!p->choice.backend->is_exact)
    ACE_TRY(ace_measure_solver(&reference, &p->solver, m));
  if (!p->choice.backend->is_exact && with_sample)
    ACE_TRY(ace_measure_sample(&reference, &p->choice, m));
  const double bias = ace_solver_bias(r, &p->solver, false, m);
  p->real_space_is_biased = ace_minds_real_space_bias(r, &p->choice) &&
                            fabs(m->real_space.virial) > most_bias * r->virial_accuracy;
  *is_good = ace_accepts(r, m, p->choice.screening < 1 ? 1 / most_long_range : passing_share) &&
             !(p->solver_is_unbiased && bias > 2 * most_bias) &&
             !(p->real_space_is_biased && !ace_is_split(r));
  return ACE_OK;
}

ace_status ace_planner_verify(ace_planner *p, ace_system *system, double *error) {
  bool is_good = true;
  if (!has_no_error(&p->request))
    ACE_TRY(measure(p, error != NULL, &is_good));
  if (error)
    *error = p->measured.total.force;
  p->since_measurement = 0;
  return is_good ? ACE_OK : plan(p, system, false, most_density, 1);
}

static bool cell_fits(const ace_planner *p, const ace_lattice *lattice) {
  bool fits = ace_lattice_strain(lattice, &p->planned.lattice) < ace_most_strain;
  for (int a = 0; a < lattice->periodic; a++)
    fits &= lattice->vector[a][a] <= p->allowed_growth * p->planned.lattice.vector[a][a];
  return fits;
}

/* Whether the present density shows that the plan is too tight, or was made for another system. */
static bool is_outdated(const ace_planner *p, const ace_density *now, bool may_choose_g) {
  const ace_request *r = &p->request;
  const double thinning = p->planned.squared_charge / now->squared_charge *
                          ace_square(now->mean_q2 / r->density.mean_q2);
  if (relative_bound(r, p->spacing * cbrt(thinning)) < least_accuracy * r->accuracy)
    return true;
  /* The tree is that of the last sum. The filled boxes also show a jump since then. */
  if (tree_boxes(p) > most_scatter * p->planned.tree_boxes + few_boxes ||
      (p->planned.tree_boxes > 0 &&
       now->octave[0].boxes > most_scatter * p->planned.filled_boxes + few_boxes))
    return true;
  if (!may_choose_g && ace_is_split(r))
    return false;
  return now->squared_charge <
             least_density * fmax(p->planned.squared_charge, p->planned.squared_charge_for_g) ||
         (may_choose_g && r->options.g == 0 &&
          (p->real_space_is_biased ||
           p->measured.real_space.force > most_real_space * r->accuracy));
}

bool ace_planner_is_direct(const ace_planner *p) {
  return p->is_ready && p->choice.backend == &ace_direct_backend;
}

static bool has_outgrown_direct_sum(ace_planner *p, bool may_choose_g) {
  p->request.g_is_free = may_choose_g && p->request.options.g == 0;
  return !ace_prefers_direct_sum(p);
}

static ace_status review(ace_planner *p, ace_system *system, bool may_choose_g) {
  if (!cell_fits(p, &system->lattice) || !ace_solver_covers(&p->solver, system))
    return plan(p, system, may_choose_g, 1, may_choose_g ? 1 : period_growth);
  if (has_no_error(&p->request))
    return ACE_OK;
  if (ace_planner_is_direct(p) && has_outgrown_direct_sum(p, may_choose_g))
    return plan(p, system, may_choose_g, 1, 1);
  ACE_TRY(ace_system_check_extent(p->context, system, p->request.density.edge));

  if (++p->since_count >= COUNT_EVERY || may_choose_g || system->q2 > most_q2 * p->q2 ||
      system->charges < fewest_charges * p->charges) {
    ace_density now;
    ACE_TRY(ace_density_count(p->context, system, p->request.density.edge, false, &now));
    now = ace_density_to_plan(&p->request, now);
    p->q2 = system->q2;
    p->charges = system->charges;
    p->since_count = 0;
    /* A density that has risen in the course of a run is likely to go on. */
    if (now.squared_charge > most_density * p->planned.squared_charge)
      return plan(p, system, may_choose_g, may_choose_g ? 1 : most_density, 1);
    if (is_outdated(p, &now, may_choose_g))
      return plan(p, system, may_choose_g, 1, 1);
  }
  return ++p->since_measurement < MEASURE_EVERY ? ACE_OK : ace_planner_verify(p, system, NULL);
}

ace_status ace_planner_update(ace_planner *p, ace_system *system, bool may_choose_g, bool probe) {
  const ace_request *r = &p->request;
  ACE_ASSERT(r->system == system);
  if (system->charges == 0) {
    if (ace_is_split(r) && (p->choice.kernel.g == 0 || (may_choose_g && !p->is_ready)))
      p->choice.kernel = ace_unmeasured_split(r, p->choice.cutoff);
    return ACE_OK;
  }
  if (!p->is_ready || system->lattice.periodic != p->planned.lattice.periodic)
    return plan(p, system, may_choose_g, 1, 1);
  ACE_TRY(ace_types_make_channels(system, p->slack_of_c6));
  if (probe && cell_fits(p, &system->lattice)) {
    /* A centroid of all points does not depend on the strengths, so it may move for a probe too. */
    if (system->selection == ACE_POSITIONS_ALONE)
      ace_anchor_follow(&p->anchor, system);
    else
      ace_anchor_apply(&p->anchor, system);
    if (ace_solver_covers(&p->solver, system))
      return has_no_error(r) ? ACE_OK
                             : ace_system_check_extent(p->context, system, r->density.edge);
  }
  ace_anchor_follow(&p->anchor, system);
  return review(p, system, may_choose_g);
}

ace_status ace_planner_run(ace_planner *p, ace_system *system, unsigned want, bool probe,
                           ace_pool *pool, ace_solution *solution, ace_totals *totals) {
  ACE_ASSERT(p->is_ready);
  p->evaluations++;
  ACE_TRY(ace_solver_run(&p->solver, system, want, pool, solution));
  ACE_TRY(ace_results_total(p->context, system, solution, totals));
  const double growth = fmax(most_long_range, sqrt(p->request.accuracy / p->measured.total.force));
  if (p->choice.screening == 1 || probe || totals->long_range <= growth * p->measured.long_range)
    return ACE_OK;
  const int64_t plans = p->plans;
  ACE_TRY(ace_planner_verify(p, system, NULL));
  return p->plans == plans ? ACE_OK
                           : ace_planner_run(p, system, want, true, pool, solution, totals);
}
