/* Whole mode's short range: the near engine, with the halo and the special pairs that it needs. */
#pragma once

#include "near/engine.h"
#include "solver/special_pairs.h"

typedef struct {
  ace_pool pool;
  ace_engine engine;
  double range; /* of the halo: the cutoff plus the skin, or more if a special pair is longer */
  ace_halo halo;
  ace_partners partners;
  ace_topology topology;
  uint64_t digest; /* of the points that the halo was built for */
  double *sum;
} ace_short_range_sum;

/* The settings need no prefactor, special_cutoff or with_probes. */
ace_status ace_short_range_init(ace_context *context, ace_short_range_sum *near,
                                const ace_engine_settings *settings);
void ace_short_range_free(ace_short_range_sum *near);

/* Both are collective. */
ace_status ace_short_range_set_positions(ace_short_range_sum *near, const ace_system *system);
ace_status ace_short_range_apply(ace_short_range_sum *near, const ace_system *system,
                                 ace_fields *fields);
