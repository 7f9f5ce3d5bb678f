#include "taylor/grid.h"

double ace_grid_root(const ace_lattice *lattice, const double lowest[3], const double highest[3]) {
  double shortest = INFINITY, widest = 0;
  for (int a = 0; a < 3; a++) {
    shortest = a < lattice->periodic ? fmin(shortest, lattice->vector[a][a]) : shortest;
    widest = fmax(widest, highest[a] - lowest[a]);
  }
  return lattice->periodic ? shortest : (widest > 0 ? 1.001 * widest : 1);
}

void ace_grid_vector(const ace_geometry *geometry, const int halves[3], double r[3]) {
  const double(*e)[3] = geometry->edge;
  for (int c = 0; c < 3; c++)
    r[c] = (halves[0] * e[0][c] + halves[1] * e[1][c] + halves[2] * e[2][c]) / 2;
}

static double diagonal_along(const ace_geometry *geometry, const int axes[3]) {
  double longest = 0, r[3];
  for (int signs = 0; signs < 4; signs++) {
    ace_grid_vector(
        geometry, (int[]){signs & 1 ? -axes[0] : axes[0], signs & 2 ? -axes[1] : axes[1], axes[2]},
        r);
    longest = fmax(longest, 2 * ace_length(r));
  }
  return longest;
}

double ace_grid_diagonal(const ace_geometry *geometry) {
  return diagonal_along(geometry, (int[]){1, 1, 1});
}

void ace_grid_set_cell(ace_grid *grid, const ace_wave *wave) {
  for (int l = 0; l < grid->layout.levels; l++) {
    ace_geometry *now = &grid->level[l].now;
    now->wave = ace_wave_scaled(wave, ace_grid_unit(grid, l));
    for (int a = 0; a < 3; a++)
      for (int c = 0; c < 3; c++)
        now->edge[a][c] = now->wave.lattice.vector[a][c] /
                          (a < wave->lattice.periodic ? grid->level[l].boxes[a] : 1);
  }
}

void ace_grid_init(ace_grid *grid, const ace_grid_layout *layout, const ace_wave *wave) {
  /* In box diagonals. For cubes, just under sqrt(4/3) is the paper's rule of one box between. */
  const double separation = sqrt(layout->rule == ACE_RULE_WIDE ? 2.97 : 1.33);
  *grid = (ace_grid){.layout = *layout};
  int boxes[3] = {layout->leaves[0], layout->leaves[1], layout->leaves[2]};
  for (int l = layout->levels - 1; l >= 0; l--)
    for (int a = 0; a < 3; a++) {
      grid->level[l].boxes[a] = boxes[a];
      grid->level[l].halved[a] = l > 0 && boxes[a] % 2 == 0;
      boxes[a] >>= grid->level[l].halved[a];
    }
  ace_grid_set_cell(grid, wave);
  double least = 0; /* so that the parents of near boxes are near */
  for (int l = layout->levels - 1; l >= 0; l--) {
    ace_grid_level *level = &grid->level[l];
    level->initial = level->now;
    level->far = fmax(least, separation * ace_grid_diagonal(&level->initial));
    least = (1 + 1e-9) * (level->far + diagonal_along(&level->initial, level->halved)) / 2;
  }
}

ace_key ace_grid_locate(const ace_grid *grid, const double x[3], double from_centre[3],
                        int image[3]) {
  const ace_grid_level *leaves = ace_grid_leaves(grid);
  const ace_lattice *lattice = &leaves->now.wave.lattice;
  const double(*e)[3] = leaves->now.edge, per_unit = 1 / grid->layout.unit;
  ace_key leaf = {.tag = grid->layout.levels - 1};
  double f[3];
  for (int a = 0; a < 3; a++)
    from_centre[a] = (x[a] - grid->corner[a]) * per_unit;
  ace_to_fraction(lattice, from_centre, f);
  for (int a = 0; a < 3; a++) {
    const bool is_periodic = a < lattice->periodic;
    image[a] = is_periodic ? (int)ace_floor(f[a]) : 0;
    f[a] = is_periodic ? (f[a] - image[a]) * leaves->boxes[a] : f[a];
    leaf.at[a] = ace_imin((int)ace_floor(f[a]), is_periodic ? leaves->boxes[a] - 1 : INT32_MAX);
    f[a] -= leaf.at[a] + 0.5;
  }
  for (int c = 0; c < 3; c++)
    from_centre[c] = f[0] * e[0][c] + f[1] * e[1][c] + f[2] * e[2][c];
  return leaf;
}

ace_range ace_grid_near_offsets(const ace_grid_level *level) {
  const ace_lattice *lattice = &level->initial.wave.lattice;
  ace_range range = {.started = false};
  for (int a = 0; a < 3; a++) {
    const double reach = level->far * ace_lattice_planes_per_length(lattice, a);
    range.high[a] = (int)fmin(a < lattice->periodic ? reach * level->boxes[a] : reach, 1e9);
    range.low[a] = -range.high[a];
  }
  return range;
}

ace_range ace_grid_offsets(const ace_grid *grid, int l) {
  const ace_grid_level *level = &grid->level[l];
  ace_range range = ace_grid_near_offsets(l ? level - 1 : level);
  for (int a = 0; a < 3; a++) {
    const int boxes = level->boxes[a], is_periodic = a < level->initial.wave.lattice.periodic;
    const int reach = l ? (range.high[a] << level->halved[a]) + level->halved[a] : boxes;
    range.low[a] = -ace_imin(reach, is_periodic ? (boxes - 1) / 2 : boxes - 1);
    range.high[a] = ace_imin(reach, is_periodic ? boxes / 2 : boxes - 1);
  }
  return range;
}

bool ace_grid_is_near(const ace_grid_level *level, const int offset[3]) {
  double r[3];
  ace_grid_vector(&level->initial, offset, r);
  return 2 * ace_length(r) < level->far;
}

double ace_grid_distance(const ace_grid_level *level, const int halves[3], double beyond) {
  const ace_wave *wave = &level->initial.wave;
  double r[3], x[3], shortest = INFINITY;
  ace_grid_vector(&level->initial, halves, r);
  for (int a = 2; a >= 0; a--) {
    if (a >= wave->lattice.periodic)
      continue;
    const double *v = wave->lattice.vector[a], periods = ace_nearest(r[a] / v[a]);
    for (int c = 0; c <= a; c++)
      r[c] -= periods * v[c];
    shortest = fmin(shortest, ace_length(v));
  }
  /* Some image lies between `beyond` and that plus the shortest lattice vector. */
  double best = ace_length(r) >= beyond ? ace_length(r) : beyond + shortest;
  for (ace_range n = ace_wave_images(wave, r, best); ace_range_next(&n);) {
    const double distance = ace_wave_image(wave, r, n.at, x);
    best = distance >= beyond && distance < best ? distance : best;
  }
  return best;
}

double ace_grid_box_distance(const ace_grid_level *level, const int offset[3], double beyond) {
  return ace_grid_distance(level, (int[]){2 * offset[0], 2 * offset[1], 2 * offset[2]}, beyond);
}

bool ace_grid_has_near_image(const ace_grid_level *level, const int offset[3]) {
  return ace_grid_box_distance(level, offset, 0) < level->far;
}
