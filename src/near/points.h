/* What the near engine is given, and what it adds to. */
#pragma once

#include "ace_pairs.h"
#include "base/pool.h"

/* The units of the kernels, in the caller's. */
typedef struct {
  double length, energy, charge;
} ace_units;

/* Own points come first, then ghosts. Pairs of two ghosts do not count. */
typedef struct {
  size_t own, count;
  const double *x, *q; /* those of point i start at i * x_stride and i * q_stride; q may be NULL */
  size_t x_stride, q_stride;
  const int *type; /* NULL: all are 0 */
  const ace_topology *topology;
} ace_near_points;

static inline const double *ace_position_of(const ace_near_points *points, size_t i) {
  return points->x + i * points->x_stride;
}
static inline double ace_charge_of(const ace_near_points *points, size_t i) {
  return points->q ? points->q[i * points->q_stride] : 0;
}
static inline int ace_type_of(const ace_near_points *points, size_t i) {
  return points->type ? points->type[i] : 0;
}

static inline int64_t ace_name_of(const ace_topology *topology, size_t i) {
  return topology->name_of ? topology->name_of(topology->data, i) : (int64_t)i;
}

typedef struct {
  /* Those of point i start at i * stride[0], [1] and [2]. The last two may be NULL. */
  double *force, *energy, *virial;
  size_t stride[3];
  bool per_charge; /* give fields, potentials, and virials divided by q/2, instead */
  bool wants_energies, wants_virial;
  /* The totals. With `ghosts_twice`, a pair of an own point and a ghost counts half. */
  double coulomb, van_der_waals, total_virial[6];
} ace_near_sums;
