#include "taylor/octree.h"

ace_status ace_octree_build(ace_pool *pool, ace_octree *tree, const ace_grid *grid) {
  ace_set *boxes = &tree->boxes;
  const int leaves = boxes->count;
  for (int b = 0; b < boxes->count; b++) /* a parent joins the list behind its child */
    if (boxes->key[b].tag > 0)
      ACE_TRY(ace_set_add(pool, boxes, ace_grid_parent(grid, boxes->key[b]), NULL));
  ace_set_sort_along(boxes, 2);
  tree->own = boxes->count;
  tree->first_leaf = tree->own - leaves;
  ACE_RESERVE(pool, tree->parent, tree->own);
  for (int b = 0; b < tree->own; b++)
    tree->parent[b] =
        boxes->key[b].tag ? ace_set_find(boxes, ace_grid_parent(grid, boxes->key[b])) : -1;
  return ace_octree_batch(pool, tree, grid, NULL, &tree->families);
}

ace_status ace_octree_batch(ace_pool *pool, const ace_octree *tree, const ace_grid *grid,
                            const bool *chosen, ace_batches *batches) {
  int count = 0, b = 0;
  for (int level = 0; level < grid->layout.levels; level++) {
    int filling[8] = {0}, lanes[8] = {0}; /* by child */
    for (; b < tree->own && tree->boxes.key[b].tag == level; b++) {
      const int child = ace_grid_child(grid, tree->boxes.key[b]);
      if (chosen && !chosen[b])
        continue;
      if (lanes[child] == 0) {
        ACE_RESERVE(pool, batches->batch, count + 1);
        ace_batch *fresh = &batches->batch[filling[child] = count++];
        *fresh = (ace_batch){level, child, {0}};
        memset(fresh->box, -1, sizeof fresh->box);
      }
      batches->batch[filling[child]].box[lanes[child]] = b;
      lanes[child] = (lanes[child] + 1) % ACE_BATCH;
    }
    batches->first[level + 1] = count;
  }
  return ACE_OK;
}

ace_status ace_points_locate(ace_pool *pool, ace_leaf_points *points, const ace_grid *grid,
                             const double *x, size_t stride, size_t count) {
  points->count = count;
  ACE_RESERVE(pool, points->x, count);
  ACE_RESERVE(pool, points->leaf, count);
  ACE_RESERVE(pool, points->box, count);
  ACE_PARALLEL_FOR(pool->context->threads)
  for (size_t i = 0; i < count; i++)
    points->leaf[i] = ace_grid_locate(grid, x + i * stride, points->x[i], (int[3]){0});
  return ACE_OK;
}

bool ace_points_find(const ace_context *context, ace_leaf_points *points, const ace_octree *tree,
                     int boxes) {
  ACE_PARALLEL_FOR(context->threads)
  for (size_t i = 0; i < points->count; i++) {
    const int box = ace_set_find(&tree->boxes, points->leaf[i]);
    points->box[i] = box < boxes ? box : -1;
  }
  bool has_all = true;
  for (size_t i = 0; i < points->count; i++)
    has_all &= points->box[i] >= 0;
  return has_all;
}

ace_status ace_points_add_leaves(ace_pool *pool, const ace_leaf_points *points, ace_set *leaves) {
  for (size_t i = 0; i < points->count; i++)
    ACE_TRY(ace_set_add(pool, leaves, points->leaf[i], NULL));
  return ACE_OK;
}

ace_status ace_points_sort(ace_pool *pool, ace_leaf_points *points, int boxes, size_t precision) {
  ACE_RESERVE(pool, points->first, boxes + 1);
  ACE_RESERVE(pool, points->slot, points->count);
  size_t *first = memset(points->first, 0, ((size_t)boxes + 1) * sizeof *first);
  for (size_t i = 0; i < points->count; i++)
    points->slot[i] = points->box[i] < 0 ? 0 : first[points->box[i] + 1]++;
  for (int b = 0; b < boxes; b++)
    first[b + 1] = first[b] + (size_t)ace_round_up((int)first[b + 1], ACE_SOURCE_GROUP);

  ace_slots *slots = &points->slots;
  void **column[4] = {&slots->x[0], &slots->x[1], &slots->x[2], &slots->q[0]};
  for (int c = 0; c < 4; c++) {
    ACE_TRY(ace_reserve(pool, (void *)column[c], first[boxes] + ACE_LANES, precision));
    memset(*column[c], 0, (first[boxes] + ACE_LANES) * precision);
  }
  ACE_PARALLEL_FOR(pool->context->threads)
  for (size_t i = 0; i < points->count; i++) {
    if (points->box[i] < 0)
      continue;
    points->slot[i] += first[points->box[i]];
    for (int a = 0; a < 3; a++)
      ace_real_set(slots->x[a], precision, points->slot[i], points->x[i][a]);
  }
  return ACE_OK;
}

void ace_points_set_strengths(ace_leaf_points *points, size_t precision, const double *q,
                              size_t stride) {
  for (size_t i = 0; i < points->count; i++)
    if (points->box[i] >= 0)
      ace_real_set(points->slots.q[0], precision, points->slot[i], q[i * stride]);
}
