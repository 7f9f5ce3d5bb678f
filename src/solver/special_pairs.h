/* Whole mode's special pairs: from the IDs of partners to their places among points and ghosts. */
#pragma once

#include "near/points.h"
#include "system/halo.h"

/* Two own points whose weighted image is too far away to be in the near lists. */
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

/* The halo must hold all pairs within `reach`. Summed over the ranks, `missing` is the number of
 * entries in the special lists that no rank found. */
ace_status ace_partners_find(ace_pool *pool, ace_partners *partners, const ace_system *system,
                             const ace_halo *halo, double reach, double *missing);

/* A hash of the IDs, the order and the special lists of the points. */
uint64_t ace_partners_digest(const ace_system *system);
