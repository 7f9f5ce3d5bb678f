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
  uint32_t *member, *column_of, *column_first;
  item *item, *spare;
} sorting;

/* Names the point that is farthest from zero, since that point may itself be the corner. */
static ace_status refuse_runaways(const sorting *s) {
  size_t culprit = 0, runaways = 0;
  double farthest = -1;
  for (size_t m = 0; m < s->clusters->members; m++) {
    const double *x = ace_position_of(s->points, s->member[m]);
    const double sum = fabs(x[0]) + fabs(x[1]) + fabs(x[2]), away = isnan(sum) ? INFINITY : sum;
    runaways += m < s->clusters->own_members && away > most_reaches * s->reach / 2;
    culprit = away > farthest ? s->member[m] : culprit;
    farthest = fmax(farthest, away);
  }
  return ace_refuse_runaways(s->pool->context, runaways, ace_name_of(s->points->topology, culprit),
                             ace_position_of(s->points, culprit));
}

static ace_status find_members(sorting *s, const int32_t *is_member, ace_bounds *own) {
  ace_clusters *c = s->clusters;
  *own = ace_nowhere;
  c->members = c->own_members = 0;
  for (size_t i = 0; i < s->points->count; i++) {
    s->member[c->members] = (uint32_t)i;
    c->members += is_member[i] != 0;
    c->own_members += is_member[i] && i < s->points->own;
  }
  c->members = c->own_members ? c->members : 0;
  for (size_t m = 0; m < c->own_members; m++) {
    const double *x = ace_position_of(s->points, s->member[m]);
    ace_bounds_widen(own, x, x);
  }
  memcpy(c->corner, own->low, sizeof c->corner);
  c->farthest = 0;
  for (size_t m = 0; m < c->members; m++) {
    const double *x = ace_position_of(s->points, s->member[m]);
    const double away =
        fabs(x[0] - c->corner[0]) + fabs(x[1] - c->corner[1]) + fabs(x[2] - c->corner[2]);
    c->farthest = away > c->farthest ? away : c->farthest;
    if (!(away < most_reaches * s->reach))
      return refuse_runaways(s);
  }
  return ACE_OK;
}

static ace_status find_density(sorting *s) {
  ace_clusters *c = s->clusters;
  const ace_bins bins = ace_cubes(c->corner, s->reach);
  ace_histogram h = {0};
  double pairs = 0;
  for (size_t m = 0; m < c->members; m++)
    ACE_TRY(ace_histogram_add(
        s->scratch, &h, ace_bin_of(&bins, ace_position_of(s->points, s->member[m]), 0), 1, 0));
  for (int b = 0; b < h.boxes.count; b++)
    pairs += ace_square(h.sum[b][ACE_BIN_POINTS]);
  c->density = pairs / ((double)c->members * s->reach * s->reach * s->reach);
  return ACE_OK;
}

/* A whole number of columns spans the own points, so that the last one is not thin. */
static void choose_widths(sorting *s, const ace_bounds *own) {
  ace_clusters *c = s->clusters;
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
    const double *x = ace_position_of(s->points, s->member[m]);
    const bool is_wide = s->is_wide && s->is_wide[ace_type_of(s->points, s->member[m])];
    const ace_key key = {
        {(int32_t)ace_floor((x[1] - c->corner[1]) * (1 / c->column_width[0])),
         (int32_t)ace_floor((x[2] - c->corner[2]) * (1 / c->column_width[1])),
         (m >= c->own_members ? ACE_GHOST_COLUMN : 0) | (is_wide ? ACE_WIDE_COLUMN : 0)},
        0};
    ACE_TRY(ace_histogram_add(s->scratch, &found, key, 1, 0));
    s->column_of[m] = (uint32_t)found.last;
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
    s->spare[s->column_first[sorted[s->column_of[m]] + 1]++] =
        (item){ace_position_of(s->points, s->member[m])[0], s->member[m]};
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
  uint32_t *tally = memset(s->column_of, 0, c->members * sizeof *tally);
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
  if (c->count >> (32 - c->lanes) || c->count * (size_t)c->lanes > INT32_MAX)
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
                             const int32_t *member, const bool *is_wide, int lanes, double reach) {
  ACE_ASSERT(points->own <= points->count && reach > 0);
  ACE_SCRATCH(scratch, pool->context);
  sorting s = {pool, &scratch, c, points, is_wide, .reach = reach};
  ace_bounds own;
  c->lanes = lanes;
  c->own_points = points->own;
  c->count = c->owns = 0;
  ace_set_clear(&c->columns);
  ACE_RESERVE(pool, c->slot, points->count);
  memset(c->slot, -1, points->count * sizeof *c->slot);
  ACE_RESERVE(pool, c->member, points->count);
  s.member = c->member;
  ACE_TRY(find_members(&s, member, &own));
  if (!c->members)
    return ACE_OK;
  ACE_RESERVE(pool, c->column_of, c->members);
  ACE_RESERVE(pool, c->sorted, 2 * c->members);
  s.column_of = c->column_of;
  s.item = c->sorted;
  s.spare = c->sorted + c->members;
  ACE_TRY(find_density(&s));
  choose_widths(&s, &own);
  ACE_TRY(sort_into_columns(&s));
  return cut(&s);
}
