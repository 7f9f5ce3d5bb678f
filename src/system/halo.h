/* The halo exchange of points: periodic images, and other ranks' points, that come within some
 * range of this rank's own. They are called ghosts.
 *
 * Each rank announces a region that holds its points. The ranks announce new ones only when a point
 * has left its region, so otherwise only neighbouring ranks exchange messages. */
#pragma once

#include "cell/bounds.h"
#include "parallel/comm.h"
#include "system/fields.h"

typedef struct {
  double x[3], q;
  int64_t id;
} ace_halo_point;
enum { ACE_HALO_STRIDE = sizeof(ace_halo_point) / sizeof(double) };

typedef enum {
  ACE_HALO_HALF,     /* each pair of a point and a ghost is on exactly one rank */
  ACE_HALO_FULL,     /* every image within range is a ghost, even an own point itself */
  ACE_HALO_NO_IMAGES /* another rank's point comes once, unshifted, if any image is within range */
} ace_halo_rule;

/* The own points first to end - 1, and their range in fractional coordinates. */
typedef struct {
  size_t first, end;
  double margin[3];
} ace_halo_group;

typedef struct {
  ace_halo_rule rule;
  size_t own, count;
  ace_halo_point *point; /* this rank's points, wrapped into its region, and then the ghosts */
  uint32_t *sent;        /* the own point behind each outgoing ghost */

  ace_bounds *region; /* of each rank, in fractional coordinates */
  struct ace_link *link;
  int links;
  ace_peers to, from;
  ace_lattice lattice;   /* the cell when the halo was built, */
  double (*fraction)[3]; /* and the own points then */
  void *buffer;
  size_t *counts, *ordinals;
} ace_halo;

ace_halo_group ace_halo_group_of(const ace_lattice *lattice, size_t first, size_t end,
                                 double range);

/* Collective: sets the own points, and chooses the ghosts. All ranks give the same margins. */
ace_status ace_halo_build(ace_pool *pool, ace_halo *halo, const ace_system *system,
                          const ace_halo_group *group, int groups);

/* Updates the positions of the own points, which must be those of the last build, in the same
 * order. Returns how much closer any two can be now, if they were `range` apart then. */
double ace_halo_follow(const ace_context *context, ace_halo *halo, const ace_system *system,
                       double range);

/* Collective: gives the own points the strengths q, and copies them to their ghosts. */
void ace_halo_exchange(ace_context *context, ace_halo *halo, const ace_lattice *lattice,
                       const double *q);

/* Collective: sends an item from each ghost back to its point. An item is at most an
 * ace_source_term. Returns the items that arrived, of which number n is for the point sent[n]. */
const void *ace_halo_return(ace_context *context, const ace_halo *halo, const void *items,
                            size_t bytes);
