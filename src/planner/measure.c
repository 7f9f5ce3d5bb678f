#include "planner/measure.h"

#include "models/errors.h"
#include "separable/choose.h"
#include "solver/results.h"

/* The tight solver has this share of the budget, and serves until the budget has fallen to the
 * second. Where both solvers drop the same Bragg peak, its error hides as much of the other's, and
 * may be 2.5 times its estimate. Near the limit of double precision it takes the third. */
static const double tight_share = 0.04, loosest_share = 1.0 / 14, last_share = 0.1;
/* The tail ends where the force has fallen to this share, which leaves out under 1% of it. Its
 * polynomial is good to the second share. */
static const double tail_end = 0.05, tail_tolerance = 0.002;
/* A sample of 16 knows an error to 10%. The Ewald sum then takes about 2 s for this many charges on
 * a rank, by the number of periodic axes. */
enum { SAMPLE = 16 };
static const double most_for_a_sample[4] = {2e6, 12e3, 12e3, 5e4};

enum { MEASURED = ACE_WANT_POTENTIAL | ACE_WANT_VIRIAL };

ace_engine_settings ace_near_for(const ace_recipe *recipe, const ace_density *census, double budget,
                                 size_t precision) {
  /* About LAMMPS's skin in a liquid, so that the lists last some ten steps. */
  const double skin = 0.2 * recipe->cutoff, accuracy = 0.5 * budget;
  const double neighbours = ace_estimate_neighbours(census, recipe->cutoff);
  return (ace_engine_settings){.accuracy = accuracy,
                               .tolerance =
                                   ace_engine_tolerance(accuracy, census->mean_q2, neighbours),
                               .skin = skin,
                               .precision = precision,
                               .split = recipe->split,
                               .cutoff = recipe->cutoff};
}

static ace_status run_once(ace_reference *r, const ace_recipe *recipe, ace_fields *fields) {
  ace_solver solver = {0};
  ace_status status = ace_solver_init(r->pool.context, &solver, recipe, r->system);
  if (status == ACE_OK)
    status = ace_solver_run(&solver, r->system, MEASURED, &r->pool, fields);
  ace_solver_free(&solver);
  return status;
}

/* The size of sum over n of factor[n] * fields[n]. */
static ace_status size_of(const ace_reference *r, int count, const ace_fields *const *fields,
                          const double *factor, ace_error *size) {
  const ace_system *system = r->system;
  enum { NET = 0, SQUARES = 3, ENERGY_SQUARES, TRACE, SUMS };
  double sum[SUMS] = {0};
  for (int n = 0; n < count; n++)
    sum[TRACE] += factor[n] * (fields[n]->virial[0] + fields[n]->virial[1] + fields[n]->virial[2]);
  for (size_t i = 0; i < system->count; i++) {
    double force[3] = {0}, energy = 0;
    for (int n = 0; n < count; n++) {
      for (int a = 0; a < 3; a++)
        force[a] += factor[n] * system->q[i] * fields[n]->field[i][a];
      energy += factor[n] * system->q[i] * fields[n]->potential[i] / 2;
    }
    sum[ENERGY_SQUARES] += energy * energy;
    for (int a = 0; a < 3; a++) {
      sum[NET + a] += force[a];
      sum[SQUARES] += ace_square(force[a]);
    }
  }
  ace_sum(r->pool.context, sum, SUMS);
  for (int a = 0; a < 3; a++) /* the caller's forces are without the net force */
    sum[SQUARES] -= ace_square(sum[NET + a]) / system->charges;
  *size =
      (ace_error){sqrt(fabs(sum[SQUARES]) / system->charges),
                  sqrt(sum[ENERGY_SQUARES] / system->charges), sum[TRACE] / (3 * system->charges)};
  if (!isfinite(size->force) || !isfinite(size->energy))
    return ACE_FAIL(r->pool.context, ACE_OUT_OF_REACH,
                    "the measured error of the %s is not finite; look for absurd lengths, charges "
                    "or kappa",
                    isfinite(size->force) ? "energy" : "forces");
  return ACE_OK;
}

ace_status ace_measure_tail(ace_reference *r, const ace_recipe *recipe, ace_error *tail) {
  const double cutoff = recipe->cutoff,
               force = ace_short_range(recipe->split, cutoff).slope * cutoff;
  double outer = 1.05 * cutoff;
  while (outer < 3 * cutoff &&
         ace_short_range(recipe->split, outer).slope * outer > tail_end * force)
    outer *= 1.02;
  /* A pair right on the cutoff may fall to either side, so it counts as beyond. */
  const ace_recipe shell = {.has_near = true,
                            .near = {.accuracy = 1,
                                     .tolerance = tail_tolerance * force,
                                     .precision = sizeof(float),
                                     .split = recipe->split,
                                     .cutoff = outer,
                                     .inner_cutoff = (1 - 1e-6) * cutoff}};
  r->budget = 0;
  ACE_TRY(run_once(r, &shell, &r->tail));
  return size_of(r, 1, (const ace_fields *[]){&r->tail}, (double[]){1}, tail);
}

static ace_status make_reference(ace_reference *r, ace_recipe recipe, const ace_density *census,
                                 double budget) {
  ace_demands demands = {{r->system, census, r->pool.context->ranks, sizeof(double), NULL},
                         .period_room = 1,
                         .screening = 1,
                         .minds_bias = true};
  ACE_TRY(ace_costs_prices(r->pool.context, &demands.job.price));
  recipe.backend = ACE_SEPARABLE;
  r->budget = tight_share * budget;
  if (recipe.has_far && isinf(ace_choose_shape(&demands, recipe.split, r->budget, &recipe.mesh)) &&
      isinf(ace_choose_shape(&demands, recipe.split, last_share * budget, &recipe.mesh)))
    return ACE_FAIL(r->pool.context, ACE_OUT_OF_REACH,
                    "the accuracy is out of reach of double precision; ask for less");
  recipe.near = ace_near_for(&recipe, census, r->budget, sizeof(double));
  recipe.near.skin = 0;
  recipe.near.tolerance /= 4; /* its errors add up in the virial */
  return run_once(r, &recipe, &r->tight);
}

ace_status ace_measure_solver(ace_reference *r, ace_solver *solver, const ace_density *census,
                              double budget, ace_measurement *found) {
  budget = fmin(budget, ace_estimate_force_error_for(r->energy_accuracy, census,
                                                     solver->recipe.split.g, &r->system->lattice));
  if (r->budget == 0 || r->budget > loosest_share * budget)
    ACE_TRY(make_reference(r, solver->recipe, census, budget));
  ACE_TRY(ace_solver_run(solver, r->system, MEASURED, &r->pool, &r->trial));
  const ace_fields *const fields[3] = {&r->trial, &r->tight, &r->tail};
  ACE_TRY(size_of(r, 2, fields, (double[]){1, -1}, &found->own));
  ACE_TRY(size_of(r, 3, fields, (double[]){1, -1, -1}, &found->total));
  ace_totals totals;
  ACE_TRY(ace_results_total(r->pool.context, r->system, &r->trial, &totals));
  found->long_range = totals.long_range;
  return ACE_OK;
}

ace_status ace_measure_sample(ace_reference *r, const ace_recipe *recipe, ace_sample *sample) {
  ace_context *context = r->pool.context;
  const ace_system *system = r->system;
  *sample = (ace_sample){0, 0};
  if (system->points > most_for_a_sample[system->lattice.periodic] * fmin(context->ranks, SAMPLE))
    return ACE_OK;
  /* An odd stride that is no multiple of 3 meets every atom of the usual molecules and cells. */
  const size_t stride = 6 * (size_t)(system->points / SAMPLE / 6) + 1;
  const ace_ewald_options options = ace_recipe_for_ewald(recipe, stride);
  ACE_TRY(ace_fields_reset(&r->pool, &r->tight, system->count, 0));
  r->budget = 0;
  ACE_TRY(ace_ewald_add(context, &options, system, &r->tight));
  /* In split mode the Ewald sum is the long range alone, which lacks the tail as well. */
  const double tail = recipe->has_near ? 0 : 1;
  double sum[2] = {0, 0};
  for (size_t i = 0; i < system->count; i++)
    for (int a = 0; a < 3 && system->q[i] != 0 && ace_ewald_serves(context, &options, i); a++) {
      const double miss = r->trial.field[i][a] - r->tight.field[i][a] - tail * r->tail.field[i][a];
      sum[0] += ace_square(system->q[i] * miss);
      sum[1] += a == 0;
    }
  ace_sum(context, sum, 2);
  *sample = (ace_sample){sqrt(sum[0] / fmax(1, sum[1])), sum[1]};
  return ACE_OK;
}

ace_status ace_measure_force(ace_reference *r, ace_solver *solver, double accuracy, double *force) {
  const ace_recipe *recipe = &solver->recipe;
  const ace_recipe short_range = {.has_near = true,
                                  .near = {.accuracy = accuracy,
                                           .precision = sizeof(float),
                                           .split = recipe->split,
                                           .cutoff = recipe->cutoff}};
  ace_error size;
  ACE_TRY(ace_solver_run(solver, r->system, ACE_WANT_POTENTIAL, &r->pool, &r->trial));
  if (!recipe->has_near)
    ACE_TRY(run_once(r, &short_range, &r->tail));
  ACE_TRY(size_of(r, recipe->has_near ? 1 : 2, (const ace_fields *[]){&r->trial, &r->tail},
                  (double[]){1, 1}, &size));
  *force = size.force;
  return ACE_OK;
}
