/* The parameters of a tree.
 *
 * Each level is a grid of moments against B-splines, stored in blocks of 8 x 8 x 8 values. The
 * spacing doubles from one level to the next. Space is cut into tiles of 8 spacings along each
 * axis, and a tile into leaves. The points of a leaf reach the grid through its Cartesian moments.
 * Direct leaves are one spacing wide, so their points go straight to the grid, as in a
 * particle-mesh method.
 *
 * No level wraps around. The grids extend beyond the faces of the cell, and periodic images enter
 * only through M2L. So one layout serves periodic, tilted and open axes. */
#pragma once

#include "kernel/gaussians.h"
#include "separable/spline.h"

typedef struct {
  int order;        /* polynomials per axis in a leaf */
  int tile_leaves;  /* leaves along a tile: 1, or 2 up to order 8 */
  int span;         /* blocks that a tile reaches along an axis: 2 or 3 */
  int levels;       /* the coarsest grid included */
  size_t precision; /* bytes in a real */
  bool is_direct;   /* the leaves are direct */
  bool is_adaptive; /* points with few neighbours enter on coarser levels; see entry_levels.h */
  int pencils[2];   /* the ranks that share the coarsest grid; see coarsest/pencils.h */
  /* The spacings in each period, so that the grid follows the cell. They need not be whole. */
  double spacings[3], open_spacing;
  double curvature; /* of the spline, for direct leaves on a single level */
  double tolerance; /* relative, for the quadratures and stencils of M2L */
} ace_mesh;

/* Its order is that of direct leaves, or the highest that stays within the span. */
static inline ace_spline ace_mesh_spline(const ace_mesh *mesh) {
  return (ace_spline){mesh->is_direct ? mesh->order : ACE_EDGE * (mesh->span - 1) + 1,
                      mesh->curvature};
}

/* The unit of the kernel on the grids, which keeps it within the range of float. */
static inline double ace_mesh_unit(const ace_kernel *kernel) {
  return ace_to_the_power(*kernel, kernel->g);
}

/* The spacings across a leaf */
static inline int ace_mesh_leaf_edge(const ace_mesh *mesh) {
  return mesh->is_direct ? 1 : ACE_EDGE / mesh->tile_leaves;
}

static inline double ace_mesh_spacing(const ace_mesh *mesh, const ace_lattice *lattice, int axis) {
  return axis < lattice->periodic ? lattice->vector[axis][axis] / mesh->spacings[axis]
                                  : mesh->open_spacing;
}

/* The grid cells of a level that points can lie in, along a periodic axis */
static inline int ace_mesh_cells(const ace_mesh *mesh, int axis, int level) {
  return (int)ceil(ldexp(mesh->spacings[axis], -level));
}

/* The number of blocks of a level, along a periodic axis */
static inline int ace_mesh_blocks(const ace_mesh *mesh, int axis, int level) {
  return (ace_mesh_cells(mesh, axis, level) - 1) / ACE_EDGE + mesh->span;
}

/* The distance at which the Gaussians above s have fallen to the tolerance */
static inline double ace_mesh_range(const ace_mesh *mesh, double s) {
  return sqrt(-log(mesh->tolerance)) / s;
}
