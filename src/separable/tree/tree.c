#include "separable/tree/tree.h"

/* By equation (3) of docs/method.md, a parent's spline J is the sum over k of 2^(1-n) C(n, k) times
 * its child's spline 2J - n + 1 + k. Operator d links parent block B and child block 2B + d - (span
 * - 1). */
static void set_shifts(ace_tree *tree) {
  const int n = ace_shape_spline(&tree->shape);
  double weight[ACE_MAX_SPAN * ACE_EDGE] = {ldexp(1, 1 - n)};
  for (int k = 1; k <= n; k++)
    weight[k] = weight[k - 1] * (n + 1 - k) / k;
  for (int d = 0; d <= tree->shape.span; d++) {
    double up[ACE_EDGE][ACE_EDGE], down[ACE_EDGE][ACE_EDGE];
    for (int child = 0; child < ACE_EDGE; child++)
      for (int parent = 0; parent < ACE_EDGE; parent++) {
        const int k = ACE_EDGE * d + child - 2 * parent + n - 1 - ACE_EDGE * (tree->shape.span - 1);
        up[child][parent] = down[parent][child] = k >= 0 && k <= n ? weight[k] : 0;
      }
    ace_operator_set(&tree->m2m[d], tree->shape.width, 1, up);
    ace_operator_set(&tree->l2l[d], tree->shape.width, 1, down);
  }
}

static ace_status children(void *data, int axis, ace_key key, ace_draft *draft) {
  const int span = ((const ace_shape *)data)->span;
  key.at[axis] = 2 * key.at[axis] - (span - 1);
  for (int d = 0; d <= span; d++, key.at[axis]++)
    ACE_TRY(ace_draft_add(draft, key, d, ACE_FRONT));
  return ACE_OK;
}

static ace_status parents(void *data, int axis, ace_key key, ace_draft *draft) {
  const int span = ((const ace_shape *)data)->span, child = key.at[axis];
  for (key.at[axis] = ace_floor_div(child, 2); 2 * key.at[axis] < child + span; key.at[axis]++)
    ACE_TRY(ace_draft_add(draft, key, child - 2 * key.at[axis] + span - 1, ACE_FRONT));
  return ACE_OK;
}

ace_status ace_tree_init(ace_context *context, ace_tree *tree, const ace_shape *shape) {
  *tree = (ace_tree){.pool.context = context, .lists.context = context, .shape = *shape};
  ACE_TRY(ace_kernels_choose(context, shape->width, &tree->kernels));
  ACE_TRY(ace_expansion_init(&tree->pool, &tree->expansion, tree->kernels, shape));
  ACE_RESERVE(&tree->pool, tree->m2m, shape->span + 1);
  ACE_RESERVE(&tree->pool, tree->l2l, shape->span + 1);
  set_shifts(tree);
  return ACE_OK;
}

void ace_tree_free(ace_tree *tree) {
  ace_pool_free(&tree->pool);
  ace_pool_free(&tree->lists);
}

/* Block b of the span^3 that a tile adds to, or that a block of the level below adds to. */
static ace_key reached(ace_key key, int b, int span, bool from_tile) {
  for (int axis = 2; axis >= 0; axis--, b /= span)
    key.at[axis] = ace_floor_div(key.at[axis] + b % span, from_tile ? 1 : 2);
  return key;
}

/* What a tile adds to its block b; no bid if nothing. */
static ace_touch touch_of(const ace_tiles *tiles, const ace_shape *shape, int tile, int b) {
  uint8_t samples[3];
  for (int axis = 2; axis >= 0; axis--, b /= shape->span)
    samples[axis] =
        (uint8_t)(ace_tiles_reach(tiles, shape, tile, axis) >> ACE_EDGE * (b % shape->span));
  const bool any = samples[0] && samples[1] && samples[2];
  return (ace_touch){any ? 1 + (double)ace_tiles_points(tiles, tile) : 0, {samples[0], samples[1]}};
}

/* The blocks that this rank adds to, first only listed, and then in their order with `touch`. */
static ace_status visit_touched(ace_tree *tree, int l, ace_set *touched, ace_touch *touch) {
  const ace_tiles *tiles = &tree->level[l].tiles;
  const int span = tree->shape.span, below = l ? tree->level[l - 1].owned : 0;
  for (int k = 0; k < tiles->set.count + below; k++)
    for (int b = 0, number; b < span * span * span; b++) {
      const bool is_tile = k >= below;
      const ace_touch more = is_tile ? touch_of(tiles, &tree->shape, k - below, b)
                                     : (ace_touch){1, {ACE_WHOLE_EDGE, ACE_WHOLE_EDGE}};
      if (more.bid == 0)
        continue;
      const ace_key from = is_tile ? tiles->set.key[k - below] : tree->level[l - 1].blocks.key[k];
      ACE_TRY(ace_set_add(&tree->lists, touched, reached(from, b, span, is_tile), &number));
      if (!touch)
        continue;
      touch[number].bid += more.bid;
      for (int axis = 0; axis < 2; axis++)
        touch[number].samples[axis] |= more.samples[axis];
    }
  return ACE_OK;
}

static ace_status connect_tiles(ace_tree *tree, ace_level *level) {
  const int span = tree->shape.span, reach = span * span * span;
  ace_tiles *tiles = &level->tiles;
  ACE_RESERVE(&tree->pool, tiles->block, (size_t)tiles->set.count * (size_t)reach);
  int *block = tiles->block;
  for (int t = 0; t < tiles->set.count; t++)
    for (int b = 0; b < reach; b++)
      *block++ = touch_of(tiles, &tree->shape, t, b).bid > 0
                     ? ace_set_find(&level->blocks, reached(tiles->set.key[t], b, span, true))
                     : -1;
  return ACE_OK;
}

static ace_status connect_shifts(ace_tree *tree, ace_level *below, ace_level *above) {
  ACE_TRY(ace_sweep_draw(&tree->lists, &above->m2m, above->blocks.key, above->touched,
                         (ace_stencil){children, &tree->shape}, &below->blocks, below->owned));
  return ace_sweep_draw(&tree->lists, &below->l2l, below->blocks.key, below->owned,
                        (ace_stencil){parents, &tree->shape}, &above->blocks, above->touched);
}

static ace_status reserve_blocks(ace_tree *tree, void *array, int blocks) {
  return ace_reserve(&tree->pool, array, (size_t)blocks * ACE_BLOCK, tree->shape.width);
}

static ace_status reserve_level(ace_tree *tree, ace_level *level, bool is_top) {
  ACE_TRY(reserve_blocks(tree, &level->moments, level->blocks.count));
  if (is_top)
    level->locals = level->moments;
  else
    ACE_TRY(reserve_blocks(tree, &level->locals, level->touched));
  for (int axis = 0; axis < 2; axis++) {
    const int for_shifts = ace_imax(level->m2m.pass[axis].outputs, level->l2l.pass[axis].outputs);
    ACE_TRY(
        reserve_blocks(tree, &tree->between[axis], ace_imax(for_shifts, level->inputs[axis + 1])));
  }
  return connect_tiles(tree, level);
}

ace_status ace_tree_connect(ace_tree *tree, const ace_stencil *m2l) {
  const int top = tree->shape.levels - 1;
  tree->pool.context->interaction_list_builds++;
  ace_pool_free(&tree->lists);
  for (int l = 0; l <= top; l++) {
    ace_level *level = &tree->level[l];
    *level = (ace_level){.tiles = level->tiles, .moments = level->moments, .locals = level->locals};
    ace_set touched = {0};
    ace_touch *touch = NULL;
    ACE_TRY(visit_touched(tree, l, &touched, NULL));
    ace_set_sort_along(&touched, l == top ? 0 : 2); /* as the tiles, or for the last pass of M2L */
    ACE_RESERVE(&tree->lists, touch, touched.count);
    ACE_TRY(visit_touched(tree, l, &touched, touch));
    level->touched = touched.count;
    if (l == top) {
      level->blocks = touched;
      level->touch = touch;
    } else {
      ACE_TRY(ace_level_divide(&tree->lists, level, tree->kernels, &touched, touch));
      ACE_TRY(ace_level_connect(&tree->lists, level, tree->kernels, m2l[l]));
    }
    if (l > 0)
      ACE_TRY(connect_shifts(tree, level - 1, level));
  }
  for (int l = 0; l <= top; l++)
    ACE_TRY(reserve_level(tree, &tree->level[l], l == top));
  return ACE_OK;
}

static void shift(ace_tree *tree, const ace_sweep *sweep, const ace_operator *op, void *in,
                  void *out) {
  void *stage[4] = {in, tree->between[0], tree->between[1], out};
  for (int axis = 0; axis < 3; axis++)
    ace_pass_run(&sweep->pass[axis], tree->kernels, tree->pool.context->threads, op, stage[axis],
                 stage[axis + 1], false);
}

void ace_tree_ascend(ace_tree *tree, int l) {
  ace_context *context = tree->pool.context;
  ace_level *level = &tree->level[l];
  const size_t bytes = ACE_BLOCK * tree->shape.width;
  if (l > 0) {
    shift(tree, &level->m2m, tree->m2m, level[-1].moments, level->moments);
  } else {
    ACE_PARALLEL_FOR(context->threads)
    for (int b = 0; b < level->touched; b++)
      memset((char *)level->moments + (size_t)b * bytes, 0, bytes);
  }
  ace_expansion_c2m(&tree->expansion, &level->tiles, context->threads, level->moments);
  if (l == tree->shape.levels - 1)
    return;
  ace_route_deliver(context, &level->to_owners, level->moments, level->moments, true);
  ace_route_fetch(context, &level->halo[0], level->moments, level->moments);
}

void ace_tree_descend(ace_tree *tree, int level) {
  shift(tree, &tree->level[level].l2l, tree->l2l, tree->level[level + 1].locals,
        tree->level[level].locals);
}

void ace_tree_observe(ace_tree *tree, int l, const ace_observers *observers) {
  ace_context *context = tree->pool.context;
  const ace_level *level = &tree->level[l];
  if (l < tree->shape.levels - 1)
    ace_route_fetch(context, &level->to_owners, level->locals, level->locals);
  ace_expansion_l2o(&tree->expansion, &level->tiles, context->threads, level->locals, observers);
}
