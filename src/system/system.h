/* The points of one evaluation, checked and in the library's frame, and their strengths. */
#pragma once

#include "base/pool.h"
#include "cell/lattice.h"

/* The solvers sum one channel at a time, as they would charges. The caller's channels are mixed
 * into ones that do not interact with each other (sources.h). Plain charges are a single one. */
typedef struct {
  const double *q; /* [point] */
  double sign;     /* of this channel's energy: 1 or -1 */
  const double
      *mix; /* q is the sum over the caller's channels c of mix[c] * strength[c]; NULL for types */
  double net, q2, rms; /* over all ranks: the sums of q and q^2, and the RMS over the charges */
} ace_channel;

/* The table of C6 as a sum of channels: c6[a][b] = -sum over n of sign[n] * q[n][a] * q[n][b]. */
typedef struct {
  ace_pool *pool;
  int count, channels; /* count is zero for charges */
  double *c6, *q, *sign;
  double *error; /* [channels]: the largest in c6, without this channel and the later ones */
  double *norm, *population; /* [count] */
  double *norm_of_atom;
} ace_types;

/* Which of the caller's atoms become points. */
typedef enum {
  ACE_CHARGED_ATOMS, /* those with a charge or a special pair */
  ACE_ALL_ATOMS,
  ACE_POSITIONS_ALONE /* all, copied, and as unit charges until ace_system_set_sources */
} ace_selection;

typedef struct {
  ace_lattice lattice;
  ace_cell cell;          /* as the caller gave it */
  const ace_atoms *atoms; /* likewise */
  double thinnest;        /* the shortest edge of the brick, for the lattice and for the cell */

  /* This rank's points */
  ace_selection selection;
  int64_t version; /* changes whenever the positions may have */
  size_t count;
  const double (*x)[3];
  const size_t *atom; /* the caller's index of each point; NULL if they are the same */
  const double *q;    /* the charge, or the norm of the strengths in all channels */
  int channels, given_channels;
  ace_channel *channel;
  ace_types types;

  /* Over all ranks */
  double points, charges;       /* the numbers of points, and of those with q != 0 */
  double q2;                    /* the sum of q^2 */
  double lowest[3], highest[3]; /* the bounds of the points along open axes */
  double gap[3];                /* along periodic ones, from the origin to the lowest point */

  /* The corner of the tree follows the centroid of the charges, or of all points if their strengths
   * come later. That makes the energy invariant under translation. So the net force can be removed,
   * and the forces remain the exact gradient of the energy. */
  double anchor[3];
  double anchored, position_sum[3]; /* the number of those points, and their sum from the origin */

  double (*x_copy)[3], *q_copy, *mixed;
  size_t *atom_copy;
  struct ace_point_totals *point_totals;
} ace_system;

/* Collective. `system` keeps its arrays from call to call. */
ace_status ace_system_load(ace_pool *pool, ace_system *system, const ace_cell *cell,
                           const ace_atoms *atoms, ace_selection selection);

/* Collective: refuses a point that lies absurdly far out along an open axis. */
ace_status ace_system_check_extent(ace_context *context, const ace_system *system, double cutoff);

static inline size_t ace_system_atom(const ace_system *system, size_t point) {
  return system->atom ? system->atom[point] : point;
}

/* The name of a point in messages: its id, or else its index. */
static inline int64_t ace_system_id(const ace_system *system, size_t point) {
  const size_t atom = ace_system_atom(system, point);
  return system->atoms->id ? system->atoms->id[atom] : (int64_t)atom;
}

/* The period of a periodic axis, or the extent of the points along an open one. */
static inline double ace_system_span(const ace_system *system, int axis) {
  return axis < system->lattice.periodic ? system->lattice.vector[axis][axis]
                                         : system->highest[axis] - system->lowest[axis];
}
