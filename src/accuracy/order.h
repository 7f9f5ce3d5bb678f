/* The order and depth of the taylor backend. */
#ifndef ACE_ORDER_H
#define ACE_ORDER_H

#include "accuracy/census.h"
#include "taylor/fixed.h"

/* Collective: sets grid->shape.levels, if that is zero, from the paper's cost model. */
ace_status ace_choose_depth(ace_context *context, ace_system *sources, ace_grid *grid);

/* The order at which the wide rule is expected to leave this share of the far field. */
int ace_estimate_order(double relative_error);

/* Sets `fixed` up with an order whose measured relative error is within the tolerance. */
ace_status ace_choose_order(ace_context *context, ace_fixed *fixed, ace_grid grid,
                            ace_system *sources, const ace_system *targets, double tolerance,
                            double *error);

#endif
