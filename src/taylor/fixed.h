/* Complex strengths on fixed points, by the taylor backend. */
#ifndef ACE_FIXED_H
#define ACE_FIXED_H

#include "cell/system.h"
#include "taylor/taylor.h"

typedef struct {
  ace_taylor taylor;
  ace_strengths strengths;
  ace_taylor_sums sums;
} ace_fixed;

/* Frees what `fixed` held before, so it must be zeroed at first. The two systems may be one. */
ace_status ace_fixed_init(ace_context *context, ace_fixed *fixed, const ace_grid *grid,
                          const ace_system *sources, const ace_system *targets);

/* result[target] = the potential, then its gradient in the library's frame */
ace_status ace_fixed_apply(ace_fixed *fixed, int parts, const double (*strength)[2],
                           double complex (*result)[4]);

#endif
