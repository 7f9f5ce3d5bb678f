/* Images and other ranks' points within range of this rank's own.
 *
 * Each pair of points that needs a ghost meets on exactly one rank. Ranks tell each other where
 * their points are only when one has left the region that it announced. */
#pragma once

#include "cell/bounds.h"
#include "parallel/comm.h"
#include "system/system.h"

typedef struct {
  double x[3], q;
  int64_t id;
} ace_near_atom;

typedef struct {
  size_t own, count;
  ace_near_atom *atom; /* this rank's points, wrapped into its region, then the ghosts */

  ace_bounds *region; /* of each rank, in fractional coordinates */
  double margin[3];   /* the range, as a fraction, that the links allow for */
  struct ace_link *link;
  int links;
  ace_peers to, from;

  ace_lattice lattice;   /* when the ghosts were gathered, */
  double (*fraction)[3]; /* and where the own points were then */
  uint32_t *sent;        /* the point behind each outgoing ghost */
  void *buffer;
  size_t *counts, *ordinals;
} ace_ghosts;

/* Collective. */
ace_status ace_ghosts_gather(ace_pool *pool, ace_ghosts *ghosts, const ace_system *system,
                             double range);

/* Brings the own points up to date. They must be those of the last gathering, in the same order.
 * Returns how far any two that were `range` apart then can have closed in since. */
double ace_ghosts_follow(const ace_context *context, ace_ghosts *ghosts, const ace_system *system,
                         double range);
/* Collective: brings the ghosts up to date with the own points. */
void ace_ghosts_refresh(ace_context *context, ace_ghosts *ghosts, const ace_lattice *lattice);

/* Collective: adds sum[ghost][0..sums) to sum[point] on the rank that owns the point. */
enum { ACE_MOST_GHOST_SUMS = 10 };
void ace_ghosts_return(ace_context *context, const ace_ghosts *ghosts, double *sum, size_t sums);
