/* The atoms of one evaluation, checked and in the library's frame, and the fields at them. */
#pragma once

#include "base/pool.h"
#include "cell/lattice.h"

#include <math.h>

typedef struct {
  ace_lattice lattice;
  ace_cell cell;          /* as the caller gave it, */
  const ace_atoms *atoms; /* and them */
  double thinnest;        /* edge of the brick of either description of the lattice */

  /* The points: this rank's atoms, less those without charge, special pairs or use as a probe */
  size_t count;
  const double (*x)[3], *q;
  const size_t *atom; /* the caller's index of each point; NULL if they are the same */

  /* Over all ranks */
  double points, charges;       /* how many there are, and how many of them are charged */
  double net_charge, q2;        /* the sums of q and q^2 */
  double position_sum[3];       /* over the charges, from the origin */
  double lowest[3], highest[3]; /* along open axes */
  double gap[3];                /* along periodic ones, from the origin to the lowest point */

  /* The corner of the tree. It follows the centroid of the charges, which makes the energy
   * invariant under translation: the net force can then be removed, and the forces remain the
   * exact gradient of the energy. */
  double anchor[3];

  double (*x_copy)[3], *q_copy;
  size_t *atom_copy;
  struct ace_point_totals *point_totals;
} ace_system;

/* Collective. `system` keeps its arrays from call to call. */
ace_status ace_system_load(ace_pool *pool, ace_system *system, const ace_cell *cell,
                           const ace_atoms *atoms, bool with_probes);

/* The failure for `count` atoms that are not finite or absurdly far away, of which one is given. */
ace_status ace_refuse_runaways(ace_context *context, size_t count, int64_t id, const double x[3]);

/* Collective: refuses a point that lies absurdly far out along an open axis. */
ace_status ace_system_check_extent(ace_context *context, ace_system *system, double cutoff);

static inline size_t ace_system_atom(const ace_system *system, size_t point) {
  return system->atom ? system->atom[point] : point;
}

/* The name of a point in messages: its id, or else its index. */
static inline int64_t ace_system_id(const ace_system *system, size_t point) {
  const size_t atom = ace_system_atom(system, point);
  return system->atoms->id ? system->atoms->id[atom] : (int64_t)atom;
}

static inline double ace_system_rms_charge(const ace_system *system) {
  return sqrt(system->q2 / system->charges);
}

/* The period of a periodic axis, or the extent of the points along an open one. */
static inline double ace_system_span(const ace_system *system, int axis) {
  return axis < system->lattice.periodic ? system->lattice.vector[axis][axis]
                                         : system->highest[axis] - system->lowest[axis];
}

enum { ACE_WANT_POTENTIAL = 1, ACE_WANT_VIRIAL = 2, ACE_WANT_POINT_VIRIAL = 4 };

/* What the backends add to. The electric field is always wanted. */
typedef struct {
  unsigned want;
  double (*field)[3];
  double *potential;
  double (*point_virial)[6];
  double virial[6]; /* this rank's share; not computed if that of each point is */
  double long_range_squares, long_range_samples; /* of some of this rank's forces */
} ace_fields;

/* What a unit source at distance r gives: the potential, the field, and the virial -r_a d_b. */
typedef struct {
  double potential, field[3], virial[6];
} ace_source_term;

/* For a potential `value` whose field is slope * r, at r from the source. */
static inline ace_source_term ace_source_term_at(const double r[3], double value, double slope) {
  ace_source_term term = {value, {slope * r[0], slope * r[1], slope * r[2]}, {0}};
  for (int c = 0; c < 6; c++)
    term.virial[c] = term.field[ace_tensor_axes[c][0]] * r[ace_tensor_axes[c][1]];
  return term;
}

/* Adds `charge` times a term to a point. */
void ace_fields_add(ace_fields *fields, const ace_system *system, size_t point, double charge,
                    const ace_source_term *term);

/* Makes room for what is wanted at `count` points, and zeroes it. */
ace_status ace_fields_reset(ace_pool *pool, ace_fields *fields, size_t count, unsigned want);
