#include "models/errors.h"
#include "planner/bias.h"
#include "planner/planning.h"

/* The errors of the charges' energies mostly cancel, so the first try hopes for a tenth of them. */
static const double hoped_for_cancelling = 10;
/* A budget falls by the excess and a tenth more, but within these steps. The least step grows with
 * each attempt, for an error that does not follow its budget. */
static const double least_step[ACE_ATTEMPTS] = {1.3, 1.15, 2, 4, 8, 16, 30, 30}, largest_step = 30;
/* A measured error within this range of the estimate is that of a liquid, and none screens better
 * than the third. Far less means a crystal, which may melt. */
static const double crystal_below = 0.12, unscreened_above = 0.8, best_screening = 0.22;
/* A relaxed plan is relaxed once more if its error is still below this share of its budget. */
static const double worth_relaxing = 0.8;
/* The tail of a liquid stays within this factor of what it was. */
static const double steady_tail = 1.2;
/* No bias is worth a budget below this share of the accuracy. */
static const double least_for_bias = 0.1;
/* The share of the accuracy that the error may rise to as the cell grows. */
static const double share_when_grown = 0.975;
/* The error of the taylor backend is not continuous, and comes mostly from a few atoms in the
 * corners of their leaves. So it changes more as they move, the more so the fewer there are. */
static const double taylor_share = 0.9, taylor_share_of_few = 0.6;

typedef struct {
  ace_planning *planning;
  ace_demands demands;
  double share; /* of the accuracy, that the solver may have */
  int tightenings, relaxations;
  ace_measurement found;
  double bias; /* over what is allowed */
} search;

/* A relaxed plan is a second attempt, however often it was relaxed. */
static int attempt(const search *s) {
  return s->tightenings + (s->relaxations > 0);
}

static bool is_taylor(const search *s) {
  return s->planning->options->backend == ACE_TAYLOR;
}

/* The share of the accuracy that the tail leaves to the solver, within a total. */
static double share_beside_tail(const ace_planning *p, double total) {
  const double room = ace_square(total) - ace_square(p->tail / p->goal->accuracy);
  return sqrt(fmax(room, ace_square(ace_total_share * ace_least_share)));
}

static double steadiness(const search *s) {
  const bool are_few = s->planning->system->charges < ACE_FEWEST_TO_SCREEN;
  return !is_taylor(s) ? 1 : (are_few ? taylor_share_of_few : taylor_share);
}

static void estimate(search *s, double margin) {
  ace_planning *p = s->planning;
  s->share = share_beside_tail(p, ace_total_share) * steadiness(s);
  p->scheme->budget = fmin(
      margin * s->share * p->goal->accuracy,
      ace_estimate_force_error_for(hoped_for_cancelling * p->goal->energy_accuracy,
                                   &p->scheme->census, p->recipe.split.g, &p->system->lattice));
}

static ace_status out_of_reach(const ace_planning *p) {
  const ace_options *o = p->options;
  return ACE_FAIL(p->context, ACE_OUT_OF_REACH, "the accuracy is out of reach for this system; %s",
                  o->precision == ACE_MIXED  ? "use double precision, or ask for less"
                  : o->order                 ? "raise the order or leave it out, or ask for less"
                  : o->backend == ACE_TAYLOR ? "ask for less, or use backend separable"
                                             : "ask for less");
}

static ace_status choose(search *s) {
  ace_planning *p = s->planning;
  ace_recipe *recipe = &p->recipe;
  const double budget = p->scheme->budget;
  while (recipe->has_far && isinf(ace_planning_tree(&s->demands, budget, recipe))) {
    if (p->options->precision == ACE_MIXED || s->demands.job.precision == sizeof(double))
      return out_of_reach(p);
    s->demands.job.precision = sizeof(double); /* which allows higher orders */
  }
  recipe->near = ace_near_for(recipe, &p->scheme->census, budget, s->demands.job.precision);
  return ACE_OK;
}

static ace_status measure(search *s) {
  ace_planning *p = s->planning;
  ace_scheme *scheme = p->scheme;
  ACE_TRY(ace_solver_init(p->context, &scheme->solver, &p->recipe, p->system));
  ACE_TRY(ace_measure_solver(&p->reference, &scheme->solver, &scheme->census, scheme->budget,
                             &s->found));
  s->bias = ace_solver_bias(p->goal, p->system, &scheme->solver, true, &s->found);
  scheme->error = s->found.total.force;
  scheme->virial_error = s->found.total.virial;
  scheme->solver_is_unbiased = s->bias <= 1;
  scheme->long_range = s->found.long_range;
  return ACE_OK;
}

static bool is_good_enough(const search *s) {
  const ace_goal *goal = s->planning->goal;
  if (is_taylor(s) && ace_excess(goal, s->found.own, s->share) > 1)
    return false;
  /* In whole mode, a tail that no g could mend may still be within the accuracy. */
  return ace_plan_accepts(goal, s->found, ace_total_share) ||
         (ace_excess(goal, s->found.own, ace_least_share) <= 1 &&
          ace_excess(goal, s->found.total, 1) <= 1);
}

/* An order that was asked for may already be used in full, by every translation. */
static bool is_exhausted(const search *s) {
  const ace_recipe *recipe = &s->planning->recipe;
  return is_taylor(s) && recipe->has_far && recipe->taylor.tree.tolerance == 0 && attempt(s) > 1;
}

static void tighten(search *s) {
  ace_planning *p = s->planning;
  const double step = 1.1 * ace_excess(p->goal, s->found.own, s->share);
  p->scheme->budget /= fmin(fmax(step, least_step[attempt(s)]), largest_step);
  if (attempt(s) > 1 && p->options->precision == ACE_AUTO)
    s->demands.job.precision = sizeof(double);
  s->tightenings++;
}

static double estimated_error(const search *s) {
  const ace_planning *p = s->planning;
  const ace_recipe *recipe = &p->recipe;
  if (is_taylor(s)) /* its orders use the budget up */
    return p->scheme->budget;
  double squares = 0;
  for (int a = 0; a < 3; a++)
    squares +=
        ace_square(ace_estimate_tree(&p->scheme->census, recipe->split, &recipe->mesh,
                                     ace_mesh_spacing(&recipe->mesh, &p->system->lattice, a)));
  return sqrt(squares / 3);
}

/* The estimate is for charges placed at random, and a liquid screens itself. If the first
 * measurement shows that, the next plan counts on it, with a tenth to spare. The levels' error does
 * not grow with the spacing, and hides some of the screening, so a second look may find more. */
static bool relax(search *s) {
  ace_planning *p = s->planning;
  const bool has_room = !is_taylor(s) && s->found.own.force < worth_relaxing * p->scheme->budget;
  if (s->tightenings > 0 || s->relaxations >= (has_room ? 2 : 1) || !p->recipe.has_far ||
      p->system->charges < ACE_FEWEST_TO_SCREEN)
    return false;
  const double screening = s->found.own.force / estimated_error(s);
  if (!(screening > crystal_below && screening < unscreened_above))
    return false;
  if (fmax(screening, best_screening) >= s->demands.screening)
    return false;
  s->demands.screening = fmax(screening, best_screening);
  s->relaxations++;
  p->tail = fmin(p->tail, steady_tail * p->scheme->tail_error);
  p->scheme->counts_on_screening = true;
  estimate(s, 0.9);
  return true;
}

/* The error grows as the spacing to the power of the order, or of that of the splines. */
static void find_room(const search *s) {
  const ace_planning *p = s->planning;
  const double power = ace_imax(p->recipe.mesh.order, ACE_EDGE), least_spare = 1.1;
  const double used =
      fmax(ace_excess(p->goal, s->found.own, 1), s->share / pow(p->goal->period_room, ACE_EDGE));
  if (!is_taylor(s))
    p->scheme->period_room =
        pow(fmax(least_spare, share_beside_tail(p, share_when_grown) / used), 1 / power);
}

/* For a plan that has the forces right. Tighter fits, of the short range and of the levels, are
 * the cheapest cure, so they come first. The tree's bias falls faster than its budget, until
 * rounding or an order that was asked for limits it. That is no reason to fail, so the last good
 * plan then stands. */
static ace_status remove_bias(search *s) {
  enum { TRIES = 3, TIGHTER_POLYNOMIAL = 30 };
  ace_planning *p = s->planning;
  ace_scheme *scheme = p->scheme;
  s->demands.minds_bias = p->recipe.mesh.levels > 1;
  for (int n = p->recipe.has_near || s->demands.minds_bias ? -1 : 0; n < TRIES && s->bias > 1;
       n++) {
    const ace_recipe good = p->recipe;
    const double budget = scheme->budget;
    if (n >= 0)
      scheme->budget = fmax(budget / ace_round_up_log(1.1 * pow(s->bias, 0.6), 4),
                            least_for_bias * p->goal->accuracy);
    const bool is_in_reach = (n < 0 || scheme->budget < budget) &&
                             (!p->recipe.has_far ||
                              isfinite(ace_planning_tree(&s->demands, scheme->budget, &p->recipe)));
    if (is_in_reach) {
      p->recipe.near =
          ace_near_for(&p->recipe, &scheme->census, scheme->budget, s->demands.job.precision);
      p->recipe.near.tolerance /= TIGHTER_POLYNOMIAL;
      ACE_TRY(measure(s));
      if (is_good_enough(s))
        continue;
    }
    p->recipe = good;
    scheme->budget = budget;
    return is_in_reach ? measure(s) : ACE_OK;
  }
  return ACE_OK;
}

static ace_status plan_solver(ace_planning *p) {
  search s = {.planning = p,
              .demands = ace_planning_demands(p, &p->scheme->census, p->recipe.cutoff)};
  s.demands.period_room = p->goal->period_room;
  estimate(&s, 1);
  while (attempt(&s) < ACE_ATTEMPTS) {
    ACE_TRY(choose(&s));
    ACE_TRY(measure(&s));
    if (!is_good_enough(&s)) {
      if (is_exhausted(&s))
        break;
      tighten(&s);
    } else if (s.bias > 1 || !relax(&s)) {
      ACE_TRY(remove_bias(&s));
      find_room(&s);
      return ACE_OK;
    }
  }
  return out_of_reach(p);
}

/* Some tens of ulps of the force between neighbours. */
static double rounding_of_forces(const ace_system *system) {
  double span = 0;
  for (int a = 0; a < 3; a++)
    span = fmax(span, ace_system_span(system, a));
  return span > 0 ? 1e-14 * system->q2 / cbrt(system->charges) / ace_square(span) : 0;
}

static ace_status plan(ace_planning *p) {
  /* Of the cutoff, as LAMMPS's skin: atoms that stray below the cell or the lowest one stay in
   * the same tiles. */
  const double anchor_margin = 0.2;
  const bool is_ewald = p->options->backend == ACE_EWALD;
  ACE_TRY(ace_costs_prices(p->context, &p->price));
  if (ace_is_split(p->options) || !is_ewald)
    ACE_TRY(ace_planning_split(p));
  ace_anchor_place(&p->scheme->anchor, p->system, anchor_margin * p->recipe.cutoff);
  if (!is_ewald)
    return plan_solver(p);
  return p->options->accuracy < rounding_of_forces(p->system)
             ? out_of_reach(p)
             : ace_solver_init(p->context, &p->scheme->solver, &p->recipe, p->system);
}

ace_status ace_plan_scheme(ace_context *context, const ace_goal *goal, ace_system *system,
                           ace_scheme *scheme) {
  const ace_options *o = goal->options;
  ace_solver_free(&scheme->solver);
  *scheme = (ace_scheme){.g = scheme->g, .cutoff = scheme->cutoff, .period_room = INFINITY};
  ace_planning planning = {
      context,
      goal,
      o,
      system,
      scheme,
      .reference = {.pool.context = context,
                    .system = system,
                    .energy_accuracy = goal->energy_accuracy},
      .recipe = {.backend = o->backend,
                 .background = o->background && o->kappa > 0 && system->lattice.periodic == 3,
                 .split.kappa = o->kappa,
                 .has_near = !ace_is_split(o)}};
  const ace_status status = plan(&planning);
  ace_pool_free(&planning.reference.pool);
  return status;
}

/* Only the caller's short range may keep the total above the accuracy. */
bool ace_plan_accepts(const ace_goal *goal, ace_measurement found, double share) {
  return ace_excess(goal, found.total, share) <= 1 ||
         (ace_is_split(goal->options) && ace_excess(goal, found.own, ace_least_share) <= 1);
}
