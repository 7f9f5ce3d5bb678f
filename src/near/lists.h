/* The dual pair list, after Pall and others, J. Chem. Phys. 153, 134110 (2020).
 *
 * The outer list gives each own cluster its candidates: the clusters whose bounding boxes are
 * within the cutoff plus the skin. The first pruning drops those whose points are not. A pair of
 * clusters is listed once, and by the wide one if only one is wide. The pruned list gives each
 * point those candidates that do have a point within the cutoff plus a thinner margin. */
#pragma once

#include "near/exclusions.h"
#include "simd/near_kernels.h"

/* One thread's part of the lists. It numbers clusters from `lowest` on, and has its own sums for
 * them. If a list overflows, the thread goes on counting, and builds it again in more memory. */
typedef struct { // NOLINT(clang-analyzer-optin.performance.Padding): threads share no cache line
  _Alignas(64) size_t first_own, owns;
  size_t lowest, clusters;
  uint32_t *own; /* [owns] */

  uint32_t *candidate, *mask;
  size_t *first_candidate; /* [owns] */
  uint32_t *candidates_of; /* [owns] */
  size_t candidates, candidates_needed, candidate_capacity, most_candidates;

  struct ace_near_column *column; /* scratch */

  void *entry; /* as in ace_pruned_list */
  uint32_t *end;
  uint8_t *lane;
  uint32_t *scratch;
  size_t entries, entry_capacity;
  void *sum;
  ace_pair_statistics statistics;
  double squared_forces; /* of its sums, in float and without energies */
} ace_list_part;

typedef struct {
  int parts;
  ace_list_part *part;
  /* The special pairs that the lists leave out, and their slots, sorted by the first one's cluster
   */
  ace_special_pair *special;
  uint32_t (*special_slots)[2];
  size_t specials, *special_first;
  ace_exclusions excluded;
} ace_lists;

/* Builds the outer list. A special pair stays in it if its terms that are in_use[Coulomb, van der
 * Waals] have the weight one. Of reach[narrow, wide], the first may be zero. */
ace_status ace_lists_build(ace_pool *pool, ace_lists *lists, const ace_clusters *clusters,
                           const ace_topology *topology, const bool in_use[2],
                           const double reach[2]);

/* Builds the pruned list. `point` and reaches[narrow, wide] are in the kernels' layout and units.
 */
ace_status ace_lists_prune(ace_pool *pool, ace_lists *lists, const ace_clusters *clusters,
                           const ace_simd *simd, const void *point, const ace_reaches reaches[2]);
