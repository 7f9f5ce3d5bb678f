/* The order and depth of a convolution. */
#pragma once

#include "system/density.h"
#include "taylor/fixed.h"

/* Sets layout->levels, if that is zero, from the paper's cost model. */
ace_status ace_choose_depth(ace_context *context, const ace_system *sources,
                            ace_fixed_layout *layout);

/* Sets `fixed` up with an order whose measured relative error is within the tolerance. */
ace_status ace_choose_order(ace_context *context, ace_fixed *fixed, ace_fixed_layout layout,
                            const ace_system *sources, const ace_system *targets, double tolerance,
                            double *error);
