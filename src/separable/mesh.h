/* The parameters of a tree.
 *
 * Space is cut into tiles of 8 spacings along each axis, and a tile into leaves. A leaf holds
 * Cartesian moments. Above the leaves, each level holds moments against B-splines, called samples,
 * in blocks of 8 x 8 x 8; the spacing doubles from one level to the next.
 *
 * No level wraps around. Samples spill over the faces of the brick, and periodic images enter only
 * through the translations. So one layout serves periodic, tilted and open axes. */
#pragma once

#include "kernel/gaussians.h"
#include "simd/kernels.h"

typedef struct {
  int order;        /* polynomials per axis in a leaf */
  int tile_leaves;  /* leaves along a tile: 1, or 2 up to order 8 */
  int span;         /* blocks that a tile reaches along an axis: 2 or 3 */
  int levels;       /* of samples, the top included */
  size_t precision; /* bytes in a real */
  bool is_direct;   /* each spacing is a leaf; the points are then sorted by slices of tiles */
  bool is_adaptive; /* points with few neighbours enter on coarser levels; see strata.h */
  int pencils[2];   /* the ranks that share the top; see top/pencils.h */
  /* A period holds `spacings` of them, not always a whole number, so they follow the cell. */
  double spacings[3], open_spacing;
  double tolerance; /* relative, for quadratures and cutoffs in the translations */
} ace_mesh;

/* The order of the B-splines: that of direct leaves, or the highest that stays within the span. */
static inline int ace_mesh_spline(const ace_mesh *mesh) {
  return mesh->is_direct ? mesh->order : ACE_EDGE * (mesh->span - 1) + 1;
}

/* The spacings across a leaf */
static inline int ace_mesh_leaf_edge(const ace_mesh *mesh) {
  return mesh->is_direct ? 1 : ACE_EDGE / mesh->tile_leaves;
}

static inline double ace_mesh_spacing(const ace_mesh *mesh, const ace_lattice *lattice, int axis) {
  return axis < lattice->periodic ? lattice->vector[axis][axis] / mesh->spacings[axis]
                                  : mesh->open_spacing;
}

/* Along a periodic axis, the spacings of a level that points can lie in */
static inline int ace_mesh_cells(const ace_mesh *mesh, int axis, int level) {
  return (int)ceil(ldexp(mesh->spacings[axis], -level));
}

/* Along a periodic axis, the blocks of a level are 0 to this less one. */
static inline int ace_mesh_blocks(const ace_mesh *mesh, int axis, int level) {
  return (ace_mesh_cells(mesh, axis, level) - 1) / ACE_EDGE + mesh->span;
}

/* The distance at which the Gaussians above s have fallen to the tolerance */
static inline double ace_mesh_range(const ace_mesh *mesh, double s) {
  return sqrt(-log(mesh->tolerance)) / s;
}
