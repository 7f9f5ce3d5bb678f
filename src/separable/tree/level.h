/* The grid of one level, and its distribution over the ranks.
 *
 * Moments add, so each rank expands its own points wherever they are. Except on the coarsest grid,
 * every block then has one owner, which sums its moments and computes its local expansion. Each
 * pass of M2L has a halo exchange along its own axis only, so a rank has few peers. */
#pragma once

#include "parallel/grid_exchange.h"
#include "separable/tree/sweep.h"
#include "separable/tree/tiles.h"

/* What a rank adds to a block */
typedef struct {
  double weight;   /* the number of points, roughly */
  uint8_t bits[2]; /* a bit for each grid plane that they reach, along x and y */
} ace_contribution;

typedef struct {
  ace_tiles tiles;
  /* First those that this rank owns, then others that it adds to, then the halo along x. */
  ace_set blocks;
  int owned, touched;
  ace_contribution *contribution; /* [touched], on the coarsest grid only */
  void *moments, *locals;         /* [block][8][8][8]; one array on the coarsest grid */
  ace_sweep m2m, m2l, l2l;        /* each has its outputs on this level */
  ace_grid_exchange to_owners, halo[3];
  int inputs[3]; /* of each pass of M2L, with its halo */
} ace_level;

/* The part of a block that a rank adds to, as a patch within that block. */
ace_patch ace_contribution_patch(ace_contribution contribution);

/* Collective: finds the owner of each block that this rank touches. */
ace_status ace_level_divide(ace_pool *pool, ace_level *level, const ace_simd *simd,
                            const ace_set *touched, const ace_contribution *contribution);

/* Collective: builds the lists and the halo exchanges of M2L. */
ace_status ace_level_connect(ace_pool *pool, ace_level *level, const ace_simd *simd,
                             ace_list_rule m2l);
