/* The near engine sums each pair within the cutoff once, on cluster lists that last for many steps.
 * It serves whole mode and the pair styles alike, and knows nothing of cells or ranks. */
#pragma once

#include "kernel/polynomial.h"
#include "near/lists.h"
#include "near/van_der_waals.h"
#include "near/wide_types.h"

typedef struct {
  double accuracy; /* RMS error of the forces */
  /* The polynomial's error in the force between unit charges. If it is given, the sum is linear in
   * the charges. If it is zero, it follows from the accuracy and the charges at hand. */
  double tolerance;
  double skin;
  size_t precision;    /* bytes in a real; double replaces float where the accuracy needs it */
  bool with_probes;    /* points without charge take part too */
  bool refines_totals; /* Coulomb only: energies and the virial take the tighter polynomial */

  /* Charges interact through prefactor * (the short range of `kernel`), unless the cutoff is zero.
   * Special pairs have their weight up to `special_cutoff`. */
  ace_kernel kernel;
  double prefactor, cutoff, special_cutoff;
  const bool *charged_type; /* NULL: all */
  double inner_cutoff;      /* if not zero, only the pairs beyond this count */
  bool correction_only;     /* the fitted split's correction takes the place of the short range */
} ace_engine_settings;

/* Whether close pairs have the kernel's 1/r. If not, no pair is special, or too close. */
static inline bool ace_is_singular(const ace_engine_settings *settings) {
  return settings->inner_cutoff == 0 && !settings->correction_only;
}

typedef struct {
  ace_pool pool;
  ace_engine_settings settings;
  ace_vdw_terms vdw;

  /* The kernels, and the terms in their units */
  const ace_simd *simd;
  bool is_tabulated, is_scalar; /* scalar: no polynomial fits, so pairs are summed one by one */
  double length, energy, charge, fitted_for;
  ace_polynomial coulomb, long_range; /* the second is tighter, for special pairs and totals */
  double rounding; /* float's RMS error, as the last sum with energies estimated it; or -1 */
  int calls_in_double, retry_delay;

  /* The state when the outer list was built */
  bool is_listed;
  size_t own, count;
  int64_t version;
  int32_t *member; /* [count]: the type plus one, or zero */
  int32_t *kind;   /* [count]: what that was derived from, for a quick test */
  double skin;     /* that of the settings, or wider if the points move fast */
  double reach;    /* the longest cutoff plus the skin */
  int since_build;
  ace_wide_types wide;
  ace_clusters clusters;
  ace_lists lists;
  double *built_at; /* as in ace_cluster_points */

  /* The state when it was last pruned */
  double margin, pruned_cutoff[ACE_SECTIONS];
  void *pruned_at; /* as in ace_cluster_points */
  double step;     /* the longest move of a point per call, lately; or -1 */
  int since_pruning;

  void *point;      /* as in ace_pruned_list */
  bool is_laid_out; /* the van der Waals records match the present clusters */

  ace_special_pair
      *close; /* [closes]: the pairs of the last sum that were too close for the kernels */
  size_t closes;
} ace_engine;

/* `engine` must be zeroed at first. It keeps its lists if they still hold. */
ace_status ace_engine_configure(ace_context *context, ace_engine *engine,
                                const ace_engine_settings *settings,
                                const ace_van_der_waals *van_der_waals);

/* The tolerance that meets an accuracy, with this many charges within the cutoff. */
double ace_engine_tolerance(double accuracy, double mean_q2, double neighbours);

void ace_engine_free(ace_engine *engine);

ace_status ace_engine_add(ace_engine *engine, const ace_near_points *points, ace_near_sums *sums);

/* The rest is shared among the engine's files. */

static inline bool ace_engine_has_charges(const ace_engine *engine) {
  return engine->settings.cutoff > 0;
}

static inline ace_cluster_points ace_engine_points(const ace_engine *e,
                                                   const ace_near_points *points) {
  static const double no_charge = 0;
  const double *corner = e->clusters.own_bounds.low;
  return (ace_cluster_points){.x = points->x,
                              .q = points->q ? points->q : &no_charge,
                              .x_stride = points->x_stride,
                              .q_stride = points->q ? points->q_stride : 0,
                              .point = e->clusters.point,
                              .corner = {corner[0], corner[1], corner[2]},
                              .per_length = 1 / e->length,
                              .per_charge = 1 / e->charge,
                              .copy = e->point,
                              .pruned_at = e->pruned_at,
                              .built_at = e->built_at};
}

/* Updates the kernels' copy of the points, the lists and the tables. */
ace_status ace_engine_refresh(ace_engine *engine, const ace_near_points *points, size_t precision);

/* Adds pairs in double, one by one. */
ace_status ace_engine_add_pairs(const ace_engine *engine, const ace_near_points *points,
                                const ace_special_pair *pair, size_t count, ace_near_sums *sums);
/* Moves the listed pairs that are closer than `limit`, or than their table reaches, to `close`.
 * They are back in the pruned list at the next call. If `sums` is not zero, the last run of the
 * kernels had that many, and only the clusters in which it left a NaN are searched. */
ace_status ace_engine_take_close_pairs(ace_engine *engine, const ace_near_points *points,
                                       double limit, int sums);

/* Two points closer than this many cutoffs count as being on one spot. */
static const double ace_same_spot = 1e-11;
