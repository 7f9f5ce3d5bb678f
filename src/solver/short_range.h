/* Whole mode's short range: the near engine, with the ghosts and the special pairs that it needs.
 */
#pragma once

#include "near/engine.h"
#include "solver/special_pairs.h"

typedef struct {
  ace_pool pool;
  ace_engine engine;
  double range; /* of the ghosts: the cutoff and the skin, or more if a special pair is longer */
  ace_ghosts ghosts;
  ace_partners partners;
  ace_topology topology;
  uint64_t digest; /* of the points that the ghosts are for */
  double *sum;
} ace_short_range_sum;

/* The settings need no prefactor, special_cutoff or with_probes. */
ace_status ace_short_range_init(ace_context *context, ace_short_range_sum *near,
                                const ace_engine_settings *settings);
void ace_short_range_free(ace_short_range_sum *near);

/* Collective. */
ace_status ace_short_range_add(ace_short_range_sum *near, const ace_system *system,
                               ace_fields *fields);
