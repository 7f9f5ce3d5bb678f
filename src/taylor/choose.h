/* The search for the taylor backend: the leaves and orders of the least modelled cost whose
 * estimated error is within a budget. */
#pragma once

#include "separable/choose.h"
#include "taylor/moving.h"

/* Returns the modelled time per evaluation, or infinity if no order meets the budget. */
double ace_choose_leaves(const ace_demands *demands, ace_split split, double budget,
                         ace_moving_layout *layout);
