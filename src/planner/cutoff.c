/* Where the short range ends, and g. */
#include "models/errors.h"
#include "planner/bias.h"
#include "planner/planning.h"

enum { STEPS_PER_OCTAVE = 9, MOST_STEPS = 60 }; /* of cutoffs: 8% apart, and over a factor of 100 */
/* Before any measurement, the solver is taken to get this share of the accuracy, and a large system
 * to screen itself to this share of the estimate: water shows 0.25 of it, and a melt 0.7. */
static const double usual_share = 0.7, usual_screening = 0.5;
/* A tail may be this much over its share before g rises. The solver then still gets 0.6. */
static const double tolerated_excess = 1.3;
/* With a bound on the bias, the tail starts from this share. pppm's is usually 0.35 to 0.7, so
 * at the caller's own cutoff the bias is then below pppm's, and that is enough. */
static const double share_without_bias = 0.2;
/* A bias that is this many times too large has the cutoff chosen again. */
static const double worth_another_cutoff = 2;

ace_demands ace_planning_demands(const ace_planning *p, const ace_density *census, double cutoff) {
  const ace_options *o = p->options;
  const bool is_float = o->precision == ACE_AUTO
                            ? p->goal->accuracy > ace_estimate_rounding(census, cutoff)
                            : o->precision == ACE_MIXED;
  const bool given = o->backend != ACE_EWALD;
  return (ace_demands){
      {p->system, census, p->context->ranks, is_float ? sizeof(float) : sizeof(double), p->price},
      .order = given ? o->order : 0,
      .levels = given ? o->levels : 0,
      .period_room = 1,
      .screening = 1};
}

/* Of both ranges, on one rank: g must not depend on their number. `g` is zero without a long range.
 */
static double cost_with(const ace_planning *p, const ace_density *census, double cutoff,
                        double tail, double *g) {
  const double accuracy = p->goal->accuracy, kappa = p->options->kappa;
  ace_demands demands = ace_planning_demands(p, census, cutoff);
  demands.job.ranks = 1;
  demands.screening = p->system->charges < ACE_FEWEST_TO_SCREEN ? 1 : usual_screening;
  *g = ace_estimate_g(census, kappa, cutoff, tail);
  ace_work near = {{0}};
  ace_recipe recipe = {.backend = p->options->backend, .split = {*g, kappa}};
  ace_count_near(&demands.job, cutoff, p->options->shared_cutoff, &near);
  return ace_cost_of(&demands.job, &near) +
         (*g > 0 ? ace_planning_tree(&demands, usual_share * accuracy, &recipe) : 0);
}

/* Climbs from some five neighbours to half as far again as the best so far, within any cutoff that
 * was given. The census keeps to boxes of about the cutoff. A tail that is smaller for the sake of
 * the bias need not be so at the given cutoff, which may make that the cheapest. */
static ace_status choose_cutoff(ace_planning *p, double tail, double *best) {
  ace_density census;
  ACE_TRY(ace_density_find_scale(p->context, p->system, p->goal->accuracy, &census));
  const double longest = ace_is_split(p->options) ? p->options->cutoff : INFINITY;
  const double density = census.density;
  double least = INFINITY, g = 1;
  double trial = *best = fmin(longest, ace_round_up_log(0.5 * census.edge, STEPS_PER_OCTAVE));
  for (int n = 0; n < MOST_STEPS && trial < 1.5 * *best && g > 0; n++) {
    if (trial > 1.6 * census.edge)
      ACE_TRY(ace_density_count(p->context, p->system, 1.2 * trial, true, &census));
    census.density = density; /* larger boxes are emptier at a surface, but pairs grow no fewer */
    const double cost = cost_with(p, &census, trial, tail, &g);
    *best = cost < least ? trial : *best;
    least = fmin(least, cost);
    trial = trial < longest ? fmin(longest, trial * exp2(1.0 / STEPS_PER_OCTAVE)) : INFINITY;
  }
  const double usual_tail = share_without_bias * p->goal->accuracy;
  if (tail < usual_tail && longest < 2 * *best &&
      cost_with(p, &census, longest, usual_tail, &g) < least)
    *best = longest;
  return ACE_OK;
}

static double g_for_expected_charges(const ace_options *o, double cutoff, double tail) {
  const double q2 = ace_square(o->expected_charge);
  const ace_density expected = {.mean_q2 = q2, .load = q2 * q2 * o->expected_density};
  return q2 > 0 && ace_is_split(o) ? ace_estimate_g(&expected, 0, cutoff, tail) : 0;
}

double ace_plan_g_without_charges(const ace_options *o, double cutoff) {
  const double least_gr = 3; /* erfc is 2e-5 there */
  return o->g > 0 ? o->g
                  : fmax(g_for_expected_charges(o, cutoff, ace_tail_share * o->accuracy),
                         least_gr / cutoff);
}

/* Settles the cutoff, if it is free, for a tail of this size. */
static ace_status settle_cutoff(ace_planning *p, double tail) {
  ace_scheme *s = p->scheme;
  if (!ace_is_split(p->options) || (p->goal->g_is_free && p->options->shorten_cutoff))
    ACE_TRY(choose_cutoff(p, tail, &s->cutoff));
  ACE_TRY(ace_density_count(p->context, p->system, s->cutoff, true, &s->census));
  s->census.load *= p->goal->load_room;
  return ACE_OK;
}

ace_status ace_planning_split(ace_planning *p) {
  ace_scheme *s = p->scheme;
  const ace_options *o = p->options;
  const ace_goal *goal = p->goal;
  const double usual =
      (goal->virial_accuracy > 0 ? share_without_bias : ace_tail_share) * goal->accuracy;
  double allowed = usual;
  ace_error measured, shifted = {0, 0, 0};
  ACE_TRY(settle_cutoff(p, allowed));
  for (int attempt = 0; attempt < ACE_ATTEMPTS; attempt++) {
    if (goal->g_is_free)
      s->g = fmax(ace_estimate_g(&s->census, o->kappa, s->cutoff, allowed),
                  g_for_expected_charges(o, s->cutoff, allowed));
    p->recipe.split = (ace_split){s->g, o->kappa};
    p->recipe.cutoff = s->cutoff;
    const bool minds_bias = goal->g_is_free && ace_minds_tail_bias(goal, s->cutoff);
    if (minds_bias && attempt == 0)
      ACE_TRY(ace_measure_shifted_tail(&p->reference, p->recipe, &s->census, &shifted));
    ACE_TRY(ace_measure_tail(&p->reference, &p->recipe, &measured));
    const double estimated = ace_estimate_tail(&s->census, p->recipe.split, s->cutoff);
    const double bias =
        minds_bias ? ace_tail_bias(goal, p->system, s->cutoff, measured, shifted) : 0;
    const double over = ace_excess(goal, measured, ace_tail_share);
    s->error = s->tail_error = measured.force;
    s->virial_error = -measured.virial;
    p->tail = fmax(measured.force, estimated);
    if (!goal->g_is_free || (over <= tolerated_excess && bias <= 1) || attempt + 1 == ACE_ATTEMPTS)
      break;
    const double step = bias > 1 ? fmax(over, ace_round_up_log(1.05 * bias, 3)) : over;
    if (s->g == 0) /* screening alone is nearly enough: a longer cutoff is the cheap remedy */
      s->cutoff = ace_round_up_log(s->cutoff + log(step) / o->kappa, 4 * STEPS_PER_OCTAVE);
    else
      allowed = estimated / step;
    if (s->g > 0 && attempt == 0 && bias > worth_another_cutoff) {
      ACE_TRY(settle_cutoff(p, allowed));
      allowed = ace_minds_tail_bias(goal, s->cutoff) ? allowed : usual;
    }
  }
  p->recipe.has_far = s->g > 0;
  return ACE_OK;
}
