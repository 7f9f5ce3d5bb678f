#include "taylor/interactions.h"

ace_status ace_interactions_set_targets(ace_pool *pool, ace_interactions *lists,
                                        const ace_grid *grid, const ace_octree *tree,
                                        const bool *is_target) {
  ACE_TRY(ace_octree_batch(pool, tree, grid, is_target, &lists->targets));
  for (int b = 0; b < lists->targets.first[grid->layout.levels]; b++) {
    const ace_batch *batch = &lists->targets.batch[b];
    ACE_TRY(ace_offsets_build(pool, &lists->offsets[batch->level][batch->child], grid, batch->level,
                              batch->child));
  }
  return ACE_OK;
}

ace_status ace_interactions_list_sources(ace_pool *pool, const ace_interactions *lists,
                                         const ace_grid *grid, const ace_octree *tree,
                                         ace_set *wanted) {
  for (int b = 0; b < lists->targets.first[grid->layout.levels]; b++) {
    const ace_batch *batch = &lists->targets.batch[b];
    const ace_offsets *offsets = &lists->offsets[batch->level][batch->child];
    for (int lane = 0; lane < ACE_BATCH && batch->box[lane] >= 0; lane++)
      for (int r = 0; r < offsets->count; r++)
        ACE_TRY(ace_set_add(
            pool, wanted,
            ace_rule_source(grid, &offsets->rule[r], tree->boxes.key[batch->box[lane]]), NULL));
  }
  return ACE_OK;
}

/* Returns the number of links. */
static size_t find_sources(const ace_grid *grid, const ace_octree *tree, const bool *is_source,
                           const ace_batch *batch, const ace_translation_rule *rule, int *source) {
  size_t links = 0;
  for (int lane = 0; lane < ACE_BATCH; lane++) {
    const int target = batch->box[lane];
    const int found =
        target < 0
            ? -1
            : ace_set_find(&tree->boxes, ace_rule_source(grid, rule, tree->boxes.key[target]));
    source[lane] = found >= 0 && (!is_source || is_source[found]) ? found : -1;
    links += source[lane] >= 0;
  }
  return links;
}

static ace_status find_operator(ace_pool *pool, ace_operators *operators, const ace_grid *grid,
                                int level, ace_translation_rule *rule) {
  ace_key halves = {.tag = level};
  for (int a = 0; a < 3; a++)
    halves.at[a] = 2 * rule->offset[a] - rule->from_parent;
  return ace_operators_find(pool, operators, grid, halves, rule->order, &rule->op, &rule->mirror);
}

ace_status ace_interactions_link(ace_pool *pool, ace_interactions *lists, const ace_grid *grid,
                                 const ace_octree *tree, const bool *is_source) {
  const int batches = lists->targets.first[grid->layout.levels];
  size_t steps = 0;
  pool->context->interaction_list_builds++;
  lists->links = 0;
  ACE_RESERVE(pool, lists->first_step, batches + 1);
  for (int b = 0; b < batches; b++) {
    const ace_batch *batch = &lists->targets.batch[b];
    const ace_offsets *offsets = &lists->offsets[batch->level][batch->child];
    for (int r = 0; r < offsets->count; r++) {
      ace_translation_rule *rule = &offsets->rule[r];
      ace_step step = {.rule = r};
      const size_t links = find_sources(grid, tree, is_source, batch, rule, step.source);
      if (links == 0)
        continue;
      if (rule->op < 0)
        ACE_TRY(find_operator(pool, &lists->operators, grid, batch->level, rule));
      ACE_RESERVE(pool, lists->step, steps + 1);
      lists->step[steps++] = step;
      lists->links += links;
    }
    lists->first_step[b + 1] = steps;
  }
  return ACE_OK;
}

/* M2L for one batch */
typedef struct {
  const ace_grid *grid;
  const ace_octree *tree;
  const ace_expansions *expansions;
  const ace_operators *operators;
  const ace_batch *batch;
  ace_workspace work;
  ace_m2l m2l;
} translator;

/* A source's image has its moments times the Bloch phase. */
static void turn_by_phases(const translator *t, const ace_translation_rule *rule, int order) {
  double c[ACE_BATCH] = {0}, s[ACE_BATCH] = {0};
  double *restrict re = t->work.in[0], *restrict im = t->work.in[1];
  bool any = false;
  for (int lane = 0; lane < ACE_BATCH && t->batch->box[lane] >= 0; lane++) {
    int image[3];
    ace_grid_source(t->grid, t->tree->boxes.key[t->batch->box[lane]], rule->offset, image);
    const double complex phase = ace_wave_phase(&t->grid->level[0].now.wave, image);
    c[lane] = creal(phase);
    s[lane] = cimag(phase);
    any |= phase != 1;
  }
  for (int k = 0; k < ace_terms(order) && any; k++, re += ACE_BATCH, im += ACE_BATCH)
    for (size_t lane = 0; lane < ACE_BATCH; lane++) {
      const double turned = c[lane] * re[lane] - s[lane] * im[lane];
      im[lane] = s[lane] * re[lane] + c[lane] * im[lane];
      re[lane] = turned;
    }
}

static void translate(const translator *t, const ace_translation_rule *rule, const int *source) {
  const ace_expansions *e = t->expansions;
  const ace_simd_taylor *simd = e->simd->taylor;
  const ace_workspace *w = &t->work;
  const ace_operator_place *place = &t->operators->place[rule->op];
  const int order = place->order, cubes = ace_wave_is_real(&t->grid->level[0].now.wave) ? 1 : 2;
  for (int part = 0; part < cubes; part++)
    simd->unfold(&e->tensors, order,
                 ace_real_at(t->operators->data[t->m2l.kernel], e->simd->precision,
                             place->first + (size_t)(part * ace_terms(order))),
                 rule->mirror, w->cube[part]);
  for (int c = 0; c < e->components; c++) {
    ace_expansions_gather(e, e->moments, source, c, order, w->in[c]);
    if (rule->from_parent)
      simd->rescale(order, 1, 2, w->in[c]);
  }
  if (cubes == 2)
    turn_by_phases(t, rule, order);
  for (int c = 0; c < e->components; c++)
    for (int part = 0; part < cubes; part++)
      simd->correlate(&e->tensors, t->m2l.lowest, order, w->cube[part], w->in[c ^ part],
                      part > c ? -1 : 1, w->out[c]);
}

void ace_interactions_run(const ace_context *context, const ace_interactions *lists,
                          const ace_grid *grid, const ace_octree *tree, const ace_expansions *e,
                          ace_m2l m2l) {
  const size_t bytes = e->stride * e->simd->precision;
  memset(e->locals, 0, ((size_t)tree->own + 1) * (size_t)e->components * bytes);
  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (int b = 0; b < lists->targets.first[grid->layout.levels]; b++) {
    const ace_batch *batch = &lists->targets.batch[b];
    const ace_translation_rule *rule = lists->offsets[batch->level][batch->child].rule;
    const translator t = {grid, tree, e, &lists->operators, batch, ace_expansions_workspace(e),
                          m2l};
    for (int c = 0; c < e->components; c++)
      memset(t.work.out[c], 0, ACE_BATCH * bytes);
    for (size_t s = lists->first_step[b]; s < lists->first_step[b + 1]; s++)
      if (rule[lists->step[s].rule].part & m2l.parts)
        translate(&t, &rule[lists->step[s].rule], lists->step[s].source);
    for (int c = 0; c < e->components; c++)
      ace_expansions_scatter(e, t.work.out[c], e->locals, batch->box, c);
  }
}
