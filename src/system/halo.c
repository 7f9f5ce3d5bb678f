#include "system/halo.h"

/* A group of this rank's points, shifted by a lattice vector, comes within range of `rank`. */
typedef struct ace_link {
  int rank, group;
  double shift[3];
  size_t end; /* of its points in `sent` */
} link;

/* A region extends beyond its points by this share of the range, so that it lasts a while. */
static const double spare_range = 0.15;
static const double most_images = 1e6;

ace_halo_group ace_halo_group_of(const ace_lattice *lattice, size_t first, size_t end,
                                 double range) {
  ace_halo_group group = {first, end, {0}};
  for (int a = 0; a < 3; a++)
    group.margin[a] = range * ace_lattice_planes_per_length(lattice, a);
  return group;
}

static bool is_empty(const ace_bounds *region) {
  return region->low[0] > region->high[0];
}

static ace_bounds wrap_some(ace_halo *halo, const ace_system *system, const double centre[3],
                            size_t from, size_t to) {
  const ace_lattice lattice = system->lattice;
  ace_bounds bounds = ace_nowhere;
  for (size_t i = from; i < to; i++) {
    double x[3], f[3];
    for (int a = 0; a < 3; a++)
      x[a] = system->x[i][a] - lattice.origin[a];
    ace_to_fraction(&lattice, x, f);
    for (int a = 0; a < 3; a++) {
      f[a] -= a < lattice.periodic ? ace_nearest(f[a] - centre[a]) : 0;
      halo->fraction[i][a] = f[a];
    }
    ace_bounds_widen(&bounds, f, f);
    ace_from_fraction(&lattice, f, halo->point[i].x);
    halo->point[i].id = ace_system_id(system, i);
  }
  return bounds;
}

/* Wraps the points around `centre`, and returns their bounds. */
static ace_bounds wrap(const ace_context *context, ace_halo *halo, const ace_system *system,
                       const double centre[3]) {
  enum { PARTS = 16 };
  ace_bounds some[PARTS], bounds = ace_nowhere;
  ACE_PARALLEL_FOR(context->threads)
  for (int part = 0; part < PARTS; part++)
    some[part] = wrap_some(halo, system, centre, ace_share(system->count, part, PARTS),
                           ace_share(system->count, part + 1, PARTS));
  for (int part = 0; part < PARTS; part++)
    ace_bounds_widen(&bounds, some[part].low, some[part].high);
  return bounds;
}

/* The point opposite the widest gap between the points, along a periodic axis. */
static double centre_of(const ace_halo *halo, int axis) {
  enum { BINS = 64 };
  bool filled[BINS] = {0};
  for (size_t i = 0; i < halo->own; i++)
    filled[(unsigned)(int)ace_floor(halo->fraction[i][axis] * BINS) % BINS] = true;
  double centre = 0.5;
  for (int bin = 0, gap = 0, widest = 0; bin < 2 * BINS; bin++) {
    gap = filled[bin % BINS] ? 0 : gap + 1;
    if (gap > widest) {
      widest = gap;
      centre = fmod((bin + 1 - gap / 2.0) / BINS + 0.5, 1);
    }
  }
  return centre;
}

static void announce_regions(ace_context *context, ace_halo *halo, const ace_system *system,
                             const double margin[3]) {
  const int periodic = system->lattice.periodic;
  double centre[3] = {0};
  for (int a = 0; a < periodic; a++)
    centre[a] = centre_of(halo, a);
  ace_bounds mine = wrap(context, halo, system, centre);
  for (int a = 0; a < 3; a++) {
    const double middle = (mine.low[a] + mine.high[a]) / 2;
    const double half = (mine.high[a] - mine.low[a]) / 2 + spare_range * margin[a];
    const double most = a < periodic ? 0.5 + 1e-9 : INFINITY;
    mine.low[a] = system->count ? middle - fmin(half, most) : 1;
    mine.high[a] = system->count ? middle + fmin(half, most) : 0;
  }
  ace_gather_all(context, &mine, sizeof mine, halo->region);
}

/* Wraps the points into this rank's region. If any rank's do not fit, all get new regions. */
static ace_status update_regions(ace_context *context, ace_halo *halo, const ace_system *system,
                                 const double margin[3], bool is_stale) {
  const ace_bounds *mine = &halo->region[context->rank];
  double centre[3];
  for (int a = 0; a < 3; a++)
    centre[a] = (mine->low[a] + mine->high[a]) / 2;
  const ace_bounds bounds = wrap(context, halo, system, centre);
  for (int a = 0; a < 3; a++)
    is_stale |= bounds.low[a] < mine->low[a] || bounds.high[a] > mine->high[a];
  ACE_TRY(ace_agree(context, &is_stale));
  if (is_stale)
    announce_regions(context, halo, system, margin);
  return ACE_OK;
}

/* Counts the shifts, first[] to last[], that bring `from` within the margin of `to`. */
static double find_shifts(const ace_bounds *from, const ace_bounds *to, const double margin[3],
                          int periodic, double first[3], double last[3]) {
  double count = !is_empty(from) && !is_empty(to);
  for (int a = 0; a < 3 && count > 0; a++) {
    const double low = to->low[a] - margin[a] - from->high[a];
    const double high = to->high[a] + margin[a] - from->low[a];
    first[a] = a < periodic ? ceil(low) : low > 0;
    last[a] = a < periodic ? floor(high) : -(high < 0);
    count *= fmax(0, last[a] - first[a] + 1);
  }
  return count;
}

/* This holds for exactly one of a link and its reverse. */
static bool is_forward(int sender, int receiver, const double shift[3]) {
  for (int a = 2; a >= 0; a--)
    if (shift[a] != 0)
      return shift[a] > 0;
  return sender > receiver;
}

/* Counts the links of a group from `sender` to the rank of `next`, and keeps them if asked. */
static ace_status find_links(ace_pool *pool, ace_halo *halo, const double margin[3], int sender,
                             link next, bool keep, size_t *found) {
  double first[3] = {0}, last[3] = {0};
  double count = find_shifts(&halo->region[sender], &halo->region[next.rank], margin,
                             halo->lattice.periodic, first, last);
  if (halo->rule == ACE_HALO_NO_IMAGES)
    count = count > 0 && sender != next.rank;
  if (count > most_images)
    return ACE_FAIL(pool->context, ACE_UNSUPPORTED,
                    "the cell is too small: %.0f of its images lie within the cutoff", count);
  for (int n = 0; n < (int)count; n++) {
    for (int a = 0, rest = n; a < 3 && halo->rule != ACE_HALO_NO_IMAGES;
         rest /= (int)(last[a] - first[a] + 1), a++)
      next.shift[a] = first[a] + rest % (int)(last[a] - first[a] + 1);
    if (halo->rule == ACE_HALO_HALF && !is_forward(sender, next.rank, next.shift))
      continue;
    ++*found;
    if (keep) {
      ACE_RESERVE(pool, halo->link, halo->links + 1);
      halo->link[halo->links++] = next;
    }
  }
  return ACE_OK;
}

/* Both ends find the same links from the regions, so no message is needed to find the peers. */
static ace_status find_peers(ace_pool *pool, ace_halo *halo, const ace_halo_group *group,
                             int groups) {
  const int ranks = pool->context->ranks, me = pool->context->rank;
  size_t *to = memset(halo->counts, 0, 2 * (size_t)ranks * sizeof *to), *from = to + ranks;
  halo->links = 0;
  for (int rank = 0; rank < ranks; rank++)
    for (int g = 0; g < groups; g++) {
      ACE_TRY(
          find_links(pool, halo, group[g].margin, me, (link){rank, .group = g}, true, &to[rank]));
      ACE_TRY(
          find_links(pool, halo, group[g].margin, rank, (link){.rank = me}, false, &from[rank]));
    }
  ACE_TRY(ace_peers_from_counts(pool, to, &halo->to));
  return ace_peers_from_counts(pool, from, &halo->from);
}

/* Lists the points that a link sends, after the `count` of the links before it. Each axis narrows
 * the list, unless the whole region is within range along it. */
static ace_status pick_points(ace_pool *pool, ace_halo *halo, const link *next,
                              const ace_halo_group *group, size_t *count) {
  const ace_bounds *mine = &halo->region[pool->context->rank], *to = &halo->region[next->rank];
  size_t left = group->end - group->first;
  ACE_RESERVE(pool, halo->sent, *count + left + 1);
  uint32_t *picked = halo->sent + *count;
  bool is_listed = false;
  for (int a = 2; a >= 0; a--) {
    const double middle = (to->low[a] + to->high[a]) / 2 - next->shift[a];
    const double half = (to->high[a] - to->low[a]) / 2 + group->margin[a];
    const bool wraps = halo->rule == ACE_HALO_NO_IMAGES && a < halo->lattice.periodic;
    if ((is_listed || a > 0) && mine->low[a] >= middle - half && mine->high[a] <= middle + half)
      continue;
    size_t kept = 0;
    for (size_t n = 0, first = group->first; n < left; n++) {
      const uint32_t i = picked[kept] = is_listed ? picked[n] : (uint32_t)(first + n);
      const double away = halo->fraction[i][a] - middle;
      kept += fabs(wraps ? away - ace_nearest(away) : away) <= half;
    }
    left = kept;
    is_listed = true;
  }
  *count += left;
  return ACE_OK;
}

static ace_status pick_all(ace_pool *pool, ace_halo *halo, const ace_halo_group *group) {
  size_t count = 0;
  for (int k = 0, peer = 0; k < halo->links; k++) {
    link *next = &halo->link[k];
    ACE_TRY(pick_points(pool, halo, next, &group[next->group], &count));
    peer += halo->to.rank[peer] != next->rank;
    ACE_ASSERT(halo->to.rank[peer] == next->rank);
    halo->to.first[peer + 1] = next->end = count;
  }
  return ace_reserve(pool, &halo->buffer, count, sizeof(ace_source_term));
}

static void exchange_counts(ace_context *context, ace_halo *halo) {
  size_t *outgoing = halo->counts, *incoming = halo->counts + context->ranks;
  const ace_peers to = {halo->to.count, halo->to.rank, halo->ordinals};
  const ace_peers from = {halo->from.count, halo->from.rank, halo->ordinals};
  for (int k = 0; k < to.count; k++)
    outgoing[k] = halo->to.first[k + 1] - halo->to.first[k];
  ace_exchange(context, &to, outgoing, &from, incoming, sizeof(size_t));
  for (int k = 0; k < from.count; k++)
    halo->from.first[k + 1] = halo->from.first[k] + incoming[k];
}

ace_status ace_halo_build(ace_pool *pool, ace_halo *halo, const ace_system *system,
                          const ace_halo_group *group, int groups) {
  ACE_ASSERT(groups > 0 && group[groups - 1].end <= system->count);
  ace_context *context = pool->context;
  const bool is_first = !halo->ordinals;
  ACE_RESERVE(pool, halo->region, context->ranks);
  ACE_RESERVE(pool, halo->counts, 2 * context->ranks);
  ACE_RESERVE(pool, halo->ordinals, context->ranks + 1);
  for (int k = 0; k <= context->ranks; k++)
    halo->ordinals[k] = (size_t)k;
  halo->own = system->count;
  halo->lattice = system->lattice;
  ACE_RESERVE(pool, halo->point, halo->own);
  ACE_RESERVE(pool, halo->fraction, halo->own);

  ACE_TRY(update_regions(context, halo, system, group->margin, is_first));
  ACE_TRY(find_peers(pool, halo, group, groups));
  ACE_TRY(pick_all(pool, halo, group));
  ACE_TRY(ace_agree(context, NULL));
  exchange_counts(context, halo);
  halo->count = halo->own + ace_peers_items(&halo->from);
  ACE_RESERVE(pool, halo->point, halo->count);
  return ace_agree(context, NULL);
}

/* Returns the longest squared move, apart from that with the cell. */
static double follow_some(ace_halo *halo, const ace_system *system, size_t from, size_t to) {
  const ace_lattice lattice = system->lattice;
  double longest2 = 0;
  for (size_t i = from; i < to; i++) {
    double x[3], f[3], change[3];
    for (int a = 0; a < 3; a++)
      x[a] = system->x[i][a] - lattice.origin[a];
    ace_to_fraction(&lattice, x, f);
    for (int a = 0; a < 3; a++) {
      f[a] -= a < lattice.periodic ? ace_nearest(f[a] - halo->fraction[i][a]) : 0;
      change[a] = f[a] - halo->fraction[i][a];
    }
    ace_from_fraction(&lattice, f, halo->point[i].x);
    ace_from_fraction(&lattice, change, x);
    const double move2 = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
    longest2 = move2 > longest2 ? move2 : longest2;
  }
  return longest2;
}

double ace_halo_follow(const ace_context *context, ace_halo *halo, const ace_system *system,
                       double range) {
  enum { PARTS = 16 };
  double some[PARTS], longest2 = 0;
  ACE_ASSERT(system->count == halo->own);
  if (system->lattice.periodic != halo->lattice.periodic)
    return INFINITY;
  ACE_PARALLEL_FOR(context->threads)
  for (int part = 0; part < PARTS; part++)
    some[part] = follow_some(halo, system, ace_share(system->count, part, PARTS),
                             ace_share(system->count, part + 1, PARTS));
  for (int part = 0; part < PARTS; part++)
    longest2 = fmax(longest2, some[part]);
  return 2 * sqrt(longest2) +
         range * ace_lattice_strain_tensor(&halo->lattice, &system->lattice, (double[6]){0});
}

void ace_halo_exchange(ace_context *context, ace_halo *halo, const ace_lattice *lattice,
                       const double *q) {
  ace_halo_point *outgoing = halo->buffer;
  ACE_PARALLEL_FOR(context->threads)
  for (size_t i = 0; i < halo->own; i++)
    halo->point[i].q = q[i];
  size_t n = 0;
  for (int k = 0; k < halo->links; k++) {
    double shift[3];
    ace_from_fraction(lattice, halo->link[k].shift, shift);
    for (; n < halo->link[k].end; n++) {
      outgoing[n] = halo->point[halo->sent[n]];
      for (int a = 0; a < 3; a++)
        outgoing[n].x[a] += shift[a];
    }
  }
  ace_exchange(context, &halo->to, outgoing, &halo->from, halo->point + halo->own,
               sizeof *outgoing);
}

const void *ace_halo_return(ace_context *context, const ace_halo *halo, const void *items,
                            size_t bytes) {
  ACE_ASSERT(bytes <= sizeof(ace_source_term));
  ace_exchange(context, &halo->from, items, &halo->to, halo->buffer, bytes);
  return halo->buffer;
}
