#include "planner/measure.h"

#include "kernel/fitted_split.h"
#include "models/errors.h"
#include "solver/results.h"

/* The tight solver gets the first share of the budget, or near the limit of double the third. It is
 * replaced if the budget falls so far that it has the second. Where both solvers drop the same
 * Bragg peak, its error hides as much of the other's, and may be 2.5 times its estimate. */
static const double tight_share = 0.04, loosest_share = 1.0 / 14, last_share = 0.1;
/* The shell beyond the cutoff ends where the force has fallen to the first share, which leaves out
 * under 1% of the error. Its polynomial is good to the second share. */
static const double shell_end = 0.05, shell_tolerance = 0.002;
/* A sample of 16 gives an error to 10%. The exact sum then takes about 2 s for this many charges on
 * a rank, by the number of periodic axes. */
enum { SAMPLE = 16 };
static const double most_for_a_sample[4] = {2e6, 12e3, 12e3, 5e4};

enum { MEASURED = ACE_WANT_POTENTIAL | ACE_WANT_VIRIAL };

void ace_choose_near(ace_choice *choice, const ace_density *density) {
  const double accuracy = 0.5 * choice->budget;
  const double neighbours = ace_estimate_neighbours(density, choice->cutoff);
  choice->near = (ace_engine_settings){
      .accuracy = accuracy,
      .tolerance = ace_engine_tolerance(accuracy, density->mean_q2, neighbours),
      .skin = 0.2 * choice->cutoff, /* about LAMMPS's in a liquid, so lists last some ten steps */
      .precision = choice->precision,
      .kernel = choice->kernel,
      .cutoff = choice->cutoff};
}

double ace_choose_long_range(const ace_request *request, ace_choice *choice) {
  const ace_backend *backend = choice->backend;
  choice->corrects_by_pairs = false;
  if (!ace_is_fitted(&choice->kernel))
    return choice->kernel.g > 0 ? backend->choose(request, choice) : 0;
  const double on_grid = backend->takes_fitted_split ? backend->choose(request, choice) : INFINITY;
  const ace_work work = ace_count_near(&request->density, request->system->charges / request->ranks,
                                       ace_split_range(&choice->kernel), 0);
  double by_pairs = ace_cost_of(&request->price, sizeof(double), &work);
  ace_choice other = *choice;
  other.corrects_by_pairs = true;
  if (by_pairs < on_grid && (by_pairs += backend->choose(request, &other)) < on_grid)
    *choice = other;
  return fmin(on_grid, by_pairs);
}

static ace_status run_once(ace_reference *r, const ace_choice *choice, ace_solution *solution) {
  ace_solver solver = {0};
  ace_status status = ace_solver_init(r->pool->context, &solver, choice, r->request->system);
  if (status == ACE_OK)
    status = ace_solver_run(&solver, r->request->system, MEASURED, r->pool, solution);
  ace_solver_free(&solver);
  return status;
}

/* The size of the sum over n of factor[n] * solution[n]. */
static ace_status size_of(const ace_reference *r, int count, const ace_solution *const *solution,
                          const double *factor, ace_error *size) {
  const ace_system *system = r->request->system;
  enum { NET = 0, SQUARES = 3, ENERGY_SQUARES, TRACE, SUMS };
  double sum[SUMS] = {0};
  for (int n = 0; n < count; n++)
    for (const ace_fields *f = solution[n]->of; f < solution[n]->of + system->channels; f++)
      sum[TRACE] += factor[n] * f->source.sign * (f->virial[0] + f->virial[1] + f->virial[2]);
  for (size_t i = 0; i < system->count; i++) {
    double force[3] = {0}, energy = 0;
    for (int n = 0; n < count; n++) {
      ace_add_force(system, solution[n], i, factor[n], force);
      for (const ace_fields *f = solution[n]->of; f < solution[n]->of + system->channels; f++)
        energy += factor[n] * f->source.sign * f->source.q[i] * f->potential[i] / 2;
    }
    sum[ENERGY_SQUARES] += energy * energy;
    for (int a = 0; a < 3; a++) {
      sum[NET + a] += force[a];
      sum[SQUARES] += ace_square(force[a]);
    }
  }
  ace_sum(r->pool->context, sum, SUMS);
  for (int a = 0; a < 3; a++) /* the caller's forces are without the net force */
    sum[SQUARES] -= ace_square(sum[NET + a]) / system->anchored;
  *size =
      (ace_error){sqrt(fabs(sum[SQUARES]) / system->charges),
                  sqrt(sum[ENERGY_SQUARES] / system->charges), sum[TRACE] / (3 * system->charges)};
  if (!isfinite(size->force) || !isfinite(size->energy))
    return ACE_FAIL(r->pool->context, ACE_OUT_OF_REACH,
                    "the measured error of the %s is not finite; look for absurd lengths, charges "
                    "or kappa",
                    isfinite(size->force) ? "energy" : "forces");
  return ACE_OK;
}

ace_status ace_measure_real_space(ace_reference *r, const ace_choice *choice,
                                  ace_measurement *found) {
  const ace_kernel *kernel = &choice->kernel;
  const double cutoff = choice->cutoff,
               force = ace_estimate_real_space(&(ace_density){.mean_q2 = 1}, *kernel, cutoff);
  double outer = ace_is_fitted(kernel) ? ace_split_range(kernel) : 1.05 * cutoff;
  while (!ace_is_fitted(kernel) && outer < 3 * cutoff &&
         ace_short_range(*kernel, outer).slope * outer > shell_end * force)
    outer *= 1.02;
  /* A pair right on the cutoff may fall to either side, so it counts as beyond. */
  const ace_choice shell = {.has_short_range = true,
                            .near = {.accuracy = 1,
                                     .tolerance = shell_tolerance * force,
                                     .precision = sizeof(float),
                                     .kernel = choice->kernel,
                                     .cutoff = outer,
                                     .inner_cutoff = (1 - 1e-6) * cutoff}};
  r->budget = 0;
  found->has_bounds = false;
  ACE_TRY(run_once(r, &shell, &r->beyond_cutoff));
  ACE_TRY(size_of(r, 1, (const ace_solution *[]){&r->beyond_cutoff}, (double[]){-1},
                  &found->real_space));
  found->total = found->real_space;
  return ACE_OK;
}

static ace_status run_tight_solver(ace_reference *r, ace_choice choice, double budget) {
  ace_request request = *r->request;
  request.options.order = request.options.levels = 0;
  request.period_growth = choice.screening = 1;
  choice.backend = request.tight_backend;
  choice.precision = sizeof(double);
  choice.has_tight_fits = true;
  choice.corrects_by_pairs = ace_is_fitted(&choice.kernel); /* a grid would drop the same ripples */
  choice.self_virial *= tight_share;
  choice.budget = r->budget = tight_share * budget;
  ace_choose_near(&choice, &request.density);
  choice.near.skin = 0;
  choice.near.tolerance /= 4; /* its errors add up in the virial */
  if (choice.kernel.g > 0 && isinf(choice.backend->choose(&request, &choice))) {
    choice.budget = last_share * budget;
    if (isinf(choice.backend->choose(&request, &choice)))
      return ACE_FAIL(r->pool->context, ACE_OUT_OF_REACH,
                      "the accuracy is out of reach of double precision; ask for less");
  }
  return run_once(r, &choice, &r->tight);
}

ace_status ace_measure_solver(ace_reference *r, ace_solver *solver, ace_measurement *found) {
  ACE_ASSERT(r->beyond_cutoff.of);
  const ace_request *request = r->request;
  const ace_system *system = request->system;
  const double for_energy = ace_estimate_force_error_for(
      request->energy_accuracy, &request->density, solver->choice.kernel.g, &system->lattice);
  const double budget = fmin(solver->choice.budget, for_energy);
  if (r->budget == 0 || r->budget > loosest_share * budget)
    ACE_TRY(run_tight_solver(r, solver->choice, budget));
  ACE_TRY(ace_solver_run(solver, system, MEASURED, r->pool, &r->trial));
  const ace_solution *const solutions[3] = {&r->trial, &r->tight, &r->beyond_cutoff};
  ACE_TRY(size_of(r, 2, solutions, (double[]){1, -1}, &found->own));
  ACE_TRY(size_of(r, 3, solutions, (double[]){1, -1, -1}, &found->total));
  ace_totals totals;
  ACE_TRY(ace_results_total(r->pool->context, system, &r->trial, &totals));
  found->long_range = totals.long_range;
  return ACE_OK;
}

ace_status ace_measure_sample(ace_reference *r, const ace_choice *choice, ace_measurement *found) {
  ace_context *context = r->pool->context;
  const ace_system *system = r->request->system;
  found->sample_error = found->sampled = 0;
  if (system->points > most_for_a_sample[system->lattice.periodic] * fmin(context->ranks, SAMPLE))
    return ACE_OK;
  ace_choice exact = *choice;
  exact.backend = r->request->exact_backend;
  exact.corrects_by_pairs = ace_is_fitted(&exact.kernel) && !exact.has_short_range;
  /* An odd stride that is no multiple of 3 samples every atom of the usual molecules and cells. */
  exact.stride = 6 * (size_t)(system->points / SAMPLE / 6) + 1;
  r->budget = 0;
  ACE_TRY(run_once(r, &exact, &r->tight));
  double sum[2] = {0, 0};
  for (size_t i = 0; i < system->count; i++) {
    if (system->q[i] == 0 || !ace_is_sampled(context, &exact, i))
      continue;
    double error[3] = {0};
    ace_add_force(system, &r->trial, i, 1, error);
    ace_add_force(system, &r->tight, i, -1, error);
    if (!choice->has_short_range) /* the exact sum is then the long range alone */
      ace_add_force(system, &r->beyond_cutoff, i, -1, error);
    sum[0] += ace_dot(error, error);
    sum[1]++;
  }
  ace_sum(context, sum, 2);
  found->sample_error = sqrt(sum[0] / fmax(1, sum[1]));
  found->sampled = sum[1];
  return ACE_OK;
}

ace_status ace_measure_force(ace_reference *r, ace_solver *solver, double *force) {
  const ace_choice *choice = &solver->choice;
  const ace_choice short_range = {.has_short_range = true,
                                  .near = {.accuracy = r->request->accuracy,
                                           .precision = sizeof(float),
                                           .kernel = choice->kernel,
                                           .cutoff = choice->cutoff}};
  ace_error size;
  ACE_TRY(ace_solver_run(solver, r->request->system, ACE_WANT_POTENTIAL, r->pool, &r->trial));
  if (!choice->has_short_range)
    ACE_TRY(run_once(r, &short_range, &r->tight));
  ACE_TRY(size_of(r, choice->has_short_range ? 1 : 2,
                  (const ace_solution *[]){&r->trial, &r->tight}, (double[]){1, 1}, &size));
  *force = size.force;
  return ACE_OK;
}
