/* The boxes of the octree, and the periodic rule that tells near from far.
 *
 * Leaves divide each lattice vector evenly, so they lean with a tilted cell. Each level above joins
 * pairs of boxes along every axis that has an even number of them. Level 0 holds the roots. Lengths
 * on a level are in its own unit, which doubles from one level to the next. */
#pragma once

#include "base/set.h"
#include "kernel/wave.h"

enum {
  ACE_MAX_TAYLOR_LEVELS = 16, /* that a user can ask for */
  ACE_MOST_GRID_LEVELS = 32   /* that a wide open system may need */
};

typedef struct {
  int order, rule, levels;
  int leaves[3];    /* in a period; along an open axis, more than the points span */
  double unit;      /* of the leaves: their edge along an open axis */
  double tolerance; /* sets the order of each translation; 0: all have the highest */
  size_t precision; /* bytes in a real */
} ace_grid_layout;

typedef struct {
  ace_wave wave;
  double edge[3][3]; /* of a box, one vector per row */
} ace_geometry;

typedef struct {
  int boxes[3];
  int halved[3]; /* 1 where the parent is twice as wide */
  double far;    /* the distance between centres at which boxes are far */
  /* Near and far are decided in the initial cell, so that the lists outlast a strain. */
  ace_geometry initial, now;
} ace_grid_level;

typedef struct {
  ace_grid_layout layout;
  ace_grid_level level[ACE_MOST_GRID_LEVELS];
  double corner[3]; /* of box 0, in the system's lengths */
} ace_grid;

/* The shortest period, or without one a little more than the widest extent of the points. */
double ace_grid_root(const ace_lattice *lattice, const double lowest[3], const double highest[3]);

void ace_grid_init(ace_grid *grid, const ace_grid_layout *layout, const ace_wave *wave);
void ace_grid_set_cell(ace_grid *grid, const ace_wave *wave);

static inline double ace_grid_unit(const ace_grid *grid, int level) {
  return ldexp(grid->layout.unit, grid->layout.levels - 1 - level);
}

static inline const ace_grid_level *ace_grid_leaves(const ace_grid *grid) {
  return &grid->level[grid->layout.levels - 1];
}

/* The vector of an offset that is given in halves of a box */
void ace_grid_vector(const ace_geometry *geometry, const int halves[3], double r[3]);
/* The longest diagonal of a box */
double ace_grid_diagonal(const ace_geometry *geometry);

/* A box is a key with its level as the tag. */
static inline ace_key ace_grid_parent(const ace_grid *grid, ace_key box) {
  for (int a = 0; a < 3; a++)
    box.at[a] = grid->level[box.tag].halved[a] ? ace_floor_div(box.at[a], 2) : box.at[a];
  box.tag--;
  return box;
}

/* Which child of its parent a box is: a bit for each axis. */
static inline int ace_grid_child(const ace_grid *grid, ace_key box) {
  int child = 0;
  for (int a = 0; a < 3; a++)
    child |= (box.at[a] & grid->level[box.tag].halved[a]) << a;
  return child;
}

/* The box that lies `offset` before this one, wrapped into the cell. `image` is the wrap. */
static inline ace_key ace_grid_source(const ace_grid *grid, ace_key box, const int offset[3],
                                      int image[3]) {
  const ace_grid_level *level = &grid->level[box.tag];
  for (int a = 0; a < 3; a++) {
    const int at = box.at[a] - offset[a], boxes = level->boxes[a];
    const bool is_inside = (at >= 0 && at < boxes) || a >= level->now.wave.lattice.periodic;
    image[a] = is_inside ? 0 : ace_floor_div(at, boxes);
    box.at[a] = at - image[a] * boxes;
  }
  return box;
}

/* Returns the leaf of a point. Sets the vector from its centre, and the wrap into the cell. */
ace_key ace_grid_locate(const ace_grid *grid, const double x[3], double from_centre[3],
                        int image[3]);

/* A range that includes all offsets at which boxes of a level are near. */
ace_range ace_grid_near_offsets(const ace_grid_level *level);
/* A range that includes the offsets between boxes whose parents may be near, each image once. */
ace_range ace_grid_offsets(const ace_grid *grid, int level);

/* Whether two boxes of a level, `offset` apart, are near, */
bool ace_grid_is_near(const ace_grid_level *level, const int offset[3]);
/* and whether any of their images are. */
bool ace_grid_has_near_image(const ace_grid_level *level, const int offset[3]);
/* The distance to the nearest image of an offset in halves, among those at least `beyond` away. */
double ace_grid_distance(const ace_grid_level *level, const int halves[3], double beyond);
/* The same for an offset in whole boxes */
double ace_grid_box_distance(const ace_grid_level *level, const int offset[3], double beyond);
