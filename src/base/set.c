#include "base/set.h"

#include <stdlib.h>

static void place(ace_set *set, int number) {
  set->size[0] = 0;
  uint32_t i = ace_key_hash(set->key[number]);
  while (set->slot[i & set->mask])
    i++;
  set->slot[i & set->mask] = number + 1;
}

static void rehash(ace_set *set) {
  set->size[0] = 0;
  if (!set->slot)
    return;
  memset(set->slot, 0, (set->mask + (size_t)1) * sizeof *set->slot);
  for (int number = 0; number < set->count; number++)
    place(set, number);
}

ace_status ace_set_add(ace_pool *pool, ace_set *set, ace_key key, int *number) {
  enum { SLOTS_PER_MEMBER = 4, MOST_MEMBERS = 1 << 28 };
  int found = ace_set_find(set, key);
  if (found < 0) {
    if (set->count >= MOST_MEMBERS)
      return ACE_FAIL(pool->context, ACE_NO_MEMORY, "too many boxes on one rank; use more ranks");
    if ((uint32_t)set->count * SLOTS_PER_MEMBER >= set->mask) {
      const uint32_t slots = set->mask ? 2 * (set->mask + 1) : 64;
      ACE_RESERVE(pool, set->key, slots / SLOTS_PER_MEMBER);
      ACE_RESERVE(pool, set->slot, slots);
      set->mask = slots - 1;
      rehash(set);
    }
    found = set->count++;
    set->key[found] = key;
    place(set, found);
  }
  if (number)
    *number = found;
  return ACE_OK;
}

void ace_set_clear(ace_set *set) {
  set->count = 0;
  rehash(set);
}

static int compare(const void *left, const void *right) {
  const ace_key *a = left, *b = right;
  if (a->tag != b->tag)
    return a->tag < b->tag ? -1 : 1;
  for (int axis = 0; axis < 3; axis++)
    if (a->at[axis] != b->at[axis])
      return a->at[axis] < b->at[axis] ? -1 : 1;
  return 0;
}

static void swap_with_z(ace_set *set, int axis) {
  for (int k = 0; k < set->count; k++) {
    const int32_t z = set->key[k].at[2];
    set->key[k].at[2] = set->key[k].at[axis];
    set->key[k].at[axis] = z;
  }
}

void ace_set_sort_along(ace_set *set, int axis) {
  swap_with_z(set, axis);
  if (set->count)
    qsort(set->key, (size_t)set->count, sizeof *set->key, compare);
  swap_with_z(set, axis);
  rehash(set);
}

ace_status ace_set_tabulate(ace_pool *pool, ace_set *set) {
  enum { MOST_CELLS_PER_MEMBER = 16 };
  double size[3], cells = 1;
  set->size[0] = 0;
  for (int a = 0; a < 3; a++) {
    int32_t high = INT32_MIN;
    set->low[a] = INT32_MAX;
    for (int k = 0; k < set->count; k++) {
      set->low[a] = ace_imin(set->low[a], set->key[k].at[a]);
      high = ace_imax(high, set->key[k].at[a]);
    }
    cells *= size[a] = (double)high - set->low[a] + 1;
  }
  if (!set->count || cells > MOST_CELLS_PER_MEMBER * (double)set->count)
    return ACE_OK;
  ACE_RESERVE(pool, set->table, cells);
  memset(set->table, -1, (size_t)cells * sizeof *set->table);
  for (int a = 0; a < 3; a++)
    set->size[a] = (uint32_t)size[a];
  for (int k = 0; k < set->count; k++) {
    size_t cell = 0;
    for (int a = 0; a < 3; a++)
      cell = cell * set->size[a] + (size_t)(set->key[k].at[a] - set->low[a]);
    set->table[cell] = k;
  }
  return ACE_OK;
}
