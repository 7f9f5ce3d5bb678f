#include "taylor/stencil.h"

#include "taylor/truncation.h"

typedef struct {
  const ace_grid *grid;
  const ace_grid_level *level;
  ace_key target;
  ace_truncation of_box, of_parent;
} drawing;

static int order_at(const drawing *d, const ace_truncation *truncation, double distance) {
  return ace_truncation_order(truncation, distance, d->grid->shape.tolerance, d->grid->shape.order);
}

/* The paper's shortcut from 189 translations to 56: a parent whose children are all far stands for
 * them. With a tolerance, it does so where that is less work. Returns its order, or zero. */
static int order_of_parent(const drawing *d, const int first_child[3]) {
  const ace_taylor_shape *shape = &d->grid->shape;
  const int *halved = d->level->halved;
  if (!(halved[0] && halved[1] && halved[2]) ||
      (shape->rule != ACE_RULE_PARENTS && shape->tolerance == 0))
    return 0;
  const double distance = ace_grid_distance(
      d->level, (int[]){2 * first_child[0] - 1, 2 * first_child[1] - 1, 2 * first_child[2] - 1}, 0);
  const int order = order_at(d, &d->of_parent, distance);
  if (order > shape->order || distance < 0.9995 * 1.5 * ace_grid_diagonal(&d->level->drawn))
    return 0; /* the second is never so for cubes */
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
static ace_translation_rule rule_at(const drawing *d, const int offset[3]) {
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
    if (d->level != ace_grid_leaves(grid) || d->level->drawn.wave.lattice.periodic == 0)
      return rule;
    rule.part = ACE_NEAR;
  } else if ((rule.order = order_of_parent(d, first_child)) > 0) {
    rule.from_parent = true;
    rule.order = ace_grid_child(grid, source) ? 0 : rule.order;
    return rule;
  }
  const double distance = ace_grid_box_distance(d->level, offset, d->level->far);
  rule.order = ace_imin(order_at(d, &d->of_box, distance), grid->shape.order);
  return rule;
}

ace_status ace_stencil_draw(ace_pool *pool, ace_taylor_stencil *stencil, const ace_grid *grid,
                            int l, int child) {
  if (stencil->is_drawn)
    return ACE_OK;
  const ace_grid_level *level = &grid->level[l];
  const drawing d = {grid,
                     level,
                     {{child & 1, child >> 1 & 1, child >> 2}, l},
                     ace_truncation_on(level, false, grid->shape.order),
                     ace_truncation_on(level, true, grid->shape.order)};
  for (ace_range offset = ace_grid_offsets(grid, l); ace_range_next(&offset);) {
    ACE_RESERVE(pool, stencil->rule, stencil->count + 1);
    stencil->rule[stencil->count] = rule_at(&d, offset.at);
    stencil->count += stencil->rule[stencil->count].order > 0;
  }
  stencil->is_drawn = true;
  return ACE_OK;
}
