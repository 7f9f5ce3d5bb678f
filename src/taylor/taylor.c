#include "taylor/taylor.h"

ace_status ace_taylor_init(ace_context *context, ace_taylor *t, const ace_grid *grid) {
  ace_taylor_free(t);
  t->pool.context = t->exchanges.pool.context = context;
  t->grid = *grid;
  t->targets = &t->sources;
  ACE_TRY(ace_expansions_init(&t->pool, &t->expansions, &grid->layout));
  return ace_neighbours_init(&t->pool, &t->neighbours, grid);
}

void ace_taylor_free(ace_taylor *t) {
  ace_pool_free(&t->pool);
  ace_pool_free(&t->exchanges.pool);
  memset(t, 0, sizeof *t);
}

static ace_status prepare(ace_taylor *t, ace_taylor_task task) {
  const size_t slots = t->targets->first[t->tree.own];
  const int first = !task.with_value, end = task.with_strain ? ACE_DERIVATIVES : ACE_STRAIN;
  const size_t size = (size_t)(task.components * (end - first)) * slots;
  ACE_RESERVE(&t->pool, t->sum_data, size);
  double *next = memset(t->sum_data, 0, size * sizeof *next);
  t->sums = (ace_taylor_sums){0};
  for (int c = 0; c < task.components; c++)
    for (int s = first; s < end; s++, next += slots)
      t->sums.of[c][s] = next;
  ACE_TRY(ace_expansions_reserve(&t->pool, &t->expansions, &t->tree, task.components));
  for (int kernel = ACE_KERNEL_G; kernel <= (task.with_strain ? ACE_KERNEL_H : 0); kernel++)
    ACE_TRY(ace_operators_build(&t->pool, &t->lists.operators, &t->grid, &t->expansions.tensors,
                                kernel));
  return ACE_OK;
}

/* M2L, L2L and L2O */
static void descend(ace_taylor *t, ace_m2l m2l, const ace_taylor_sums *sums) {
  ace_context *context = t->pool.context;
  void *locals = ace_tensor_at(&t->expansions, t->expansions.locals, 0, 0);
  ace_interactions_run(context, &t->lists, &t->grid, &t->tree, &t->expansions, m2l);
  if (context->ranks > 1)
    ace_grid_fetch(context, &t->exchanges.to_owners, locals, locals);
  ace_expansions_descend(context, &t->expansions, &t->grid, &t->tree, m2l.kernel, t->targets, sums);
}

/* G gives the potential and its gradient. The strain is delta_ab G + d_a d_b H. */
static void add_expansions(ace_taylor *t, ace_taylor_task task) {
  ace_taylor_sums of_g = t->sums, of_h = {0};
  for (int s = ACE_STRAIN; s < ACE_DERIVATIVES; s++) {
    of_h.of[0][s] = t->sums.of[0][s];
    of_g.of[0][s] = NULL;
  }
  descend(t, (ace_m2l){ACE_KERNEL_G, task.parts, !task.with_value}, &of_g);
  if (!task.with_strain)
    return;
  for (int a = 0; a < 3; a++)
    memcpy(of_h.of[0][ACE_STRAIN + a], of_g.of[0][ACE_VALUE],
           t->targets->first[t->tree.own] * sizeof(double));
  descend(t, (ace_m2l){ACE_KERNEL_H, task.parts, 2}, &of_h);
}

ace_status ace_taylor_sum(ace_taylor *t, ace_taylor_task task) {
  ace_context *context = t->pool.context;
  const bool is_shared = context->ranks > 1;
  ace_direct direct = {.close = &t->close,
                       .components = task.components,
                       .with_value = task.with_value,
                       .with_strain = task.with_strain};
  task.with_value |= task.with_strain;
  ACE_TRY(prepare(t, task));
  ACE_TRY(ace_agree(context, NULL));

  ace_expansions_ascend(context, &t->expansions, &t->grid, &t->tree, &t->sources);
  if (is_shared) {
    void *moments = ace_tensor_at(&t->expansions, t->expansions.moments, 0, 0);
    ace_grid_send(context, &t->exchanges.to_owners, moments, moments, true);
    ace_grid_fetch(context, &t->exchanges.sources, moments, moments);
  }
  add_expansions(t, task);
  memcpy(direct.sum, t->sums.of, sizeof direct.sum);
  if (task.parts & ACE_NEAR)
    ace_neighbours_add(context, &t->neighbours, t->expansions.simd, &t->grid, &t->tree,
                       is_shared ? &t->exchanges.around : &t->sources, t->targets, direct);
  return ACE_OK;
}
