/* The pairs that the topology excludes, cluster by cluster. Its labels are usually few. A table of
 * them then answers in place of its function, and most pairs of clusters take one test. */
#pragma once

#include "near/clusters.h"

enum { ACE_TABLED_LABELS = 64 };

typedef struct {
  uint32_t label; /* that all its points share, or UINT32_MAX */
  /* A bit for each label that it has, and that it excludes. Without a table, all bits or none. */
  uint64_t has, excludes;
} ace_cluster_labels;

typedef struct {
  const ace_topology *topology;
  bool is_tabled;
  uint64_t excludes[ACE_TABLED_LABELS]; /* a bit for each other label */
  ace_cluster_labels *of_cluster;
} ace_exclusions;

ace_status ace_exclusions_find(ace_pool *pool, ace_exclusions *exclusions,
                               const ace_clusters *clusters, const ace_topology *topology);

static inline bool ace_is_excluded(const ace_exclusions *e, size_t first, size_t second) {
  const ace_topology *t = e->topology;
  if (!t->label || !t->label[first] || !t->label[second])
    return false;
  return e->is_tabled ? e->excludes[t->label[first]] >> t->label[second] & 1
                      : t->is_excluded(t->data, first, second);
}

static inline bool ace_may_exclude(const ace_exclusions *e, size_t cluster) {
  return e->topology->label && e->of_cluster[cluster].excludes;
}

/* lanes[i] gets the lanes of `other` that point i of `own` excludes. If there are surely none, it
 * returns false instead. */
bool ace_excluded_lanes(const ace_exclusions *exclusions, const ace_clusters *clusters, size_t own,
                        size_t other, unsigned *lanes);
