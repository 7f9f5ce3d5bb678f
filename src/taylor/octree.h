/* The boxes that hold points, and their points leaf by leaf. */
#pragma once

#include "simd/taylor_kernels.h"
#include "taylor/grid.h"

/* Boxes of one level that are the same child of their parents, and so share every operator. */
typedef struct {
  int level, child;
  int box[ACE_BATCH]; /* -1 in spare lanes */
} ace_batch;

typedef struct {
  ace_batch *batch;
  int first[ACE_MOST_GRID_LEVELS + 1]; /* of each level */
} ace_batches;

typedef struct {
  ace_set boxes;       /* this rank's, level by level, and then those that it needs from others */
  int first_leaf, own; /* the end of this rank's */
  int *parent;
  ace_batches families; /* all boxes of this rank, for M2M and L2L */
} ace_octree;

/* Completes a tree whose `boxes` hold its leaves. */
ace_status ace_octree_build(ace_pool *pool, ace_octree *tree, const ace_grid *grid);

/* Sorts this rank's boxes into batches: those that are `chosen`, or all if that is NULL. */
ace_status ace_octree_batch(ace_pool *pool, const ace_octree *tree, const ace_grid *grid,
                            const bool *chosen, ace_batches *batches);

typedef struct {
  size_t count;
  double (*x)[3]; /* from the centre of the point's leaf */
  ace_key *leaf;
  int *box; /* the number of that leaf, or -1 for a point that is left out */

  ace_slots slots; /* sorted by leaf, and padded with points without charge */
  size_t *first;   /* [boxes + 1] */
  size_t *slot;    /* of each point */
} ace_leaf_points;

/* Finds the leaves of some points. Point i is at x[i * stride]. */
ace_status ace_points_locate(ace_pool *pool, ace_leaf_points *points, const ace_grid *grid,
                             const double *x, size_t stride, size_t count);
/* Looks their leaves up among the tree's first `boxes`, and tells whether all are there. */
bool ace_points_find(const ace_context *context, ace_leaf_points *points, const ace_octree *tree,
                     int boxes);
ace_status ace_points_add_leaves(ace_pool *pool, const ace_leaf_points *points, ace_set *leaves);
/* Gives the points their slots, and after that their strengths q[i * stride]. */
ace_status ace_points_sort(ace_pool *pool, ace_leaf_points *points, int boxes, size_t precision);
void ace_points_set_strengths(ace_leaf_points *points, size_t precision, const double *q,
                              size_t stride);

static inline ace_span ace_points_in(const ace_leaf_points *points, int box) {
  return (ace_span){points->first[box], points->first[box + 1]};
}
