/* Near leaves, whose pairs are summed one by one. */
#pragma once

#include "taylor/octree.h"

typedef struct {
  int box, offset;
} ace_neighbour;

typedef struct {
  int offsets, (*offset)[3];
  size_t *first; /* [this rank's leaves + 1] */
  ace_neighbour *neighbour;
  ace_source_leaf *scratch; /* [1 + threads][offsets] */
} ace_neighbours;

ace_status ace_neighbours_init(ace_pool *pool, ace_neighbours *neighbours, const ace_grid *grid);
/* Adds every leaf that would be near one of this rank's. */
ace_status ace_neighbours_list_near(ace_pool *pool, const ace_neighbours *neighbours,
                                    const ace_grid *grid, const ace_octree *tree, ace_set *wanted);
ace_status ace_neighbours_link(ace_pool *pool, ace_neighbours *neighbours, const ace_grid *grid,
                               const ace_octree *tree);

/* This fills the points and the wave of `direct`. */
void ace_neighbours_add(const ace_context *context, const ace_neighbours *neighbours,
                        const ace_simd *simd, const ace_grid *grid, const ace_octree *tree,
                        const ace_leaf_points *sources, const ace_leaf_points *targets,
                        ace_direct direct);
