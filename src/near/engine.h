/* The near engine: each pair of points within the cutoff, once, on lists that persist.
 * It serves whole mode and the pair styles alike, and knows nothing of cells or ranks. */
#pragma once

#include "kernel/polynomial.h"
#include "near/lists.h"
#include "near/van_der_waals.h"
#include "near/wide_types.h"

typedef struct {
  double accuracy; /* RMS error of the forces */
  /* Of the polynomial, on the force between unit charges. Zero: from the accuracy and the charges
   * at hand. Otherwise the sum is linear in the charges. */
  double tolerance;
  double skin;
  size_t precision;    /* bytes in a real; float gives way to double wherever it would not do */
  bool with_probes;    /* points without charge take part too */
  bool refines_totals; /* Coulomb only: energies and the virial take the tighter polynomial */

  /* Charges interact through prefactor * (the short range of `kernel`), unless the cutoff is zero.
   * Special pairs have their weight up to `special_cutoff`. */
  ace_kernel kernel;
  double prefactor, cutoff, special_cutoff;
  const bool *charged_type; /* NULL: all */
  double inner_cutoff;      /* if not zero, only the pairs beyond this count */
} ace_engine_settings;

typedef struct {
  ace_pool pool;
  ace_engine_settings settings;
  ace_vdw_terms vdw;

  /* The kernels, and the terms in their units */
  const ace_simd *simd;
  bool is_tabulated, is_scalar; /* the second: no polynomial would do, so pairs go one by one */
  double length, energy, charge, fitted_for;
  ace_polynomial coulomb,
      long_range;  /* the second is a tighter fit, for special pairs and totals */
  double rounding; /* the RMS error that float would make, by the last sum with energies; or -1 */
  int calls_in_double, retry_delay;

  /* What the lists were drawn for */
  bool is_listed;
  size_t own, count;
  int64_t version;
  int32_t *member; /* [count]: the type plus one, or zero */
  double skin;     /* that of the settings, or more if the points move too fast for that */
  double reach;    /* the longest cutoff plus the skin */
  int since_build;
  ace_wide_types wide;
  ace_clusters clusters;
  ace_lists lists;
  double (*built_at)[3]; /* [slots] */

  /* What they were pruned for */
  double margin, pruned_cutoff[ACE_SECTIONS];
  float (*pruned_at)[3]; /* [slots], from built_at, in the unit of length */
  double step;           /* the longest move of a point in one call, lately; or -1 */
  int since_pruning;

  void *point;      /* as in ace_pruned_list */
  bool is_laid_out; /* laid out for the present clusters */
} ace_engine;

/* `engine` must be zeroed at first. It keeps its lists if they still hold. */
ace_status ace_engine_configure(ace_context *context, ace_engine *engine,
                                const ace_engine_settings *settings,
                                const ace_van_der_waals *van_der_waals);

/* The tolerance that suits an accuracy, for charges of this size and number within the cutoff. */
double ace_engine_tolerance(double accuracy, double mean_q2, double neighbours);

void ace_engine_free(ace_engine *engine);

ace_status ace_engine_add(ace_engine *engine, const ace_near_points *points, ace_near_sums *sums);

/* The rest is shared among the engine's files. */

static inline bool ace_engine_has_charges(const ace_engine *engine) {
  return engine->settings.cutoff > 0;
}

/* Brings the kernels' points, the lists and the terms up to date. */
ace_status ace_engine_refresh(ace_engine *engine, const ace_near_points *points, size_t precision);

/* Adds pairs in double, one by one. */
ace_status ace_engine_add_pairs(const ace_engine *engine, const ace_near_points *points,
                                const ace_special_pair *pair, size_t count, ace_near_sums *sums);
/* The same for the pairs in the rows that are closer than `limit`, which leave the rows until
 * the next call. */
ace_status ace_engine_take_close_pairs(ace_engine *engine, const ace_near_points *points,
                                       double limit, ace_near_sums *sums);

/* Closer than this many cutoffs, two points are on one spot but for rounding. */
static const double ace_same_spot = 1e-11;
