/* Complex strengths on fixed points, by the taylor backend. The tree is the paper's: each level
 * halves every box, from roots that are nearly cubes. A cubic cell is one root. */
#pragma once

#include "system/system.h"
#include "taylor/taylor.h"

typedef struct {
  ace_wave wave;
  double lowest[3], highest[3]; /* the corner of the cell, and along open axes the points' bounds */
  int order, rule, levels;
} ace_fixed_layout;

ace_status ace_fixed_grid(ace_context *context, const ace_fixed_layout *layout, ace_grid *grid);

typedef struct {
  ace_taylor taylor;
  double complex *source_phase, *target_phase; /* from wrapping them into the cell */
} ace_fixed;

/* Frees what `fixed` held before, so it must be zeroed at first. The two systems may be one. */
ace_status ace_fixed_init(ace_context *context, ace_fixed *fixed, const ace_fixed_layout *layout,
                          const ace_system *sources, const ace_system *targets);

/* result[target] = the potential, then its gradient in the library's frame */
ace_status ace_fixed_apply(ace_fixed *fixed, int parts, const double (*strength)[2],
                           double complex (*result)[4]);
