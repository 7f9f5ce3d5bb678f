/* A box around some points, with faces along the axes. */
#pragma once

#include <math.h>

typedef struct {
  double low[3], high[3]; /* empty if low > high */
} ace_bounds;

static const ace_bounds ace_nowhere = {{INFINITY, INFINITY, INFINITY},
                                       {-INFINITY, -INFINITY, -INFINITY}};

static inline void ace_bounds_widen(ace_bounds *bounds, const double low[3], const double high[3]) {
  for (int a = 0; a < 3; a++) {
    bounds->low[a] = low[a] < bounds->low[a] ? low[a] : bounds->low[a];
    bounds->high[a] = high[a] > bounds->high[a] ? high[a] : bounds->high[a];
  }
}

/* The squared distance between two boxes. A point is a box too. */
static inline double ace_bounds_gap2(const ace_bounds *a, const double low[3],
                                     const double high[3]) {
  double sum = 0;
  for (int axis = 0; axis < 3; axis++) {
    const double below = a->low[axis] - high[axis], above = low[axis] - a->high[axis];
    const double gap = below > above ? below : above;
    sum += gap * (gap + fabs(gap));
  }
  return sum / 2;
}
