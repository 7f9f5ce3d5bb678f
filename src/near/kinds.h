/* The van der Waals terms as the kernels want them. Atom types with the same terms are one kind,
 * which keeps the table of a large force field in the cache. */
#ifndef ACE_KINDS_H
#define ACE_KINDS_H

#include "near/clusters.h"
#include "simd/near_kernels.h"

typedef struct {
  int form, types, count;
  int *of_type;        /* [types] */
  bool *has_terms;     /* [count] */
  ace_type_pair *pair; /* [count][count]; all zero where there is no term */
  double longest, switch_from;
  bool one_cutoff, shifted;

  ace_form_table table, exact; /* for the kernels, and in double */
  bool fits_float;
  void *record;
  double *exact_record;

  /* As in ace_rows */
  int32_t *of_slot;
  int common[ACE_COMMON_KINDS];
  void *ready[ACE_COMMON_KINDS];
  size_t *tally;
} ace_kinds;

ace_status ace_kinds_find(ace_pool *pool, ace_kinds *kinds, const ace_van_der_waals *given);

/* Fills both tables, in these units. */
ace_status ace_kinds_tabulate(ace_pool *pool, ace_kinds *kinds, const ace_kernels *kernels,
                              double length, double energy);

/* After that, and after the clusters have changed: the kind of each slot, and the ready records. */
ace_status ace_kinds_lay_out(ace_pool *pool, ace_kinds *kinds, const ace_clusters *clusters,
                             const ace_near_points *points, size_t width);

#endif
