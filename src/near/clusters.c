#include "near/clusters.h"

#include "cell/histogram.h"

#include <stdlib.h>

/* Limits on a cluster's edge, as multiples of the reach. The lower one bounds the columns to
 * search. The upper one keeps listed points less than 8 reaches apart, where the kernels'
 * coordinates wrap around. */
static const double narrowest = 0.2, longest = 2;
/* Columns are numbered by 32-bit integers. */
static const double most_reaches = 2e8;

typedef struct ace_sorted_point {
  double x;
  uint32_t point;
} item;

typedef struct {
  ace_pool *pool, *scratch;
  ace_clusters *clusters;
  const ace_near_points *points;
  const bool *is_wide;
  double reach;
  uint32_t *column_first;
  item *item, *spare;
} sorting;

/* Names the point that is farthest from zero, since that point may itself be the corner. */
static ace_status refuse_runaways(const sorting *s) {
  const ace_clusters *c = s->clusters;
  size_t culprit = 0, runaways = 0;
  double farthest = -1;
  for (size_t m = 0; m < c->members; m++) {
    const double *x = ace_position_of(s->points, c->member[m]);
    const double sum = fabs(x[0]) + fabs(x[1]) + fabs(x[2]), away = isnan(sum) ? INFINITY : sum;
    runaways += m < c->own_members && away > most_reaches * s->reach / 2;
    culprit = away > farthest ? c->member[m] : culprit;
    farthest = fmax(farthest, away);
  }
  return ace_refuse_runaways(s->pool->context, runaways, ace_name_of(s->points->topology, culprit),
                             ace_position_of(s->points, culprit));
}

static ace_status find_members(sorting *s, const int32_t *is_member) {
  ace_clusters *c = s->clusters;
  c->members = c->own_members = 0;
  for (size_t i = 0; i < s->points->count; i++) {
    c->member[c->members] = (uint32_t)i;
    c->members += is_member[i] != 0;
    c->own_members += is_member[i] && i < s->points->own;
  }
  c->members = c->own_members ? c->members : 0;
  ace_bounds own = ace_nowhere;
  for (size_t m = 0; m < c->own_members; m++) {
    const double *x = ace_position_of(s->points, c->member[m]);
    ace_bounds_widen(&own, x, x);
  }
  c->own_bounds = own;
  double farthest = 0;
  for (size_t m = 0; m < c->members; m++) {
    const double *x = ace_position_of(s->points, c->member[m]);
    const double away = fabs(x[0] - own.low[0]) + fabs(x[1] - own.low[1]) + fabs(x[2] - own.low[2]);
    farthest = away > farthest ? away : farthest;
    if (!(away < most_reaches * s->reach))
      return refuse_runaways(s);
  }
  c->farthest = farthest;
  return ACE_OK;
}

/* A caller's ghosts serve its longest cutoff, and so are often far more than these pairs need. A
 * special partner stays, since its term has no cutoff here. */
static ace_status set_far_ghosts_aside(sorting *s, double longest_reach) {
  ace_clusters *c = s->clusters;
  const ace_topology *topology = s->points->topology;
  const size_t members = c->members;
  ACE_RESERVE(s->pool, c->far_ghost, members - c->own_members);
  for (size_t n = 0; n < topology->specials; n++)
    c->slot[topology->special[n].second] = 0;
  size_t kept = c->own_members, far = 0;
  for (size_t m = c->own_members; m < members; m++) {
    const uint32_t i = c->member[m];
    const double *x = ace_position_of(s->points, i);
    const bool is_far =
        (c->slot[i] < 0) & (ace_bounds_gap2(&c->own_bounds, x, x) > ace_square(longest_reach));
    c->member[kept] = c->far_ghost[far] = i;
    kept += !is_far;
    far += is_far;
  }
  for (size_t n = 0; n < topology->specials; n++)
    c->slot[topology->special[n].second] = -1;
  c->members = kept;
  c->far_ghosts = far;
  return ACE_OK;
}

bool ace_clusters_ghosts_stay_far(const ace_clusters *c, const ace_near_points *points,
                                  double distance) {
  bool stay = true;
  for (size_t n = 0; n < c->far_ghosts; n++) {
    const double *x = ace_position_of(points, c->far_ghost[n]);
    stay &= ace_bounds_gap2(&c->own_bounds, x, x) > distance * distance;
  }
  return stay;
}

/* This takes a fifth of the sort, so it is skipped a few times while the members are as many and
 * spread as far. */
static ace_status find_density(sorting *s) {
  enum { MOST_SKIPS = 7 };
  ace_clusters *c = s->clusters;
  double room = 1 / (double)c->own_members;
  for (int a = 0; a < 3; a++)
    room *= (c->own_bounds.high[a] - c->own_bounds.low[a]) / s->reach + 1;
  if (fabs(room - c->counted.room) < 0.05 * room && c->counted.skips++ < MOST_SKIPS)
    return ACE_OK;
  c->counted.room = room;
  c->counted.skips = 0;
  const ace_bins bins = ace_cubes(c->own_bounds.low, s->reach);
  ace_histogram h = {0};
  double pairs = 0;
  for (size_t m = 0; m < c->members; m++)
    ACE_TRY(ace_histogram_add(
        s->scratch, &h, ace_bin_of(&bins, ace_position_of(s->points, c->member[m]), 0), 1, 0));
  for (int b = 0; b < h.boxes.count; b++)
    pairs += ace_square(h.sum[b][ACE_BIN_POINTS]);
  c->density = pairs / ((double)c->members * s->reach * s->reach * s->reach);
  return ACE_OK;
}

/* A whole number of columns spans the own points, so that the last one is not thin. */
static void choose_widths(sorting *s) {
  ace_clusters *c = s->clusters;
  const ace_bounds *own = &c->own_bounds;
  const double cube = fmax(cbrt(c->lanes / c->density), narrowest * s->reach);
  for (int a = 0; a < 2; a++) {
    const double span = (own->high[a + 1] - own->low[a + 1]) * (1 + 1e-9);
    c->column_width[a] = fmin(span > cube ? span / round(span / cube) : cube, longest * s->reach);
  }
}

/* A counting sort, which leaves the members in `spare`, column by column. */
static ace_status sort_into_columns(sorting *s) {
  ace_clusters *c = s->clusters;
  ace_histogram found = {0};
  for (size_t m = 0; m < c->members; m++) {
    const double *x = ace_position_of(s->points, c->member[m]);
    const bool is_wide = s->is_wide && s->is_wide[ace_type_of(s->points, c->member[m])];
    const ace_key key = {
        {(int32_t)ace_floor((x[1] - c->own_bounds.low[1]) * (1 / c->column_width[0])),
         (int32_t)ace_floor((x[2] - c->own_bounds.low[2]) * (1 / c->column_width[1])),
         (m >= c->own_members ? ACE_GHOST_COLUMN : 0) | (is_wide ? ACE_WIDE_COLUMN : 0)},
        0};
    ACE_TRY(ace_histogram_add(s->scratch, &found, key, 1, 0));
    c->column_of[m] = (uint32_t)found.last;
  }
  for (int k = 0; k < found.boxes.count; k++)
    ACE_TRY(ace_set_add(s->pool, &c->columns, found.boxes.key[k], NULL));
  ace_set_sort_along(&c->columns, 2);

  uint32_t *sorted = NULL;
  ACE_RESERVE(s->scratch, sorted, found.boxes.count);
  ACE_RESERVE(s->scratch, s->column_first, found.boxes.count + 2);
  for (int k = 0; k < found.boxes.count; k++) {
    sorted[k] = (uint32_t)ace_set_find(&c->columns, found.boxes.key[k]);
    s->column_first[sorted[k] + 2] = (uint32_t)found.sum[k][ACE_BIN_POINTS];
  }
  for (int k = 0; k < found.boxes.count; k++)
    s->column_first[k + 2] += s->column_first[k + 1];
  for (size_t m = 0; m < c->members; m++)
    s->spare[s->column_first[sorted[c->column_of[m]] + 1]++] =
        (item){ace_position_of(s->points, c->member[m])[0], c->member[m]};
  return ACE_OK;
}

static int by_x(const void *first, const void *second) {
  const item *a = first, *b = second;
  return a->x != b->x ? (a->x > b->x) - (a->x < b->x)
                      : (a->point > b->point) - (a->point < b->point);
}

/* A bucket sort by x, finished by insertion. It falls back on qsort if a bucket is crowded. */
static void sort_column(const item *from, item *to, uint32_t *tally, size_t count) {
  enum { CROWD = 64 };
  double low = INFINITY, high = -INFINITY;
  for (size_t i = 0; i < count; i++) {
    low = from[i].x < low ? from[i].x : low;
    high = from[i].x > high ? from[i].x : high;
  }
  const double per_length = high - low > 1e-200 ? ((double)count - 0.5) / (high - low) : 0;
  uint32_t most = 0;
  for (size_t i = 0; i < count; i++)
    tally[(size_t)(int)((from[i].x - low) * per_length)]++;
  for (uint32_t bin = 0, start = 0; bin < count; bin++) {
    const uint32_t held = tally[bin];
    most = held > most ? held : most;
    tally[bin] = start;
    start += held;
  }
  for (size_t i = 0; i < count; i++)
    to[tally[(size_t)(int)((from[i].x - low) * per_length)]++] = from[i];
  if (most > CROWD)
    qsort(to, count, sizeof *to, by_x);
  for (size_t i = 1; i < count; i++) {
    const item moving = to[i];
    size_t j = i;
    for (; j > 0 && to[j - 1].x > moving.x; j--)
      to[j] = to[j - 1];
    to[j] = moving;
  }
}

static size_t length_of_cluster(const sorting *s, size_t first, size_t end) {
  size_t length =
      end - first < (size_t)s->clusters->lanes ? end - first : (size_t)s->clusters->lanes;
  while (s->item[first + length - 1].x - s->item[first].x > longest * s->reach)
    length--;
  return length;
}

static void fill_cluster(const sorting *s, size_t cluster, const item *items, size_t length) {
  const ace_clusters *c = s->clusters;
  const size_t first = cluster * (size_t)c->lanes;
  ace_bounds bounds = ace_nowhere;
  ACE_ASSERT(cluster < c->count && length > 0 && length <= (size_t)c->lanes);
  for (size_t lane = 0; lane < (size_t)c->lanes; lane++)
    c->point[first + lane] = items[lane < length ? lane : 0].point;
  for (size_t lane = 0; lane < length; lane++) {
    const double *x = ace_position_of(s->points, items[lane].point);
    c->slot[items[lane].point] = (int32_t)(first + lane);
    ace_bounds_widen(&bounds, x, x);
  }
  c->filled[cluster] = (uint8_t)length;
  c->bounds[cluster] = bounds;
}

static ace_status cut(sorting *s) {
  ace_clusters *c = s->clusters;
  const int columns = c->columns.count, threads = s->pool->context->threads;
  /* The members are in their columns by now, so column_of is free. */
  uint32_t *tally = memset(c->column_of, 0, c->members * sizeof *tally);
  ACE_RESERVE(s->pool, c->first, columns + 1);
  ACE_PARALLEL_FOR(threads)
  for (int k = 0; k < columns; k++) {
    const size_t from = s->column_first[k], to = s->column_first[k + 1];
    sort_column(s->spare + from, s->item + from, tally + from, to - from);
    c->first[k + 1] = 0;
    for (size_t i = from; i < to; i += length_of_cluster(s, i, to))
      c->first[k + 1]++;
  }
  for (int k = 0; k < columns; k++)
    c->first[k + 1] += c->first[k];
  c->count = c->first[columns];
  if ((c->lanes <= 8 && c->count >> (32 - c->lanes)) || c->count * (size_t)c->lanes > INT32_MAX)
    return ACE_FAIL(s->pool->context, ACE_UNSUPPORTED,
                    "%zu atoms are too many for the near lists of one rank", c->members);

  ACE_RESERVE(s->pool, c->own, c->count);
  ACE_RESERVE(s->pool, c->filled, c->count);
  ACE_RESERVE(s->pool, c->is_wide, c->count);
  ACE_RESERVE(s->pool, c->bounds, c->count);
  ACE_RESERVE(s->pool, c->point, c->count * (size_t)c->lanes);
  ACE_PARALLEL_FOR(threads)
  for (int k = 0; k < columns; k++)
    for (size_t i = s->column_first[k], cluster = c->first[k]; cluster < c->first[k + 1];
         i += c->filled[cluster++])
      fill_cluster(s, cluster, s->item + i, length_of_cluster(s, i, s->column_first[k + 1]));
  for (int k = 0; k < columns; k++)
    for (uint32_t cluster = c->first[k]; cluster < c->first[k + 1]; cluster++) {
      const int flags = c->columns.key[k].at[2];
      c->is_wide[cluster] = flags & ACE_WIDE_COLUMN;
      c->own[c->owns] = cluster;
      c->owns += flags != ACE_GHOST_COLUMN;
    }
  return ACE_OK;
}

ace_status ace_clusters_sort(ace_pool *pool, ace_clusters *c, const ace_near_points *points,
                             const int32_t *member, const bool *is_wide, int lanes, double reach,
                             double longest_reach) {
  ACE_ASSERT(points->own <= points->count && reach > 0 && reach <= longest_reach);
  ACE_SCRATCH(scratch, pool->context);
  sorting s = {pool, &scratch, c, points, is_wide, .reach = reach};
  c->lanes = lanes;
  c->own_points = points->own;
  c->count = c->owns = c->far_ghosts = 0;
  ace_set_clear(&c->columns);
  ACE_RESERVE(pool, c->slot, points->count);
  ACE_RESERVE(pool, c->member, points->count);
  memset(c->slot, -1, points->count * sizeof *c->slot);
  ACE_TRY(find_members(&s, member));
  if (!c->members)
    return ACE_OK;
  ACE_TRY(set_far_ghosts_aside(&s, longest_reach));
  ACE_RESERVE(pool, c->column_of, c->members);
  ACE_RESERVE(pool, c->sorted, 2 * c->members);
  s.item = c->sorted;
  s.spare = c->sorted + c->members;
  ACE_TRY(find_density(&s));
  choose_widths(&s);
  ACE_TRY(sort_into_columns(&s));
  return cut(&s);
}
