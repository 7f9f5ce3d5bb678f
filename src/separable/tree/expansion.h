/* C2M and L2O, equation (2) of docs/method.md, and the conversion between a leaf's polynomials and
 * the grid around it. Both work one tile at a time, so the leaves' expansions stay in the cache. */
#pragma once

#include "separable/tree/tiles.h"

enum { ACE_MAX_SPAN = 3 };

typedef struct {
  const ace_simd *simd;
  ace_mesh mesh;
  /* Along an axis a tile has 16 polynomials: those of one leaf, or 8 of each of two. */
  void *to_grid;        /* [2][polynomial][16]: to the grid values from 0 on, and from 8 on */
  void *to_polynomials; /* [grid value][polynomial] */
  void *spline_pieces;  /* for direct leaves instead: [power][2][8] */
  void *scratch;
} ace_expansion;

ace_status ace_expansion_init(ace_pool *pool, ace_expansion *expansion, const ace_simd *simd,
                              const ace_mesh *mesh);

/* Adds the moments of all points to `blocks`. */
void ace_expansion_c2m(const ace_expansion *expansion, const ace_tiles *tiles, int threads,
                       void *blocks);
/* Adds the potential whose grid values are `blocks`, and its gradient, to the observers. */
void ace_expansion_l2o(const ace_expansion *expansion, const ace_tiles *tiles, int threads,
                       const void *blocks, const ace_observers *observers);
