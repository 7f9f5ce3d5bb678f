/* The error of a solver, measured on every charge.
 *
 * The reference is a second solver, in double and 25 times tighter, plus the tail: the pairs just
 * beyond the cutoff. So a measurement takes O(N) time, which an Ewald sum would not. */
#pragma once

#include "solver/solver.h"
#include "system/density.h"

typedef struct {
  double force;  /* RMS over the charges */
  double energy; /* the same, of each one's energy; the total per charge has no more */
  double virial; /* of a third of its trace, which is PV, per charge and with its sign */
} ace_error;

typedef struct {
  ace_error own, total; /* of what the solver sums, and with the tail */
  double long_range;    /* the RMS of that part of the forces */
} ace_measurement;

typedef struct {
  ace_pool pool;
  const ace_system *system;
  double energy_accuracy; /* that it must be able to judge; 0: none */
  ace_fields tail, tight, trial;
  double budget; /* of the tight solver; 0 while it has not run */
} ace_reference;

/* All of these are collective. The first must come first, and again when the split changes. */
ace_status ace_measure_tail(ace_reference *reference, const ace_recipe *recipe, ace_error *tail);

/* `budget` is the error that the solver is expected to have. */
ace_status ace_measure_solver(ace_reference *reference, ace_solver *solver,
                              const ace_density *census, double budget, ace_measurement *found);

/* After that: the total error again, on a few charges and against the Ewald backend, which shares
 * no fault with the tight solver. `count` is zero where that would take too long. */
typedef struct {
  double error, count;
} ace_sample;
ace_status ace_measure_sample(ace_reference *reference, const ace_recipe *recipe,
                              ace_sample *sample);

/* The RMS force itself. A short range that the solver leaves to the caller is added. */
ace_status ace_measure_force(ace_reference *reference, ace_solver *solver, double accuracy,
                             double *force);

/* The settings for a short range whose own RMS force error is well within `budget`. */
ace_engine_settings ace_near_for(const ace_recipe *recipe, const ace_density *census, double budget,
                                 size_t precision);
