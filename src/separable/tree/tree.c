#include "separable/tree/tree.h"

/* By equation (3) of docs/method.md, a parent's spline J is the sum over k of 2^(1-n) C(n, k) times
 * its child's spline 2J - n + 1 + k. Operator d links parent block B to child 2B + d - span + 1. */
static void set_shifts(ace_tree *tree) {
  const int n = ace_mesh_spline(&tree->mesh).order;
  double weight[ACE_MAX_SPAN * ACE_EDGE] = {ldexp(1, 1 - n)};
  for (int k = 1; k <= n; k++)
    weight[k] = weight[k - 1] * (n + 1 - k) / k;
  for (int d = 0; d <= tree->mesh.span; d++) {
    double up[ACE_EDGE][ACE_EDGE], down[ACE_EDGE][ACE_EDGE];
    for (int child = 0; child < ACE_EDGE; child++)
      for (int parent = 0; parent < ACE_EDGE; parent++) {
        const int k = ACE_EDGE * d + child - 2 * parent + n - 1 - ACE_EDGE * (tree->mesh.span - 1);
        up[child][parent] = down[parent][child] = k >= 0 && k <= n ? weight[k] : 0;
      }
    ace_operator_set(&tree->m2m[d], tree->mesh.precision, 1, up);
    ace_operator_set(&tree->l2l[d], tree->mesh.precision, 1, down);
  }
}

static ace_status children(void *data, int axis, ace_key key, ace_pass_builder *builder) {
  const int span = ((const ace_mesh *)data)->span;
  key.at[axis] = 2 * key.at[axis] - (span - 1);
  for (int d = 0; d <= span; d++, key.at[axis]++)
    ACE_TRY(ace_pass_add(builder, key, d, ACE_FRONT));
  return ACE_OK;
}

static ace_status parents(void *data, int axis, ace_key key, ace_pass_builder *builder) {
  const int span = ((const ace_mesh *)data)->span, child = key.at[axis];
  for (key.at[axis] = ace_floor_div(child, 2); 2 * key.at[axis] < child + span; key.at[axis]++)
    ACE_TRY(ace_pass_add(builder, key, child - 2 * key.at[axis] + span - 1, ACE_FRONT));
  return ACE_OK;
}

ace_status ace_tree_init(ace_context *context, ace_tree *tree, const ace_mesh *mesh) {
  ACE_ASSERT(mesh->curvature == 0 || (mesh->levels == 1 && mesh->is_direct));
  *tree = (ace_tree){.pool.context = context, .lists.context = context, .mesh = *mesh};
  ACE_TRY(ace_simd_choose(context, mesh->precision, &tree->simd));
  ACE_TRY(ace_expansion_init(&tree->pool, &tree->expansion, tree->simd, mesh));
  ACE_RESERVE(&tree->pool, tree->m2m, mesh->span + 1);
  ACE_RESERVE(&tree->pool, tree->l2l, mesh->span + 1);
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

/* What a tile adds to its block b. The weight is zero if that is nothing. */
static ace_contribution contribution_of(const ace_tiles *tiles, const ace_mesh *mesh, int tile,
                                        int b) {
  uint8_t bits[3];
  for (int axis = 2; axis >= 0; axis--, b /= mesh->span)
    bits[axis] = (uint8_t)(ace_tiles_reach(tiles, mesh, tile, axis) >> ACE_EDGE * (b % mesh->span));
  const bool any = bits[0] && bits[1] && bits[2];
  return (ace_contribution){any ? 1 + (double)ace_tiles_points(tiles, tile) : 0,
                            {bits[0], bits[1]}};
}

/* Lists the blocks that this rank adds to. A second call also sums their `contribution`. */
static ace_status visit_touched(ace_tree *tree, int l, ace_set *touched,
                                ace_contribution *contribution) {
  const ace_tiles *tiles = &tree->level[l].tiles;
  const int span = tree->mesh.span, below = l ? tree->level[l - 1].owned : 0;
  for (int k = 0; k < tiles->set.count + below; k++)
    for (int b = 0, number; b < span * span * span; b++) {
      const bool is_tile = k >= below;
      const ace_contribution more = is_tile
                                        ? contribution_of(tiles, &tree->mesh, k - below, b)
                                        : (ace_contribution){1, {ACE_WHOLE_EDGE, ACE_WHOLE_EDGE}};
      if (more.weight == 0)
        continue;
      const ace_key from = is_tile ? tiles->set.key[k - below] : tree->level[l - 1].blocks.key[k];
      ACE_TRY(ace_set_add(&tree->lists, touched, reached(from, b, span, is_tile), &number));
      if (!contribution)
        continue;
      contribution[number].weight += more.weight;
      for (int axis = 0; axis < 2; axis++)
        contribution[number].bits[axis] |= more.bits[axis];
    }
  return ACE_OK;
}

static ace_status connect_tiles(ace_tree *tree, ace_level *level) {
  const int span = tree->mesh.span, reach = span * span * span;
  ace_tiles *tiles = &level->tiles;
  ACE_RESERVE(&tree->pool, tiles->block, (size_t)tiles->set.count * (size_t)reach);
  int *block = tiles->block;
  for (int t = 0; t < tiles->set.count; t++)
    for (int b = 0; b < reach; b++)
      *block++ = contribution_of(tiles, &tree->mesh, t, b).weight > 0
                     ? ace_set_find(&level->blocks, reached(tiles->set.key[t], b, span, true))
                     : -1;
  return ACE_OK;
}

static ace_status connect_shifts(ace_tree *tree, ace_level *below, ace_level *above) {
  ACE_TRY(ace_sweep_build(&tree->lists, &above->m2m, above->blocks.key, above->touched,
                          (ace_list_rule){children, &tree->mesh}, &below->blocks, below->owned));
  return ace_sweep_build(&tree->lists, &below->l2l, below->blocks.key, below->owned,
                         (ace_list_rule){parents, &tree->mesh}, &above->blocks, above->touched);
}

static ace_status reserve_blocks(ace_tree *tree, void *array, int blocks) {
  return ace_reserve(&tree->pool, array, (size_t)blocks * ACE_BLOCK, tree->mesh.precision);
}

static ace_status reserve_level(ace_tree *tree, ace_level *level, bool is_coarsest) {
  ACE_TRY(reserve_blocks(tree, &level->moments, level->blocks.count));
  if (is_coarsest)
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

ace_status ace_tree_connect(ace_tree *tree, const ace_list_rule *m2l) {
  const int coarsest = tree->mesh.levels - 1;
  tree->pool.context->interaction_list_builds++;
  ace_pool_free(&tree->lists);
  for (int l = 0; l <= coarsest; l++) {
    ace_level *level = &tree->level[l];
    *level = (ace_level){.tiles = level->tiles, .moments = level->moments, .locals = level->locals};
    ace_set touched = {0};
    ace_contribution *contribution = NULL;
    ACE_TRY(visit_touched(tree, l, &touched, NULL));
    ace_set_sort_along(&touched, l == coarsest ? 0 : 2); /* as the tiles, or M2L's last pass */
    ACE_RESERVE(&tree->lists, contribution, touched.count);
    ACE_TRY(visit_touched(tree, l, &touched, contribution));
    level->touched = touched.count;
    if (l == coarsest) {
      level->blocks = touched;
      level->contribution = contribution;
    } else {
      ACE_TRY(ace_level_divide(&tree->lists, level, tree->simd, &touched, contribution));
      ACE_TRY(ace_level_connect(&tree->lists, level, tree->simd, m2l[l]));
    }
    if (l > 0)
      ACE_TRY(connect_shifts(tree, level - 1, level));
  }
  for (int l = 0; l <= coarsest; l++)
    ACE_TRY(reserve_level(tree, &tree->level[l], l == coarsest));
  return ACE_OK;
}

static void shift(ace_tree *tree, const ace_sweep *sweep, const ace_operator *op, void *in,
                  void *out) {
  void *stage[4] = {in, tree->between[0], tree->between[1], out};
  for (int axis = 0; axis < 3; axis++)
    ace_pass_run(&sweep->pass[axis], tree->simd, tree->pool.context->threads, op, stage[axis],
                 stage[axis + 1], false);
}

void ace_tree_ascend(ace_tree *tree, int l) {
  ace_context *context = tree->pool.context;
  ace_level *level = &tree->level[l];
  const size_t bytes = ACE_BLOCK * tree->mesh.precision;
  if (l > 0) {
    shift(tree, &level->m2m, tree->m2m, level[-1].moments, level->moments);
  } else {
    ACE_PARALLEL_FOR(context->threads)
    for (int b = 0; b < level->touched; b++)
      memset((char *)level->moments + (size_t)b * bytes, 0, bytes);
  }
  ace_expansion_c2m(&tree->expansion, &level->tiles, context->threads, level->moments);
  if (l == tree->mesh.levels - 1)
    return;
  ace_grid_send(context, &level->to_owners, level->moments, level->moments, true);
  ace_grid_fetch(context, &level->halo[0], level->moments, level->moments);
}

void ace_tree_descend(ace_tree *tree, int level) {
  shift(tree, &tree->level[level].l2l, tree->l2l, tree->level[level + 1].locals,
        tree->level[level].locals);
}

void ace_tree_observe(ace_tree *tree, int l, const ace_observers *observers) {
  ace_context *context = tree->pool.context;
  const ace_level *level = &tree->level[l];
  if (l < tree->mesh.levels - 1)
    ace_grid_fetch(context, &level->to_owners, level->locals, level->locals);
  ace_expansion_l2o(&tree->expansion, &level->tiles, context->threads, level->locals, observers);
}
