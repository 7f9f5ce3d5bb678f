/* The search: the parameters of the least modelled cost whose estimated error is within a budget.
 */
#pragma once

#include "kernel/kernel.h"
#include "models/costs.h"

typedef struct {
  ace_job job;
  int order, levels;  /* 0: free */
  double period_room; /* the factor by which the periods may grow within the budget */
  double screening;   /* the share of the estimated error of the leaves that is expected */
  bool
      minds_bias; /* quadratures and cutoffs are tighter, since their errors add up in the virial */
} ace_demands;

/* Returns the modelled time per evaluation, or infinity if no tree meets the budget. */
double ace_choose_shape(const ace_demands *demands, ace_split split, double budget, ace_mesh *mesh);
