/* Keeps the error within the accuracy. The planner estimates errors, chooses parameters and
 * measures the result (search.h). Afterwards it watches the system, and measures or plans again
 * when that has changed. All calls but the first two are collective. */
#pragma once

#include "planner/measure.h"
#include "solver/results.h"
#include "system/anchor.h"

typedef struct {
  ace_context *context;
  ace_request request;
  ace_choice choice; /* its g and cutoff outlive the solver, since split mode's caller uses them */
  ace_solver solver;
  ace_anchor anchor;
  bool is_ready;
  int64_t plans;
  double evaluations; /* since ace_create */

  /* What was measured */
  ace_measurement measured;
  double spacing;            /* of the charges, if an option needs it */
  double slack_of_c6;        /* the error that the channels of dispersion may leave in it */
  double allowed_growth;     /* of a period, before the error may exceed the accuracy */
  bool solver_is_unbiased;   /* when the plan was made; if not, a new one would do no better */
  bool real_space_is_biased; /* at a later measurement */

  /* The system when the plan was made. Its density is a quick count, unlike the request's. */
  struct {
    ace_lattice lattice;
    double squared_charge, squared_charge_for_g; /* the second is from when g was chosen */
    double filled_boxes, tree_boxes;
  } planned;
  double q2, charges; /* at the last count */
  int since_count, since_measurement;
} ace_planner;

void ace_planner_drop_plan(ace_planner *planner);
bool ace_planner_is_direct(const ace_planner *planner);

/* Makes the solver fit the system, and sets the system's anchor. `may_choose_g` is for split mode.
 * A `probe` changes nothing unless it must. */
ace_status ace_planner_update(ace_planner *planner, ace_system *system, bool may_choose_g,
                              bool probe);

/* Runs the solver, and again with a new plan if the result shows a need for one. */
ace_status ace_planner_run(ace_planner *planner, ace_system *system, unsigned want, bool probe,
                           ace_pool *pool, ace_solution *solution, ace_totals *totals);

/* Measures the error, and plans again if it is too large. With `error` it returns what it measured,
 * and also checks a sample against the exact backend. */
ace_status ace_planner_verify(ace_planner *planner, ace_system *system, double *error);

static inline bool ace_is_split(const ace_request *request) {
  return request->options.cutoff > 0;
}
