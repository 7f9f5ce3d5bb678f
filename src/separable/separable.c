#include "separable/separable.h"

#include "separable/missed_pairs.h"

ace_status ace_separable_init(ace_context *context, ace_separable *self, const ace_mesh *mesh,
                              ace_split split, bool background, const ace_system *system) {
  *self = (ace_separable){.split = split,
                          .reciprocal.tree = &self->tree,
                          .background = background,
                          .lattice.periodic = -1,
                          .structure_factor = 1};
  ACE_TRY(ace_tree_init(context, &self->tree, mesh));
  ACE_TRY(ace_m2l_stencils_init(&self->tree.pool, &self->shared, split, mesh, &system->lattice));
  for (int l = 0; l < mesh->levels - 1; l++)
    self->translation[l] =
        (ace_translation){.shared = &self->shared, .tree = &self->tree, .level = l};
  ACE_TRY(ace_influence_init(&self->tree.pool, &self->reciprocal.influence, mesh,
                             &self->shared.gaussians, system));
  self->first_lattice = system->lattice;
  self->self_term = ace_self_term_of(mesh, &self->reciprocal.influence, &system->lattice);
  return ACE_OK;
}

void ace_separable_free(ace_separable *self) {
  ace_tree_free(&self->tree);
}

bool ace_separable_covers(const ace_separable *self, const ace_system *system) {
  for (int a = system->lattice.periodic; a < 3; a++)
    if (ace_system_span(system, a) > self->reciprocal.influence.extent.span[a] ||
        fabs(system->lowest[a] - system->anchor[a]) > 1e9 * self->tree.mesh.open_spacing)
      return false;
  return true;
}

/* With three periodic axes, the convention fixes the zero mode of the whole long range. The top
 * cancels what the levels make of it, so that no large constant reaches the leaves. */
static void set_bulk_zero_mode(ace_separable *self) {
  const double g = self->split.g, kappa = self->split.kappa;
  const double volume = ace_lattice_measure(&self->lattice), y2 = ace_square(kappa / (2 * g));
  const double screened = self->background ? expm1(-y2) : exp(-y2);
  self->uniform_potential = ACE_PI / (g * g * volume) * (kappa > 0 ? screened / y2 : -1);
  const double of_levels = ace_gaussians_integral(&self->shared.gaussians) / volume;
  /* The zero mode comes with four pairs of signs. */
  const ace_influence *influence = &self->reciprocal.influence;
  const bool has_it = influence->pencil[0] == 0 && ace_influence_own_rows(influence, 0) > 0 &&
                      ace_influence_first_k(influence, 0, influence->pencil[1]) == 0;
  for (size_t signs = 0; signs < influence->signs && has_it; signs++)
    ace_real_set(influence->table[0], self->tree.mesh.precision, signs * influence->row_length,
                 -of_levels / (4 * g));
  for (int c = 0; c < 3; c++)
    self->uniform_virial[c] = self->uniform_potential;
}

static void set_open_zero_mode(ace_separable *self) {
  const ace_influence *influence = &self->reciprocal.influence;
  const ace_lattice *lattice = &self->lattice;
  const double kappa = self->split.kappa;
  const ace_green green = {lattice->periodic, kappa, influence->extent.radius, 0, {0}};
  const double screened = exp(-ace_square(kappa / (2 * self->split.g))) *
                          ace_gaussians_remainder(&self->shared.gaussians, kappa * kappa).value;
  const double mode = screened * ace_green_zero_mode(&green) / ace_lattice_measure(&influence->box);
  self->uniform_potential = mode + screened * ace_green_uniform(&green, lattice);
  for (int c = 0; c < 3; c++)
    self->uniform_virial[c] = c < lattice->periodic ? self->uniform_potential : mode;
  if (lattice->periodic == 1 && kappa == 0) /* the period also stands inside the logarithm */
    self->uniform_virial[0] -= 2 / ace_lattice_measure(lattice);
}

/* Refreshes the operators. `outgrown` tells whether the interaction lists no longer fit. */
static ace_status set_cell(ace_separable *self, const ace_lattice *lattice, bool *outgrown) {
  ace_tree *tree = &self->tree;
  tree->pool.context->operator_builds++;
  self->lattice = *lattice;
  for (int l = 0; l < tree->mesh.levels - 1; l++)
    *outgrown |= ace_translation_set_cell(&self->translation[l], lattice);
  *outgrown |= !ace_pencils_fit(&self->reciprocal.pencils, lattice);
  ACE_TRY(ace_influence_set_cell(&tree->pool, &self->reciprocal.influence, &tree->mesh, lattice));
  if (lattice->periodic == 3)
    set_bulk_zero_mode(self);
  else
    set_open_zero_mode(self);
  return ace_reciprocal_set_tilt(&self->reciprocal);
}

static ace_status connect(ace_separable *self) {
  ace_list_rule m2l[ACE_MAX_LEVELS];
  for (int l = 0; l < self->tree.mesh.levels - 1; l++)
    m2l[l] = ace_translation_list_rule(&self->translation[l]);
  ACE_TRY(ace_tree_connect(&self->tree, m2l));
  ACE_TRY(ace_reciprocal_connect(&self->reciprocal));
  self->connected = true;
  return ace_reciprocal_set_tilt(&self->reciprocal);
}

static ace_status refresh(ace_separable *self, const ace_system *system, unsigned want) {
  for (int l = 0; l < self->tree.mesh.levels - 1; l++)
    ACE_TRY(ace_translation_refresh(&self->translation[l],
                                    want & (ACE_WANT_VIRIAL | ACE_WANT_POINT_VIRIAL)));
  if (want & ACE_WANT_POINT_VIRIAL)
    ACE_RESERVE(&self->tree.pool, self->virial_potential, system->count);
  return ACE_OK;
}

/* Maps the points into the tree, and renews only what that or a new cell has outdated. */
static ace_status update(ace_separable *self, const ace_system *system, unsigned want) {
  ace_tree *tree = &self->tree;
  bool outgrown = !self->connected;
  const size_t *first = self->entry.first;
  if (ace_lattice_strain(&system->lattice, &self->lattice) != 0)
    ACE_TRY(set_cell(self, &system->lattice, &outgrown));
  for (int l = 0; l < tree->mesh.levels; l++) {
    const ace_level_points points = {first[l + 1] - first[l], system->x + first[l],
                                     system->q + first[l]};
    ACE_TRY(ace_tiles_map(&tree->pool, &tree->level[l].tiles, tree->simd, &tree->mesh, l, system,
                          points, &outgrown));
  }
  ACE_TRY(refresh(self, system, want));
  ACE_TRY(ace_agree(tree->pool.context, &outgrown));
  if (!outgrown)
    return ACE_OK;
  ACE_TRY(connect(self));
  ACE_TRY(refresh(self, system, want));
  return ace_agree(tree->pool.context, NULL);
}

static void observe(ace_separable *self, const ace_system *system, int l, ace_observers observers) {
  const ace_mesh *mesh = &self->tree.mesh;
  observers.potential = observers.potential ? observers.potential + self->entry.first[l] : NULL;
  observers.field = observers.field ? observers.field + self->entry.first[l] : NULL;
  observers.potential_unit = self->split.g * ace_system_rms_charge(system);
  for (int a = 0; a < 3; a++) /* a leaf is 2 wide in its own coordinates */
    observers.field_unit[a] =
        -observers.potential_unit * 2 /
        ldexp(ace_mesh_leaf_edge(mesh) * ace_mesh_spacing(mesh, &self->lattice, a), l);
  ace_tree_observe(&self->tree, l, &observers);
}

/* Top, L2L, M2L and L2O for the potential, or for component >= 0 for that of the virial. */
static void descend(ace_separable *self, const ace_system *system, int component, double *virial,
                    ace_observers observers) {
  const int coarsest = self->tree.mesh.levels - 1;
  ace_reciprocal_backward(&self->reciprocal, component);
  observe(self, system, coarsest, observers);
  for (int l = coarsest - 1; l >= 0; l--) {
    ace_tree_descend(&self->tree, l);
    if (virial)
      ace_translation_apply_with_virial(&self->translation[l], virial);
    else
      ace_translation_apply(&self->translation[l], component);
    observe(self, system, l, observers);
  }
}

ace_self_term ace_separable_self_term(const ace_separable *self, double structure_factor) {
  return ace_self_term_strained(self->self_term, structure_factor, &self->first_lattice,
                                &self->lattice);
}

static void add_point_virials(ace_separable *self, const ace_system *system,
                              const ace_self_term *missed, ace_fields *fields) {
  for (int c = 0; c < 6; c++) {
    for (size_t i = 0; i < system->count; i++)
      self->virial_potential[i] = self->uniform_virial[c] * system->net_charge +
                                  (c < 3 ? missed->virial[c] * system->q[i] : 0);
    descend(self, system, c, NULL, (ace_observers){.potential = self->virial_potential});
    for (size_t i = 0; i < system->count; i++)
      fields->point_virial[i][c] += system->q[i] * self->virial_potential[i] / 2;
  }
}

static ace_status add_tree(ace_separable *self, const ace_system *system, ace_fields *fields) {
  const ace_context *context = self->tree.pool.context;
  const bool want_virial = fields->want & ACE_WANT_VIRIAL;
  double *potential = fields->want & ACE_WANT_POTENTIAL ? fields->potential : NULL;
  double virial[6] = {0};

  ACE_TRY(update(self, system, fields->want));
  for (int l = 0; l < self->tree.mesh.levels; l++)
    ace_tree_ascend(&self->tree, l);
  ace_reciprocal_forward(&self->reciprocal);
  descend(self, system, -1, want_virial ? virial : NULL,
          (ace_observers){.potential = potential, .field = fields->field});

  const ace_self_term missed = ace_separable_self_term(self, self->structure_factor);
  if (potential) {
    const double own = ace_long_range(self->split, 0).value - missed.potential;
    ACE_PARALLEL_FOR(context->threads)
    for (size_t i = 0; i < system->count; i++)
      potential[i] += self->uniform_potential * system->net_charge - own * system->q[i];
  }
  if (want_virial) {
    ace_reciprocal_virial(&self->reciprocal, virial);
    const double unit = self->split.g * ace_square(ace_system_rms_charge(system));
    const double net2 = context->rank == 0 ? ace_square(system->net_charge) : 0;
    for (int c = 0; c < 6; c++)
      fields->virial[c] += (unit * virial[c] + net2 * self->uniform_virial[c]) / 2;
    for (int a = 0; a < 3 && context->rank == 0; a++)
      fields->virial[a] += system->q2 * missed.virial[a] / 2;
  }
  if (fields->want & ACE_WANT_POINT_VIRIAL)
    add_point_virials(self, system, &missed, fields);
  return ACE_OK;
}

ace_status ace_separable_add(ace_separable *self, const ace_system *system, ace_fields *fields) {
  ace_tree *tree = &self->tree;
  ace_entry_levels *entry = &self->entry;
  if (!tree->mesh.is_adaptive) {
    for (int l = 1; l <= tree->mesh.levels; l++)
      entry->first[l] = system->count;
    return add_tree(self, system, fields);
  }
  ACE_TRY(
      ace_entry_levels_sort(&tree->pool, entry, &tree->mesh, self->split.g, system, fields->want));
  ACE_TRY(add_tree(self, &entry->system, &entry->fields));
  ACE_TRY(ace_missed_pairs_add(tree->pool.context, entry, &tree->mesh, &self->shared.gaussians));
  ace_entry_levels_unsort(entry, fields);
  return ACE_OK;
}
