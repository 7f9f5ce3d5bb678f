/* The taylor backend's standing traffic, which is laid out anew only when its tree changes.
 *
 * Each box has one owner among the ranks with points in it. The others send it their moments. It
 * fetches the moments of its sources and does M2L, and they fetch the locals. The points of a leaf
 * go to each rank that has a leaf near it. */
#pragma once

#include "parallel/grid_exchange.h"
#include "taylor/interactions.h"
#include "taylor/neighbours.h"

/* One way of the points' traffic */
typedef struct {
  ace_peers of_leaves, of_points;
  int *box;
  uint64_t *count; /* of each leaf's points */
} ace_leaf_traffic;

typedef struct {
  ace_pool pool;
  ace_grid_exchange home, sources;
  ace_leaf_traffic sent, received;
  size_t *points_in; /* [own boxes] */
  ace_leaf_point *by_leaf, *outgoing;
  ace_leaf_points around; /* this rank's points, and those that it received */
} ace_taylor_exchange;

/* Collective: aims the lists at the boxes that this rank owns, and adds to the tree what they and
 * the near leaves need from other ranks. */
ace_status ace_taylor_connect(ace_pool *pool, ace_taylor_exchange *exchanges, const ace_grid *grid,
                              ace_octree *tree, const ace_expansions *expansions,
                              ace_interactions *lists, const ace_neighbours *neighbours);

/* Collective: fills `around`. The caller must agree on the outcome. */
ace_status ace_taylor_exchange_points(ace_taylor_exchange *exchanges, const ace_octree *tree,
                                      const ace_leaf_points *own, size_t precision);
/* Collective: before M2L, and after it. */
void ace_taylor_exchange_moments(const ace_taylor_exchange *exchanges,
                                 const ace_expansions *expansions);
void ace_taylor_exchange_locals(const ace_taylor_exchange *exchanges,
                                const ace_expansions *expansions);
