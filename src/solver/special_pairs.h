/* Whole mode's special pairs: from the IDs of partners to their places among points and ghosts. */
#pragma once

#include "near/points.h"
#include "system/halo.h"

/* Two own points, whose weighted images are too far apart to meet in any list. */
typedef struct {
  uint32_t first, second;
  double weight, shift[3]; /* r = x_first - x_second + shift, in lattice vectors */
} ace_distant_pair;

typedef struct {
  ace_special_pair *near;
  ace_distant_pair *distant;
  size_t nears, distants;
  double slack; /* how far points may close in before a pair changes its image */
  int *slot;    /* open addressing by ID */
  size_t mask;
} ace_partners;

/* Pairs within `reach` are all in sight of the ghosts. `unmet` is this rank's share of the number
 * of entries that no rank can see. */
ace_status ace_partners_find(ace_pool *pool, ace_partners *partners, const ace_system *system,
                             const ace_halo *halo, double reach, double *unmet);

/* Changes with the IDs, the order and the special lists of the points. */
uint64_t ace_partners_digest(const ace_system *system);
