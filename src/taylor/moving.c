#include "taylor/moving.h"

#include "taylor/snapshots.h"

typedef struct {
  ace_taylor taylor;
  ace_kernel kernel;
  bool is_connected;
  ace_lattice lattice; /* that the operators are for */
  double blending_tolerance;
  ace_snapshots snapshots[2]; /* of G and of H */
  bool is_blended[2];
} moving;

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

static ace_status set_up(ace_solver *solver, const ace_system *system) {
  ace_moving_layout layout;
  memcpy(&layout, solver->choice.parameters, sizeof layout);
  ACE_TRY(check_cell(solver->pool.context, &system->lattice));
  ACE_TRY(ace_reserve(&solver->pool, &solver->state, 1, sizeof(moving)));
  moving *m = solver->state;
  m->kernel = ace_backend_kernel(&solver->choice);
  m->blending_tolerance = layout.blending_tolerance;
  m->lattice = system->lattice;
  const ace_wave wave = ace_wave_of(m->kernel, &system->lattice);
  const double unit = layout.tree.unit;
  ace_grid grid;
  ace_grid_init(&grid, &layout.tree, &wave);
  ACE_TRY(ace_taylor_init(solver->pool.context, &m->taylor, &grid));
  m->taylor.lists.operators.g = m->kernel.g;
  ace_polynomial_fit_long_range(&m->taylor.close, ace_kernel_scaled(m->kernel, unit),
                                layout.range / unit, layout.tolerance * unit * unit);
  return ACE_OK;
}

static void free_state(ace_solver *solver) {
  ace_taylor_free(&((moving *)solver->state)->taylor);
}

/* The roots must still reach all points. An upright cell must stay upright, since its operators are
 * shared between mirror images. */
static bool covers(const ace_solver *solver, const ace_system *system) {
  const ace_grid *grid = &((const moving *)solver->state)->taylor.grid;
  const ace_grid_level *roots = &grid->level[0];
  for (int a = system->lattice.periodic; a < 3; a++)
    if (ace_system_span(system, a) >= (roots->boxes[a] - 1.001) * ace_grid_unit(grid, 0) ||
        fabs(system->lowest[a] - system->anchor[a]) > 1e9 * grid->layout.unit)
      return false;
  return ace_lattice_is_tilted(&roots->initial.wave.lattice) ||
         !ace_lattice_is_tilted(&system->lattice);
}

/* Leaves that have emptied are likely to fill again. They stay until they are a third of all. */
static ace_status choose_leaves(ace_taylor *t) {
  ACE_SCRATCH(scratch, t->pool.context);
  ace_octree *tree = &t->tree;
  ace_set leaves = {0};
  ACE_TRY(ace_points_add_leaves(&scratch, &t->sources, &leaves));
  const int filled = leaves.count;
  for (int b = tree->first_leaf; b < tree->own; b++)
    ACE_TRY(ace_set_add(&scratch, &leaves, tree->boxes.key[b], NULL));
  ace_set_clear(&tree->boxes);
  for (int n = 0; n < (leaves.count > 1.5 * filled ? filled : leaves.count); n++)
    ACE_TRY(ace_set_add(&t->pool, &tree->boxes, leaves.key[n], NULL));
  return ACE_OK;
}

static ace_status connect(ace_taylor *t) {
  ace_context *context = t->pool.context;
  ACE_TRY(choose_leaves(t));
  ACE_TRY(ace_octree_build(&t->pool, &t->tree, &t->grid));
  ace_points_find(context, &t->sources, &t->tree, t->tree.own);
  ACE_TRY(context->ranks > 1
              ? ace_taylor_connect(&t->pool, &t->exchanges, &t->grid, &t->tree, &t->expansions,
                                   &t->lists, &t->neighbours)
              : ace_interactions_set_targets(&t->pool, &t->lists, &t->grid, &t->tree, NULL));
  ACE_TRY(ace_interactions_link(&t->pool, &t->lists, &t->grid, &t->tree, NULL));
  return ace_neighbours_link(&t->pool, &t->neighbours, &t->grid, &t->tree);
}

/* Operators that cannot be blended are left for the sum to build. In double, a result may be one
 * side of a small difference, so the error must also be small beside the second-order change. */
static ace_status set_cell(moving *m, const ace_lattice *lattice, bool with_strain) {
  ace_taylor *t = &m->taylor;
  ace_operators *operators = &t->lists.operators;
  const size_t precision = t->grid.layout.precision;
  const double tolerance =
      precision == sizeof(float)
          ? m->blending_tolerance
          : fmin(m->blending_tolerance, 0.1 * ace_square(ace_lattice_strain(lattice, &m->lattice)));
  const ace_wave wave = ace_wave_of(m->kernel, lattice);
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

/* Sorts the points into the tree. Operators and lists change only with the cell or leaves. */
static ace_status set_positions(ace_solver *solver, const ace_system *system, unsigned want) {
  moving *m = solver->state;
  ace_taylor *t = &m->taylor;
  ace_context *context = t->pool.context;
  if (ace_lattice_strain(&system->lattice, &m->lattice) != 0)
    ACE_TRY(set_cell(m, &system->lattice, want & (ACE_WANT_VIRIAL | ACE_WANT_POINT_VIRIAL)));
  memcpy(t->grid.corner, system->anchor, sizeof system->anchor);
  ACE_TRY(ace_points_locate(&t->pool, &t->sources, &t->grid, (const double *)system->x, 3,
                            system->count));
  bool outgrown = !ace_points_find(context, &t->sources, &t->tree, t->tree.own) || !m->is_connected;
  ACE_TRY(ace_agree(context, &outgrown));
  if (outgrown)
    ACE_TRY(connect(t));
  m->is_connected = true;
  ACE_TRY(ace_points_sort(&t->pool, &t->sources, t->tree.own, t->grid.layout.precision));
  return context->ranks > 1
             ? ace_taylor_build_halo(&t->pool, &t->exchanges, &t->grid, &t->neighbours, system)
             : ACE_OK;
}

/* Converts the sums to fields. Adds the zero mode, and removes the self term. */
static void add_to_fields(const moving *m, ace_fields *fields) {
  const ace_taylor *t = &m->taylor;
  double *const *sum = t->sums.of[0];
  const double per_unit = 1 / t->grid.layout.unit, own = ace_long_range(m->kernel, 0).value;
  const ace_constant_term zero = ace_divergent_zero_mode(m->kernel, &m->lattice);
  const ace_channel source = fields->source;
  for (size_t i = 0; i < t->sources.count; i++) {
    const size_t slot = t->sources.slot[i];
    ace_source_term term = {0, {0}, {0}};
    for (int a = 0; a < 3; a++)
      term.field[a] = -sum[ACE_GRADIENT + a][slot] * per_unit * per_unit;
    if (sum[ACE_VALUE])
      term.potential =
          sum[ACE_VALUE][slot] * per_unit - own * source.q[i] + zero.potential * source.net;
    for (int c = 0; c < 6 && sum[ACE_STRAIN]; c++)
      term.virial[c] =
          sum[ACE_STRAIN + c][slot] * per_unit + (c < 3 ? zero.virial[c] * source.net : 0);
    ace_fields_add(fields, i, 1, &term);
  }
}

static ace_status apply(ace_solver *solver, const ace_system *system, ace_fields *fields) {
  moving *m = solver->state;
  ace_taylor *t = &m->taylor;
  ACE_ASSERT(m->is_connected && t->sources.count == system->count);
  const ace_taylor_task task = {ACE_NEAR | ACE_FAR, 1, fields->want & ACE_WANT_POTENTIAL,
                                fields->want & (ACE_WANT_VIRIAL | ACE_WANT_POINT_VIRIAL)};
  ace_points_set_strengths(&t->sources, t->grid.layout.precision, fields->source.q, 1);
  if (t->pool.context->ranks > 1)
    ACE_TRY(
        ace_taylor_exchange_points(&t->pool, &t->exchanges, &t->grid, &t->tree, fields->source.q));
  ACE_TRY(ace_taylor_sum(t, task));
  add_to_fields(m, fields);
  return ACE_OK;
}

static void describe(const ace_solver *solver, const ace_system *system, ace_info *info) {
  const ace_grid_layout *layout = &((const moving *)solver->state)->taylor.grid.layout;
  info->order = layout->order;
  info->levels = layout->levels;
  for (int a = 0; a < 3; a++)
    info->leaves[a] = a < system->lattice.periodic
                          ? layout->leaves[a]
                          : (int64_t)(1 + ace_system_span(system, a) / layout->unit);
}

static double count_boxes(const ace_solver *solver) {
  double boxes = ((const moving *)solver->state)->taylor.tree.own;
  ace_sum(solver->pool.context, &boxes, 1);
  return boxes;
}

/* The orders are chosen so that the estimate meets the budget. */
static double estimate(const ace_request *request, const ace_choice *choice) {
  (void)request;
  return choice->budget;
}

const ace_backend ace_taylor_backend = {
    .most_order = ACE_MAX_TAYLOR_ORDER,
    .most_levels = ACE_MAX_TAYLOR_LEVELS,
    .weakest_screening = 1e-70, /* the virial has its inverse fourth power */
    .advice = "ask for less, or use backend separable",
    /* The error comes mostly from a few atoms in the corners of their leaves. So it changes as they
     * move, and more so if there are few of them. */
    .share_for_few_charges = 0.6,
    .share_for_many = 0.9,
    .most_relaxations = 1,
    .choose = ace_moving_choose,
    .estimate = estimate,
    .set_up = set_up,
    .free = free_state,
    .covers = covers,
    .set_positions = set_positions,
    .apply = apply,
    .describe = describe,
    .count_boxes = count_boxes,
};
