#include "near/columns.h"

#include <math.h>

static ace_key column_at(const ace_near_atom *atom, double per_width) {
  return (ace_key){
      {(int32_t)ace_floor(atom->x[1] * per_width), (int32_t)ace_floor(atom->x[2] * per_width)}, 0};
}

/* False if a point lies in no known column. */
static bool find_columns(int threads, ace_columns *c, const ace_near_atom *atom, double width) {
  const ace_set set = c->set;
  const double per_width = 1 / width;
  ACE_PARALLEL_FOR(threads)
  for (size_t i = 0; i < c->count; i++) {
    const ace_key key = column_at(&atom[i], per_width);
    c->column_of[i] = ace_set_look_up(&set, key.at[0], key.at[1], 0);
  }
  int lowest = 0;
  for (size_t i = 0; i < c->count; i++)
    lowest |= c->column_of[i];
  return lowest >= 0;
}

/* Leaves spare holding the atoms, column by column. Columns stay until a new one is needed. */
static ace_status group(ace_pool *pool, ace_columns *c, const ace_near_atom *atom, double width) {
  if (!find_columns(pool->context->threads, c, atom, width)) {
    ace_set_clear(&c->set);
    for (size_t i = 0; i < c->count; i++)
      ACE_TRY(ace_set_add(pool, &c->set, column_at(&atom[i], 1 / width), NULL));
    ace_set_sort(&c->set);
    ACE_TRY(ace_set_tabulate(pool, &c->set));
    find_columns(pool->context->threads, c, atom, width);
  }
  ACE_RESERVE(pool, c->first, c->set.count + 2);
  memset(c->first, 0, (size_t)(c->set.count + 2) * sizeof *c->first);
  for (size_t i = 0; i < c->count; i++)
    c->first[c->column_of[i] + 2]++;
  for (int k = 0; k < c->set.count; k++)
    c->first[k + 2] += c->first[k + 1];
  for (size_t i = 0; i < c->count; i++)
    c->spare[c->first[c->column_of[i] + 1]++] = (int)i;
  return ACE_OK;
}

/* Into the bins, then by insertion. */
static void sort_column(ace_columns *c, const ace_near_atom *atom, int k) {
  const int first = c->first[k], count = c->first[k + 1] - first, *member = c->spare + first;
  uint32_t *sorted = c->atom + first;
  double *x = c->x + first, low = INFINITY, high = -INFINITY;
  for (int i = 0; i < count; i++) {
    x[i] = atom[member[i]].x[0];
    low = x[i] < low ? x[i] : low;
    high = x[i] > high ? x[i] : high;
  }
  const ace_ruler ruler = c->ruler[k] =
      (ace_ruler){low, high - low > 1e-200 ? (2 * count - 0.5) / (high - low) : 0, 2 * first + k,
                  2 * count - 1};
  int *bin = c->column_of + first, *place = c->bin_first + ruler.bins;
  memset(place, 0, (size_t)(ruler.last + 2) * sizeof *place);
  for (int i = 0; i < count; i++) {
    bin[i] = (int)((x[i] - low) * ruler.per_length);
    place[bin[i]]++;
  }
  for (int b = 0, end = first; b <= ruler.last + 1; b++)
    place[b] = end += place[b];
  for (int i = count - 1; i >= 0; i--)
    c->atom[--place[bin[i]]] = (uint32_t)member[i];
  for (int i = 0; i < count; i++) {
    const uint32_t moving = sorted[i];
    const double at = atom[moving].x[0];
    int j = i;
    for (; j > 0 && x[j - 1] > at; j--) {
      x[j] = x[j - 1];
      sorted[j] = sorted[j - 1];
    }
    x[j] = at;
    sorted[j] = moving;
  }
}

static void fill(ace_columns *c, const ace_column_layout *layout, const ace_near_atom *atom,
                 size_t from, size_t to) {
  const double per_length = 1 / layout->length_unit, per_charge = 1 / layout->charge_unit;
  for (size_t i = from; i < to; i++) {
    const ace_near_atom *point = &atom[c->atom[i]];
    for (size_t a = 0; a < 3; a++)
      if (layout->real_width == sizeof(float))
        ((uint32_t *)c->data)[a * c->stride + i] = (uint32_t)(int64_t)(point->x[a] * per_length);
      else
        ((double *)c->data)[a * c->stride + i] = point->x[a] * per_length;
    ace_real_set(c->data, layout->real_width, 3 * c->stride + i, point->q * per_charge);
  }
}

ace_status ace_columns_sort(ace_pool *pool, ace_columns *c, const ace_column_layout *layout,
                            const ace_near_atom *atom, size_t count, size_t sums) {
  const int threads = pool->context->threads;
  const size_t width = layout->real_width;
  c->count = count;
  c->stride = count + ACE_LANES;
  ACE_RESERVE(pool, c->atom, count);
  ACE_RESERVE(pool, c->x, c->stride);
  ACE_RESERVE(pool, c->column_of, count);
  ACE_RESERVE(pool, c->spare, count);
  ACE_TRY(ace_reserve(pool, &c->data, 4 * c->stride, width));
  ACE_TRY(ace_reserve(pool, &c->sum, (size_t)threads * sums * c->stride, width));

  ACE_TRY(group(pool, c, atom, layout->width));
  ACE_RESERVE(pool, c->ruler, c->set.count);
  ACE_RESERVE(pool, c->bin_first, 2 * count + (size_t)c->set.count);
  ACE_PARALLEL_FOR(threads)
  for (int k = 0; k < c->set.count; k++) {
    sort_column(c, atom, k);
    fill(c, layout, atom, (size_t)c->first[k], (size_t)c->first[k + 1]);
  }
  for (size_t a = 0; a < 4; a++)
    memset(ace_real_at(c->data, width, a * c->stride + count), 0, ACE_LANES * width);
  ACE_PARALLEL_FOR(threads)
  for (int part = 0; part < threads; part++)
    memset(ace_columns_points(c, width, sums, part).sum[0], 0, sums * c->stride * width);
  return ACE_OK;
}

ace_near_points ace_columns_points(const ace_columns *c, size_t real_width, size_t sums, int part) {
  ace_near_points points = {.q = ace_real_at(c->data, real_width, 3 * c->stride)};
  for (size_t a = 0; a < 3; a++)
    points.x[a] = ace_real_at(c->data, real_width, a * c->stride);
  for (size_t s = 0; s < sums; s++)
    points.sum[s] = ace_real_at(c->sum, real_width, ((size_t)part * sums + s) * c->stride);
  return points;
}
