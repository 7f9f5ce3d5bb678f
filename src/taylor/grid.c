#include "taylor/grid.h"

#include <stdlib.h>

/* Roots translate all to all, and each offset between them needs its own Ewald sums. */
static const double most_roots = 4096;

double ace_grid_unit(const ace_wave *wave, const double lowest[3], const double highest[3]) {
  double shortest = INFINITY, widest = 0;
  for (int a = 0; a < 3; a++) {
    shortest = a < wave->periodic ? fmin(shortest, wave->period[a]) : shortest;
    widest = fmax(widest, highest[a] - lowest[a]);
  }
  return wave->periodic ? shortest : (widest > 0 ? 1.001 * widest : 1);
}

ace_status ace_grid_init(ace_context *context, ace_grid *grid, const ace_taylor_shape *shape,
                         const ace_wave *wave, const double lowest[3], const double highest[3]) {
  *grid = (ace_grid){.shape = *shape, .wave = ace_wave_scaled(wave, shape->unit)};
  double total = 1;
  for (int a = 0; a < 3; a++) {
    const bool periodic = a < wave->periodic;
    const double roots = periodic ? fmax(1, round(grid->wave.period[a]))
                                  : floor((highest[a] - lowest[a]) / shape->unit) + 1;
    total *= roots;
    if (!(total <= most_roots))
      return ACE_FAIL(context, ACE_UNSUPPORTED,
                      "the system is too long or wide for the taylor backend: it covers over %.0f "
                      "cubes of edge %g; use backend separable",
                      most_roots, shape->unit);
    grid->roots[a] = (int)roots;
    grid->edge[a] = periodic ? grid->wave.period[a] / roots : 1;
    grid->corner[a] = lowest[a];
  }
  return ACE_OK;
}

void ace_grid_centre(const ace_grid *grid, ace_key box, double centre[3]) {
  for (int a = 0; a < 3; a++)
    centre[a] = (box.at[a] + 0.5) * grid->edge[a] / (1 << box.tag);
}

bool ace_grid_wrap(const ace_grid *grid, ace_key *box, int image[3]) {
  for (int a = 0; a < 3; a++) {
    const int boxes = ace_grid_boxes(grid, a, box->tag), at = box->at[a];
    image[a] = at >= 0 && at < boxes ? 0 : ace_floor_div(at, boxes);
    box->at[a] -= image[a] * boxes;
    if (image[a] && a >= grid->wave.periodic)
      return false;
  }
  return true;
}

ace_range ace_grid_offsets(const ace_grid *grid, int level, const int reach[3]) {
  ace_range range = {.started = false};
  for (int a = 0; a < 3; a++) {
    const int boxes = ace_grid_boxes(grid, a, level), halved = 1 + (a < grid->wave.periodic);
    range.low[a] = -ace_imin(reach[a], (boxes - 1) / halved);
    range.high[a] = ace_imin(reach[a], halved == 2 ? boxes / 2 : boxes - 1);
  }
  return range;
}

/* Boxes are far once their centres are this many diagonals apart, squared. For cubes, just under
 * 4/3 is the paper's rule of one box between them. */
static double far_squared(const ace_grid *grid) {
  return grid->shape.rule == ACE_RULE_WIDE ? 2.97 : 1.33;
}

bool ace_grid_is_near(const ace_grid *grid, const int offset[3]) {
  double excess = 0;
  for (int a = 0; a < 3; a++)
    excess += ace_square(grid->edge[a]) * (ace_square(offset[a]) - far_squared(grid));
  return excess < 0;
}

void ace_grid_reach(const ace_grid *grid, int reach[3]) {
  for (int a = 0; a < 3; a++) {
    int offset[3] = {0};
    while (ace_grid_is_near(grid, offset))
      offset[a]++;
    reach[a] = offset[a] - 1;
  }
}

bool ace_grid_has_near_image(const ace_grid *grid, int level, const int offset[3]) {
  int nearest[3];
  for (int a = 0; a < 3; a++) {
    const int apart = abs(offset[a]), around = abs(ace_grid_boxes(grid, a, level) - apart);
    nearest[a] = a < grid->wave.periodic ? ace_imin(apart, around) : apart;
  }
  return ace_grid_is_near(grid, nearest);
}

bool ace_grid_near_box(const ace_grid *grid, const int offset[3], ace_key *box, int image[3]) {
  for (int a = 0; a < 3; a++)
    box->at[a] += offset[a];
  return ace_grid_is_near(grid, offset) && ace_grid_wrap(grid, box, image);
}

int ace_grid_first_far_level(const ace_grid *grid) {
  const int any[3] = {INT32_MAX, INT32_MAX, INT32_MAX};
  int level = 0;
  while (ace_grid_is_near(grid, ace_grid_offsets(grid, level, any).high))
    level++;
  return level;
}
