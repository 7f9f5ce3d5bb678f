#include "taylor/moving.h"

#include "kernel/polynomial.h"

/* What diverges with 1/kappa stays out of the tree, and is added in double. */
static ace_wave wave_on(const ace_moving *m, const ace_lattice *lattice) {
  ace_wave wave = ace_wave_on(lattice, m->split.kappa, NULL);
  wave.background = true;
  return wave;
}

static double uniform_potential(const ace_moving *m) {
  const double kappa = m->split.kappa, measure = ace_lattice_measure(&m->lattice);
  if (kappa == 0 || m->lattice.periodic < 2 || m->background)
    return 0;
  return (m->lattice.periodic == 3 ? 4 * ACE_PI / (kappa * kappa) : 2 * ACE_PI / kappa) / measure;
}

/* The Ewald sums between the largest boxes grow with the cells in a cube of the longest period. */
static ace_status check_cell(ace_context *context, const ace_lattice *lattice) {
  const double most_terms = 1e6, most_aspect = 1e5;
  double longest = 0, terms = 1;
  for (int a = 0; a < lattice->periodic; a++)
    longest = fmax(longest, lattice->vector[a][a]);
  for (int a = 0; a < lattice->periodic; a++) {
    const double aspect = longest / lattice->vector[a][a];
    terms *= aspect > most_aspect ? INFINITY : aspect;
  }
  if (terms > most_terms)
    return ACE_FAIL(context, ACE_UNSUPPORTED,
                    "the cell is too long or flat for the taylor backend, whose operators would "
                    "take minutes; use backend separable");
  return ACE_OK;
}

ace_status ace_moving_init(ace_context *context, ace_moving *m, const ace_moving_layout *layout,
                           ace_split split, bool background, const ace_system *system) {
  const double unit = layout->tree.unit;
  ACE_TRY(check_cell(context, &system->lattice));
  m->split = split;
  m->background = background;
  m->blending_tolerance = layout->blending_tolerance;
  m->lattice = system->lattice;
  const ace_wave wave = wave_on(m, &system->lattice);
  ace_grid grid;
  ace_grid_init(&grid, &layout->tree, &wave);
  ACE_TRY(ace_taylor_init(context, &m->taylor, &grid));
  m->taylor.lists.operators.g = split.g;
  ace_polynomial_fit_long_range(&m->taylor.close, (ace_split){split.g * unit, split.kappa * unit},
                                layout->range / unit, layout->tolerance * unit * unit);
  return ACE_OK;
}

bool ace_moving_covers(const ace_moving *m, const ace_system *system) {
  const ace_grid *grid = &m->taylor.grid;
  const ace_grid_level *roots = &grid->level[0];
  for (int a = system->lattice.periodic; a < 3; a++)
    if (ace_system_span(system, a) >= (roots->boxes[a] - 1.001) * ace_grid_unit(grid, 0) ||
        fabs(system->lowest[a] - system->anchor[a]) > 1e9 * grid->layout.unit)
      return false;
  return ace_lattice_is_tilted(&roots->initial.wave.lattice) ||
         !ace_lattice_is_tilted(&system->lattice);
}

/* Leaves that have emptied are likely to fill again. They stay until they are a third of all. */
static ace_status choose_leaves(ace_taylor *t, ace_pool *scratch) {
  ace_octree *tree = &t->tree;
  ace_set leaves = {0};
  ACE_TRY(ace_points_add_leaves(scratch, &t->sources, &leaves));
  const int filled = leaves.count;
  for (int b = tree->first_leaf; b < tree->own; b++)
    ACE_TRY(ace_set_add(scratch, &leaves, tree->boxes.key[b], NULL));
  ace_set_clear(&tree->boxes);
  for (int n = 0; n < (leaves.count > 1.5 * filled ? filled : leaves.count); n++)
    ACE_TRY(ace_set_add(&t->pool, &tree->boxes, leaves.key[n], NULL));
  return ACE_OK;
}

static ace_status connect(ace_taylor *t) {
  ace_context *context = t->pool.context;
  ace_pool scratch = {.context = context};
  const ace_status status = choose_leaves(t, &scratch);
  ace_pool_free(&scratch);
  ACE_TRY(status);
  ACE_TRY(ace_octree_build(&t->pool, &t->tree, &t->grid));
  ace_points_find(context, &t->sources, &t->tree);
  ACE_TRY(context->ranks > 1
              ? ace_taylor_connect(&t->pool, &t->exchanges, &t->grid, &t->tree, &t->expansions,
                                   &t->lists, &t->neighbours)
              : ace_interactions_set_targets(&t->pool, &t->lists, &t->grid, &t->tree, NULL));
  ACE_TRY(ace_interactions_link(&t->pool, &t->lists, &t->grid, &t->tree, NULL));
  return ace_neighbours_link(&t->pool, &t->neighbours, &t->grid, &t->tree);
}

/* Operators that cannot be blended are left for the sum to build. In double, a result may be one
 * side of a small difference, so the error must also be small beside the second-order change. */
static ace_status set_cell(ace_moving *m, const ace_lattice *lattice, bool with_strain) {
  ace_taylor *t = &m->taylor;
  ace_operators *operators = &t->lists.operators;
  const size_t precision = t->grid.layout.precision;
  const double tolerance =
      precision == sizeof(float)
          ? m->blending_tolerance
          : fmin(m->blending_tolerance, 0.1 * ace_square(ace_lattice_strain(lattice, &m->lattice)));
  const ace_wave wave = wave_on(m, lattice);
  ace_grid_set_cell(&t->grid, &wave);
  for (int kernel = ACE_KERNEL_G; kernel <= ACE_KERNEL_H; kernel++) {
    ace_snapshots *snapshots = &m->snapshots[kernel];
    if (operators->reals && operators->built[kernel] == operators->names.count &&
        !m->is_blended[kernel])
      ACE_TRY(ace_snapshots_keep(&t->pool, snapshots, &m->lattice, operators->data[kernel],
                                 operators->reals, precision));
    m->is_blended[kernel] = false;
    if (snapshots->reals == operators->reals && (kernel == ACE_KERNEL_G || with_strain))
      ACE_TRY(ace_snapshots_blend(t->pool.context, snapshots, lattice, tolerance,
                                  operators->data[kernel], &m->is_blended[kernel]));
    operators->built[kernel] = m->is_blended[kernel] ? operators->names.count : 0;
  }
  m->lattice = *lattice;
  return ACE_OK;
}

/* Maps the points into the tree, and renews only what that or a new cell has outdated. */
static ace_status update(ace_moving *m, const ace_system *system, bool with_strain) {
  ace_taylor *t = &m->taylor;
  if (ace_lattice_strain(&system->lattice, &m->lattice) != 0)
    ACE_TRY(set_cell(m, &system->lattice, with_strain));
  memcpy(t->grid.corner, system->anchor, sizeof system->anchor);
  ACE_TRY(ace_points_locate(&t->pool, &t->sources, &t->grid, system->x, system->q, system->count));
  bool outgrown = !ace_points_find(t->pool.context, &t->sources, &t->tree) || !m->is_connected;
  ACE_TRY(ace_agree(t->pool.context, &outgrown));
  if (outgrown)
    ACE_TRY(connect(t));
  m->is_connected = true;
  return ace_points_sort(&t->pool, &t->sources, t->tree.own, t->grid.layout.precision);
}

/* What every point feels of a unit of net charge, apart from the tree */
static ace_source_term uniform_term(const ace_moving *m) {
  ace_source_term term = {uniform_potential(m), {0}, {0}};
  for (int a = 0; a < m->lattice.periodic; a++)
    term.virial[a] = term.potential;
  if (m->lattice.periodic == 1 && m->split.kappa == 0) /* the period stands inside its logarithm */
    term.virial[0] -= 2 / ace_lattice_measure(&m->lattice);
  return term;
}

static void deposit(const ace_moving *m, const ace_system *system, ace_fields *fields) {
  double *const *sum = m->taylor.sums.of[0];
  const double per_unit = 1 / m->taylor.grid.layout.unit, own = ace_long_range(m->split, 0).value;
  const ace_source_term uniform = uniform_term(m);
  for (size_t i = 0; i < system->count; i++) {
    const size_t slot = m->taylor.sources.slot[i];
    ace_source_term term = {0, {0}, {0}};
    for (int a = 0; a < 3; a++)
      term.field[a] = -sum[ACE_GRADIENT + a][slot] * per_unit * per_unit;
    if (sum[ACE_VALUE])
      term.potential = sum[ACE_VALUE][slot] * per_unit - own * system->q[i] +
                       uniform.potential * system->net_charge;
    for (int c = 0; c < 6 && sum[ACE_STRAIN]; c++)
      term.virial[c] =
          sum[ACE_STRAIN + c][slot] * per_unit + uniform.virial[c] * system->net_charge;
    ace_fields_add(fields, system, i, 1, &term);
  }
}

ace_status ace_moving_add(ace_moving *m, const ace_system *system, ace_fields *fields) {
  const bool with_strain = fields->want & (ACE_WANT_VIRIAL | ACE_WANT_POINT_VIRIAL);
  ACE_TRY(update(m, system, with_strain));
  ACE_TRY(
      ace_taylor_sum(&m->taylor, (ace_taylor_task){.parts = ACE_NEAR | ACE_FAR,
                                                   .components = 1,
                                                   .with_value = fields->want & ACE_WANT_POTENTIAL,
                                                   .with_strain = with_strain}));
  deposit(m, system, fields);
  return ACE_OK;
}
