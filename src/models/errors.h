/* The error models: RMS force errors of charges placed at random with a given load. They give the
 * first choice of parameters, and the floor under it: a crystal may show less error today and melt
 * tomorrow. examples/benchmarks/models.c sets each beside a measurement. */
#pragma once

#include "kernel/kernel.h"
#include "separable/mesh.h"
#include "system/density.h"

/* Rounds up to one of `steps` fixed values in each octave. Every parameter of a plan stands on such
 * a ladder, so that nearly equal systems get the same plan, and their errors cancel in a
 * difference. The offset keeps the rungs away from round numbers, such as a crystal's distances. */
static inline double ace_round_up_log(double x, double steps) {
  const double offset = 0.37;
  return exp2((ceil(steps * log2(x) - offset) + offset) / steps);
}

/* From the short range beyond the cutoff */
double ace_estimate_tail(const ace_density *census, ace_split split, double cutoff);
/* The smallest g, possibly zero, whose tail is within `error`. */
double ace_estimate_g(const ace_density *census, double kappa, double cutoff, double error);

/* The long-range force itself */
double ace_estimate_force(const ace_density *census, double g);
/* The error of the force at which the energy per charge may be off by `energy_error`. It is small
 * where the cutoff is long, and smaller where a charge's own images line up within it. */
double ace_estimate_force_error_for(double energy_error, const ace_density *census, double g,
                                    const ace_lattice *lattice);
/* From the leaves and splines of a tree with this spacing */
double ace_estimate_tree(const ace_density *census, ace_split split, const ace_mesh *mesh,
                         double spacing);
/* The tolerance at which a tree's quadratures and cutoffs add little to this error. */
double ace_estimate_tolerance(const ace_density *census, double g, double error);
/* The charges within this distance of one */
double ace_estimate_neighbours(const ace_density *census, double distance);
/* From rounding to float, in the whole sum */
double ace_estimate_rounding(const ace_density *census, double cutoff);
