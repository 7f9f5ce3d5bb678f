/* On which level each point enters the tree.
 *
 * A block costs the same however few points it serves. So on level l only the points in or beside
 * a crowded box take part. The others enter higher up, and sum the octaves that they skip over
 * their few pairs (bands.h). Any choice of levels gives the same result within the tolerance. */
#pragma once

#include "base/set.h"
#include "separable/mesh.h"
#include "system/system.h"

/* The points from which a box is crowded. A box is as wide as the pairs of the next level reach.
 * With n points, its octave costs 4 n^2 pairs of 45 ns, or 8 blocks of 20 us: the same at n = 30.
 * But one box that is crowded by chance holds 26 others, so chance must not reach the limit from
 * there. */
enum { ACE_CROWD = 48 };

typedef struct {
  /* The boxes that are crowded or beside one, with their level as the tag */
  ace_set held;
  double per_fraction[ACE_MAX_LEVELS][3]; /* boxes, along each axis */
  size_t raised;                          /* points of this rank, at the last survey */
  int until_survey;

  /* The points, level by level. The system is the given one but for their order. */
  size_t first[ACE_MAX_LEVELS + 1], *point;
  ace_system system;
  ace_fields fields;
  uint8_t *level;
  double (*x)[3], *q;
} ace_entry_levels;

/* Collective: sorts the points, and zeroes their fields. */
ace_status ace_entry_levels_sort(ace_pool *pool, ace_entry_levels *entry, const ace_mesh *mesh,
                                 double g, const ace_system *system, unsigned want);

/* Adds their fields to those in the given order. */
void ace_entry_levels_unsort(const ace_entry_levels *entry, ace_fields *fields);
