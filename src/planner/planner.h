/* Makes one plan. The words of this folder:
 *
 *     accuracy   the RMS force error that is promised
 *     tail       the error from the pairs beyond the cutoff
 *     bias       the mean error of PV per charge
 *     budget     the error that is left to the solver, and that it is chosen for
 *     census     how dense the charges are where they are
 *     load       their density times their mean q^2 squared; squared errors go with it
 *     screening  the share of the estimated error that a liquid shows
 *     reference  a far tighter sum, to measure against
 *     room       the factor by which the load or a period may grow before a plan is outdated
 */
#pragma once

#include "planner/measure.h"
#include "system/anchor.h"

typedef struct {
  const ace_options *options;
  double accuracy, energy_accuracy, virial_accuracy; /* those of the options, or tighter */
  bool g_is_free;
  double load_room, period_room;
} ace_goal;

typedef struct {
  ace_solver solver;
  ace_anchor anchor;
  double g,
      cutoff; /* in split mode they outlive the solver, since the caller's short range uses them */
  ace_density census;
  double budget;
  double error, tail_error, virial_error, long_range; /* as last measured */
  bool solver_is_unbiased; /* when the plan was made; if not, a new one would do no better */
  bool tail_is_biased;     /* at a later measurement */
  double period_room;
  bool counts_on_screening;
} ace_scheme;

/* Collective. Unless g is free, the scheme keeps its g and its cutoff. */
ace_status ace_plan_scheme(ace_context *context, const ace_goal *goal, ace_system *system,
                           ace_scheme *scheme);

/* Split mode needs a g before any charge is there. */
double ace_plan_g_without_charges(const ace_options *options, double cutoff);

/* Whether measured errors are within a share of the accuracy, or a new plan could not help. */
bool ace_plan_accepts(const ace_goal *goal, ace_measurement found, double share);

static inline bool ace_is_split(const ace_options *options) {
  return options->cutoff > 0;
}
