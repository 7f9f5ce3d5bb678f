/* The two near lists.
 *
 * The outer one holds, for each own cluster, the candidates whose bounds are within the cutoff plus
 * the skin: later own clusters, itself, and ghosts. A wide cluster, even of ghosts, also holds the
 * narrow ones that it meets, and they do not hold it. Pruning turns it into a row for each point,
 * with only the clusters that truly come within the cutoff plus a thinner margin. */
#pragma once

#include "near/clusters.h"
#include "simd/near_kernels.h"

/* The share of one thread. It counts clusters from `lowest` on, as do its sums, so that threads
 * share none. A list without room goes on counting, and is then drawn again. */
typedef struct { // NOLINT(clang-analyzer-optin.performance.Padding): threads share no cache line
  _Alignas(64) size_t first_own, owns;
  size_t lowest, clusters;
  uint32_t *own; /* [owns] */

  ace_candidate *candidate;
  size_t *candidate_end; /* [owns] */
  size_t candidates, candidates_needed, candidate_room, most_candidates;

  struct ace_near_column *column; /* scratch */

  uint32_t *entry, *end; /* as in ace_pruned_list */
  uint8_t *hit;
  uint64_t *wanted;
  size_t entries, entry_room;
  void *sum;
  ace_pair_statistics statistics;
  double squared_forces; /* of its sums, in float and without energies */
} ace_list_part;

typedef struct {
  int parts;
  ace_list_part *part;
  /* The special pairs that are left out of the rows, by the cluster of their first point */
  ace_special_pair *special;
  size_t specials, *special_first;
  uint32_t *label; /* [clusters]: of the topology, if all the cluster's points share it */
} ace_lists;

/* A special pair stays in the rows if the terms that are `in_use` have the weight one. The
 * reach is that of narrow clusters, which may be zero, and that of wide ones. */
ace_status ace_lists_build(ace_pool *pool, ace_lists *lists, const ace_clusters *clusters,
                           const ace_topology *topology, const bool in_use[2],
                           const double reach[2]);

/* `point` and `reach` are as the kernels have them; the second is for narrow and wide clusters. */
ace_status ace_lists_prune(ace_pool *pool, ace_lists *lists, const ace_clusters *clusters,
                           const ace_simd *simd, const void *point, double reach[2][ACE_SECTIONS]);
