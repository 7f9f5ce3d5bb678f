/* The boxes of the octree, and the periodic rule that tells near from far.
 *
 * Level 0 cuts the cell into roots that are nearly cubes: one, if the cell is a cube. Each further
 * level halves the boxes. Lengths are in `unit`, about the edge of a root. */
#ifndef ACE_GRID_H
#define ACE_GRID_H

#include "base/set.h"
#include "cell/wave.h"

#include <math.h>

enum { ACE_MAX_TAYLOR_LEVELS = 16 };

typedef struct {
  int order, rule;
  int levels;       /* the last of them holds the leaves, which have the near field */
  int spare_levels; /* below the leaves, with nothing but shifts */
  double unit;
} ace_taylor_shape;

typedef struct {
  ace_taylor_shape shape;
  ace_wave wave; /* in `unit` */
  int roots[3];
  double edge[3];   /* of a root */
  double corner[3]; /* of root 0, in the system's lengths */
} ace_grid;

/* The shortest period, or without one a little more than the widest extent of the points. */
double ace_grid_unit(const ace_wave *wave, const double lowest[3], const double highest[3]);

/* Covers the cell, and along open axes the points from `lowest` to `highest`. */
ace_status ace_grid_init(ace_context *context, ace_grid *grid, const ace_taylor_shape *shape,
                         const ace_wave *wave, const double lowest[3], const double highest[3]);

static inline int ace_grid_boxes(const ace_grid *grid, int axis, int level) {
  return grid->roots[axis] << level;
}

/* A box is a key with its level as the tag. */
void ace_grid_centre(const ace_grid *grid, ace_key box, double centre[3]);

/* Brings a box into the cell, and tells by which lattice vector it was off. False if it lies beyond
 * the grid along an open axis. */
bool ace_grid_wrap(const ace_grid *grid, ace_key *box, int image[3]);

/* Covers the offsets between boxes of a level that are at most `reach`, each image once. */
ace_range ace_grid_offsets(const ace_grid *grid, int level, const int reach[3]);
/* The largest offset along each axis at which boxes are near. */
void ace_grid_reach(const ace_grid *grid, int reach[3]);

/* Whether two boxes of a level, `offset` apart, are near, */
bool ace_grid_is_near(const ace_grid *grid, const int offset[3]);
/* and whether any of their images are. */
bool ace_grid_has_near_image(const ace_grid *grid, int level, const int offset[3]);
/* Moves `box` by `offset` and wraps it. False if that is not near, or beyond the grid. */
bool ace_grid_near_box(const ace_grid *grid, const int offset[3], ace_key *box, int image[3]);
/* The first level with boxes that are far apart, even if the tree does not reach it. */
int ace_grid_first_far_level(const ace_grid *grid);

static inline double ace_grid_diagonal(const ace_grid *grid, int level) {
  const double *e = grid->edge;
  return sqrt(e[0] * e[0] + e[1] * e[1] + e[2] * e[2]) / (1 << level);
}

#endif
