/* Makes one plan: estimate, measure, and tighten until the accuracy holds. */
#ifndef ACE_PLANNER_H
#define ACE_PLANNER_H

#include "accuracy/tuner.h"

/* Collective: sets the tuner's solver, g and errors. The plan is to last while the load grows by
 * the factor `boost`, and the periods by `headroom`. */
ace_status ace_planner_run(ace_tuner *tuner, ace_system *system, ace_yardstick *yardstick,
                           bool g_is_free, double boost, double headroom);

/* Split mode needs a g before any charge is there. */
double ace_planner_g_without_charges(const ace_tuner *tuner);

/* Whether measured errors are within a share of the accuracy, or a new plan could not help. */
bool ace_planner_accepts(const ace_tuner *tuner, ace_error own, ace_error total, double share);

#endif
