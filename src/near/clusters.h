/* Points sorted into clusters that are about cubes.
 *
 * Space is cut into columns along x. The own points of a column form one stack and its ghosts
 * another, and wide points (reaches.h) have two more. Each is sorted by x and cut into clusters.
 * Only stacks that hold points exist. A point's place is its slot, cluster * lanes + lane. Spare
 * lanes repeat the cluster's first point. */
#pragma once

#include "base/set.h"
#include "cell/bounds.h"
#include "near/points.h"

enum { ACE_GHOST_COLUMN = 1, ACE_WIDE_COLUMN = 2 };

typedef struct {
  int lanes;
  size_t own_points, members, own_members;
  double density;         /* of members, as a member sees it */
  double corner[3];       /* of the own members */
  double farthest;        /* from there, summed over the axes */
  double column_width[2]; /* of a column along y and z */
  ace_set columns;        /* at = (y, z, the flags above), sorted */
  uint32_t *first;        /* [stacks + 1]: their clusters */
  size_t count, owns;     /* clusters, and those that list pairs: own ones, and wide ghosts */
  uint32_t *own;          /* [owns], ascending */
  uint8_t *filled;        /* [count]: lanes in use */
  bool *is_wide;          /* [count] */
  ace_bounds *bounds;     /* [count] */
  uint32_t *point;        /* [slots] */
  int32_t *slot;          /* [points]; -1 for a point that is no member */
} ace_clusters;

/* Sorts the points with member[i] != 0, which is their type plus one. `is_wide` is by type, or
 * NULL. No cluster is more than 2 * reach long along any axis. */
ace_status ace_clusters_sort(ace_pool *pool, ace_clusters *clusters, const ace_near_points *points,
                             const int32_t *member, const bool *is_wide, int lanes, double reach);
