/* The public calls for moving charges: their checks, and the life of a plan. */
#include "defect/corrections.h"
#include "options.h"
#include "planner/planner.h"
#include "system/sources.h"
#include "system/types.h"

#include <stdlib.h>

struct ace_plan {
  ace_context context;
  ace_pool pool;
  ace_planner planner;
  ace_atoms atoms;
  ace_system system;
  ace_solution solution;
};

const char *ace_version(void) {
  return ACE_VERSION;
}

static void start_afresh(ace_plan *plan) {
  ace_planner_drop_plan(&plan->planner);
  ace_pool_free(&plan->pool);
  plan->system = (ace_system){0};
  plan->solution = (ace_solution){0};
}

ace_plan *ace_create(void) {
  ace_plan *plan = calloc(1, sizeof *plan);
  if (plan) {
    plan->context.ranks = plan->context.threads = 1;
    plan->pool.context = plan->planner.context = &plan->context;
    plan->planner.request.system = &plan->system;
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

/* Every collective call starts here, so that ranks in different calls notice it. */
enum { CONFIGURE = 1, PREPARE, EVALUATE, VERIFY, RMS_FORCE, ALIGN, SET_POSITIONS, APPLY };
static bool begin(ace_plan *plan, int call) {
  if (plan) {
    ace_clear_failure(&plan->context);
    ace_must_match(&plan->context, "the call", call);
  }
  return plan != NULL;
}

/* And it ends here. After a failure all ranks know of it, and the next call starts afresh. */
static ace_status finish(ace_plan *plan, ace_status status) {
  if (status == ACE_OK)
    return ACE_OK;
  status = ace_agree(&plan->context, NULL);
  start_afresh(plan);
  return status;
}

static ace_status configure(ace_plan *plan, const ace_options *given) {
  ace_context *context = &plan->context;
  ace_planner *planner = &plan->planner;
  const int64_t comm_changes = context->comm_changes;
  ace_options options;
  ACE_TRY(ace_options_read(context, given, &options));
  bool changed = !ace_options_same(&options, &planner->request.options) ||
                 comm_changes != context->comm_changes;
  ACE_TRY(ace_agree(context, &changed));
  if (changed) {
    start_afresh(plan);
    planner->choice = (ace_choice){.cutoff = options.cutoff};
    planner->measured = (ace_measurement){0};
  }
  ace_options_to_request(&options, &planner->request);
  context->threads = ace_imax(1, options.threads);
  return ACE_OK;
}

ace_status ace_configure(ace_plan *plan, const ace_options *options) {
  return begin(plan, CONFIGURE) ? finish(plan, configure(plan, options)) : ACE_BAD_INPUT;
}

static ace_status load(ace_plan *plan, const ace_cell *given_cell, const ace_atoms *given_atoms,
                       ace_selection selection, bool needs_special_pairs) {
  ace_context *context = &plan->context;
  if (!plan->planner.request.backend)
    return ACE_REFUSE(context, "the plan has no options yet; call ace_configure");
  ace_cell cell;
  ACE_TRY(ace_read_struct(context, "cell", given_cell, &cell, sizeof cell));
  ACE_TRY(ace_read_struct(context, "atoms", given_atoms, &plan->atoms, sizeof plan->atoms));
  if (ace_is_split(&plan->planner.request) && !needs_special_pairs)
    plan->atoms.special_first = NULL; /* the caller's short range has the special pairs */
  if (plan->planner.request.kernel.is_dispersion && selection != ACE_POSITIONS_ALONE) {
    ACE_TRY(ace_types_read(&plan->pool, &plan->system.types, &plan->atoms));
    selection = ACE_CHARGED_ATOMS;
  } else {
    plan->system.types.count = 0;
  }
  return ace_system_load(&plan->pool, &plan->system, &cell, &plan->atoms, selection);
}

static ace_status prepare(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms) {
  ACE_TRY(load(plan, cell, atoms, ACE_CHARGED_ATOMS, false));
  ACE_TRY(ace_planner_update(&plan->planner, &plan->system, true, false));
  return ace_agree(&plan->context, NULL);
}

ace_status ace_prepare(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms) {
  return begin(plan, PREPARE) ? finish(plan, prepare(plan, cell, atoms)) : ACE_BAD_INPUT;
}

static double sign_of_kernel(const ace_plan *plan) {
  return plan->planner.request.kernel.is_dispersion ? -1 : 1;
}

ace_status ace_short_range_at(ace_plan *plan, double r, double *energy, double *slope) {
  if (!plan)
    return ACE_BAD_INPUT;
  const ace_planner *planner = &plan->planner;
  ace_clear_failure(&plan->context);
  if (!energy || !slope)
    return ACE_REFUSE(&plan->context, "the energy pointer or the slope pointer is NULL");
  ACE_TRY(ace_check_limits(&plan->context, &(ace_limits){"the distance", r, 1e-100, 1e100}, 1));
  if (!planner->is_ready && planner->choice.kernel.g == 0)
    return ACE_REFUSE(&plan->context, "the plan has no split yet; call ace_prepare");
  const ace_radial u = ace_short_range(planner->choice.kernel, r);
  *energy = sign_of_kernel(plan) * u.value;
  *slope = sign_of_kernel(plan) * u.slope;
  return ACE_OK;
}

/* The next ace_agree must follow, so that all ranks help to compute what one of them wants. */
static ace_status read_results(ace_context *context, const ace_results *given,
                               ace_results *results) {
  ACE_TRY(ace_read_struct(context, "results", given, results, sizeof *results));
  if (results->flags >= 2 * ACE_PROBE || !isfinite(results->prefactor))
    return ACE_REFUSE(context, "the results have unknown flags or a bad prefactor");
  context->wanted = ace_results_want(results);
  ace_must_match(context, "the flag ACE_PROBE", (results->flags & ACE_PROBE) != 0);
  return ACE_OK;
}

static ace_status solve(ace_plan *plan, ace_results results, ace_results *given) {
  const bool probe = results.flags & ACE_PROBE;
  ace_totals totals = {{0}, 0, {0}, 0};
  ACE_TRY(ace_planner_update(&plan->planner, &plan->system, false, probe));
  if (plan->system.charges > 0)
    ACE_TRY(ace_planner_run(&plan->planner, &plan->system, plan->context.wanted, probe, &plan->pool,
                            &plan->solution, &totals));
  ace_results_fill(&plan->context, &plan->system, &plan->solution, &totals, &results);
  ace_write_struct(&results, sizeof results, given);
  return ACE_OK;
}

static ace_status evaluate(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                           ace_results *given) {
  ace_results results;
  ACE_TRY(read_results(&plan->context, given, &results));
  ACE_TRY(load(plan, cell, atoms,
               results.field || results.potential ? ACE_ALL_ATOMS : ACE_CHARGED_ATOMS, false));
  return solve(plan, results, given);
}

ace_status ace_evaluate(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                        ace_results *results) {
  return begin(plan, EVALUATE) ? finish(plan, evaluate(plan, cell, atoms, results)) : ACE_BAD_INPUT;
}

ace_status ace_set_positions(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms) {
  return begin(plan, SET_POSITIONS)
             ? finish(plan, load(plan, cell, atoms, ACE_POSITIONS_ALONE, false))
             : ACE_BAD_INPUT;
}

static ace_status apply(ace_plan *plan, const ace_sources *given_sources, ace_results *given) {
  ace_sources sources;
  ace_results results;
  if (plan->system.selection != ACE_POSITIONS_ALONE)
    return ACE_REFUSE(&plan->context, "there are no positions; call ace_set_positions");
  ACE_TRY(read_results(&plan->context, given, &results));
  ACE_TRY(ace_read_struct(&plan->context, "sources", given_sources, &sources, sizeof sources));
  ACE_TRY(ace_system_set_sources(&plan->pool, &plan->system, &sources));
  for (int c = 0; c < plan->system.channels; c++)
    plan->system.channel[c].sign *= sign_of_kernel(plan);
  return solve(plan, results, given);
}

ace_status ace_apply(ace_plan *plan, const ace_sources *sources, ace_results *results) {
  return begin(plan, APPLY) ? finish(plan, apply(plan, sources, results)) : ACE_BAD_INPUT;
}

static ace_status verify(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                         double *error) {
  if (!error)
    return ACE_REFUSE(&plan->context, "the error pointer is NULL");
  *error = 0;
  ACE_TRY(load(plan, cell, atoms, ACE_CHARGED_ATOMS, false));
  ACE_TRY(ace_planner_update(&plan->planner, &plan->system, false, false));
  if (plan->system.charges > 0)
    ACE_TRY(ace_planner_verify(&plan->planner, &plan->system, error));
  return ace_agree(&plan->context, NULL);
}

ace_status ace_verify(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms, double *error) {
  return begin(plan, VERIFY) ? finish(plan, verify(plan, cell, atoms, error)) : ACE_BAD_INPUT;
}

static ace_status rms_force(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                            double *force) {
  if (!force)
    return ACE_REFUSE(&plan->context, "the force pointer is NULL");
  *force = 0;
  ACE_TRY(load(plan, cell, atoms, ACE_CHARGED_ATOMS, true));
  ACE_TRY(ace_planner_update(&plan->planner, &plan->system, false, true));
  ACE_SCRATCH(scratch, &plan->context);
  ace_reference reference = {&scratch, .request = &plan->planner.request};
  if (plan->system.charges > 0)
    ACE_TRY(ace_measure_force(&reference, &plan->planner.solver, force));
  return ace_agree(&plan->context, NULL);
}

ace_status ace_rms_force(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                         double *force) {
  return begin(plan, RMS_FORCE) ? finish(plan, rms_force(plan, cell, atoms, force)) : ACE_BAD_INPUT;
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
  ACE_TRY(ace_host_read(context, plan->planner.request.kernel, cell, medium, &host));
  ACE_TRY(ace_defect_images(context, &host, &correction));
  ace_write_struct(&correction, sizeof correction, given);
  return ACE_OK;
}

ace_status ace_madelung(ace_plan *plan, const ace_cell *cell, const double *epsilon,
                        double *potential) {
  if (!plan)
    return ACE_BAD_INPUT;
  if (!potential)
    return ACE_REFUSE(&plan->context, "the potential pointer is NULL");
  ace_medium medium = {.size = sizeof medium};
  ace_image_correction correction = {.size = sizeof correction};
  for (int a = 0; a < 3 && epsilon; a++)
    if (!((medium.epsilon[a] = epsilon[a]) > 0))
      return ACE_REFUSE(&plan->context, "epsilon is %g; it must be positive", epsilon[a]);
  ACE_TRY(ace_correct_for_images(plan, cell, &medium, &correction));
  *potential = correction.potential;
  return ACE_OK;
}

static ace_status align(ace_plan *plan, const ace_cell *cell, const ace_medium *medium,
                        ace_alignment *given) {
  ace_host host;
  ace_alignment alignment;
  ACE_TRY(ace_read_struct(&plan->context, "alignment", given, &alignment, sizeof alignment));
  ACE_TRY(ace_host_read(&plan->context, plan->planner.request.kernel, cell, medium, &host));
  ACE_TRY(ace_defect_align(&plan->context, &host, &alignment));
  ace_write_struct(&alignment, sizeof alignment, given);
  return ACE_OK;
}

ace_status ace_align(ace_plan *plan, const ace_cell *cell, const ace_medium *medium,
                     ace_alignment *alignment) {
  return begin(plan, ALIGN) ? finish(plan, align(plan, cell, medium, alignment)) : ACE_BAD_INPUT;
}

void ace_describe(const ace_plan *plan, ace_info *given) {
  if (!plan || !given)
    return;
  const ace_context *context = &plan->context;
  const ace_planner *planner = &plan->planner;
  const ace_system *system = &plan->system;
  const bool has_charges =
      system->channels && system->selection != ACE_POSITIONS_ALONE && !system->types.count;
  ace_info info = {.g = planner->choice.kernel.g,
                   .cutoff = planner->choice.cutoff,
                   .net_charge = has_charges ? system->channel[0].net : 0,
                   .error = planner->measured.total.force,
                   .cutoff_error = planner->measured.real_space.force,
                   .plans = planner->plans,
                   .operator_builds = context->operator_builds,
                   .interaction_list_builds = context->interaction_list_builds,
                   .near_list_builds = context->near_list_builds,
                   .messages_sent = context->messages_sent,
                   .bytes_sent = context->bytes_sent,
                   .bytes = context->bytes,
                   .near_list_prunings = context->near_list_prunings,
                   .accuracy = planner->is_ready ? planner->request.accuracy
                                                 : planner->request.options.accuracy,
                   .spacing = planner->spacing,
                   .sample_error = planner->measured.sample_error,
                   .sampled = (int64_t)planner->measured.sampled,
                   .virial_error = planner->measured.total.virial,
                   .virial_accuracy = planner->request.virial_accuracy,
                   .is_fitted = ace_is_fitted(&planner->choice.kernel),
                   .is_direct = ace_planner_is_direct(planner),
                   .has_bounds = planner->measured.has_bounds,
                   .channels = system->charges > 0 ? system->channels : 0};
  ace_solver_describe(&planner->solver, system, &info);
  ace_write_struct(&info, sizeof info, given);
}

const char *ace_message(const ace_plan *plan) {
  return plan ? plan->context.message : "the plan is NULL";
}
