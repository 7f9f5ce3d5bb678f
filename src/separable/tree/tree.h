/* The grids of all levels, and the exact M2M and L2L between them. */
#pragma once

#include "separable/tree/expansion.h"
#include "separable/tree/level.h"

typedef struct {
  ace_pool pool, lists; /* the second is freed whenever the interaction lists are rebuilt */
  const ace_simd *simd;
  ace_mesh mesh;
  ace_expansion expansion;
  ace_operator *m2m, *l2l;
  ace_level level[ACE_MAX_LEVELS];
  void *between[2]; /* blocks after the first and second pass of a sweep */
} ace_tree;

ace_status ace_tree_init(ace_context *context, ace_tree *tree, const ace_mesh *mesh);
void ace_tree_free(ace_tree *tree);

/* Collective: builds the interaction lists for the present tiles. m2l[l] serves level l. */
ace_status ace_tree_connect(ace_tree *tree, const ace_list_rule *m2l);

/* Collective: M2M from the level below, and C2M. Except on the coarsest grid, the owners then have
 * the complete moments, and their halo along x. */
void ace_tree_ascend(ace_tree *tree, int level);
/* L2L: sets the owned local expansions of a level from the level above. */
void ace_tree_descend(ace_tree *tree, int level);
/* Collective: hands a level's local expansions to the ranks that need them, and L2O. */
void ace_tree_observe(ace_tree *tree, int level, const ace_observers *observers);
