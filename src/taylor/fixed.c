#include "taylor/fixed.h"

/* Every root translates to every other, and each offset between them needs its own Ewald sums. */
static const double most_roots = 4096;
/* Points closer than this share of a root are on one spot. */
static const double same_spot = 1e-13;

ace_status ace_fixed_grid(ace_context *context, const ace_fixed_layout *s, ace_grid *grid) {
  const ace_lattice *lattice = &s->wave.lattice;
  const double root = ace_grid_root(lattice, s->lowest, s->highest);
  ace_grid_layout layout = {.order = s->order,
                            .rule = s->rule,
                            .levels = s->levels,
                            .unit = ldexp(root, 1 - s->levels),
                            .precision = sizeof(double)};
  double total = 1;
  for (int a = 0; a < 3; a++) {
    const double roots = a < lattice->periodic
                             ? fmax(1, round(lattice->vector[a][a] / root))
                             : floor((1 + 1e-12) * (s->highest[a] - s->lowest[a]) / root) + 1;
    total *= roots;
    if (!(total <= most_roots))
      return ACE_FAIL(context, ACE_UNSUPPORTED,
                      "the points cover over %.0f cubes of edge %g, which is too many for the "
                      "taylor backend; use the ewald backend",
                      most_roots, root);
    layout.leaves[a] = (int)roots << (s->levels - 1);
  }
  ace_grid_init(grid, &layout, &s->wave);
  memcpy(grid->corner, s->lowest, sizeof s->lowest);
  return ACE_OK;
}

static ace_status add_points(ace_taylor *t, ace_leaf_points *points, const ace_system *system,
                             double complex **phase) {
  ACE_TRY(
      ace_points_locate(&t->pool, points, &t->grid, (const double *)system->x, 3, system->count));
  ACE_RESERVE(&t->pool, *phase, system->count);
  for (size_t i = 0; i < system->count; i++) {
    int image[3];
    ace_grid_locate(&t->grid, system->x[i], (double[3]){0}, image);
    (*phase)[i] = ace_wave_phase(&t->grid.level[0].now.wave, image);
  }
  return ace_points_add_leaves(&t->pool, points, &t->tree.boxes);
}

/* Also marks the boxes that hold any of them. */
static ace_status sort_points(ace_taylor *t, ace_leaf_points *points, bool **holds) {
  ace_points_find(t->pool.context, points, &t->tree, t->tree.own);
  ACE_RESERVE(&t->pool, *holds, t->tree.own);
  for (size_t i = 0; i < points->count; i++)
    for (int box = points->box[i]; box >= 0 && !(*holds)[box]; box = t->tree.parent[box])
      (*holds)[box] = true;
  return ace_points_sort(&t->pool, points, t->tree.own, sizeof(double));
}

ace_status ace_fixed_init(ace_context *context, ace_fixed *fixed, const ace_fixed_layout *layout,
                          const ace_system *sources, const ace_system *targets) {
  ace_taylor *t = &fixed->taylor;
  ace_grid grid;
  bool *is_source = NULL, *is_target = NULL;
  ACE_TRY(ace_fixed_grid(context, layout, &grid));
  ACE_TRY(ace_taylor_init(context, t, &grid));
  t->close.outer = ldexp(same_spot, layout->levels - 1); /* its polynomials are zero */
  t->targets = targets == sources ? &t->sources : &t->apart;
  fixed->source_phase = fixed->target_phase = NULL;
  ACE_TRY(add_points(t, &t->sources, sources, &fixed->source_phase));
  if (targets != sources)
    ACE_TRY(add_points(t, &t->apart, targets, &fixed->target_phase));
  ACE_TRY(ace_octree_build(&t->pool, &t->tree, &t->grid));
  ACE_TRY(sort_points(t, &t->sources, &is_source));
  if (targets != sources)
    ACE_TRY(sort_points(t, &t->apart, &is_target));
  ACE_TRY(ace_reserve(&t->pool, (void *)&t->sources.slots.q[1],
                      t->sources.first[t->tree.own] + ACE_LANES, sizeof(double)));
  ACE_TRY(ace_interactions_set_targets(&t->pool, &t->lists, &t->grid, &t->tree, is_target));
  ACE_TRY(ace_interactions_link(&t->pool, &t->lists, &t->grid, &t->tree, is_source));
  ACE_TRY(ace_neighbours_link(&t->pool, &t->neighbours, &t->grid, &t->tree));
  return ace_operators_build(&t->pool, &t->lists.operators, &t->grid, &t->expansions.tensors,
                             ACE_KERNEL_G);
}

ace_status ace_fixed_apply(ace_fixed *fixed, int parts, const double (*strength)[2],
                           double complex (*result)[4]) {
  ace_taylor *t = &fixed->taylor;
  double *re = t->sources.slots.q[0], *im = t->sources.slots.q[1];
  bool is_real = ace_wave_is_real(&t->grid.level[0].now.wave);
  for (size_t i = 0; i < t->sources.count; i++) {
    const double complex q =
        ace_complex(strength[i][0], strength[i][1]) * conj(fixed->source_phase[i]);
    re[t->sources.slot[i]] = creal(q);
    im[t->sources.slot[i]] = cimag(q);
    is_real &= cimag(q) == 0;
  }
  ACE_TRY(ace_taylor_sum(t, (ace_taylor_task){parts, is_real ? 1 : 2, true, false}));

  const double per_unit = 1 / t->grid.layout.unit;
  const double complex *phase = fixed->target_phase ? fixed->target_phase : fixed->source_phase;
  for (size_t i = 0; i < t->targets->count; i++)
    for (int s = 0; s < ACE_STRAIN; s++) {
      const size_t slot = t->targets->slot[i];
      result[i][s] = (s == ACE_VALUE ? 1 : per_unit) * per_unit * phase[i] *
                     ace_complex(t->sums.of[0][s][slot], is_real ? 0 : t->sums.of[1][s][slot]);
    }
  return ACE_OK;
}
