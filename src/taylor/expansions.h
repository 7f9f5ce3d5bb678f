/* The moments and local expansions of all boxes, and every pass but M2L: C2M, M2M, L2L and L2O.
 * Each tensor is in the unit of its level. */
#pragma once

#include "taylor/octree.h"
#include "taylor/operators.h"

typedef struct {
  const ace_simd *simd;
  ace_tensors tensors;
  size_t stride;  /* the elements, rounded up to whole vectors */
  int components; /* 1 for real strengths, 2 for complex ones */
  /* [1 + box][component][stride]. The first is all zero, and stands for box -1. */
  void *moments, *locals;
  void *scratch;
} ace_expansions;

/* of[component][sum][slot]; those that are not wanted are NULL */
typedef struct {
  double *of[2][ACE_DERIVATIVES];
} ace_taylor_sums;

ace_status ace_expansions_init(ace_pool *pool, ace_expansions *expansions,
                               const ace_grid_layout *layout);
ace_status ace_expansions_reserve(ace_pool *pool, ace_expansions *expansions,
                                  const ace_octree *tree, int components);

static inline void *ace_tensor_at(const ace_expansions *e, void *all, int box, int component) {
  return ace_real_at(all, e->simd->precision,
                     ((size_t)(box + 1) * (size_t)e->components + (size_t)component) * e->stride);
}

/* The scratch arrays of one thread */
typedef struct {
  void *in[2], *out[2]; /* panels, by component */
  void *cube[2];        /* an operator, real and imaginary */
} ace_workspace;
ace_workspace ace_expansions_workspace(const ace_expansions *expansions);

/* Copies the tensors of some boxes, up to an order, into a panel; and adds a panel back to them. */
void ace_expansions_gather(const ace_expansions *expansions, void *all, const int box[ACE_BATCH],
                           int component, int order, void *panel);
void ace_expansions_scatter(const ace_expansions *expansions, const void *panel, void *all,
                            const int box[ACE_BATCH], int component);

/* C2M and M2M */
void ace_expansions_ascend(const ace_context *context, const ace_expansions *expansions,
                           const ace_grid *grid, const ace_octree *tree,
                           const ace_leaf_points *sources);
/* L2L and L2O, for ACE_KERNEL_G or ACE_KERNEL_H */
void ace_expansions_descend(const ace_context *context, const ace_expansions *expansions,
                            const ace_grid *grid, const ace_octree *tree, int kernel,
                            const ace_leaf_points *targets, const ace_taylor_sums *sums);
