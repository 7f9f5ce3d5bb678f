#include "near/exclusions.h"

static const uint32_t mixed_labels = UINT32_MAX;

/* Asks about one point for each label, if the labels are few enough. */
static bool fill_table(ace_exclusions *e, const ace_clusters *c) {
  const ace_topology *t = e->topology;
  uint32_t example[ACE_TABLED_LABELS] = {0};
  uint64_t present = 0;
  for (const uint32_t *point = c->member; point < c->member + c->members; point++) {
    const uint32_t label = t->label[*point];
    if (label >= ACE_TABLED_LABELS)
      return false;
    present |= (uint64_t)1 << label;
    example[label] = *point;
  }
  memset(e->excludes, 0, sizeof e->excludes);
  for (size_t a = 1; a < ACE_TABLED_LABELS && present >> a; a++)
    for (size_t b = 1; b < ACE_TABLED_LABELS && present >> b; b++)
      if (present >> a & present >> b & 1 && t->is_excluded(t->data, example[a], example[b]))
        e->excludes[a] |= (uint64_t)1 << b;
  return true;
}

ace_status ace_exclusions_find(ace_pool *pool, ace_exclusions *e, const ace_clusters *c,
                               const ace_topology *topology) {
  e->topology = topology;
  if (!topology->label)
    return ACE_OK;
  e->is_tabled = fill_table(e, c);
  ACE_RESERVE(pool, e->of_cluster, c->count);
  for (size_t cluster = 0; cluster < c->count; cluster++) {
    const uint32_t *point = c->point + cluster * (size_t)c->lanes;
    ace_cluster_labels found = {topology->label[point[0]], 0, 0};
    for (size_t lane = 0; lane < c->filled[cluster]; lane++) {
      const uint32_t label = topology->label[point[lane]];
      const uint64_t any = label ? UINT64_MAX : 0;
      found.label = label == found.label ? label : mixed_labels;
      found.has |= e->is_tabled ? (uint64_t)1 << label % ACE_TABLED_LABELS : any;
      found.excludes |= e->is_tabled ? e->excludes[label % ACE_TABLED_LABELS] : any;
    }
    e->of_cluster[cluster] = found;
  }
  return ACE_OK;
}

static unsigned lanes_of_point(const ace_exclusions *e, const ace_clusters *c, size_t point,
                               size_t cluster) {
  const uint32_t *other = c->point + cluster * (size_t)c->lanes;
  if (e->of_cluster[cluster].label != mixed_labels)
    return ace_is_excluded(e, point, other[0]) ? (1U << c->lanes) - 1 : 0;
  unsigned lanes = 0;
  for (size_t lane = 0; lane < c->filled[cluster]; lane++)
    lanes |= (unsigned)ace_is_excluded(e, point, other[lane]) << lane;
  return lanes;
}

bool ace_excluded_lanes(const ace_exclusions *e, const ace_clusters *c, size_t own, size_t other,
                        unsigned *lanes) {
  if (!(e->of_cluster[own].excludes & e->of_cluster[other].has))
    return false;
  const uint32_t *point = c->point + own * (size_t)c->lanes, *label = e->topology->label;
  for (size_t i = 0; i < c->filled[own]; i++) {
    size_t alike = 0;
    while (label[point[alike]] != label[point[i]])
      alike++;
    lanes[i] = alike < i ? lanes[alike] : lanes_of_point(e, c, point[i], other);
  }
  return true;
}
