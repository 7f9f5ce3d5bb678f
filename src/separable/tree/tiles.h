/* Sorts the points into tiles and leaves. A tile exists only if it holds points, or soon may. */
#pragma once

#include "base/set.h"
#include "separable/mesh.h"
#include "system/system.h"

enum { ACE_WHOLE_EDGE = (1 << ACE_EDGE) - 1 };

/* The points that enter the tree on one level */
typedef struct {
  size_t count;
  const double (*x)[3];
} ace_level_points;

typedef struct {
  ace_set set;       /* sorted by z, y and x, as LAMMPS sorts its atoms */
  int columns;       /* runs of tiles with the same y and z */
  int *column_first; /* [columns + 1] */

  /* A rank may hold only a thin part of a tile. `allowed` has 8 bits for each axis, for the cells
   * where its points may be. Only the grid values around those are cleared, moved and sent. */
  uint32_t *allowed; /* [tiles] */
  ace_set seen[3];   /* the cells that have held points, along each axis */
  int spare;         /* tiles that were empty from the start */
  int *block;        /* [tiles][span^3]: the blocks that each reaches, or -1. The tree sets it. */

  int leaves;           /* in a tile; for direct leaves, its slices along z stand in for them */
  uint32_t *leaf_first; /* [tiles * leaves + 1], into `order` */
  uint32_t *order;      /* the points, leaf by leaf */
  void *local;          /* [points][4]: the place in the leaf, and the scaled strength */
  uint16_t *corner;     /* [points], as in ace_leaf */

  uint32_t *leaf_of, *tally;
} ace_tiles;

/* Sorts the points into leaves. Sets `changed` if the tiles or their allowed cells changed. */
ace_status ace_tiles_map(ace_pool *pool, ace_tiles *tiles, const ace_simd *simd,
                         const ace_mesh *mesh, int level, const ace_system *system,
                         ace_level_points points, bool *changed);

/* Gives those points the strengths q * scale. */
void ace_tiles_set_strengths(const ace_context *context, ace_tiles *tiles, size_t precision,
                             const double *q, size_t count, double scale);

/* A bit for each grid value along an axis that a tile reaches, from its corner on. */
static inline uint32_t ace_tiles_reach(const ace_tiles *tiles, const ace_mesh *mesh, int tile,
                                       int axis) {
  if (!mesh->is_direct)
    return (1U << ACE_EDGE * mesh->span) - 1;
  uint32_t bits = 0;
  for (int j = 0; j < mesh->order; j++)
    bits |= (tiles->allowed[tile] >> ACE_EDGE * axis & ACE_WHOLE_EDGE) << j;
  return bits;
}

/* From the lowest bit that is set to the highest */
static inline ace_interval ace_interval_of(uint32_t bits) {
  const size_t first = (size_t)__builtin_ctz(bits);
  return (ace_interval){first, 32 - (size_t)__builtin_clz(bits) - first};
}

/* The points of `count` leaves of a tile, from `leaf` on */
static inline ace_leaf ace_tiles_leaves(const ace_tiles *tiles, int tile, int leaf, int count) {
  const uint32_t *first = tiles->leaf_first + (size_t)tile * (size_t)tiles->leaves + leaf;
  return (ace_leaf){tiles->local, tiles->order + first[0], first[count] - first[0], tiles->corner};
}

/* The cost of a column, in points */
static inline size_t ace_tiles_weight(const ace_tiles *tiles, int column) {
  enum { POINTS_FOR_A_WINDOW = 12 };
  const size_t first = (size_t)tiles->column_first[column], leaves = (size_t)tiles->leaves;
  const size_t end = (size_t)tiles->column_first[column + 1];
  return tiles->leaf_first[end * leaves] - tiles->leaf_first[first * leaves] +
         POINTS_FOR_A_WINDOW * (end - first);
}

static inline size_t ace_tiles_points(const ace_tiles *tiles, int tile) {
  return ace_tiles_leaves(tiles, tile, 0, tiles->leaves).count;
}
