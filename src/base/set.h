/* A set of integer coordinates, numbered in the order they came. It makes every grid sparse. */
#pragma once

#include "base/pool.h"

typedef struct {
  int32_t at[3];
  int32_t tag; /* whatever else tells two members apart */
} ace_key;

typedef struct {
  int count;
  ace_key *key;  /* [count] */
  int32_t *slot; /* open addressing: the number of a member plus one, or zero */
  uint32_t mask;
  /* After ace_set_tabulate, if they are compact: the numbers of all keys within their bounds. */
  int32_t *table, low[3];
  uint32_t size[3]; /* the first is zero without a table */
} ace_set;

/* These two go by members, since a wider load of a key that was just stored would stall. */
static inline bool ace_key_equals(ace_key a, ace_key b) {
  return !((a.at[0] ^ b.at[0]) | (a.at[1] ^ b.at[1]) | (a.at[2] ^ b.at[2]) | (a.tag ^ b.tag));
}

static inline uint32_t ace_key_hash(ace_key key) {
  const uint64_t mixed = ((uint32_t)key.at[0] + ((uint64_t)key.at[1] << 32)) * 0x9E3779B97F4A7C15U +
                         ((uint32_t)key.at[2] + ((uint64_t)key.tag << 32)) * 0xC2B2AE3D27D4EB4FU;
  return (uint32_t)(((mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93U) >> 32);
}

/* The number of `key`, or -1. */
static inline int ace_set_find(const ace_set *set, ace_key key) {
  if (!set->count)
    return -1;
  for (uint32_t i = ace_key_hash(key);; i++) {
    const int number = set->slot[i & set->mask] - 1;
    if (number < 0 || ace_key_equals(set->key[number], key))
      return number;
  }
}

/* The same for a key with no tag, and faster if the set has a table. */
static inline int ace_set_look_up(const ace_set *set, int32_t x, int32_t y, int32_t z) {
  const uint32_t i = (uint32_t)x - (uint32_t)set->low[0], j = (uint32_t)y - (uint32_t)set->low[1];
  const uint32_t k = (uint32_t)z - (uint32_t)set->low[2];
  if (i < set->size[0] && j < set->size[1] && k < set->size[2])
    return set->table[(i * set->size[1] + j) * set->size[2] + k];
  return ace_set_find(set, (ace_key){{x, y, z}, 0});
}

/* Adds `key` unless it is there. `number` may be NULL. */
ace_status ace_set_add(ace_pool *pool, ace_set *set, ace_key key, int *number);
void ace_set_clear(ace_set *set);
/* Renumbers the members by tag, x, y and z, but with `axis` swapped into the last place. */
void ace_set_sort_along(ace_set *set, int axis);
/* Makes a table, which lasts until the set changes. */
ace_status ace_set_tabulate(ace_pool *pool, ace_set *set);
