/* The potentials, fields and virials at the points, which the solvers add to. */
#pragma once

#include "system/system.h"

/* The field is always wanted. */
enum { ACE_WANT_POTENTIAL = 1, ACE_WANT_VIRIAL = 2, ACE_WANT_POINT_VIRIAL = 4 };

/* Those of one channel, without its sign. */
typedef struct {
  ace_channel source;
  unsigned want;
  double (*field)[3], *potential, (*point_virial)[6];
  double virial[6]; /* this rank's share; not computed if that of each point is */
} ace_fields;

/* Makes room for what is wanted at `count` points, and zeroes it. */
ace_status ace_fields_reset(ace_pool *pool, ace_fields *fields, ace_channel source, size_t count,
                            unsigned want);

/* What a unit source gives at a distance r: the potential, the field, and the virial -r_a d_b. */
typedef struct {
  double potential, field[3], virial[6];
} ace_source_term;

/* For a potential `value` whose field is slope * r. */
static inline ace_source_term ace_source_term_at(const double r[3], double value, double slope) {
  ace_source_term term = {value, {slope * r[0], slope * r[1], slope * r[2]}, {0}};
  for (int c = 0; c < 6; c++)
    term.virial[c] = term.field[ace_tensor_axes[c][0]] * r[ace_tensor_axes[c][1]];
  return term;
}

/* Adds `charge` times a term to a point. */
void ace_fields_add(ace_fields *fields, size_t point, double charge, const ace_source_term *term);

/* Those of all channels */
typedef struct {
  ace_fields *of;                                /* [channels] */
  double long_range_squares, long_range_samples; /* over some of this rank's forces */
} ace_solution;

/* Adds `factor` times the force on a point. */
static inline void ace_add_force(const ace_system *system, const ace_solution *solution,
                                 size_t point, double factor, double force[3]) {
  for (const ace_fields *f = solution->of; f < solution->of + system->channels; f++)
    for (int a = 0; a < 3; a++)
      force[a] += factor * f->source.sign * f->source.q[point] * f->field[point][a];
}
