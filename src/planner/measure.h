/* Measures the error of a solver on every charge.
 *
 * The reference is a second solver, in double and 25 times tighter, plus the pairs just beyond the
 * cutoff. So a measurement takes O(N) time, which an Ewald sum would not. */
#pragma once

#include "solver/solver.h"

typedef struct {
  double force;  /* the RMS over the charges */
  double energy; /* likewise; the error of the total per charge is no larger */
  double virial; /* of PV per charge, which is a third of the virial's trace, with its sign */
} ace_error;

typedef struct {
  ace_error real_space, own, total; /* of the cutoff, of the solver, and of both */
  double long_range;                /* the RMS of that part of the forces */
  double sample_error, sampled;     /* the total force error on a few charges, and their number */
  bool has_bounds;                  /* in place of measurements */
} ace_measurement;

typedef struct {
  ace_pool *pool;
  const ace_request *request;
  ace_solution beyond_cutoff, tight, trial;
  double budget; /* of the tight solver; 0 while it has not run */
} ace_reference;

/* All of these are collective. The first must come first, and again when the split changes. */
ace_status ace_measure_real_space(ace_reference *reference, const ace_choice *choice,
                                  ace_measurement *found);
ace_status ace_measure_solver(ace_reference *reference, ace_solver *solver, ace_measurement *found);
/* After that: checks a few charges against the exact backend, which shares no fault with the tight
 * solver. It samples none if that would take too long. */
ace_status ace_measure_sample(ace_reference *reference, const ace_choice *choice,
                              ace_measurement *found);

/* The RMS force itself. It adds the short range if the solver leaves that to the caller. */
ace_status ace_measure_force(ace_reference *reference, ace_solver *solver, double *force);

/* Sets choice->near, so that the short range's error is well within the choice's budget. */
void ace_choose_near(ace_choice *choice, const ace_density *density);
/* Calls the backend's `choose`, and returns its cost. For a fitted split it also chooses whether
 * the backend or the near engine sums the correction. The second serves levels and all backends. */
double ace_choose_long_range(const ace_request *request, ace_choice *choice);
