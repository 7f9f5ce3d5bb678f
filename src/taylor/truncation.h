/* What a translation leaves out, and so the order that each distance needs: equation (11) of
 * docs/method.md. Lengths are in the unit of the level. */
#pragma once

#include "simd/taylor_kernels.h"
#include "taylor/grid.h"

typedef struct {
  double volume;                           /* of the source */
  double spread[ACE_MAX_TAYLOR_ORDER + 1]; /* the mean of |d|^2p over pairs of points */
} ace_truncation;

/* For a source that is a box of the level, or its parent. */
ace_truncation ace_truncation_on(const ace_grid_level *level, bool from_parent, int highest);

/* The squared error of the force, for random charges with a squared_charge of one
 * (system/density.h). */
double ace_truncation_error(const ace_truncation *truncation, int order, double distance);

/* The lowest order whose squared error is within the tolerance times the multiply-adds that this
 * order adds. That gives the least work for a total error. Returns highest + 1 if there is none. */
int ace_truncation_order(const ace_truncation *truncation, double distance, double tolerance,
                         int highest);

/* The multiply-adds of one translation, plus the equivalent of its transposes. */
double ace_translation_work(int order);
