#include "solver/solver.h"

#include "kernel/fitted_split.h"

static ace_status add_engine(ace_solver *solver, const ace_engine_settings *settings,
                             ace_short_range_sum **sum) {
  ACE_RESERVE(&solver->pool, *sum, 1);
  return ace_short_range_init(solver->pool.context, *sum, settings);
}

ace_status ace_solver_init(ace_context *context, ace_solver *solver, const ace_choice *choice,
                           const ace_system *system) {
  const ace_backend *backend = choice->backend;
  ace_solver_free(solver);
  *solver = (ace_solver){.pool.context = context, .choice = *choice, .structure_factor = 1};
  if (choice->corrects_by_pairs) {
    ace_engine_settings settings = choice->near;
    settings.correction_only = true;
    settings.cutoff = ace_split_range(&choice->kernel);
    settings.precision = sizeof(double); /* its polynomial has terms that cancel */
    ACE_TRY(add_engine(solver, &settings, &solver->correction));
  }
  if (backend && backend->is_exact)
    return ACE_OK;
  if (backend && choice->kernel.g > 0) {
    ACE_TRY(ace_simd_choose(context, choice->precision, &solver->simd));
    ACE_TRY(backend->set_up(solver, system));
  }
  return choice->has_short_range ? add_engine(solver, &choice->near, &solver->near) : ACE_OK;
}

void ace_solver_free(ace_solver *solver) {
  if (solver->state)
    solver->choice.backend->free(solver);
  if (solver->near)
    ace_short_range_free(solver->near);
  if (solver->correction)
    ace_short_range_free(solver->correction);
  ace_pool_free(&solver->pool);
  *solver = (ace_solver){0};
}

bool ace_solver_covers(const ace_solver *solver, const ace_system *system) {
  return !solver->state || solver->choice.backend->covers(solver, system);
}

void ace_solver_describe(const ace_solver *solver, const ace_system *system, ace_info *info) {
  const ace_simd *simd = solver->simd || !solver->near ? solver->simd : solver->near->engine.simd;
  info->precision = simd && simd->precision == sizeof(float) ? ACE_MIXED : ACE_DOUBLE;
  info->instruction_set = simd ? simd->name : "baseline";
  if (solver->state)
    solver->choice.backend->describe(solver, system, info);
}

static ace_status set_positions(ace_solver *solver, const ace_system *system, unsigned want) {
  if (solver->version == system->version && !(want & ~solver->want))
    return ace_agree(solver->pool.context, NULL);
  solver->want = want | (solver->version == system->version ? solver->want : 0);
  solver->version = system->version;
  if (solver->state)
    ACE_TRY(solver->choice.backend->set_positions(solver, system, solver->want));
  if (solver->correction)
    ACE_TRY(ace_short_range_set_positions(solver->correction, system));
  return solver->near ? ace_short_range_set_positions(solver->near, system) : ACE_OK;
}

static ace_status apply_long_range(ace_solver *solver, const ace_system *system,
                                   ace_fields *fields) {
  const ace_choice *choice = &solver->choice;
  if (!choice->backend)
    return ACE_OK;
  if (solver->correction)
    ACE_TRY(ace_short_range_apply(solver->correction, system, fields));
  if (solver->state || choice->backend->is_exact)
    return choice->backend->apply(solver, system, fields);
  if (choice->kernel.background && system->lattice.periodic == 3) { /* all that is left */
    const double mode = ace_bulk_zero_mode(choice->kernel, &system->lattice).potential;
    for (size_t i = 0; i < system->count; i++)
      ace_fields_add(fields, i, fields->source.net,
                     &(ace_source_term){mode, {0}, {mode, mode, mode}});
  }
  return ACE_OK;
}

/* The planner watches the size of the long-range forces, which shows when screening fades. */
static void sample_long_range(const ace_system *system, ace_solution *solution) {
  const size_t stride = system->charges > 20000 ? 17 : 1; /* a prime, unlike most molecules' size */
  double squares = 0, samples = 0;
  for (size_t i = 0; i < system->count; i += stride) {
    double force[3] = {0};
    ace_add_force(system, solution, i, 1, force);
    squares += ace_dot(force, force);
    samples += system->q[i] != 0;
  }
  solution->long_range_squares = squares;
  solution->long_range_samples = samples;
}

ace_status ace_solver_run(ace_solver *solver, const ace_system *system, unsigned want,
                          ace_pool *pool, ace_solution *solution) {
  ACE_ASSERT(system->channels > 0 && ace_solver_covers(solver, system));
  ACE_RESERVE(pool, solution->of, system->channels);
  for (int c = 0; c < system->channels; c++)
    ACE_TRY(ace_fields_reset(pool, &solution->of[c], system->channel[c], system->count, want));
  ACE_TRY(set_positions(solver, system, want));
  for (int c = 0; c < system->channels; c++)
    ACE_TRY(apply_long_range(solver, system, &solution->of[c]));
  sample_long_range(system, solution);
  for (int c = 0; c < system->channels && solver->near; c++)
    ACE_TRY(ace_short_range_apply(solver->near, system, &solution->of[c]));
  return ACE_OK;
}
