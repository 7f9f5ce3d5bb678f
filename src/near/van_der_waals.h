/* The van der Waals terms, in the layout of the kernels. Atom types with the same terms are merged.
 * That keeps the table of a large force field in the cache. */
#pragma once

#include "near/clusters.h"
#include "near/tables.h"

typedef struct {
  int form, types, count;
  int *of_type;        /* [types]: the merged type, of which there are `count` */
  bool *has_terms;     /* [count] */
  ace_type_pair *pair; /* [count][count]; all zero where there is no term */
  double longest, switch_from, g;
  bool one_cutoff, shifted;
  const ace_tables *tables; /* NULL unless the form is TABLE */

  ace_form_table table, exact; /* for the kernels, and in double */
  bool fits_float;
  void *record, *pieces;
  double *exact_record;
  ace_polynomial long_range; /* of 1/r^6, if g is not zero */

  /* As in ace_pruned_list */
  int32_t *of_slot;
  int common[ACE_COMMON_TYPES];
  void *cached[ACE_COMMON_TYPES];
  size_t *tally;
} ace_vdw_terms;

/* For a SCREENED form */
static inline double ace_c6_of(const ace_vdw_terms *vdw, const double *record) {
  return record[vdw->form == ACE_FORM_LJ_SCREENED ? 1 : 2] / 6;
}

ace_status ace_vdw_merge_types(ace_pool *pool, ace_vdw_terms *vdw, const ace_van_der_waals *given);

/* Fills both tables, in these units. */
ace_status ace_vdw_tabulate(ace_pool *pool, ace_vdw_terms *vdw, const ace_simd *simd,
                            const ace_units *units);

/* After that, and after each change of the clusters: fills `of_slot` and `cached`. */
ace_status ace_vdw_lay_out(ace_pool *pool, ace_vdw_terms *vdw, const ace_clusters *clusters,
                           const ace_near_points *points, size_t precision);
