/* The mean error of the pressure, which an RMS force error cannot see.
 *
 * One measurement gives that mean plus the noise of one configuration. So these are bounds, each as
 * a multiple of its share of the goal's accuracy. */
#pragma once

#include "planner/planner.h"

/* At the caller's own cutoff the tail's bias is that of any solver, and is let be. */
static inline bool ace_minds_tail_bias(const ace_goal *goal, double cutoff) {
  return goal->virial_accuracy > 0 && cutoff != goal->options->cutoff;
}

/* Collective: the error beyond a somewhat shorter cutoff. ace_measure_tail must follow it. */
ace_status ace_measure_shifted_tail(ace_reference *reference, ace_recipe recipe,
                                    const ace_density *census, ace_error *shifted);

/* Of the pairs beyond the cutoff. `shifted` is from the call above. */
double ace_tail_bias(const ace_goal *goal, const ace_system *system, double cutoff, ace_error tail,
                     ace_error shifted);

/* Of the solver, which need not be far below a tail that is let be. If that is too large, or if
 * `anew`, it first fits the structure factor by which the solver scales its self term, and corrects
 * `found` for that. */
double ace_solver_bias(const ace_goal *goal, const ace_system *system, ace_solver *solver,
                       bool anew, ace_measurement *found);
