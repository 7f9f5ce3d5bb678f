/* The level on which each point enters an adaptive tree.
 *
 * A block of a grid costs the same however few points it serves. So only the points in or beside a
 * crowded box take part on a level. The others enter on a coarser one, and get the Gaussians that
 * they skip from a sum over their few pairs (missed_pairs.h). Any choice of levels gives the same
 * result, within the tolerance. */
#pragma once

#include "base/set.h"
#include "separable/mesh.h"
#include "system/fields.h"

typedef struct {
  ace_set active; /* the boxes that are crowded or beside one, with their level as the tag */
  double per_fraction[ACE_MAX_LEVELS][3]; /* as in ace_bins */
  size_t raised; /* this rank's points above level 0, when the boxes were last counted */
  int until_count;

  /* The points, sorted by level. `system` and `fields` are the given ones in that order. */
  size_t first[ACE_MAX_LEVELS + 1], *point;
  ace_system system;
  ace_fields fields;
  uint8_t *level;
  double (*x)[3], *q;
} ace_entry_levels;

/* Collective: sorts the points. */
ace_status ace_entry_levels_sort(ace_pool *pool, ace_entry_levels *entry, const ace_mesh *mesh,
                                 double g, const ace_system *system);
/* Collective: sorts the strengths of `fields`, and zeroes the sorted fields. */
ace_status ace_entry_levels_set_strengths(ace_pool *pool, ace_entry_levels *entry,
                                          const ace_fields *fields);
/* Adds the sorted fields to those in the given order. */
void ace_entry_levels_unsort(const ace_entry_levels *entry, ace_fields *fields);
