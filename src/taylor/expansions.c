#include "taylor/expansions.h"

static size_t cube_size(const ace_expansions *e) {
  const int edge = e->tensors.order + 1;
  return (size_t)ace_round_up(edge * edge * edge, ACE_LANES);
}

static size_t workspace_size(const ace_expansions *e) {
  return 4 * e->stride * ACE_BATCH + 2 * cube_size(e);
}

ace_status ace_expansions_init(ace_pool *pool, ace_expansions *e, const ace_grid_layout *layout) {
  ACE_TRY(ace_simd_choose(pool->context, layout->precision, &e->simd));
  ACE_TRY(ace_tensors_init(pool, &e->tensors, layout->order));
  e->stride = (size_t)ace_round_up(e->tensors.count, ACE_LANES);
  return ace_reserve(pool, (void *)&e->scratch, (size_t)pool->context->threads * workspace_size(e),
                     layout->precision);
}

ace_status ace_expansions_reserve(ace_pool *pool, ace_expansions *e, const ace_octree *tree,
                                  int components) {
  const size_t bytes = (size_t)components * e->stride * e->simd->precision;
  e->components = components;
  ACE_TRY(ace_reserve(pool, (void *)&e->moments, (size_t)tree->boxes.count + 1, bytes));
  return ace_reserve(pool, (void *)&e->locals, (size_t)tree->own + 1, bytes);
}

ace_workspace ace_expansions_workspace(const ace_expansions *e) {
  const size_t precision = e->simd->precision, panel = e->stride * ACE_BATCH;
  void *start = ace_real_at(e->scratch, precision, ace_thread() * workspace_size(e));
  ace_workspace w;
  for (size_t c = 0; c < 2; c++) {
    w.in[c] = ace_real_at(start, precision, c * panel);
    w.out[c] = ace_real_at(start, precision, (2 + c) * panel);
    w.cube[c] = ace_real_at(start, precision, 4 * panel + c * cube_size(e));
  }
  return w;
}

void ace_expansions_gather(const ace_expansions *e, void *all, const int box[ACE_BATCH],
                           int component, int order, void *panel) {
  const void *row[ACE_BATCH];
  for (int lane = 0; lane < ACE_BATCH; lane++)
    row[lane] = ace_tensor_at(e, all, box[lane], component);
  e->simd->taylor->to_lanes(row, (size_t)ace_terms(order), panel);
}

void ace_expansions_scatter(const ace_expansions *e, const void *panel, void *all,
                            const int box[ACE_BATCH], int component) {
  void *row[ACE_BATCH];
  for (int lane = 0; lane < ACE_BATCH; lane++)
    row[lane] = box[lane] < 0 ? NULL : ace_tensor_at(e, all, box[lane], component);
  e->simd->taylor->from_lanes(panel, (size_t)e->tensors.count, row);
}

/* The parents of a batch, and the vector to their centres */
typedef struct {
  int box[ACE_BATCH];
  double step[3];
} parents;

static parents parents_of(const ace_grid *grid, const ace_octree *tree, const ace_batch *batch) {
  const ace_grid_level *level = &grid->level[batch->level];
  parents p;
  int halves[3];
  for (int lane = 0; lane < ACE_BATCH; lane++)
    p.box[lane] = batch->box[lane] < 0 ? -1 : tree->parent[batch->box[lane]];
  for (int a = 0; a < 3; a++)
    halves[a] = level->halved[a] * (batch->child >> a & 1 ? -1 : 1);
  ace_grid_vector(&level->now, halves, p.step);
  return p;
}

static void m2m(const ace_expansions *e, const ace_batch *batch, parents to) {
  void *panel = ace_expansions_workspace(e).in[0];
  for (int c = 0; c < e->components; c++) {
    ace_expansions_gather(e, e->moments, batch->box, c, e->tensors.order, panel);
    e->simd->taylor->shift(&e->tensors, to.step, false, panel);
    e->simd->taylor->rescale(e->tensors.order, 1, 0.5, panel);
    ace_expansions_scatter(e, panel, e->moments, to.box, c);
  }
}

/* G is an inverse length, and H a length. */
static void l2l(const ace_expansions *e, const ace_batch *batch, parents from, int kernel) {
  const double step[3] = {-from.step[0], -from.step[1], -from.step[2]};
  void *panel = ace_expansions_workspace(e).in[0];
  for (int c = 0; c < e->components; c++) {
    ace_expansions_gather(e, e->locals, from.box, c, e->tensors.order, panel);
    e->simd->taylor->rescale(e->tensors.order, kernel == ACE_KERNEL_G ? 0.5 : 2, 0.5, panel);
    e->simd->taylor->shift(&e->tensors, step, true, panel);
    ace_expansions_scatter(e, panel, e->locals, batch->box, c);
  }
}

void ace_expansions_ascend(const ace_context *context, const ace_expansions *e,
                           const ace_grid *grid, const ace_octree *tree,
                           const ace_leaf_points *sources) {
  const ace_batches *families = &tree->families;
  memset(e->moments, 0,
         (size_t)((char *)ace_tensor_at(e, e->moments, tree->first_leaf, 0) - (char *)e->moments));
  ACE_PARALLEL_FOR(context->threads)
  for (int box = tree->first_leaf; box < tree->own; box++)
    for (int c = 0; c < e->components; c++)
      e->simd->taylor->c2m(&e->tensors, &sources->slots, c, ace_points_in(sources, box),
                           ace_tensor_at(e, e->moments, box, c), ace_expansions_workspace(e).in[0]);
  /* A serial team of its own keeps the caller's thread number from picking the workspace. */
  const int alone = 1;
  ACE_PARALLEL_FOR(alone)
  for (int b = families->first[grid->layout.levels] - 1; b >= families->first[1]; b--)
    m2m(e, &families->batch[b], parents_of(grid, tree, &families->batch[b]));
}

void ace_expansions_descend(const ace_context *context, const ace_expansions *e,
                            const ace_grid *grid, const ace_octree *tree, int kernel,
                            const ace_leaf_points *targets, const ace_taylor_sums *sums) {
  const ace_batches *families = &tree->families;
  for (int level = 1; level < grid->layout.levels; level++) {
    ACE_PARALLEL_FOR(context->threads)
    for (int b = families->first[level]; b < families->first[level + 1]; b++)
      l2l(e, &families->batch[b], parents_of(grid, tree, &families->batch[b]), kernel);
  }
  ACE_PARALLEL_FOR(context->threads)
  for (int box = tree->first_leaf; box < tree->own; box++)
    for (int c = 0; c < e->components; c++)
      e->simd->taylor->l2o(&e->tensors, &targets->slots, ace_points_in(targets, box),
                           ace_tensor_at(e, e->locals, box, c), sums->of[c],
                           ace_expansions_workspace(e).in[0]);
}
