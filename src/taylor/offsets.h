/* Which boxes translate to a box, and at what order.
 *
 * Two boxes interact on the first level where they and all their images are far apart, through the
 * whole periodic Green's function. Near leaves interact through that function less the images that
 * are summed directly. */
#pragma once

#include "taylor/grid.h"

typedef struct {
  int offset[3];    /* from the source to the target */
  bool from_parent; /* the source's parent stands for all its children */
  int part, order;  /* ACE_NEAR or ACE_FAR */
  int op, mirror;   /* of its operator; -1 until a pair of boxes needs it */
} ace_translation_rule;

/* The rules of all boxes of a level that are the same child of their parents. */
typedef struct {
  bool is_built;
  int count;
  ace_translation_rule *rule;
} ace_offsets;

ace_status ace_offsets_build(ace_pool *pool, ace_offsets *offsets, const ace_grid *grid, int level,
                             int child);

/* The source of a rule, for a target */
static inline ace_key ace_rule_source(const ace_grid *grid, const ace_translation_rule *rule,
                                      ace_key target) {
  const ace_key source = ace_grid_source(grid, target, rule->offset, (int[3]){0});
  return rule->from_parent ? ace_grid_parent(grid, source) : source;
}
