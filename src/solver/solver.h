/* What was asked, what was chosen, and what was built. The planner turns the first into the second,
 * and the solver the second into the third. Both reach a backend only through its table. */
#pragma once

#include "kernel/kernel.h"
#include "models/costs.h"
#include "solver/short_range.h"

typedef struct ace_backend ace_backend;

/* ---- What was asked ---- */

typedef struct {
  ace_options options;
  ace_kernel kernel; /* not split yet */
  /* The backend that was asked for, one that measures its error, and one that checks that */
  const ace_backend *backend, *tight_backend, *exact_backend;
  bool may_sum_directly; /* in place of that backend; see direct/direct.h */

  /* The rest is set for each plan. */
  double accuracy, energy_accuracy, virial_accuracy; /* those of the options, or tighter */
  bool g_is_free;
  double density_growth, period_growth; /* factors that the plan should allow for */
  const ace_system *system;
  ace_density density; /* in boxes as wide as the cutoff, with that growth */
  int ranks;
  ace_work price;
} ace_request;

/* ---- What was chosen ---- */

typedef struct {
  const ace_backend *backend; /* NULL: the long range is left out */
  ace_kernel kernel;          /* with g = 0, screening leaves no long range to sum */
  double cutoff;
  bool has_short_range; /* as in whole mode */
  ace_engine_settings near;
  /* The backend sums the Gaussian split, and the near engine adds the fitted one's correction. */
  bool corrects_by_pairs;
  size_t stride; /* if not zero, an exact backend may skip all but every so many points */

  /* The planner sets these before it calls the backend's `choose`. */
  size_t precision;
  double budget;       /* the RMS force error that the solver may have */
  double screening;    /* the share of the estimated error that the system is expected to show */
  double self_virial;  /* the largest that the backend should have (see its table); 0: any */
  bool has_tight_fits; /* fits and quadratures are tighter, as their errors bias the virial */

  /* `choose` sets these. */
  int order;
  bool has_fits;        /* tight ones would make a difference */
  bool is_at_limit;     /* a smaller budget would make none */
  char parameters[128]; /* in the backend's own format */
} ace_choice;

/* The kernel whose long range the backend sums. */
static inline ace_kernel ace_backend_kernel(const ace_choice *choice) {
  return choice->corrects_by_pairs ? ace_without_fit(choice->kernel) : choice->kernel;
}

static inline bool ace_is_sampled(const ace_context *context, const ace_choice *choice,
                                  size_t point) {
  return !choice->stride || (point + 40503 * (size_t)context->rank) % choice->stride == 0;
}

/* ---- What was built ---- */

typedef struct {
  ace_pool pool;
  ace_choice choice;
  void *state; /* of the backend; NULL if it has none, or nothing to sum */
  const ace_simd *simd;
  ace_short_range_sum *near, *correction; /* each may be NULL */
  double structure_factor; /* scales the backend's self_virial and its energy; see planner/bias.h */
  int64_t version;         /* of the positions that are set, */
  unsigned want;           /* and the results that there is room for */
} ace_solver;

/* Frees what `solver` held before, so it must be zeroed at first. It must not move afterwards. */
ace_status ace_solver_init(ace_context *context, ace_solver *solver, const ace_choice *choice,
                           const ace_system *system);
void ace_solver_free(ace_solver *solver);

/* Whether the points still lie within what the solver was built for. */
bool ace_solver_covers(const ace_solver *solver, const ace_system *system);

/* Collective: sets the positions if they are new, and applies each channel. The arrays of
 * `solution` come from `pool`. */
ace_status ace_solver_run(ace_solver *solver, const ace_system *system, unsigned want,
                          ace_pool *pool, ace_solution *solution);

/* Fills the precision, the instruction set, and the size of the tree. */
void ace_solver_describe(const ace_solver *solver, const ace_system *system, ace_info *info);

/* ---- A way to sum the long range ---- */

struct ace_backend {
  /* It sums what the choice asks for with no error that counts. It then needs no member but
   * `apply`. */
  bool is_exact;
  /* `choose` may be given a fitted split. Any backend can serve one with corrects_by_pairs. */
  bool takes_fitted_split;

  /* The limits of the options, and any special advice for an accuracy that is out of reach */
  int most_order, most_levels;
  double weakest_screening;
  const char *advice;

  /* How its error behaves. If that jumps as atoms move, it gets a share of its budget below one. */
  double share_for_few_charges, share_for_many;
  int most_relaxations; /* how often a measured error may loosen a plan */
  double error_power;   /* it grows as the period to this power, or to the order; 0: unknown */

  /* Picks the cheapest parameters within the budget. Returns the modelled nanoseconds of an
   * evaluation, or infinity if none meet it. */
  double (*choose)(const ace_request *request, ace_choice *choice);
  /* The RMS force error of a choice, for charges placed at random. */
  double (*estimate)(const ace_request *request, const ace_choice *choice);

  /* Makes solver->state, from solver->pool. `free` releases whatever else it took. */
  ace_status (*set_up)(ace_solver *solver, const ace_system *system);
  void (*free)(ace_solver *solver);
  bool (*covers)(const ace_solver *solver, const ace_system *system);
  /* Collective: does all that depends on positions alone, and makes room for what is wanted. */
  ace_status (*set_positions)(ace_solver *solver, const ace_system *system, unsigned want);
  /* Collective: adds the long range of fields->source, without each point's own. */
  ace_status (*apply)(ace_solver *solver, const ace_system *system, ace_fields *fields);

  void (*describe)(const ace_solver *solver, const ace_system *system, ace_info *info);
  /* Collective: the occupied boxes on all ranks if the cost follows their number, or else zero. */
  double (*count_boxes)(const ace_solver *solver);
  /* The PV that `apply` adds for a unit charge, at a structure factor of one. It may be NULL. */
  double (*self_virial)(const ace_solver *solver);
};
