#include "solver/solver.h"

ace_status ace_solver_init(ace_context *context, ace_solver *solver, const ace_recipe *recipe,
                           const ace_system *system) {
  ace_solver_free(solver);
  *solver = (ace_solver){.pool.context = context, .recipe = *recipe};
  if (recipe->backend == ACE_EWALD)
    return ACE_OK;
  if (recipe->has_far && recipe->backend == ACE_TAYLOR) {
    ACE_RESERVE(&solver->pool, solver->taylor, 1);
    ACE_TRY(ace_moving_init(context, solver->taylor, &recipe->taylor, recipe->split,
                            recipe->background, system));
  } else if (recipe->has_far) {
    ACE_RESERVE(&solver->pool, solver->far, 1);
    ACE_TRY(ace_separable_init(context, solver->far, &recipe->mesh, recipe->split,
                               recipe->background, system));
  }
  if (recipe->has_near) {
    ACE_RESERVE(&solver->pool, solver->near, 1);
    ACE_TRY(ace_short_range_init(context, solver->near, &recipe->near));
  }
  return ACE_OK;
}

void ace_solver_free(ace_solver *solver) {
  if (solver->far)
    ace_separable_free(solver->far);
  if (solver->taylor)
    ace_taylor_free(&solver->taylor->taylor);
  if (solver->near)
    ace_short_range_free(solver->near);
  ace_pool_free(&solver->pool);
  *solver = (ace_solver){0};
}

const ace_simd *ace_solver_kernels(const ace_solver *solver) {
  if (solver->taylor)
    return solver->taylor->taylor.expansions.simd;
  if (solver->far)
    return solver->far->tree.simd;
  return solver->near ? solver->near->engine.simd : NULL;
}

double ace_solver_boxes(const ace_solver *solver) {
  double boxes = solver->taylor ? solver->taylor->taylor.tree.own : 0;
  for (int l = 0; solver->far && l < solver->recipe.mesh.levels - 1; l++)
    boxes += solver->far->tree.level[l].owned;
  return boxes;
}

bool ace_solver_covers(const ace_solver *solver, const ace_system *system) {
  if (solver->taylor)
    return ace_moving_covers(solver->taylor, system);
  return !solver->far || ace_separable_covers(solver->far, system);
}

/* The background belongs to the long range. Without one, it is all that is left of it. */
static void subtract_background(const ace_system *system, double kappa, ace_fields *fields) {
  const double uniform = -4 * ACE_PI / (kappa * kappa * ace_lattice_measure(&system->lattice));
  const ace_source_term term = {uniform, {0}, {uniform, uniform, uniform}};
  for (size_t i = 0; i < system->count; i++)
    ace_fields_add(fields, system, i, system->net_charge, &term);
}

static void sample_long_range(const ace_system *system, ace_fields *fields) {
  const size_t stride = system->charges > 20000 ? 17 : 1; /* a prime, unlike most molecules' size */
  double squares = 0, samples = 0;
  for (size_t i = 0; i < system->count; i += stride) {
    const double *field = fields->field[i], q = system->q[i];
    squares += q * q * (field[0] * field[0] + field[1] * field[1] + field[2] * field[2]);
    samples += q != 0;
  }
  fields->long_range_squares = squares;
  fields->long_range_samples = samples;
}

ace_status ace_solver_run(ace_solver *solver, const ace_system *system, unsigned want,
                          ace_pool *pool, ace_fields *fields) {
  const ace_recipe *recipe = &solver->recipe;
  ACE_TRY(ace_fields_reset(pool, fields, system->count, want));
  if (recipe->backend == ACE_EWALD) {
    const ace_ewald_options options = ace_recipe_for_ewald(recipe, 0);
    return ace_ewald_add(solver->pool.context, &options, system, fields);
  }
  if (solver->taylor)
    ACE_TRY(ace_moving_add(solver->taylor, system, fields));
  else if (solver->far)
    ACE_TRY(ace_separable_add(solver->far, system, fields));
  else if (recipe->background)
    subtract_background(system, recipe->split.kappa, fields);
  sample_long_range(system, fields);
  if (solver->near)
    ACE_TRY(ace_short_range_add(solver->near, system, fields));
  return ACE_OK;
}
