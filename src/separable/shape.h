/* The parameters of a tree.
 *
 * Space is cut into tiles of 8 spacings along each axis, and a tile into leaves. A leaf holds
 * Cartesian moments. Above the leaves, each level holds moments against B-splines, called samples,
 * in blocks of 8 x 8 x 8; the spacing doubles from one level to the next.
 *
 * No level wraps around. Samples spill over the faces of the brick, and periodic images enter only
 * through the translations. So one layout serves periodic, tilted and open axes. */
#ifndef ACE_SHAPE_H
#define ACE_SHAPE_H

#include "cell/lattice.h"
#include "simd/kernels.h"

#include <math.h>

enum { ACE_MAX_LEVELS = 28 };

typedef struct {
  int order;        /* polynomials per axis in a leaf */
  int tile_leaves;  /* leaves along a tile: 1, or 2 up to order 8 */
  int span;         /* blocks that a tile reaches along an axis: 2 or 3 */
  int levels;       /* of samples, the top included */
  size_t width;     /* bytes in a real */
  bool is_direct;   /* each spacing is a leaf; the points are then sorted by slices of tiles */
  bool is_adaptive; /* points with few neighbours enter on coarser levels; see strata.h */
  int pencils[2];   /* the ranks that share the top; see top/pencils.h */
  /* A period holds `spacings` of them, not always a whole number, so they follow the cell. */
  double spacings[3], open_spacing;
  double tolerance; /* relative, for quadratures and cutoffs in the translations */
} ace_shape;

/* The order of the B-splines: that of direct leaves, or the highest that stays within the span. */
static inline int ace_shape_spline(const ace_shape *shape) {
  return shape->is_direct ? shape->order : ACE_EDGE * (shape->span - 1) + 1;
}

/* The spacings across a leaf */
static inline int ace_shape_leaf_edge(const ace_shape *shape) {
  return shape->is_direct ? 1 : ACE_EDGE / shape->tile_leaves;
}

static inline double ace_shape_spacing(const ace_shape *shape, const ace_lattice *lattice,
                                       int axis) {
  return axis < lattice->periodic ? lattice->vector[axis][axis] / shape->spacings[axis]
                                  : shape->open_spacing;
}

/* Along a periodic axis, the spacings of a level that points can lie in */
static inline int ace_shape_cells(const ace_shape *shape, int axis, int level) {
  return (int)ceil(ldexp(shape->spacings[axis], -level));
}

/* Along a periodic axis, the blocks of a level are 0 to this less one. */
static inline int ace_shape_blocks(const ace_shape *shape, int axis, int level) {
  return (ace_shape_cells(shape, axis, level) - 1) / ACE_EDGE + shape->span;
}

/* The distance at which the Gaussians above s have fallen to the tolerance */
static inline double ace_shape_range(const ace_shape *shape, double s) {
  return sqrt(-log(shape->tolerance)) / s;
}

#endif
