/* The Gaussians that a pair misses in an adaptive tree. If the higher of its two points enters on
 * level l, they are those of the levels below l, equation (7) of docs/method.md. Each point above
 * level 0 becomes a ghost on every rank within that range, which then sums its pairs. */
#pragma once

#include "separable/entry_levels.h"
#include "system/halo.h"

typedef struct {
  const ace_gaussians *gaussians;
  int highest;                  /* the highest level with a point, on any rank */
  double range[ACE_MAX_LEVELS]; /* of the widest Gaussian below each level */
  ace_halo halo;                /* a ghost's id is its level */
} ace_missed_pairs;

/* Collective: builds the halo for the sorted points. */
ace_status ace_missed_pairs_find(ace_pool *pool, ace_missed_pairs *missed,
                                 const ace_entry_levels *entry, const ace_mesh *mesh,
                                 const ace_gaussians *gaussians);

/* Collective: adds to entry->fields. Like the grids, it includes each point's own term. */
ace_status ace_missed_pairs_add(ace_context *context, ace_missed_pairs *missed,
                                ace_entry_levels *entry);
