/* Moving charges by the taylor backend, on any number of ranks. */
#ifndef ACE_MOVING_H
#define ACE_MOVING_H

#include "cell/system.h"
#include "taylor/taylor.h"

typedef struct {
  ace_taylor taylor;
  ace_taylor_shape shape;
  double kappa;
  bool background;
  ace_octree neighbours; /* on several ranks: all points in the leaves near this rank's */
  ace_strengths charges, near_charges;
  ace_taylor_sums sums;
} ace_moving;

/* Collective. Pairs closer than `softening` count as if they were that far apart. */
ace_status ace_moving_add(ace_moving *moving, const ace_system *system, double softening,
                          ace_fields *fields);

#endif
