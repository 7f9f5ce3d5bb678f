/* Chooses a solver, measures it, and tightens or relaxes its budget until the error fits. */
#include "planner/search.h"

#include "direct/direct.h"
#include "models/errors.h"
#include "planner/bias.h"

/* The errors of the charges' energies mostly cancel, so the first try hopes for a tenth of them. */
static const double hoped_for_cancelling = 10;
/* A budget falls by the excess and a tenth more, but within these steps. The least step grows with
 * each attempt, in case the error does not follow its budget. */
static const double least_step[ACE_ATTEMPTS] = {1.3, 1.15, 2, 4, 8, 16, 30, 30}, largest_step = 30;
/* Shares of the estimated error. A liquid shows one between the first two, and a plan never counts
 * on less than the third. Far less means a crystal, which may melt. */
static const double crystal_below = 0.12, unscreened_above = 0.8, best_screening = 0.22;
/* A plan is relaxed a second time only if its error is still below this share of its budget. */
static const double worth_relaxing = 0.8;
/* The real-space error of a liquid stays within this factor of what was measured. */
static const double steady_real_space = 1.2;
/* The budget is not lowered below this share of the accuracy for the sake of the bias. */
static const double least_for_bias = 0.1;
/* The share of the accuracy that the error may rise to as the cell grows. */
static const double share_when_grown = 0.975;

/* The bound on each range's error in a direct sum, as a share of the accuracy. That is small enough
 * for the energy and the pressure too. */
static const double share_of_direct_sum = 0.01;
/* The nanoseconds that a search takes, and so many more for each point, on an AMD Zen 5. */
static const double cost_of_search = 2e6, cost_of_search_at_a_point = 5e3;

typedef struct {
  ace_planner *planner;
  const ace_request *request;
  ace_choice *choice;
  ace_reference reference;
  double real_space; /* the error that the plan allows for */
  double share;      /* of the accuracy, that the solver may have */
  double bias;       /* of the solver, over what is allowed */
  double cost;       /* of the long range, by the model */
  int tightenings, relaxations;
} search;

/* A relaxed plan counts as a second attempt, however often it was relaxed. */
static int attempt(const search *s) {
  return s->tightenings + (s->relaxations > 0);
}

/* The share of the accuracy that the real-space error leaves to the solver, within a total. */
static double solver_share(const search *s, double total) {
  const double left = ace_square(total) - ace_square(s->real_space / s->request->accuracy);
  return sqrt(fmax(left, ace_square(ace_total_share * ace_least_share)));
}

static double backend_share(const ace_request *r) {
  return r->system->charges < ACE_FEWEST_TO_SCREEN ? r->backend->share_for_few_charges
                                                   : r->backend->share_for_many;
}

static void set_budget(search *s, double margin) {
  const ace_request *r = s->request;
  const double for_energy =
      ace_estimate_force_error_for(hoped_for_cancelling * r->energy_accuracy, &r->density,
                                   s->choice->kernel.g, &r->system->lattice);
  s->share = solver_share(s, ace_total_share) * backend_share(r);
  s->choice->budget = fmin(margin * s->share * r->accuracy, for_energy);
}

static ace_status out_of_reach(const search *s) {
  const ace_options *o = &s->request->options;
  const char *advice = s->request->backend->advice ? s->request->backend->advice : "ask for less";
  return ACE_FAIL(s->planner->context, ACE_OUT_OF_REACH,
                  "the accuracy is out of reach for this system; %s",
                  o->precision == ACE_MIXED ? "use double precision, or ask for less"
                  : o->order                ? "raise the order or leave it out, or ask for less"
                                            : advice);
}

/* Chooses the parameters of both ranges. False if none meet the budget. */
static bool choose(search *s) {
  ace_choose_near(s->choice, &s->request->density);
  s->cost = ace_choose_long_range(s->request, s->choice);
  return isfinite(s->cost);
}

static ace_status build_and_measure(search *s) {
  ace_planner *p = s->planner;
  ACE_TRY(ace_solver_init(p->context, &p->solver, s->choice, s->request->system));
  ACE_TRY(ace_measure_solver(&s->reference, &p->solver, &p->measured));
  s->bias = ace_solver_bias(s->request, &p->solver, true, &p->measured);
  p->solver_is_unbiased = s->bias <= 1;
  return ACE_OK;
}

static bool is_good_enough(const search *s) {
  const ace_request *r = s->request;
  const ace_measurement *m = &s->planner->measured;
  if (backend_share(r) < 1 && ace_excess(r, m->own, s->share) > 1)
    return false;
  /* In whole mode, a real-space error that no g could mend may still be within the accuracy. */
  return ace_accepts(r, m, ace_total_share) ||
         (ace_excess(r, m->own, ace_least_share) <= 1 && ace_excess(r, m->total, 1) <= 1);
}

static void tighten(search *s) {
  const double step = 1.1 * ace_excess(s->request, s->planner->measured.own, s->share);
  s->choice->budget /= fmin(fmax(step, least_step[attempt(s)]), largest_step);
  if (attempt(s) > 1 && s->request->options.precision == ACE_AUTO)
    s->choice->precision = sizeof(double);
  s->tightenings++;
}

/* The estimate is for charges placed at random, but a liquid screens itself. If the measurement
 * shows that, the next choice counts on it, with a tenth to spare, if that makes it cheaper.
 * Returns whether it does. */
static bool relax(search *s) {
  const ace_request *r = s->request;
  const ace_measurement *m = &s->planner->measured;
  const int most =
      m->own.force < worth_relaxing * s->choice->budget ? r->backend->most_relaxations : 1;
  if (s->tightenings > 0 || s->relaxations >= most || s->choice->kernel.g == 0 ||
      r->system->charges < ACE_FEWEST_TO_SCREEN)
    return false;
  const double screening = m->own.force / r->backend->estimate(r, s->choice);
  if (!(screening > crystal_below && screening < unscreened_above) ||
      fmax(screening, best_screening) >= s->choice->screening)
    return false;
  const search before = *s;
  const ace_choice measured = *s->choice;
  s->choice->screening = fmax(screening, best_screening);
  s->relaxations++;
  s->real_space = fmin(s->real_space, steady_real_space * m->real_space.force);
  set_budget(s, 0.9);
  if (choose(s) && s->cost < before.cost)
    return true;
  *s = before;
  *s->choice = measured;
  return false;
}

/* Tries tight fits with this budget. If that is out of reach or spoils the forces, the plan before
 * it is restored and `holds` becomes false. */
static ace_status try_tighter(search *s, double budget, bool *holds) {
  enum { TIGHTER_POLYNOMIAL = 30 };
  const ace_choice before = *s->choice;
  s->choice->self_virial *= ace_square(budget / before.budget);
  s->choice->budget = budget;
  const bool is_in_reach = choose(s);
  s->choice->near.tolerance /= TIGHTER_POLYNOMIAL;
  if (is_in_reach)
    ACE_TRY(build_and_measure(s));
  if ((*holds = is_in_reach && is_good_enough(s)))
    return ACE_OK;
  *s->choice = before;
  return is_in_reach ? build_and_measure(s) : ACE_OK;
}

/* For a plan that has the forces right. Tighter fits are the cheapest cure, so they come first.
 * Then the budget falls. The bias falls faster, until rounding or a given order limits it. */
static ace_status remove_bias(search *s) {
  enum { TRIES = 3 };
  bool holds = true;
  s->choice->has_tight_fits = s->choice->has_fits;
  if (s->bias > 1 && (s->choice->has_short_range || s->choice->has_fits))
    ACE_TRY(try_tighter(s, s->choice->budget, &holds));
  for (int n = 0; n < TRIES && holds && s->bias > 1; n++) {
    const double budget = fmax(s->choice->budget / ace_round_up_log(1.1 * pow(s->bias, 0.6), 4),
                               least_for_bias * s->request->accuracy);
    if ((holds = budget < s->choice->budget))
      ACE_TRY(try_tighter(s, budget, &holds));
  }
  return ACE_OK;
}

/* The factor by which a period may grow before the error has used up what is left of its share. */
static double allowed_growth(const search *s) {
  const ace_request *r = s->request;
  const double power = r->backend->error_power, least_spare = 1.1;
  if (power == 0)
    return INFINITY;
  const double used =
      fmax(ace_excess(r, s->planner->measured.own, 1), s->share / pow(r->period_growth, power));
  return pow(fmax(least_spare, solver_share(s, share_when_grown) / used),
             1 / fmax(power, s->choice->order));
}

static ace_status find_solver(search *s) {
  ace_choice *choice = s->choice;
  choice->precision = ace_first_precision(s->request, choice->cutoff);
  choice->self_virial = ace_most_self_virial(s->request);
  set_budget(s, 1);
  while (attempt(s) < ACE_ATTEMPTS) {
    while (!choose(s)) {
      if (s->request->options.precision == ACE_MIXED || choice->precision == sizeof(double))
        return out_of_reach(s);
      choice->precision = sizeof(double); /* which allows higher orders */
    }
    ACE_TRY(build_and_measure(s));
    if (!is_good_enough(s)) {
      if (choice->is_at_limit && attempt(s) > 1)
        break;
      tighten(s);
    } else if (s->bias > 1 || !relax(s)) {
      ACE_TRY(remove_bias(s));
      s->planner->allowed_growth = allowed_growth(s);
      return ACE_OK;
    }
  }
  return out_of_reach(s);
}

/* The rounding of an exact sum: some tens of ulps of the force between neighbours. */
static double rounding_of_forces(const ace_system *system) {
  double span = 0;
  for (int a = 0; a < 3; a++)
    span = fmax(span, ace_system_span(system, a));
  return span > 0 ? 1e-14 * system->q2 / cbrt(system->charges) / ace_square(span) : 0;
}

static ace_kernel split_for_direct_sum(const ace_planner *p) {
  const ace_request *r = &p->request;
  return r->g_is_free
             ? ace_direct_split(r->system, r->options.cutoff, share_of_direct_sum * r->accuracy)
             : p->choice.kernel;
}

/* More evaluations may come than were announced, and a plan is made once they have cost as much.
 * But results in double may go into small differences, which that change would spoil. */
bool ace_prefers_direct_sum(const ace_planner *p) {
  const ace_request *r = &p->request;
  const double evaluations =
      fmax(r->options.evaluations, r->options.precision == ACE_DOUBLE ? 0 : p->evaluations);
  return r->may_sum_directly && r->system->lattice.periodic == 3 &&
         r->options.expected_charge == 0 && r->options.accuracy > rounding_of_forces(r->system) &&
         evaluations * ace_direct_cost(r->system, split_for_direct_sum(p).g,
                                       share_of_direct_sum * r->accuracy) <
             cost_of_search + cost_of_search_at_a_point * r->system->points;
}

/* If g is free, the real-space error has a bound too, so nothing is measured. */
static ace_status bound_split(ace_planner *p) {
  ace_request *r = &p->request;
  const double bound = share_of_direct_sum * r->accuracy;
  p->choice.kernel = split_for_direct_sum(p);
  p->choice.cutoff = r->options.cutoff;
  p->measured =
      (ace_measurement){.real_space.force = bound, .total.force = 2 * bound, .has_bounds = true};
  return ace_density_count(p->context, r->system, p->choice.cutoff, false, &r->density);
}

ace_status ace_search(ace_planner *p, ace_system *system) {
  /* In cutoffs, like LAMMPS's skin. Atoms may stray this far below the cell without new tiles. */
  const double anchor_margin = 0.2;
  ACE_SCRATCH(scratch, p->context);
  const ace_request *r = &p->request;
  search s = {p, r, &p->choice, .reference = {&scratch, .request = r}};
  const bool is_direct = ace_prefers_direct_sum(p);
  p->choice = (ace_choice){is_direct ? &ace_direct_backend : r->backend,
                           r->g_is_free ? r->kernel : p->choice.kernel, p->choice.cutoff,
                           !ace_is_split(r), .screening = 1};
  p->allowed_growth = INFINITY;
  p->solver_is_unbiased = p->real_space_is_biased = false;
  if (is_direct && r->g_is_free)
    ACE_TRY(bound_split(p));
  else if (ace_is_split(r) || !r->backend->is_exact)
    ACE_TRY(ace_choose_split(p, &s.reference, &s.real_space));
  ace_anchor_place(&p->anchor, system, anchor_margin * p->choice.cutoff);
  if (!p->choice.backend->is_exact)
    return find_solver(&s);
  p->choice.budget = (is_direct ? share_of_direct_sum : 1e-3) * r->accuracy;
  if ((p->choice.corrects_by_pairs = ace_is_fitted(&p->choice.kernel))) /* the caller's split */
    ace_choose_near(&p->choice, &r->density);
  return r->options.accuracy < rounding_of_forces(system)
             ? out_of_reach(&s)
             : ace_solver_init(p->context, &p->solver, &p->choice, system);
}
