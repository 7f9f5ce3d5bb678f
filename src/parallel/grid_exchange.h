/* A fixed exchange of grid values. Boxes of reals, called patches, go from an array `near_end` on
 * this rank to an array `far_end` on any rank, and back, in one message for each peer. */
#pragma once

#include "base/set.h"
#include "parallel/sparse_exchange.h"
#include "simd/kernels.h"

/* Element (i, j, k) of a box is at start + i * stride[0] + j * stride[1] + k. */
typedef struct {
  size_t start, stride[2];
} ace_place;

typedef struct {
  int rank;       /* that holds the far end */
  size_t size[3]; /* the last is a multiple of 8 */
  ace_place near_end, far_end;
  ace_key block; /* see ace_grid_exchange_build */
  double share;  /* in [0, 1): picks a thread; patches that overlap have the same */
} ace_patch;

typedef struct {
  size_t count;
  ace_patch *patch;
} ace_patches;

/* Leaves an empty patch out. */
ace_status ace_patches_add(ace_pool *pool, ace_patches *patches, ace_patch patch);

typedef struct {
  const ace_simd *simd;
  ace_patches local, sent, received;
  ace_peers to, from; /* in rows of 8 reals */
  void *sent_data, *received_data;
} ace_grid_exchange;

/* Collective. With `blocks`, a patch's far end counts from the start of its block, by the number
 * that this block has on the other rank. */
ace_status ace_grid_exchange_build(ace_pool *pool, ace_grid_exchange *exchange,
                                   const ace_simd *simd, const ace_patches *patches,
                                   const ace_set *blocks, size_t block_size);

/* From the near ends to the far ends, where the values add or overwrite. */
void ace_grid_send(ace_context *context, const ace_grid_exchange *exchange, const void *near_end,
                   void *far_end, bool add);
/* From the far ends to the near ends, where they overwrite. */
void ace_grid_fetch(ace_context *context, const ace_grid_exchange *exchange, void *near_end,
                    const void *far_end);
