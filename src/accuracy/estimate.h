/* RMS force errors of charges placed at random with a given load. They give the first choice of
 * parameters, and the floor under it: a crystal may show less error today and melt tomorrow. */
#ifndef ACE_ESTIMATE_H
#define ACE_ESTIMATE_H

#include "accuracy/census.h"
#include "cell/split.h"
#include "tree/shape.h"

/* From the short range beyond the cutoff */
double ace_estimate_tail(const ace_census *census, ace_split split, double cutoff);
/* The smallest g, possibly zero, whose tail is within `error`. */
double ace_estimate_g(const ace_census *census, double kappa, double cutoff, double error);

/* The long-range force itself */
double ace_estimate_force(const ace_census *census, ace_split split);
/* From the leaves and splines of a tree with this spacing */
double ace_estimate_tree(const ace_census *census, ace_split split, const ace_shape *shape,
                         double spacing);

#endif
