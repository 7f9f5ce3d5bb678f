/* The levels of samples, the exact shifts between them, and their spread over the ranks.
 *
 * Moments add, so each rank expands its own points wherever they are. Below the top, every block
 * then has one owner, which completes its moments and computes its local expansion. */
#ifndef ACE_TREE_H
#define ACE_TREE_H

#include "parallel/route.h"
#include "tree/expansion.h"
#include "tree/sweep.h"

typedef struct {
  /* First those that this rank owns, then others that it adds to, then the halo that M2L reads. */
  ace_set blocks;
  int owned, touched;
  void *moments, *locals; /* [block][8][8][8]; at the top they are one array */
  ace_route touched_route, halo_route;
  ace_sweep m2m, m2l, l2l; /* each has its outputs on this level */
} ace_level;

typedef struct {
  ace_pool pool, lists; /* the second is freed whenever the interaction lists are drawn anew */
  const ace_kernels *kernels;
  ace_shape shape;
  ace_tiles tiles;
  ace_expansion expansion;
  ace_operator *m2m, *l2l;
  ace_level level[ACE_MAX_LEVELS];
  void *between[2]; /* blocks after the first and second pass of a sweep */
} ace_tree;

ace_status ace_tree_init(ace_context *context, ace_tree *tree, const ace_shape *shape);
void ace_tree_free(ace_tree *tree);

/* Collective: draws the interaction lists for the present tiles. m2l[l] serves level l. */
ace_status ace_tree_connect(ace_tree *tree, const ace_stencil *m2l);

/* C2M and M2M. Afterwards each level below the top has complete moments, halo included. */
void ace_tree_ascend(ace_tree *tree);
/* L2L: sets the owned local expansions of a level from the level above. */
void ace_tree_descend(ace_tree *tree, int level);
/* Hands the finished local expansions of a level to the ranks that need them. */
void ace_tree_share(ace_tree *tree, int level);

#endif
