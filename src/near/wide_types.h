/* How far the lists of each atom type must reach.
 *
 * A few atoms with long cutoffs, such as a colloid in a solvent, would make all lists long. So
 * their types are set apart as wide. A wide point lists all its pairs, out to the longest cutoff.
 * The narrow ones list only each other, out to their own. */
#pragma once

#include "near/van_der_waals.h"

typedef struct {
  bool *is_wide;        /* [types] */
  int count;            /* of wide types; if it is zero, `is_wide` is not set */
  double narrow_cutoff; /* the longest between narrow types; zero if they do not interact */
} ace_wide_types;

/* member[i] is the type of point i plus one, or zero. All types interact within
 * `coulomb_cutoff`. */
ace_status ace_wide_types_choose(ace_pool *pool, ace_wide_types *wide, const ace_vdw_terms *vdw,
                                 const int32_t *member, size_t count, double coulomb_cutoff,
                                 double skin);

/* Whether that choice still covers all pairs after the terms have changed. */
bool ace_wide_types_hold(const ace_wide_types *wide, const ace_vdw_terms *vdw,
                         double coulomb_cutoff);
