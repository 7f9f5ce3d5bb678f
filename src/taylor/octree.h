/* Points in Morton order, and the boxes that hold any. The points of every box are one run. */
#ifndef ACE_OCTREE_H
#define ACE_OCTREE_H

#include "taylor/grid.h"

typedef struct {
  size_t first, end; /* its points */
  int parent;
} ace_box;

typedef struct {
  ace_key finest; /* the box on the last level */
  uint32_t index; /* as given */
  int image[3];   /* the lattice vector by which it lay outside the cell */
} ace_member;

typedef struct {
  size_t count;
  ace_member *member;
  double *x[3]; /* wrapped, in the grid's unit, from its corner; with room for a last vector */

  ace_set boxes; /* level by level; those after level_first[depth] belong to other ranks */
  ace_box *box;
  int depth, level_first[ACE_MAX_TAYLOR_LEVELS + 1];
} ace_octree;

/* Keeps its arrays from call to call. Point i is at x[i * stride + (0, 1, 2)]. */
ace_status ace_octree_build(ace_pool *pool, ace_octree *tree, const ace_grid *grid, const double *x,
                            size_t stride, size_t count);

/* The box of a level that holds a point. */
ace_key ace_octree_locate(const ace_grid *grid, const double x[3], int level);

#endif
