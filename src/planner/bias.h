/* The bias is the mean error of the pressure, as PV per charge. An RMS force error cannot see it.
 *
 * One measurement gives the bias plus the noise of one configuration. So these functions return
 * bounds, as multiples of what is allowed: a value above one is too large. */
#pragma once

#include "planner/measure.h"

/* With erfc at the caller's cutoff every solver has the same real-space bias, so it is accepted.
 * That of dispersion is far larger, since its pairs do not cancel. */
static inline bool ace_minds_real_space_bias(const ace_request *request, const ace_choice *choice) {
  return request->virial_accuracy > 0 &&
         (choice->cutoff != request->options.cutoff || ace_is_fitted(&choice->kernel) ||
          choice->kernel.is_dispersion);
}

/* Collective: the real-space error of a shorter cutoff. ace_measure_real_space must follow. */
ace_status ace_measure_shorter_cutoff(ace_reference *reference, ace_choice choice,
                                      ace_measurement *shorter);

/* The bias from the pairs beyond the cutoff, given the errors of both cutoffs. */
double ace_real_space_bias(const ace_request *request, double cutoff, ace_error error,
                           ace_error shorter);

/* The solver's own bias. A backend adds back what it misses of each charge's self term, times the
 * structure factor of the charges at the waves that it loses. If `refit`, or if the bias is far too
 * large, this first fits that factor to the measurement, and corrects `found` for the change. */
double ace_solver_bias(const ace_request *request, ace_solver *solver, bool refit,
                       ace_measurement *found);

/* The largest self term, as a backend's self_virial, that is expected to leave that bias small. */
double ace_most_self_virial(const ace_request *request);
