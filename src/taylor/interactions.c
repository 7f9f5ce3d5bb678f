#include "taylor/interactions.h"

enum { CHUNK = 256 }; /* targets whose expansions stay in the cache while all operators pass */

typedef struct {
  ace_pool *pool;
  ace_interactions *lists;
  ace_operators *operators;
  const ace_grid *grid;
  const ace_octree *targets;
  ace_set *sources;
} drawing;

typedef enum { NOTHING, FROM_BOX, FROM_PARENT } origin;

/* The paper's shortcut from 189 translations to 56: a parent whose children are all far stands for
 * them. `source` is any of those children, and need not lie in the cell. */
static bool parent_serves(const ace_grid *grid, ace_key target, ace_key source) {
  double distance2 = 0;
  for (int child = 0; child < 8; child++) {
    int offset[3];
    for (int a = 0; a < 3; a++)
      offset[a] = target.at[a] - (source.at[a] & ~1) - (child >> a & 1);
    if (ace_grid_has_near_image(grid, target.tag, offset))
      return false;
  }
  for (int a = 0; a < 3; a++) {
    const double apart = fabs(target.at[a] - (source.at[a] & ~1) - 0.5);
    const double around = fabs(ace_grid_boxes(grid, a, target.tag) - apart);
    distance2 +=
        ace_square(grid->edge[a] * (a < grid->wave.periodic ? fmin(apart, around) : apart));
  }
  return distance2 > 0.999 * ace_square(1.5 * ace_grid_diagonal(grid, 0)); /* true for cubes */
}

/* Where the translation at an offset comes from. It depends only on which child the target is. */
static origin origin_of(const ace_grid *grid, int level, int child, const int offset[3]) {
  ace_key target = {{child & 1, child >> 1 & 1, child >> 2}, level}, source = target;
  int between_parents[3];
  for (int a = 0; a < 3; a++) {
    source.at[a] -= offset[a];
    between_parents[a] = ace_floor_div(source.at[a], 2);
  }
  if (level == 0)
    return FROM_BOX;
  if (!ace_grid_has_near_image(grid, level - 1, between_parents))
    return NOTHING;
  if (grid->shape.rule != ACE_RULE_PARENTS || !parent_serves(grid, target, source))
    return FROM_BOX;
  return (source.at[0] | source.at[1] | source.at[2]) & 1 ? NOTHING : FROM_PARENT;
}

static ace_status add_link(const drawing *d, int target, const int offset[3], origin from) {
  ace_key key = d->targets->boxes.key[target];
  int image[3], source;
  for (int a = 0; a < 3; a++)
    key.at[a] -= offset[a];
  if (!ace_grid_wrap(d->grid, &key, image))
    return ACE_OK;
  if (from == FROM_PARENT)
    key = (ace_key){{key.at[0] / 2, key.at[1] / 2, key.at[2] / 2}, key.tag - 1};
  if (d->pool->context->ranks > 1)
    ACE_TRY(ace_set_add(d->pool, d->sources, key, NULL));
  source = ace_set_find(d->sources, key);
  if (source < 0)
    return ACE_OK;
  ACE_RESERVE(d->pool, d->lists->link, d->lists->links + 1);
  d->lists->link[d->lists->links++] =
      (ace_link){target, source, 9 * image[0] + 3 * image[1] + image[2] + 13};
  return ACE_OK;
}

static ace_status draw_offset(const drawing *d, int level, int first, int end,
                              const int offset[3]) {
  ace_interactions *lists = d->lists;
  const bool near = ace_grid_is_near(d->grid, offset);
  if (near && (level + 1 < d->grid->shape.levels || d->grid->wave.periodic == 0))
    return ACE_OK;
  origin origins[8];
  for (int child = 0; child < 8; child++)
    origins[child] = origin_of(d->grid, level, child, offset);
  for (origin from = FROM_BOX; from <= FROM_PARENT; from++) {
    ace_bundle bundle = {.part = near ? ACE_NEAR : ACE_FAR, .first = lists->links};
    for (int target = first; target < end; target++) {
      const int32_t *at = d->targets->boxes.key[target].at;
      if (origins[(at[0] & 1) | (at[1] & 1) << 1 | (at[2] & 1) << 2] == from)
        ACE_TRY(add_link(d, target, offset, from));
    }
    bundle.end = lists->links;
    if (bundle.end == bundle.first)
      continue;
    ace_key halves = {.tag = level};
    for (int a = 0; a < 3; a++)
      halves.at[a] = 2 * offset[a] - (from == FROM_PARENT);
    ACE_TRY(ace_operators_name(d->pool, d->operators, d->grid, halves, &bundle.op, &bundle.mirror));
    ACE_RESERVE(d->pool, lists->bundle, lists->bundles + 1);
    lists->bundle[lists->bundles++] = bundle;
  }
  return ACE_OK;
}

ace_status ace_interactions_draw(ace_pool *pool, ace_interactions *lists, ace_operators *operators,
                                 const ace_grid *grid, const ace_octree *targets,
                                 ace_set *sources) {
  const drawing d = {pool, lists, operators, grid, targets, sources};
  pool->context->interaction_list_builds++;
  lists->links = 0;
  lists->bundles = lists->chunks = 0;
  for (int level = 0; level < grid->shape.levels; level++) {
    int reach[3];
    ace_grid_reach(grid, reach);
    for (int a = 0; a < 3; a++)
      reach[a] = level ? 2 * reach[a] + 1 : INT32_MAX;
    const int end = targets->level_first[level + 1];
    for (int first = targets->level_first[level]; first < end; first += CHUNK) {
      for (ace_range offset = ace_grid_offsets(grid, level, reach); ace_range_next(&offset);)
        ACE_TRY(draw_offset(&d, level, first, ace_imin(first + CHUNK, end), offset.at));
      ACE_RESERVE(pool, lists->chunk_first, lists->chunks + 2);
      lists->chunk_first[++lists->chunks] = lists->bundles;
    }
  }
  return ACE_OK;
}

/* One thread's M2L. The links of a batch lie across the vector lanes. */
typedef struct {
  const ace_m2l *m2l;
  size_t count;
  double complex phase[27];
  double *cube[2];     /* the operator, real and imaginary */
  double *in[2], *out; /* [element][ACE_BATCH] */
  double *discarded;   /* what spare lanes add to */
} translator;

static void unfold_operator(const translator *t, const ace_bundle *bundle, int cubes) {
  const ace_tensors *tensors = t->m2l->tensors;
  const double *op = t->m2l->operators + 2 * t->count * (size_t)bundle->op;
  for (size_t k = 0; k < t->count; k++) {
    int flips = 0;
    for (int a = 0; a < 3; a++)
      flips += bundle->mirror >> a & tensors->element[k].power[a];
    for (int c = 0; c < cubes; c++)
      t->cube[c][tensors->place[k]] = (flips % 2 ? -1 : 1) * op[(size_t)c * t->count + k];
  }
}

static void turn_by_phases(const translator *t, const ace_link *link, size_t lanes) {
  double c[ACE_BATCH] = {0}, s[ACE_BATCH] = {0}, *restrict re = t->in[0], *restrict im = t->in[1];
  bool any = false;
  for (size_t lane = 0; lane < lanes; lane++) {
    c[lane] = creal(t->phase[link[lane].image]);
    s[lane] = cimag(t->phase[link[lane].image]);
    any |= t->phase[link[lane].image] != 1;
  }
  for (size_t k = 0; k < t->count && any; k++, re += ACE_BATCH, im += ACE_BATCH)
    for (size_t lane = 0; lane < ACE_BATCH; lane++) {
      const double turned = c[lane] * re[lane] - s[lane] * im[lane];
      im[lane] = s[lane] * re[lane] + c[lane] * im[lane];
      re[lane] = turned;
    }
}

static void translate_batch(const translator *t, const ace_link *link, size_t lanes, int cubes) {
  const ace_m2l *m = t->m2l;
  const size_t count = t->count, components = (size_t)m->components;
  for (size_t c = 0; c < components; c++) {
    const double *moments[ACE_BATCH];
    for (size_t lane = 0; lane < ACE_BATCH; lane++)
      moments[lane] =
          m->moments + ((size_t)link[lane < lanes ? lane : 0].source * components + c) * count;
    m->kernels->to_lanes(moments, count, t->in[c]);
  }
  if (cubes == 2)
    turn_by_phases(t, link, lanes);
  for (size_t c = 0; c < components; c++) {
    m->kernels->correlate(m->tensors->order, m->tensors->place, t->cube[0], t->in[c], 0, t->out);
    if (cubes == 2)
      m->kernels->correlate(m->tensors->order, m->tensors->place, t->cube[1], t->in[1 - c],
                            c ? 1 : -1, t->out);
    double *locals[ACE_BATCH];
    for (size_t lane = 0; lane < ACE_BATCH; lane++)
      locals[lane] = lane < lanes ? m->locals + ((size_t)link[lane].target * components + c) * count
                                  : t->discarded;
    m->kernels->from_lanes(t->out, count, locals);
  }
}

ace_status ace_interactions_run(ace_pool *pool, ace_interactions *lists, const ace_m2l *m2l) {
  const int cubes = ace_wave_is_real(m2l->wave) ? 1 : 2, edge = m2l->tensors->order + 1;
  const size_t cube = (size_t)ace_round_up(edge * edge * edge, ACE_BATCH);
  const size_t panel = (size_t)m2l->tensors->count * ACE_BATCH, half = cube + 2 * panel;
  ACE_RESERVE(pool, lists->scratch, (size_t)pool->context->threads * 2 * half);
  translator shared = {.m2l = m2l, .count = (size_t)m2l->tensors->count};
  for (int image = 0; image < 27; image++)
    shared.phase[image] =
        ace_wave_phase(m2l->wave, (int[]){image / 9 - 1, image / 3 % 3 - 1, image % 3 - 1});

  ACE_PARALLEL_FOR_UNEVEN(pool->context->threads)
  for (int chunk = 0; chunk < lists->chunks; chunk++) {
    translator t = shared;
    for (size_t c = 0; c < 2; c++) {
      t.cube[c] = lists->scratch + (2 * ace_thread() + c) * half;
      t.in[c] = t.cube[c] + cube;
    }
    t.out = t.in[0] + panel;
    t.discarded = t.in[1] + panel;
    for (int b = lists->chunk_first[chunk]; b < lists->chunk_first[chunk + 1]; b++) {
      const ace_bundle *bundle = &lists->bundle[b];
      if (!(bundle->part & m2l->parts))
        continue;
      unfold_operator(&t, bundle, cubes);
      for (size_t at = bundle->first; at < bundle->end; at += ACE_BATCH)
        translate_batch(&t, lists->link + at,
                        bundle->end - at < ACE_BATCH ? bundle->end - at : ACE_BATCH, cubes);
    }
  }
  return ACE_OK;
}
