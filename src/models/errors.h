/* Estimates of RMS force errors, for charges placed at random. They give the first choice of
 * parameters. They also bound it, since a crystal that shows less error today may melt tomorrow.
 * examples/benchmarks/models.c compares each with a measurement. */
#pragma once

#include "kernel/kernel.h"
#include "system/density.h"

/* Rounds up to a logarithmic scale with `steps` values in each factor of two. Every parameter of a
 * plan is rounded so. Nearly equal systems then get the same plan, and their errors cancel in a
 * difference. The offset avoids round numbers, such as a crystal's distances. */
static inline double ace_round_up_log(double x, double steps) {
  const double offset = 0.37;
  return exp2((ceil(steps * log2(x) - offset) + offset) / steps);
}

/* The real-space error, which comes from the pairs beyond the cutoff. */
double ace_estimate_real_space(const ace_density *density, ace_kernel kernel, double cutoff);
/* What those pairs add to PV per charge, where all of them attract; zero where they cancel. Their
 * energy per charge is less than half of that. */
double ace_estimate_real_space_bias(const ace_density *density, ace_kernel kernel, double cutoff);
/* The split with the smallest g, possibly zero, whose real-space error is within `error`. It is a
 * fitted one if `may_fit`, unless no fit reaches that error. */
ace_kernel ace_estimate_split(const ace_density *density, ace_kernel kernel, double cutoff,
                              double error, bool may_fit);

/* The density's squared_charge, plus a term for the error in a charge's own field. */
double ace_squared_charge_with_self(const ace_density *density, double g);
/* The long-range force itself. */
double ace_estimate_force(const ace_density *density, ace_kernel kernel);
/* The force error that goes with this error of the energy per charge. It is small where the cutoff
 * is long, and smaller still where a charge's own images lie within the cutoff. */
double ace_estimate_force_error_for(double energy_error, const ace_density *density, double g,
                                    const ace_lattice *lattice);
/* The number of charges within this distance of a charge. */
double ace_estimate_neighbours(const ace_density *density, double distance);
/* The error of the whole sum from rounding to float. */
double ace_estimate_rounding(const ace_density *density, ace_kernel kernel, double cutoff);
