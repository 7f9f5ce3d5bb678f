/* Which leaf each point is in. Only tiles that hold points, or lately did, exist. */
#ifndef ACE_TILES_H
#define ACE_TILES_H

#include "base/set.h"
#include "cell/system.h"
#include "tree/shape.h"

typedef struct {
  ace_set set;       /* sorted by x, y and z */
  int columns;       /* runs of tiles with the same x and y */
  int *column_first; /* [columns + 1] */

  int leaves;           /* in a tile */
  uint32_t *leaf_first; /* [tiles * leaves + 1], into `order` */
  uint32_t *order;      /* the points, leaf by leaf */
  void *local;          /* [points][4]: the place in the leaf, and the charge over charge_unit */
  double charge_unit;

  uint32_t *leaf_of, *tally;
} ace_tiles;

/* Sorts the points into leaves. `changed` tells whether the set of tiles had to change. */
ace_status ace_tiles_map(ace_pool *pool, ace_tiles *tiles, const ace_kernels *kernels,
                         const ace_shape *shape, const ace_system *system, bool *changed);

static inline ace_leaf ace_tiles_leaf(const ace_tiles *tiles, int tile, int leaf) {
  const uint32_t *first = tiles->leaf_first + (size_t)tile * (size_t)tiles->leaves + leaf;
  return (ace_leaf){tiles->local, tiles->order + first[0], first[1] - first[0]};
}

static inline size_t ace_tiles_points(const ace_tiles *tiles, int tile) {
  const uint32_t *first = tiles->leaf_first + (size_t)tile * (size_t)tiles->leaves;
  return first[tiles->leaves] - first[0];
}

#endif
