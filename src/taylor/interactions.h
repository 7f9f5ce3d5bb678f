/* The interaction lists, and M2L over them. A batch of targets stays in one panel while the sources
 * at all its offsets are added. */
#pragma once

#include "taylor/expansions.h"
#include "taylor/offsets.h"

/* One rule for one batch */
typedef struct {
  int rule, source[ACE_BATCH]; /* -1 where there is none */
} ace_step;

typedef struct {
  ace_offsets offsets[ACE_MOST_GRID_LEVELS][8];
  ace_operators operators;
  ace_batches targets;
  size_t *first_step; /* [batches + 1] */
  ace_step *step;
  size_t links;
} ace_interactions;

/* The first half of building the lists: chooses the targets among this rank's boxes. */
ace_status ace_interactions_set_targets(ace_pool *pool, ace_interactions *lists,
                                        const ace_grid *grid, const ace_octree *tree,
                                        const bool *is_target);
/* Adds every box that would translate to them. */
ace_status ace_interactions_list_sources(ace_pool *pool, const ace_interactions *lists,
                                         const ace_grid *grid, const ace_octree *tree,
                                         ace_set *wanted);
/* The second half: links them to the boxes that are sources, or to all if that is NULL. */
ace_status ace_interactions_link(ace_pool *pool, ace_interactions *lists, const ace_grid *grid,
                                 const ace_octree *tree, const bool *is_source);

typedef struct {
  int kernel, parts;
  int lowest; /* the degree below which no local is wanted */
} ace_m2l;

/* Overwrites the locals of all this rank's boxes. */
void ace_interactions_run(const ace_context *context, const ace_interactions *lists,
                          const ace_grid *grid, const ace_octree *tree,
                          const ace_expansions *expansions, ace_m2l m2l);
