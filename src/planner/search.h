/* The search for one plan. Its error has two parts. The real-space error comes from the pairs
 * beyond the cutoff (cutoff.c). The rest of the accuracy is the solver's budget (search.c). */
#pragma once

#include "planner/planner.h"

/* Shares of the accuracy. The measured total stays below one, since atoms move on and the caller's
 * tables add their own error. Errors add as squares, so with the real-space error at a half the
 * solver gets three quarters. It never gets less than the last share, which adds 3% to a total. */
static const double ace_total_share = 0.9, ace_real_space_share = 0.5, ace_least_share = 0.25;
/* A plan that counts on screening needs enough charges for a steady error: 1000 give it to 2%. */
enum { ACE_FEWEST_TO_SCREEN = 1000, ACE_ATTEMPTS = 8 };

/* Collective: makes the planner's choice and solver for its request. Unless g is free, the choice
 * keeps its split and its cutoff. */
ace_status ace_search(ace_planner *planner, ace_system *system);

/* Whether a direct sum serves the evaluations to come for less than it takes to make a plan. */
bool ace_prefers_direct_sum(const ace_planner *planner);

/* Collective: the first step of a search. It sets the split, the cutoff and the request's density,
 * and measures the real-space error. `allowance` gets the larger of that and its estimate. */
ace_status ace_choose_split(ace_planner *planner, ace_reference *reference, double *allowance);

/* Split mode needs a split even before there is any charge. It is the caller's, if g is given. */
ace_kernel ace_unmeasured_split(const ace_request *request, double cutoff);

/* The density of the present charges, or of those that the caller expects if that is higher. */
ace_density ace_density_or_expected(const ace_request *request, ace_density density);

/* The density that the solver is planned for. */
static inline ace_density ace_density_to_plan(const ace_request *request, ace_density density) {
  return request->options.plan_for_expected ? ace_density_or_expected(request, density) : density;
}

/* The precision to try first. */
size_t ace_first_precision(const ace_request *request, double cutoff);

/* How many times too large an error is for a share of the accuracies. */
static inline double ace_excess(const ace_request *request, ace_error error, double share) {
  const double energy = request->energy_accuracy > 0 ? error.energy / request->energy_accuracy : 0;
  const double force = error.force / request->accuracy;
  return (energy > force ? energy : force) / share;
}

/* Whether the total error is within a share of the accuracy, or is the caller's own doing. */
static inline bool ace_accepts(const ace_request *request, const ace_measurement *m, double share) {
  return ace_excess(request, m->total, share) <= 1 ||
         (ace_is_split(request) && ace_excess(request, m->own, ace_least_share) <= 1);
}
