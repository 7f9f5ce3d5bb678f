#include "taylor/neighbours.h"

ace_status ace_neighbours_init(ace_pool *pool, ace_neighbours *n, const ace_grid *grid) {
  const ace_grid_level *leaves = ace_grid_leaves(grid);
  for (ace_range offset = ace_grid_near_offsets(leaves); ace_range_next(&offset);)
    if (ace_grid_is_near(leaves, offset.at)) {
      ACE_RESERVE(pool, n->offset, n->offsets + 1);
      memcpy(n->offset[n->offsets++], offset.at, sizeof offset.at);
    }
  ACE_RESERVE(pool, n->scratch, (size_t)(1 + pool->context->threads) * (size_t)n->offsets);
  return ACE_OK;
}

ace_status ace_neighbours_list_near(ace_pool *pool, const ace_neighbours *n, const ace_grid *grid,
                                    const ace_octree *tree, ace_set *wanted) {
  for (int box = tree->first_leaf; box < tree->own; box++)
    for (int o = 0; o < n->offsets; o++)
      ACE_TRY(ace_set_add(pool, wanted,
                          ace_grid_source(grid, tree->boxes.key[box], n->offset[o], (int[3]){0}),
                          NULL));
  return ACE_OK;
}

ace_status ace_neighbours_link(ace_pool *pool, ace_neighbours *n, const ace_grid *grid,
                               const ace_octree *tree) {
  size_t count = 0;
  ACE_RESERVE(pool, n->first, tree->own - tree->first_leaf + 1);
  for (int box = tree->first_leaf; box < tree->own; box++) {
    ACE_RESERVE(pool, n->neighbour, count + (size_t)n->offsets);
    for (int o = 0; o < n->offsets; o++) {
      const ace_key key = ace_grid_source(grid, tree->boxes.key[box], n->offset[o], (int[3]){0});
      n->neighbour[count] = (ace_neighbour){ace_set_find(&tree->boxes, key), o};
      count += n->neighbour[count].box >= 0;
    }
    n->first[box - tree->first_leaf + 1] = count;
  }
  return ACE_OK;
}

/* A lower bound on the gap between two leaves: that between their projections onto the line through
 * their nearest corners. */
static double gap_between(const ace_geometry *geometry, const int offset[3], const double r[3]) {
  int between[3];
  double line[3];
  for (int a = 0; a < 3; a++)
    between[a] = offset[a] - (offset[a] > 0) + (offset[a] < 0);
  ace_grid_vector(geometry, between, line);
  double gap = fabs(ace_dot(line, r));
  for (int a = 0; a < 3; a++)
    gap -= fabs(ace_dot(line, geometry->edge[a]));
  return gap > 0 ? gap / ace_length(line) : 0;
}

static ace_source_leaf leaf_at(const ace_geometry *geometry, const int offset[3], double range) {
  ace_source_leaf leaf = {.phase = {1}};
  ace_grid_vector(geometry, (int[]){-2 * offset[0], -2 * offset[1], -2 * offset[2]}, leaf.centre);
  leaf.is_close = gap_between(geometry, offset, leaf.centre) < range;
  return leaf;
}

static void set_phase(const ace_grid *grid, ace_key target, const int offset[3], double phase[2]) {
  int image[3];
  ace_grid_source(grid, target, offset, image);
  const double complex turn = ace_wave_phase(&grid->level[0].now.wave, image);
  phase[0] = creal(turn);
  phase[1] = cimag(turn);
}

void ace_neighbours_add(const ace_context *context, const ace_neighbours *n, const ace_simd *simd,
                        const ace_grid *grid, const ace_octree *tree,
                        const ace_leaf_points *sources, const ace_leaf_points *targets,
                        ace_direct direct) {
  const ace_geometry *now = &ace_grid_leaves(grid)->now;
  direct.sources = &sources->slots;
  direct.targets = &targets->slots;
  direct.wave = &now->wave;
  for (int o = 0; o < n->offsets; o++)
    n->scratch[o] = leaf_at(now, n->offset[o], direct.close->outer);

  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (int box = tree->first_leaf; box < tree->own; box++) {
    const size_t *first = n->first + (box - tree->first_leaf);
    ace_source_leaf *leaf = n->scratch + (1 + ace_thread()) * (size_t)n->offsets;
    int count = 0;
    for (const ace_neighbour *other = n->neighbour + first[0]; other < n->neighbour + first[1];
         other++) {
      leaf[count] = n->scratch[other->offset];
      leaf[count].slots = ace_points_in(sources, other->box);
      if (direct.components == 2)
        set_phase(grid, tree->boxes.key[box], n->offset[other->offset], leaf[count].phase);
      count += leaf[count].slots.end > leaf[count].slots.first;
    }
    simd->taylor->direct(&direct, ace_points_in(targets, box), leaf, count);
  }
}
