/* The taylor backend's messages between ranks.
 *
 * Each box has one owner among the ranks with points in it. The others send it their moments. The
 * owner fetches the moments of its sources and does M2L, and the others fetch the local expansions.
 * That pattern changes only with the tree. The points of near leaves come through a halo. */
#pragma once

#include "parallel/grid_exchange.h"
#include "system/halo.h"
#include "taylor/interactions.h"
#include "taylor/neighbours.h"

typedef struct {
  ace_pool pool; /* of the next two, and freed when the tree changes */
  ace_grid_exchange to_owners, sources;
  ace_halo halo;
  ace_leaf_points around; /* this rank's points, and its ghosts */
} ace_taylor_exchange;

/* Collective: makes the boxes that this rank owns the targets of the lists. Adds their sources, and
 * the near leaves of other ranks, to the tree. */
ace_status ace_taylor_connect(ace_pool *pool, ace_taylor_exchange *exchanges, const ace_grid *grid,
                              ace_octree *tree, const ace_expansions *expansions,
                              ace_interactions *lists, const ace_neighbours *neighbours);

/* Collective: chooses the ghosts. */
ace_status ace_taylor_build_halo(ace_pool *pool, ace_taylor_exchange *exchanges,
                                 const ace_grid *grid, const ace_neighbours *neighbours,
                                 const ace_system *system);
/* Collective: fills `around`, for the strengths q. The caller must agree on the outcome. */
ace_status ace_taylor_exchange_points(ace_pool *pool, ace_taylor_exchange *exchanges,
                                      const ace_grid *grid, const ace_octree *tree,
                                      const double *q);
