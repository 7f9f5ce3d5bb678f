/* How far the lists of each atom type must reach.
 *
 * A few atoms with long cutoffs, such as a colloid in a solvent, would make all lists long. So
 * their types are set apart as wide. A wide point lists all its pairs, out to the longest cutoff.
 * The narrow ones list only each other, out to their own. */
#ifndef ACE_REACHES_H
#define ACE_REACHES_H

#include "near/kinds.h"

typedef struct {
  bool *is_wide;        /* [types] */
  int wide_types;       /* if there are none, `is_wide` is not set */
  double narrow_cutoff; /* of any two narrow types; zero if they never meet */
} ace_reaches;

/* member[i] is the type of point i plus one, or zero. All pairs meet within `coulomb_cutoff`. */
ace_status ace_reaches_choose(ace_pool *pool, ace_reaches *reaches, const ace_kinds *kinds,
                              const int32_t *member, size_t count, double coulomb_cutoff,
                              double skin);

/* Whether that choice still covers all pairs after the terms have changed. */
bool ace_reaches_hold(const ace_reaches *reaches, const ace_kinds *kinds, double coulomb_cutoff);

#endif
