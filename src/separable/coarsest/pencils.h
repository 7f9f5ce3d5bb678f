/* The pencil decomposition of the coarsest grid, and the transposes between its three stages.
 *
 * The first A x B ranks take part. Each has whole lines along the axis that is being transformed:
 *
 *     x   [x], then [h][cos, sin]                               part a of y, part b of z
 *     y   [cos, sin][y], then [cos, sin][k][cos, sin]           planes h of a, part b of z
 *     z   [cos, sin][k][cos, sin][z]                            planes h of a, part b of k
 *
 * So a rank exchanges with the A - 1 others of its column, and the B - 1 of its row. Where A or B
 * is one, that transpose is skipped and both stages use one array. */
#pragma once

#include "separable/coarsest/influence.h"
#include "separable/tree/level.h"

typedef struct {
  /* The whole grid has an even number of points along x and y, and a multiple of 8 along z. An axis
   * wraps around if its period is a whole number of spacings. */
  int lowest[3], period[3]; /* the period is zero along an axis that does not wrap */
  size_t grid_points[3];
  size_t own_y, own_z, first_z;

  void *along_x, *along_y;
  void *after_y, *along_z;   /* only if B > 1; otherwise each plane goes through y and z at once */
  size_t x_stride, y_stride; /* from one x, or cosine or sine of h, to the next */
  size_t *first_row;         /* [own planes + 1], in after_y */
  ace_grid_exchange from_blocks, x_to_y, y_to_z;
} ace_pencils;

/* Collective. All arrays are new, and from `pool`. */
ace_status ace_pencils_connect(ace_pool *pool, ace_pencils *pencils, const ace_simd *simd,
                               const ace_mesh *mesh, const ace_influence *influence,
                               const ace_level *level);

/* Whether the axes that wrap can still do so in a new cell. */
bool ace_pencils_fit(const ace_pencils *pencils, const ace_lattice *lattice);
