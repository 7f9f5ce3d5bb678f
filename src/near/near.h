/* The short range: each pair within the cutoff, once. */
#ifndef ACE_NEAR_H
#define ACE_NEAR_H

#include "near/corrections.h"

typedef struct {
  ace_split split;
  double cutoff;
  double hollow;         /* if not zero, sum only the pairs beyond this, and ignore special ones */
  double tolerance;      /* on the force between unit charges */
  double density;        /* of points, where they are */
  size_t width;          /* bytes in a real */
  bool only_corrections; /* another sum has every pair, softened within ace_near_softening */
} ace_near_settings;

typedef struct {
  ace_pool pool;
  ace_near_settings settings;
  const ace_kernels *kernels;
  ace_fit fit;
  ace_column_layout layout;
  double range; /* of the ghosts: the cutoff, or more if a special pair is longer */

  ace_ghosts ghosts;
  ace_specials specials;
  ace_columns own, guests;
  ace_near_part *part;
  double *sum;
} ace_near;

ace_status ace_near_init(ace_context *context, ace_near *near, const ace_near_settings *settings);
void ace_near_free(ace_near *near);

double ace_near_softening(const ace_near *near);

/* Collective. */
ace_status ace_near_add(ace_near *near, const ace_system *system, ace_fields *fields);

#endif
