/* Keeps the promise on accuracy: the policy of when a plan is measured, or made anew. */
#pragma once

#include "planner/planner.h"
#include "solver/results.h"

typedef struct {
  ace_context *context;
  ace_options options;
  ace_goal goal;
  ace_scheme scheme;
  bool ready;
  int64_t plans;
  double spacing;    /* of the charges, if an option needs it */
  ace_sample sample; /* at the last ace_upkeep_verify */

  /* What the present plan was made for */
  ace_lattice lattice;
  double rough_load, load_of_g; /* by a census that is not exact; the second, when g was chosen */
  double rough_boxes, boxes;    /* of that census, and of the tree on all ranks */
  double q2, charges;           /* at the last census */
  int since_census, since_measurement;
} ace_upkeep;

void ace_upkeep_drop_plan(ace_upkeep *upkeep);

/* Collective: makes the solver fit the system, and sets the system's anchor. `may_choose_g` is for
 * split mode. A `probe` changes nothing unless it must. */
ace_status ace_upkeep_update(ace_upkeep *upkeep, ace_system *system, bool may_choose_g, bool probe);

/* Collective: runs the solver, and again with a new plan if the result shows a need for one. */
ace_status ace_upkeep_run(ace_upkeep *upkeep, ace_system *system, unsigned want, bool probe,
                          ace_pool *pool, ace_fields *fields, ace_totals *totals);

/* Collective: measures the error, also on a sample, and plans again if it is too large. */
ace_status ace_upkeep_verify(ace_upkeep *upkeep, ace_system *system, double *error);

/* Collective: of the whole interaction, in either mode. */
ace_status ace_upkeep_rms_force(ace_upkeep *upkeep, const ace_system *system, double *force);
