/* Near lists. They are drawn anew in each evaluation, one cluster at a time, and used at once.
 * So they need no skin, no memory, and no knowledge of which atom was which a step ago. */
#ifndef ACE_LISTS_H
#define ACE_LISTS_H

#include "near/columns.h"

typedef struct {
  uint32_t first, second; /* places in ace_ghosts.atom; the second is this rank's own */
} ace_pair;

/* The work of one thread. If a list has no room, it goes on counting, and is then run again. */
typedef struct {
  _Alignas(64) ace_strip *strip;
  int *close_strip;
  size_t strips_needed, strip_room;
  ace_pair *close; /* pairs within profile->inner */
  size_t close_count, close_room;
} ace_near_part;

typedef struct {
  const ace_kernels *kernels;
  const ace_profile *profile;
  ace_column_layout layout;
  const ace_ghosts *ghosts;
  const ace_columns *own, *guests; /* of this rank's points, and of the ghosts */
  size_t sums;
} ace_near_job;

/* Sums one of `parts` equal shares of all pairs. */
void ace_near_run(const ace_near_job *job, int part, int parts, ace_near_part *work);

#endif
