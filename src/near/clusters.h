/* Sorts the points that interact, called members, into clusters that are roughly cubes.
 *
 * Space is cut into columns along x. Own points, ghosts and wide points (wide_types.h) go into
 * separate columns. Each is sorted by x and cut into clusters. A point's slot is cluster * lanes +
 * lane. The spare lanes of a cluster repeat its first point. */
#pragma once

#include "base/set.h"
#include "cell/bounds.h"
#include "near/points.h"

enum { ACE_GHOST_COLUMN = 1, ACE_WIDE_COLUMN = 2 };

typedef struct {
  int lanes;
  size_t own_points, members, own_members;
  double density;         /* the mean around a member */
  ace_bounds own_bounds;  /* of the own members; its low end is called the corner */
  double farthest;        /* the largest 1-norm of a member's distance from the corner */
  double column_width[2]; /* of a column along y and z */
  ace_set columns;        /* the occupied ones, sorted by at = (y, z, the flags above) */
  uint32_t *first;        /* [columns + 1]: the first cluster of each */
  size_t count, owns;     /* all clusters, and those with a list: own ones and wide ghosts */
  uint32_t *own;          /* [owns]: the clusters with a list, ascending */
  uint8_t *filled;        /* [count]: lanes in use */
  bool *is_wide;          /* [count] */
  ace_bounds *bounds;     /* [count] */
  uint32_t *point;        /* [slots] */
  int32_t *slot;          /* [points]; -1 for a point that is no member */
  uint32_t *member;       /* [members] */
  uint32_t *far_ghost;    /* [far_ghosts]: beyond the reach of all own members, so no members */
  size_t far_ghosts;

  struct {
    double room; /* the volume of the own bounds per member, in reaches cubed */
    int skips;
  } counted; /* when the density was */

  /* For the sort. They are kept, since fresh pages would cost a tenth of it. */
  uint32_t *column_of;
  struct ace_sorted_point *sorted;
} ace_clusters;

/* member[i] is the type of point i plus one, or zero to leave it out. `is_wide` is by type, or
 * NULL. No cluster is longer than 2 * reach along any axis. */
ace_status ace_clusters_sort(ace_pool *pool, ace_clusters *clusters, const ace_near_points *points,
                             const int32_t *member, const bool *is_wide, int lanes, double reach,
                             double longest_reach);

/* Whether the far ghosts are still beyond this distance from the own members' bounds. */
bool ace_clusters_ghosts_stay_far(const ace_clusters *clusters, const ace_near_points *points,
                                  double distance);
