/* Where the top's numbers lie while each axis is transformed, and their ways between.
 *
 * The first A x B ranks share the top. Along the axis at work each has whole lines:
 *
 *     x    [x], then [h][cos, sin]   by part a of y, by part b of z
 *     y    the planes h of a         [cos, sin][y], then [cos, sin][k][cos, sin]   by part b of z
 *     z    the planes h of a         [cos, sin][part b of k][cos, sin][z]
 *
 * So a rank trades with the A - 1 of its column and the B - 1 of its row. Where A or B is one, the
 * arrays before and after that trade are the same. */
#pragma once

#include "separable/coarsest/influence.h"
#include "separable/tree/level.h"

typedef struct {
  /* The samples of all ranks: an even number, and along z a multiple of 8. Those that spill over
   * a period come back at its start if that is a whole number of them. */
  int lowest[3], period[3]; /* the second is zero unless they do */
  size_t grid_points[3];
  size_t own_y, own_z, first_z;

  void *along_x, *along_y;
  void *after_y, *along_z;   /* only if B > 1; else a plane at a time stays in the cache */
  size_t x_stride, y_stride; /* from one x, or cosine or sine of h, to the next */
  size_t *first_row;         /* [own planes + 1], in after_y */
  ace_grid_exchange from_blocks, x_to_y, y_to_z;
} ace_pencils;

/* Collective. All arrays are new, and from `pool`. */
ace_status ace_pencils_connect(ace_pool *pool, ace_pencils *pencils, const ace_simd *simd,
                               const ace_mesh *mesh, const ace_influence *influence,
                               const ace_level *level);

/* Whether a new cell lets the axes wrap that did. */
bool ace_pencils_fit(const ace_pencils *pencils, const ace_lattice *lattice);
