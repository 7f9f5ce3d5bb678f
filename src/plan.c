/* The public calls for moving charges: checks, life cycle, and one evaluation. */
#include "defect/corrections.h"
#include "options.h"
#include "planner/monitor.h"
#include "solver/results.h"

#include <stdlib.h>

struct ace_plan {
  ace_context context;
  ace_pool pool;
  bool configured;
  ace_upkeep upkeep;
  ace_atoms atoms;
  ace_system system;
  ace_fields fields;
};

const char *ace_version(void) {
  return ACE_VERSION;
}

static void start_afresh(ace_plan *plan) {
  ace_upkeep_drop_plan(&plan->upkeep);
  ace_pool_free(&plan->pool);
  plan->system = (ace_system){0};
  plan->fields = (ace_fields){0};
}

ace_plan *ace_create(void) {
  ace_plan *plan = calloc(1, sizeof *plan);
  if (plan) {
    plan->context.ranks = plan->context.threads = 1;
    plan->pool.context = plan->upkeep.context = &plan->context;
  }
  return plan;
}

void ace_destroy(ace_plan *plan) {
  if (!plan)
    return;
  start_afresh(plan);
  ace_comm_close(&plan->context);
  free(plan);
}

/* Every call ends here. After a failure all ranks know of it, and the next call starts afresh. */
static ace_status finish(ace_plan *plan, ace_status status) {
  if (status == ACE_OK)
    return ACE_OK;
  status = ace_agree(&plan->context, NULL);
  start_afresh(plan);
  return status;
}

/* Every collective call starts here. */
enum { CONFIGURE = 1, PREPARE, EVALUATE, VERIFY, RMS_FORCE, ALIGN };
static void begin(ace_plan *plan, int call) {
  ace_clear_failure(&plan->context);
  ace_must_match(&plan->context, "the call", call);
}

static ace_status configure(ace_plan *plan, const ace_options *given) {
  ace_context *context = &plan->context;
  const int64_t comm_changes = context->comm_changes;
  ace_options options;
  ACE_TRY(ace_options_read(context, given, &options));
  bool changed =
      !ace_options_same(&options, &plan->upkeep.options) || comm_changes != context->comm_changes;
  ACE_TRY(ace_agree(context, &changed));
  if (changed) {
    start_afresh(plan);
    plan->upkeep.scheme.g = 0;
    plan->upkeep.scheme.cutoff = options.cutoff;
  }
  plan->upkeep.options = options;
  context->threads = ace_imax(1, options.threads);
  plan->configured = true;
  return ACE_OK;
}

ace_status ace_configure(ace_plan *plan, const ace_options *options) {
  if (!plan)
    return ACE_BAD_INPUT;
  begin(plan, CONFIGURE);
  return finish(plan, configure(plan, options));
}

static ace_status load(ace_plan *plan, const ace_cell *given_cell, const ace_atoms *given_atoms,
                       bool with_probes, bool needs_special_pairs) {
  ace_context *context = &plan->context;
  if (!plan->configured)
    return ACE_FAIL(context, ACE_BAD_INPUT, "the plan has no options yet; call ace_configure");
  ace_cell cell;
  ACE_TRY(ace_read_struct(context, "cell", given_cell, &cell, sizeof cell));
  ACE_TRY(ace_read_struct(context, "atoms", given_atoms, &plan->atoms, sizeof plan->atoms));
  if (plan->upkeep.options.cutoff > 0 && !needs_special_pairs)
    plan->atoms.special_first = NULL; /* the caller's short range sees to special pairs */
  return ace_system_load(&plan->pool, &plan->system, &cell, &plan->atoms, with_probes);
}

static ace_status prepare(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms) {
  ACE_TRY(load(plan, cell, atoms, false, false));
  ACE_TRY(ace_upkeep_update(&plan->upkeep, &plan->system, true, false));
  return ace_agree(&plan->context, NULL);
}

ace_status ace_prepare(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms) {
  if (!plan)
    return ACE_BAD_INPUT;
  begin(plan, PREPARE);
  return finish(plan, prepare(plan, cell, atoms));
}

static ace_status evaluate(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                           ace_results *given) {
  ace_context *context = &plan->context;
  ace_system *system = &plan->system;
  ace_results results;
  ACE_TRY(ace_read_struct(context, "results", given, &results, sizeof results));
  if (results.flags >= 2 * ACE_PROBE || !isfinite(results.prefactor))
    return ACE_FAIL(context, ACE_BAD_INPUT, "the results have unknown flags or a bad prefactor");

  context->wanted = ace_results_want(&results); /* what one rank wants, all help to compute */
  ace_must_match(context, "the flag ACE_PROBE", (results.flags & ACE_PROBE) != 0);
  ACE_TRY(load(plan, cell, atoms, results.field != NULL || results.potential != NULL, false));
  ACE_TRY(ace_upkeep_update(&plan->upkeep, system, false, results.flags & ACE_PROBE));
  ace_totals totals = {{0}, 0, {0}, 0};
  if (system->charges > 0)
    ACE_TRY(ace_upkeep_run(&plan->upkeep, system, context->wanted, results.flags & ACE_PROBE,
                           &plan->pool, &plan->fields, &totals));
  ace_results_fill(context, system, system->charges > 0 ? &plan->fields : NULL, &totals, &results);
  ace_write_struct(&results, sizeof results, given);
  return ACE_OK;
}

ace_status ace_evaluate(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                        ace_results *results) {
  if (!plan)
    return ACE_BAD_INPUT;
  begin(plan, EVALUATE);
  return finish(plan, evaluate(plan, cell, atoms, results));
}

static ace_status verify(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                         double *error) {
  if (!error)
    return ACE_FAIL(&plan->context, ACE_BAD_INPUT, "the error pointer is NULL");
  *error = 0;
  ACE_TRY(load(plan, cell, atoms, false, false));
  ACE_TRY(ace_upkeep_update(&plan->upkeep, &plan->system, false, false));
  if (plan->system.charges > 0)
    ACE_TRY(ace_upkeep_verify(&plan->upkeep, &plan->system, error));
  return ace_agree(&plan->context, NULL);
}

ace_status ace_verify(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms, double *error) {
  if (!plan)
    return ACE_BAD_INPUT;
  begin(plan, VERIFY);
  return finish(plan, verify(plan, cell, atoms, error));
}

static ace_status rms_force(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                            double *force) {
  if (!force)
    return ACE_FAIL(&plan->context, ACE_BAD_INPUT, "the force pointer is NULL");
  *force = 0;
  ACE_TRY(load(plan, cell, atoms, false, true));
  ACE_TRY(ace_upkeep_update(&plan->upkeep, &plan->system, false, true));
  if (plan->system.charges > 0)
    ACE_TRY(ace_upkeep_rms_force(&plan->upkeep, &plan->system, force));
  return ace_agree(&plan->context, NULL);
}

ace_status ace_rms_force(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                         double *force) {
  if (!plan)
    return ACE_BAD_INPUT;
  begin(plan, RMS_FORCE);
  return finish(plan, rms_force(plan, cell, atoms, force));
}

ace_status ace_correct_for_images(ace_plan *plan, const ace_cell *cell, const ace_medium *medium,
                                  ace_image_correction *given) {
  if (!plan)
    return ACE_BAD_INPUT;
  ace_context *context = &plan->context;
  ace_host host;
  ace_image_correction correction;
  ace_clear_failure(context);
  ACE_TRY(ace_read_struct(context, "correction", given, &correction, sizeof correction));
  ACE_TRY(ace_host_read(context, &plan->upkeep.options, cell, medium, &host));
  ACE_TRY(ace_defect_images(context, &host, &correction));
  ace_write_struct(&correction, sizeof correction, given);
  return ACE_OK;
}

ace_status ace_madelung(ace_plan *plan, const ace_cell *cell, const double *epsilon,
                        double *potential) {
  if (!plan)
    return ACE_BAD_INPUT;
  if (!potential)
    return ACE_FAIL(&plan->context, ACE_BAD_INPUT, "the potential pointer is NULL");
  ace_medium medium = {.size = sizeof medium};
  ace_image_correction correction = {.size = sizeof correction};
  for (int a = 0; a < 3 && epsilon; a++)
    if (!((medium.epsilon[a] = epsilon[a]) > 0))
      return ACE_FAIL(&plan->context, ACE_BAD_INPUT, "epsilon is %g; it must be positive",
                      epsilon[a]);
  ACE_TRY(ace_correct_for_images(plan, cell, &medium, &correction));
  *potential = correction.potential;
  return ACE_OK;
}

static ace_status align(ace_plan *plan, const ace_cell *cell, const ace_medium *medium,
                        ace_alignment *given) {
  ace_host host;
  ace_alignment alignment;
  ACE_TRY(ace_read_struct(&plan->context, "alignment", given, &alignment, sizeof alignment));
  ACE_TRY(ace_host_read(&plan->context, &plan->upkeep.options, cell, medium, &host));
  ACE_TRY(ace_defect_align(&plan->context, &host, &alignment));
  ace_write_struct(&alignment, sizeof alignment, given);
  return ACE_OK;
}

ace_status ace_align(ace_plan *plan, const ace_cell *cell, const ace_medium *medium,
                     ace_alignment *alignment) {
  if (!plan)
    return ACE_BAD_INPUT;
  begin(plan, ALIGN);
  return finish(plan, align(plan, cell, medium, alignment));
}

void ace_describe(const ace_plan *plan, ace_info *given) {
  if (!plan || !given)
    return;
  const ace_context *context = &plan->context;
  const ace_upkeep *upkeep = &plan->upkeep;
  const ace_solver *solver = &upkeep->scheme.solver;
  const ace_simd *simd = ace_solver_kernels(solver);
  ace_info info = {.g = upkeep->scheme.g,
                   .cutoff = upkeep->scheme.cutoff,
                   .precision = simd && simd->precision == sizeof(float) ? ACE_MIXED : ACE_DOUBLE,
                   .instruction_set = simd ? simd->name : "baseline",
                   .net_charge = plan->system.net_charge,
                   .error = upkeep->scheme.error,
                   .cutoff_error = upkeep->scheme.tail_error,
                   .plans = upkeep->plans,
                   .operator_builds = context->operator_builds,
                   .interaction_list_builds = context->interaction_list_builds,
                   .near_list_builds = context->near_list_builds,
                   .messages_sent = context->messages_sent,
                   .bytes_sent = context->bytes_sent,
                   .bytes = context->bytes,
                   .near_list_prunings = context->near_list_prunings,
                   .accuracy = upkeep->ready ? upkeep->goal.accuracy : upkeep->options.accuracy,
                   .spacing = upkeep->spacing,
                   .sample_error = upkeep->sample.error,
                   .sampled = (int64_t)upkeep->sample.count,
                   .virial_error = upkeep->scheme.virial_error,
                   .virial_accuracy = upkeep->goal.virial_accuracy};
  if (solver->far) {
    const ace_mesh *mesh = &solver->recipe.mesh;
    info.order = mesh->order;
    info.levels = mesh->levels;
    info.raised = (int64_t)(solver->far->entry.first[mesh->levels] - solver->far->entry.first[1]);
    for (int a = 0; a < 3; a++)
      info.leaves[a] = (int64_t)(a < plan->system.lattice.periodic
                                     ? ceil(mesh->spacings[a] / ace_mesh_leaf_edge(mesh))
                                     : 1 + ace_system_span(&plan->system, a) /
                                               (ace_mesh_leaf_edge(mesh) * mesh->open_spacing));
  }
  if (solver->taylor) {
    const ace_grid_layout *mesh = &solver->recipe.taylor.tree;
    info.order = mesh->order;
    info.levels = mesh->levels;
    for (int a = 0; a < 3; a++)
      info.leaves[a] = a < plan->system.lattice.periodic
                           ? mesh->leaves[a]
                           : (int64_t)(1 + ace_system_span(&plan->system, a) / mesh->unit);
  }
  ace_write_struct(&info, sizeof info, given);
}

const char *ace_message(const ace_plan *plan) {
  return plan ? plan->context.message : "the plan is NULL";
}
