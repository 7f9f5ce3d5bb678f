/* The pairs that the vector kernels leave unfinished, completed in double: special pairs, and pairs
 * so close that the kernels softened them. An excluded shell on its core thus never sees 1/r. */
#ifndef ACE_CORRECTIONS_H
#define ACE_CORRECTIONS_H

#include "near/lists.h"
#include "near/profile.h"

/* Where each special partner of this rank's points is among ace_ghosts.atom. */
typedef struct {
  int *partner; /* beside atoms->special_id; -1 if another rank has the pair */
  int *slot;    /* open addressing by id */
  size_t mask;
} ace_specials;

/* `unmet` is this rank's share of the number of entries that no rank can see. */
ace_status ace_specials_find(ace_pool *pool, ace_specials *specials, const ace_system *system,
                             const ace_ghosts *ghosts, double cutoff, double *unmet);

typedef struct {
  const ace_system *system;
  const ace_ghosts *ghosts;
  ace_split split;
  double cutoff, inner;
  ace_radial at_inner;
  double *sum; /* [ghosts->count][sums] */
  size_t sums;
  double *virial; /* [6], or NULL */
} ace_corrector;

ace_status ace_correct_special(ace_context *context, const ace_corrector *corrector,
                               const ace_specials *specials);
ace_status ace_correct_close(ace_context *context, const ace_corrector *corrector,
                             const ace_pair *pair, size_t count);

#endif
