#include "taylor/octree.h"

#include "simd/kernels.h"

#include <stdlib.h>

static double unwrapped(const ace_grid *grid, const double x[3], int axis) {
  return (x[axis] - grid->corner[axis]) / grid->shape.unit;
}

static ace_member place(const ace_grid *grid, const double x[3], int level) {
  ace_member member = {.finest.tag = level};
  for (int a = 0; a < 3; a++) {
    const double period = grid->wave.period[a], u = unwrapped(grid, x, a);
    member.image[a] = period > 0 ? (int)floor(u / period) : 0;
    const double at = floor((u - member.image[a] * period) / grid->edge[a] * (1 << level));
    member.finest.at[a] = (int)fmax(0, fmin(at, ace_grid_boxes(grid, a, level) - 1));
  }
  return member;
}

ace_key ace_octree_locate(const ace_grid *grid, const double x[3], int level) {
  return place(grid, x, level).finest;
}

/* Morton's order is that of the axis whose coordinates differ in the highest bit. */
static int compare(const void *left, const void *right) {
  const ace_member *a = left, *b = right;
  int deciding = 0, highest = 0;
  for (int axis = 0; axis < 3; axis++) {
    const int bits = a->finest.at[axis] ^ b->finest.at[axis];
    if (highest < bits && highest < (highest ^ bits)) {
      deciding = axis;
      highest = bits;
    }
  }
  if (!highest)
    return (a->index > b->index) - (a->index < b->index);
  return a->finest.at[deciding] - b->finest.at[deciding];
}

static ace_key ancestor(ace_key box, int level) {
  const int up = box.tag - level;
  return (ace_key){{box.at[0] >> up, box.at[1] >> up, box.at[2] >> up}, level};
}

static ace_status find_boxes(ace_pool *pool, ace_octree *tree, int level) {
  for (size_t i = 0; i < tree->count; i++) {
    const ace_key key = ancestor(tree->member[i].finest, level);
    int b = tree->boxes.count - 1;
    if (i == 0 || memcmp(&key, &tree->boxes.key[b], sizeof key) != 0) {
      ACE_TRY(ace_set_add(pool, &tree->boxes, key, &b));
      ACE_RESERVE(pool, tree->box, b + 1);
      tree->box[b].first = i;
      tree->box[b].parent = level ? ace_set_find(&tree->boxes, ancestor(key, level - 1)) : -1;
    }
    tree->box[b].end = i + 1;
  }
  tree->level_first[level + 1] = tree->boxes.count;
  return ACE_OK;
}

ace_status ace_octree_build(ace_pool *pool, ace_octree *tree, const ace_grid *grid, const double *x,
                            size_t stride, size_t count) {
  tree->count = count;
  tree->depth = grid->shape.levels + grid->shape.spare_levels;
  ACE_RESERVE(pool, tree->member, count);
  for (size_t i = 0; i < count; i++) {
    tree->member[i] = place(grid, x + i * stride, tree->depth - 1);
    tree->member[i].index = (uint32_t)i;
  }
  qsort(tree->member, count, sizeof *tree->member, compare);
  for (int a = 0; a < 3; a++) {
    ACE_RESERVE(pool, tree->x[a], count + ACE_LANES);
    for (size_t i = 0; i < count; i++)
      tree->x[a][i] = unwrapped(grid, x + tree->member[i].index * stride, a) -
                      tree->member[i].image[a] * grid->wave.period[a];
  }
  ace_set_clear(&tree->boxes);
  for (int level = 0; level < tree->depth; level++)
    ACE_TRY(find_boxes(pool, tree, level));
  return ACE_OK;
}
