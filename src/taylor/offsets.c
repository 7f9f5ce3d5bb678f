#include "taylor/offsets.h"

#include "taylor/truncation.h"

typedef struct {
  const ace_grid *grid;
  const ace_grid_level *level;
  ace_key target;
  ace_truncation of_box, of_parent;
} builder;

static int order_at(const builder *d, const ace_truncation *truncation, double distance) {
  return ace_truncation_order(truncation, distance, d->grid->layout.tolerance,
                              d->grid->layout.order);
}

/* The paper's shortcut from 189 translations to 56: a parent whose children are all far translates
 * for them. With a tolerance, it does so where that is less work. Returns its order, or zero. */
static int order_of_parent(const builder *d, const int first_child[3]) {
  const ace_grid_layout *layout = &d->grid->layout;
  const int *halved = d->level->halved;
  if (!(halved[0] && halved[1] && halved[2]) ||
      (layout->rule != ACE_RULE_PARENTS && layout->tolerance == 0))
    return 0;
  const double distance = ace_grid_distance(
      d->level, (int[]){2 * first_child[0] - 1, 2 * first_child[1] - 1, 2 * first_child[2] - 1}, 0);
  const int order = order_at(d, &d->of_parent, distance);
  if (order > layout->order || distance < 0.9995 * 1.5 * ace_grid_diagonal(&d->level->initial))
    return 0; /* cubes are never that close */
  double work = 0;
  for (int child = 0; child < 8; child++) {
    int offset[3];
    for (int a = 0; a < 3; a++)
      offset[a] = first_child[a] - (child >> a & 1);
    const double apart = ace_grid_box_distance(d->level, offset, 0);
    if (apart < d->level->far)
      return 0;
    work += ace_translation_work(order_at(d, &d->of_box, apart));
  }
  return ace_translation_work(order) < work ? order : 0;
}

/* Its order is zero if there is no translation at this offset. */
static ace_translation_rule rule_at(const builder *d, const int offset[3]) {
  const ace_grid *grid = d->grid;
  ace_translation_rule rule = {{offset[0], offset[1], offset[2]}, .part = ACE_FAR, .op = -1};
  ace_key source = d->target;
  int first_child[3];
  for (int a = 0; a < 3; a++) {
    source.at[a] -= offset[a];
    first_child[a] = offset[a] + (source.at[a] & 1);
  }
  /* The target's parent is at the origin. */
  if (source.tag > 0 && !ace_grid_has_near_image(d->level - 1, ace_grid_parent(grid, source).at))
    return rule;
  if (ace_grid_has_near_image(d->level, offset)) {
    if (d->level != ace_grid_leaves(grid) || d->level->initial.wave.lattice.periodic == 0)
      return rule;
    rule.part = ACE_NEAR;
  } else if ((rule.order = order_of_parent(d, first_child)) > 0) {
    rule.from_parent = true;
    rule.order = ace_grid_child(grid, source) ? 0 : rule.order;
    return rule;
  }
  const double distance = ace_grid_box_distance(d->level, offset, d->level->far);
  rule.order = ace_imin(order_at(d, &d->of_box, distance), grid->layout.order);
  return rule;
}

ace_status ace_offsets_build(ace_pool *pool, ace_offsets *offsets, const ace_grid *grid, int l,
                             int child) {
  if (offsets->is_built)
    return ACE_OK;
  const ace_grid_level *level = &grid->level[l];
  const builder d = {grid,
                     level,
                     {{child & 1, child >> 1 & 1, child >> 2}, l},
                     ace_truncation_on(level, false, grid->layout.order),
                     ace_truncation_on(level, true, grid->layout.order)};
  for (ace_range offset = ace_grid_offsets(grid, l); ace_range_next(&offset);) {
    ACE_RESERVE(pool, offsets->rule, offsets->count + 1);
    offsets->rule[offsets->count] = rule_at(&d, offset.at);
    offsets->count += offsets->rule[offsets->count].order > 0;
  }
  offsets->is_built = true;
  return ACE_OK;
}
