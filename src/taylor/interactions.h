/* The interaction lists, and M2L over them.
 *
 * Two boxes interact on the first level where they and all their images are far apart, through the
 * whole periodic Green's function. Near leaves interact through its smooth rest. */
#ifndef ACE_INTERACTIONS_H
#define ACE_INTERACTIONS_H

#include "taylor/octree.h"
#include "taylor/operators.h"

typedef struct {
  int target, source;
  int image; /* 9 (x + 1) + 3 (y + 1) + z + 1 for the lattice vector from the source to its image */
} ace_link;

/* Links that share an operator. */
typedef struct {
  int op, mirror;
  int part; /* ACE_NEAR or ACE_FAR */
  size_t first, end;
} ace_bundle;

typedef struct {
  ace_link *link;
  ace_bundle *bundle;
  int *chunk_first; /* [chunks + 1], into `bundle`; no two chunks share a target */
  size_t links;
  int bundles, chunks;
  double *scratch;
} ace_interactions;

/* On several ranks, every box that may hold another rank's points is added to `sources`. */
ace_status ace_interactions_draw(ace_pool *pool, ace_interactions *lists, ace_operators *operators,
                                 const ace_grid *grid, const ace_octree *targets, ace_set *sources);

/* Expansions are [box][component][element]. The components are a real and an imaginary part. */
typedef struct {
  const ace_kernels *kernels;
  const ace_tensors *tensors;
  const ace_wave *wave;
  const double *operators, *moments;
  double *locals;
  int components, parts;
} ace_m2l;

ace_status ace_interactions_run(ace_pool *pool, ace_interactions *lists, const ace_m2l *m2l);

#endif
