#include "near/lists.h"

#include <stdlib.h>

/* A column near the present one. Its clusters before `next` are already out of reach along x. */
struct ace_near_column {
  uint32_t next, end;
  double reach; /* along x */
};

typedef struct {
  const ace_lists *lists;
  const ace_clusters *clusters;
  ace_list_part *part;
  double reach; /* of the present column */
  int columns;  /* near it */
  size_t words; /* in a mask */
  /* The masks of a candidate with so many lanes in use, and of a full cluster with itself */
  uint32_t plain[ACE_LANES + 1][ACE_MOST_MASK_WORDS], triangle[ACE_MOST_MASK_WORDS];
} search;

/* Returns whether a special pair must be summed apart from the lists. It also swaps its points, so
 * that the first is the one that would list the pair. */
static bool orient(const ace_clusters *c, const ace_exclusions *excluded, const bool in_use[2],
                   ace_special_pair *pair) {
  const int32_t first = c->slot[pair->first], second = c->slot[pair->second];
  if (first < 0 || second < 0 || ace_is_excluded(excluded, pair->first, pair->second))
    return false;
  const int wider = c->is_wide[second / c->lanes] - c->is_wide[first / c->lanes];
  if (wider ? wider > 0 : second < first && pair->second < c->own_points)
    *pair = (ace_special_pair){pair->second, pair->first, pair->coulomb, pair->van_der_waals};
  return (in_use[0] && pair->coulomb != 1) || (in_use[1] && pair->van_der_waals != 1);
}

/* The special pairs stay in the caller's order, in which their points are close in memory. Their
 * slots are sorted by a counting sort. */
static ace_status sort_specials(ace_pool *pool, ace_lists *lists, const ace_clusters *c,
                                const ace_topology *topology, const bool in_use[2]) {
  const int shift = __builtin_ctz((unsigned)c->lanes);
  ACE_RESERVE(pool, lists->special_first, c->count + 2);
  ACE_RESERVE(pool, lists->special, topology->specials); /* untouched pages cost nothing */
  size_t *first = memset(lists->special_first, 0, (c->count + 2) * sizeof *first), count = 0;
  for (size_t n = 0; n < topology->specials; n++) {
    ace_special_pair pair = topology->special[n];
    if (!orient(c, &lists->excluded, in_use, &pair))
      continue;
    lists->special[count++] = pair;
    first[(c->slot[pair.first] >> shift) + 2]++;
  }
  for (size_t cluster = 0; cluster < c->count; cluster++)
    first[cluster + 2] += first[cluster + 1];
  lists->specials = count;
  ACE_RESERVE(pool, lists->special_slots, count);
  for (const ace_special_pair *pair = lists->special; pair < lists->special + count; pair++) {
    uint32_t *slots = lists->special_slots[first[(c->slot[pair->first] >> shift) + 1]++];
    slots[0] = (uint32_t)c->slot[pair->first];
    slots[1] = (uint32_t)c->slot[pair->second];
  }
  return ACE_OK;
}

/* Of two columns, only one lists their pairs. */
static bool lists_pairs_with(const ace_set *columns, int home, int other) {
  const int own = columns->key[home].at[2], their = columns->key[other].at[2];
  if (own & their & ACE_GHOST_COLUMN)
    return false;
  if ((own ^ their) & ACE_WIDE_COLUMN)
    return own & ACE_WIDE_COLUMN;
  return !(own & ACE_GHOST_COLUMN) && (their & ACE_GHOST_COLUMN || other >= home);
}

static int first_column_from(const ace_set *columns, int64_t y, int64_t z) {
  int low = 0, high = columns->count;
  while (low < high) {
    const int middle = (low + high) / 2;
    const int32_t *at = columns->key[middle].at;
    if (at[0] < y || (at[0] == y && at[1] < z))
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* Finds the columns near `home`, in the order of their clusters, which sorts the candidates. */
static void find_columns(search *s, int home) {
  const ace_clusters *c = s->clusters;
  const ace_key *key = c->columns.key;
  const int64_t y = key[home].at[0], z = key[home].at[1];
  const int64_t most[2] = {(int64_t)ceil(s->reach / c->column_width[0]),
                           (int64_t)ceil(s->reach / c->column_width[1])};
  s->columns = 0;
  int k =
      s->reach > 0 ? first_column_from(&c->columns, y - most[0], z - most[1]) : c->columns.count;
  while (k < c->columns.count && key[k].at[0] <= y + most[0]) {
    const int64_t dy = key[k].at[0] - y, dz = key[k].at[1] - z;
    if (llabs(dz) > most[1]) {
      k = first_column_from(&c->columns, y + dy + (dz > 0), z - most[1]);
      continue;
    }
    const double left = ace_square(s->reach * (1 + 1e-9)) -
                        ace_square((double)(llabs(dy) - (dy != 0)) * c->column_width[0]) -
                        ace_square((double)(llabs(dz) - (dz != 0)) * c->column_width[1]);
    if (left > 0 && lists_pairs_with(&c->columns, home, k))
      s->part->column[s->columns++] =
          (struct ace_near_column){c->first[k], c->first[k + 1], sqrt(left)};
    k++;
  }
}

static size_t find_candidates(search *s, uint32_t cluster, uint32_t home_first) {
  const ace_clusters *c = s->clusters;
  const ace_bounds own = c->bounds[cluster], *bounds = c->bounds;
  const double reach2 = s->reach * s->reach;
  ace_list_part *part = s->part;
  size_t count = part->candidates;
  for (struct ace_near_column *column = part->column; column < part->column + s->columns;
       column++) {
    const uint32_t end = column->end;
    const double low = own.low[0] - column->reach, high = own.high[0] + column->reach;
    uint32_t other = column->next;
    if (other >= home_first && other < cluster)
      other = cluster;
    while (other < end && bounds[other].high[0] < low)
      other++;
    for (column->next = other; other < end && bounds[other].low[0] <= high; other++) {
      part->candidate[count < part->candidate_capacity ? count : 0] = other;
      count += ace_bounds_gap2(&own, bounds[other].low, bounds[other].high) <= reach2;
    }
  }
  return count - part->candidates;
}

static void unmask(const search *s, uint32_t *mask, size_t point, unsigned lanes) {
  const size_t bit = point * (size_t)s->clusters->lanes;
  mask[bit / 32] &= ~(lanes << bit % 32);
}

/* Returns the number of candidates that still have a pair. */
static size_t leave_out_excluded(const search *s, size_t cluster, uint32_t *list, uint32_t *mask,
                                 size_t count) {
  const ace_clusters *c = s->clusters;
  const ace_exclusions *excluded = &s->lists->excluded;
  const unsigned all = (1U << c->lanes) - 1;
  size_t kept = 0;
  for (size_t n = 0; n < count; n++) {
    uint32_t *own = mask + kept * s->words;
    if (kept < n)
      memcpy(own, mask + n * s->words, s->words * sizeof *mask);
    unsigned lanes[ACE_LANES], common = 0;
    if (ace_excluded_lanes(excluded, c, cluster, list[n], lanes)) {
      common = all;
      for (size_t i = 0; i < c->filled[cluster]; i++) {
        unmask(s, own, i, lanes[i]);
        common &= lanes[i] | all << c->filled[list[n]];
      }
    }
    list[kept] = list[n];
    kept += common != all;
  }
  return kept;
}

/* The place of the candidate at or before `cluster`. */
static size_t find(const uint32_t *list, size_t count, uint32_t cluster) {
  size_t n = 0;
  for (; count > 1; count -= count / 2)
    n += list[n + count / 2] <= cluster ? count / 2 : 0;
  return n;
}

static void make_masks(search *s) {
  const size_t lanes = (size_t)s->clusters->lanes;
  const unsigned all = (1U << lanes) - 1;
  s->words = ACE_MASK_WORDS(lanes);
  memset(s->plain, 0xFF, sizeof s->plain);
  memset(s->triangle, 0xFF, sizeof s->triangle);
  for (size_t point = 0; point < lanes; point++) {
    unmask(s, s->triangle, point, (2U << point) - 1);
    for (size_t filled = 0; filled < lanes; filled++)
      unmask(s, s->plain[filled], point, all << filled & all);
  }
}

/* Leaves out the spare lanes, the lower triangle of a cluster's pairs with itself, and special and
 * excluded pairs. Returns the number of candidates that are left. */
static size_t leave_out(const search *s, uint32_t cluster, uint32_t *list, uint32_t *mask,
                        size_t count) {
  const ace_clusters *c = s->clusters;
  const unsigned shift = (unsigned)__builtin_ctz((unsigned)c->lanes), lane = (unsigned)c->lanes - 1;
  const size_t words = s->words, own = find(list, count, cluster);
  for (size_t n = 0; n < count; n++) /* a copy of fixed length is the faster; the next mends it */
    memcpy(mask + n * words, s->plain[c->filled[list[n]]], sizeof s->plain[0]);
  for (size_t word = 0; word < words && list[own] == cluster; word++)
    mask[own * words + word] &= s->triangle[word];
  const size_t *first = s->lists->special_first + cluster;
  for (size_t pair = first[0]; pair < first[1]; pair++) {
    const uint32_t *slot = s->lists->special_slots[pair];
    const size_t n = find(list, count, slot[1] >> shift);
    if (list[n] == slot[1] >> shift)
      unmask(s, mask + n * words, slot[0] & lane, 1U << (slot[1] & lane));
  }
  return ace_may_exclude(&s->lists->excluded, cluster)
             ? leave_out_excluded(s, cluster, list, mask, count)
             : count;
}

static void build_part(search *s, const double reach[2]) {
  const ace_clusters *c = s->clusters;
  ace_list_part *part = s->part;
  size_t lowest = c->count, highest = 0;
  part->candidates = part->candidates_needed = part->most_candidates = 0;
  int home = -1;
  make_masks(s);
  for (size_t k = 0; k < part->owns; k++) {
    const uint32_t cluster = c->own[part->first_own + k];
    if (home < 0 || cluster >= c->first[home + 1]) {
      while (cluster >= c->first[home + 1])
        home++;
      s->reach = reach[c->is_wide[cluster]];
      find_columns(s, home);
    }
    size_t count = find_candidates(s, cluster, c->first[home]);
    lowest = cluster < lowest ? cluster : lowest;
    highest = cluster > highest ? cluster : highest;
    part->most_candidates = count > part->most_candidates ? count : part->most_candidates;
    part->candidates_needed = part->candidates + count > part->candidates_needed
                                  ? part->candidates + count
                                  : part->candidates_needed;
    if (count && part->candidates_needed < part->candidate_capacity) {
      uint32_t *list = part->candidate + part->candidates;
      lowest = list[0] < lowest ? list[0] : lowest;
      highest = list[count - 1] > highest ? list[count - 1] : highest;
      count = leave_out(s, cluster, list, part->mask + part->candidates * s->words, count);
    }
    part->first_candidate[k] = part->candidates;
    part->candidates_of[k] = (uint32_t)count;
    part->candidates += count;
  }
  part->lowest = part->owns ? lowest : 0;
  part->clusters = part->owns ? highest + 1 - lowest : 0;
  for (size_t k = 0; k < part->owns; k++)
    part->own[k] = c->own[part->first_own + k] - (uint32_t)part->lowest;
  for (size_t n = 0; n < part->candidates && n < part->candidate_capacity && part->lowest; n++)
    part->candidate[n] -= (uint32_t)part->lowest;
}

/* Raises a capacity that `used` elements overflowed, and then sets `lacked`. */
static void make_room(size_t used, size_t *room, bool *lacked) {
  *lacked |= used >= *room;
  *room = used < *room ? *room : used + used / 16 + 64;
}

static ace_status reserve_candidates(ace_pool *pool, ace_list_part *part, int lanes, bool *lacked) {
  make_room(part->candidates_needed, &part->candidate_capacity, lacked);
  ACE_RESERVE(pool, part->candidate, part->candidate_capacity);
  ACE_RESERVE(pool, part->mask,
              part->candidate_capacity * (size_t)ACE_MASK_WORDS(lanes) + ACE_MOST_MASK_WORDS);
  return ACE_OK;
}

ace_status ace_lists_build(ace_pool *pool, ace_lists *lists, const ace_clusters *clusters,
                           const ace_topology *topology, const bool in_use[2],
                           const double reach[2]) {
  ACE_ASSERT(clusters->lanes <= ACE_LANES && reach[0] <= reach[1]);
  const int parts = lists->parts = pool->context->threads;
  pool->context->near_list_builds++;
  ACE_TRY(ace_exclusions_find(pool, &lists->excluded, clusters, topology));
  ACE_TRY(sort_specials(pool, lists, clusters, topology, in_use));
  ACE_RESERVE(pool, lists->part, parts);
  bool again = true;
  for (int p = 0; p < parts; p++) {
    ace_list_part *part = &lists->part[p];
    part->first_own = ace_share(clusters->owns, p, parts);
    part->owns = ace_share(clusters->owns, p + 1, parts) - part->first_own;
    ACE_RESERVE(pool, part->own, part->owns);
    ACE_RESERVE(pool, part->first_candidate, part->owns);
    ACE_RESERVE(pool, part->candidates_of, part->owns);
    ACE_TRY(reserve_candidates(pool, part, clusters->lanes, &again));
    ACE_RESERVE(pool, part->column, clusters->columns.count);
  }
  while (again) {
    ACE_PARALLEL_FOR(parts)
    for (int p = 0; p < parts; p++)
      build_part(&(search){lists, clusters, .part = &lists->part[p]}, reach);
    again = false;
    for (ace_list_part *part = lists->part; part < lists->part + parts; part++)
      ACE_TRY(reserve_candidates(pool, part, clusters->lanes, &again));
  }
  return ACE_OK;
}

static void prune_part(ace_list_part *part, const ace_clusters *clusters, const ace_simd *simd,
                       const void *point, const ace_reaches reaches[2]) {
  const size_t run = (size_t)simd->near->run, words = (size_t)ACE_MASK_WORDS(clusters->lanes);
  point = ace_real_at(point, simd->precision, part->lowest * 4 * (size_t)clusters->lanes);
  part->entries = 0;
  for (size_t k = 0; k < part->owns; k++) {
    const ace_reaches *reach = &reaches[clusters->is_wide[part->lowest + part->own[k]]];
    const size_t most = part->entries + ace_most_entries(part->candidates_of[k]);
    const size_t start = most < part->entry_capacity ? part->entries : 0;
    const ace_pruning pruning = {point,
                                 part->own[k],
                                 clusters->filled[part->lowest + part->own[k]],
                                 part->candidate + part->first_candidate[k],
                                 part->mask + part->first_candidate[k] * words,
                                 part->candidates_of[k],
                                 *reach,
                                 part->scratch,
                                 (char *)part->entry + start * ace_entry_bytes(clusters->lanes),
                                 part->lane + start / run};
    uint32_t *end = part->end + k * ACE_SECTIONS;
    part->candidates_of[k] = (uint32_t)simd->near->prune(&pruning, end);
    const size_t length = end[ACE_SECTIONS - 1];
    for (int s = 0; s < ACE_SECTIONS; s++)
      end[s] += (uint32_t)part->entries;
    part->entries += length;
  }
}

static ace_status reserve_entries(ace_pool *pool, ace_list_part *part, const ace_simd_near *near,
                                  bool *lacked) {
  const size_t needed = part->entries + ace_most_entries(part->most_candidates);
  if (part->entries > UINT32_MAX)
    return ACE_FAIL(pool->context, ACE_UNSUPPORTED,
                    "the near lists are too long for one thread; use more ranks or threads");
  make_room(needed, &part->entry_capacity, lacked);
  ACE_RESERVE(pool, part->lane, part->entry_capacity / (size_t)near->run);
  return ace_reserve(pool, &part->entry, part->entry_capacity, ace_entry_bytes(near->cluster));
}

ace_status ace_lists_prune(ace_pool *pool, ace_lists *lists, const ace_clusters *clusters,
                           const ace_simd *simd, const void *point, const ace_reaches reaches[2]) {
  ACE_ASSERT(simd->near->cluster == clusters->lanes);
  pool->context->near_list_prunings++;
  for (ace_list_part *part = lists->part; part < lists->part + lists->parts; part++) {
    ACE_RESERVE(pool, part->end, part->owns * ACE_SECTIONS);
    ACE_RESERVE(pool, part->scratch, ace_prune_scratch(part->most_candidates));
    part->entries = 0;
    ACE_TRY(reserve_entries(pool, part, simd->near, &(bool){false}));
  }
  for (bool again = true; again;) {
    ACE_PARALLEL_FOR(lists->parts)
    for (int p = 0; p < lists->parts; p++)
      prune_part(&lists->part[p], clusters, simd, point, reaches);
    again = false;
    for (ace_list_part *part = lists->part; part < lists->part + lists->parts; part++)
      ACE_TRY(reserve_entries(pool, part, simd->near, &again));
  }
  return ACE_OK;
}
