/* The long range as a direct sum over waves, for split mode with three periodic axes. It needs no
 * search and no measurement, since its error has a bound. So for a few evaluations of a small cell
 * it is cheaper than any grid. */
#pragma once

#include "solver/solver.h"

extern const ace_backend ace_direct_backend;

/* The Gaussian split for which the pairs beyond the cutoff surely add less than `error` to the RMS
 * force error. */
ace_kernel ace_direct_split(const ace_system *system, double cutoff, double error);

/* The modelled nanoseconds of an evaluation on one rank, if the waves may add this error. */
double ace_direct_cost(const ace_system *system, double g, double error);
