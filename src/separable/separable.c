#include "separable/separable.h"

#include "kernel/fitted_split.h"

static ace_status set_up(ace_solver *solver, const ace_system *system) {
  const ace_mesh mesh = ace_mesh_of(&solver->choice);
  ACE_TRY(ace_reserve(&solver->pool, &solver->state, 1, sizeof(ace_separable)));
  ace_separable *self = solver->state;
  ace_pool *pool = &self->tree.pool;
  self->lattice.periodic = -1;
  self->reciprocal.tree = &self->tree;
  ACE_TRY(ace_tree_init(solver->pool.context, &self->tree, &mesh));
  ACE_TRY(ace_m2l_stencils_init(pool, &self->shared, ace_backend_kernel(&solver->choice), &mesh,
                                &system->lattice));
  for (int l = 0; l < mesh.levels - 1; l++)
    self->translation[l] =
        (ace_translation){.shared = &self->shared, .tree = &self->tree, .level = l};
  ACE_TRY(ace_influence_init(pool, &self->reciprocal.influence, &mesh, &self->shared.gaussians,
                             system));
  self->first_lattice = system->lattice;
  self->self_term = ace_self_term_of(&mesh, &self->reciprocal.influence, &system->lattice);
  return ACE_OK;
}

static void free_state(ace_solver *solver) {
  ace_tree_free(&((ace_separable *)solver->state)->tree);
}

static bool covers(const ace_solver *solver, const ace_system *system) {
  const double most_beyond_band = 1.02; /* a fitted split's spectrum rises steeply within it */
  const ace_separable *self = solver->state;
  const ace_kernel *kernel = &self->shared.gaussians.kernel;
  for (int a = 0; a < system->lattice.periodic && ace_is_fitted(kernel); a++)
    if (ace_mesh_spacing(&self->tree.mesh, &system->lattice, a) * ace_split_band(kernel) >
        most_beyond_band * ACE_PI)
      return false;
  for (int a = system->lattice.periodic; a < 3; a++)
    if (ace_system_span(system, a) > self->reciprocal.influence.extent.span[a] ||
        fabs(system->lowest[a] - system->anchor[a]) > 1e9 * self->tree.mesh.open_spacing)
      return false;
  return true;
}

/* ---- Positions ---- */

/* Updates the operators for a new cell. Sets `outgrown` if the interaction lists no longer fit. */
static ace_status set_cell(ace_separable *self, const ace_lattice *lattice, bool *outgrown) {
  ace_tree *tree = &self->tree;
  ace_influence *influence = &self->reciprocal.influence;
  tree->pool.context->operator_builds++;
  self->lattice = *lattice;
  for (int l = 0; l < tree->mesh.levels - 1; l++)
    *outgrown |= ace_translation_set_cell(&self->translation[l], lattice);
  *outgrown |= !ace_pencils_fit(&self->reciprocal.pencils, lattice);
  ACE_TRY(ace_influence_set_cell(&tree->pool, influence, &tree->mesh, lattice));
  self->zero_mode = ace_influence_set_zero_mode(influence, tree->mesh.precision, lattice);
  return ace_reciprocal_set_tilt(&self->reciprocal);
}

static ace_status build_lists(ace_separable *self) {
  ace_list_rule m2l[ACE_MAX_LEVELS];
  for (int l = 0; l < self->tree.mesh.levels - 1; l++)
    m2l[l] = ace_translation_list_rule(&self->translation[l]);
  ACE_TRY(ace_tree_connect(&self->tree, m2l));
  ACE_TRY(ace_reciprocal_connect(&self->reciprocal));
  self->is_connected = true;
  return ace_reciprocal_set_tilt(&self->reciprocal);
}

static ace_status reserve_for(ace_separable *self, size_t count, unsigned want) {
  for (int l = 0; l < self->tree.mesh.levels - 1; l++)
    ACE_TRY(ace_translation_refresh(&self->translation[l],
                                    want & (ACE_WANT_VIRIAL | ACE_WANT_POINT_VIRIAL)));
  if (want & ACE_WANT_POINT_VIRIAL)
    ACE_RESERVE(&self->tree.pool, self->virial_potential, count);
  return ACE_OK;
}

/* Sorts the points into the tree. Operators and lists change only if the cell or the tiles have. */
static ace_status set_positions(ace_solver *solver, const ace_system *system, unsigned want) {
  ace_separable *self = solver->state;
  ace_tree *tree = &self->tree;
  ace_entry_levels *entry = &self->entry;
  for (int l = 1; l <= tree->mesh.levels; l++)
    entry->first[l] = system->count;
  if (tree->mesh.is_adaptive) {
    ACE_TRY(
        ace_entry_levels_sort(&tree->pool, entry, &tree->mesh, solver->choice.kernel.g, system));
    ACE_TRY(ace_missed_pairs_find(&tree->pool, &self->missed, entry, &tree->mesh,
                                  &self->shared.gaussians));
    system = &entry->system;
  }
  bool outgrown = !self->is_connected;
  if (ace_lattice_strain(&system->lattice, &self->lattice) != 0)
    ACE_TRY(set_cell(self, &system->lattice, &outgrown));
  for (int l = 0; l < tree->mesh.levels; l++) {
    const ace_level_points points = {entry->first[l + 1] - entry->first[l],
                                     system->x + entry->first[l]};
    ACE_TRY(ace_tiles_map(&tree->pool, &tree->level[l].tiles, tree->simd, &tree->mesh, l, system,
                          points, &outgrown));
  }
  ACE_TRY(reserve_for(self, system->count, want));
  ACE_TRY(ace_agree(tree->pool.context, &outgrown));
  if (!outgrown)
    return ACE_OK;
  ACE_TRY(build_lists(self));
  ACE_TRY(reserve_for(self, system->count, want));
  return ace_agree(tree->pool.context, NULL);
}

/* ---- Strengths. On the grids their unit is their RMS. ---- */

/* C2M and M2M up the levels, and the transform of the coarsest grid. */
static void ascend(ace_separable *self, const ace_channel *source) {
  ace_tree *tree = &self->tree;
  for (int l = 0; l < tree->mesh.levels; l++) {
    const size_t *first = self->entry.first + l;
    ace_tiles_set_strengths(tree->pool.context, &tree->level[l].tiles, tree->mesh.precision,
                            source->q + first[0], first[1] - first[0], 1 / source->rms);
    ace_tree_ascend(tree, l);
  }
  ace_reciprocal_forward(&self->reciprocal);
}

/* L2O for the points that enter on level l. */
static void observe(ace_separable *self, int l, ace_observers observers) {
  const ace_mesh *mesh = &self->tree.mesh;
  observers.potential = observers.potential ? observers.potential + self->entry.first[l] : NULL;
  observers.field = observers.field ? observers.field + self->entry.first[l] : NULL;
  for (int a = 0; a < 3; a++) /* a leaf is 2 wide in its own coordinates */
    observers.field_unit[a] =
        -observers.potential_unit * 2 /
        ldexp(ace_mesh_leaf_edge(mesh) * ace_mesh_spacing(mesh, &self->lattice, a), l);
  ace_tree_observe(&self->tree, l, &observers);
}

/* The transform back, and L2L, M2L and L2O down the levels. This gives the potential, or for
 * component >= 0 that component of the virial. With `virial`, M2L also adds to the total. */
static void descend(ace_separable *self, int component, double *virial, ace_observers observers) {
  const int coarsest = self->tree.mesh.levels - 1;
  ace_reciprocal_backward(&self->reciprocal, component);
  observe(self, coarsest, observers);
  for (int l = coarsest - 1; l >= 0; l--) {
    ace_tree_descend(&self->tree, l);
    if (virial)
      ace_translation_apply_with_virial(&self->translation[l], virial);
    else
      ace_translation_apply(&self->translation[l], component);
    observe(self, l, observers);
  }
}

static ace_constant_term self_term(const ace_separable *self, double structure_factor) {
  return ace_self_term_strained(self->self_term, structure_factor, &self->first_lattice,
                                &self->lattice);
}

static void add_grids(ace_solver *solver, size_t count, ace_fields *fields) {
  ace_separable *self = solver->state;
  const ace_context *context = solver->pool.context;
  const ace_channel source = fields->source;
  const ace_constant_term zero = self->zero_mode,
                          missed = self_term(self, solver->structure_factor);
  const double unit = ace_mesh_unit(&solver->choice.kernel) * source.rms;
  double *potential = fields->want & ACE_WANT_POTENTIAL ? fields->potential : NULL, virial[6] = {0};

  ascend(self, &source);
  descend(self, -1, fields->want & ACE_WANT_VIRIAL ? virial : NULL,
          (ace_observers){potential, fields->field, .potential_unit = unit});

  if (potential) {
    const double own = ace_long_range(self->shared.gaussians.kernel, 0).value - missed.potential;
    ACE_PARALLEL_FOR(context->threads)
    for (size_t i = 0; i < count; i++)
      potential[i] += zero.potential * source.net - own * source.q[i];
  }
  if (fields->want & ACE_WANT_VIRIAL) {
    ace_reciprocal_virial(&self->reciprocal, virial);
    for (int c = 0; c < 6; c++)
      fields->virial[c] += unit * source.rms * virial[c] / 2;
    for (int a = 0; a < 3 && context->rank == 0; a++)
      fields->virial[a] +=
          (ace_square(source.net) * zero.virial[a] + source.q2 * missed.virial[a]) / 2;
  }
  for (int c = 0; c < 6 && fields->want & ACE_WANT_POINT_VIRIAL; c++) {
    for (size_t i = 0; i < count; i++)
      self->virial_potential[i] =
          c < 3 ? zero.virial[c] * source.net + missed.virial[c] * source.q[i] : 0;
    descend(self, c, NULL, (ace_observers){self->virial_potential, .potential_unit = unit});
    for (size_t i = 0; i < count; i++)
      fields->point_virial[i][c] += source.q[i] * self->virial_potential[i] / 2;
  }
}

static ace_status apply(ace_solver *solver, const ace_system *system, ace_fields *fields) {
  ace_separable *self = solver->state;
  ace_entry_levels *entry = &self->entry;
  ACE_ASSERT(self->is_connected && entry->first[self->tree.mesh.levels] == system->count);
  if (!self->tree.mesh.is_adaptive) {
    add_grids(solver, system->count, fields);
    return ACE_OK;
  }
  ACE_TRY(ace_entry_levels_set_strengths(&self->tree.pool, entry, fields));
  add_grids(solver, system->count, &entry->fields);
  ACE_TRY(ace_missed_pairs_add(solver->pool.context, &self->missed, entry));
  ace_entry_levels_unsort(entry, fields);
  return ACE_OK;
}

/* ---- Reports ---- */

static void describe(const ace_solver *solver, const ace_system *system, ace_info *info) {
  const ace_separable *self = solver->state;
  const ace_mesh *mesh = &self->tree.mesh;
  const double edge = ace_mesh_leaf_edge(mesh);
  info->order = mesh->order;
  info->levels = mesh->levels;
  info->raised = (int64_t)(self->entry.first[mesh->levels] - self->entry.first[1]);
  for (int a = 0; a < 3; a++)
    info->leaves[a] = (int64_t)(a < system->lattice.periodic
                                    ? ceil(mesh->spacings[a] / edge)
                                    : 1 + ace_system_span(system, a) / (edge * mesh->open_spacing));
}

static double count_boxes(const ace_solver *solver) {
  const ace_tree *tree = &((const ace_separable *)solver->state)->tree;
  double boxes = 0;
  for (int l = 0; l < tree->mesh.levels - 1; l++)
    boxes += tree->level[l].owned;
  if (tree->mesh.levels > 1)
    ace_sum(solver->pool.context, &boxes, 1);
  return boxes;
}

static double self_virial(const ace_solver *solver) {
  const ace_constant_term term = self_term(solver->state, 1);
  return (term.virial[0] + term.virial[1] + term.virial[2]) / 6;
}

const ace_backend ace_separable_backend = {
    .takes_fitted_split = true,
    .most_order = ACE_MAX_ORDER,
    .most_levels = ACE_MAX_LEVELS,
    .weakest_screening = 1e-150, /* the zero mode has its inverse square */
    .share_for_few_charges = 1,
    .share_for_many = 1,
    /* The error of the levels does not grow with the spacing, and hides some of the screening. So a
     * second measurement may show more of it. */
    .most_relaxations = 2,
    .error_power = 11, /* of the sharpened spline of order 8, and more than any lower order has */
    .choose = ace_mesh_choose,
    .estimate = ace_mesh_estimate,
    .set_up = set_up,
    .free = free_state,
    .covers = covers,
    .set_positions = set_positions,
    .apply = apply,
    .describe = describe,
    .count_boxes = count_boxes,
    .self_virial = self_virial,
};
