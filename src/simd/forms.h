/* What the van der Waals forms share. A form NAME defines NAME_units, and NAME(c, at), which gives
 * the energy and the force over r from a record of the table. Unused parts are optimised away. */
#pragma once

#include "simd/clusters.h"

typedef struct {
  vec energy, slope;
} pair_term;

typedef struct {
  vec per_r, per_r2; /* a form that needs only the second takes no square root */
  vec fixed_r2;      /* in the units of the coordinates */
  real from, to;     /* of a switch */
  real g2;           /* of dispersion's split, in the units of the coordinates */
  const ace_pieces *pieces;
} separation;

#include "simd/forms/born.h"
#include "simd/forms/charmm.h"
#include "simd/forms/lennard_jones.h"
#include "simd/forms/screened.h"
#include "simd/forms/table.h"

#define UNITS_CASE(name)                                                                           \
  case ACE_FORM_##name:                                                                            \
    return name##_units.count;
INLINE int coefficients_of(const int form) {
  switch (form) {
    ACE_FORMS(UNITS_CASE) // NOLINT(bugprone-branch-clone)
  default:
    return 0;
  }
}

#define TERM_CASE(name)                                                                            \
  case ACE_FORM_##name:                                                                            \
    return name(c, at);
INLINE pair_term term_of(const int form, const vec *c, separation at) {
  switch (form) {
    ACE_FORMS(TERM_CASE)
  default:
    return (pair_term){{0}, {0}};
  }
}

static void radial(const ace_form_table *table, const void *const *record, const void *r2,
                   size_t count, void *energy, void *slope) {
  for (size_t first = 0; first < count; first += LANES) {
    vec c[ACE_COEFFICIENTS] = {{0}};
    for (size_t lane = 0; lane < LANES && first + lane < count; lane++)
      for (int k = 0; k < ACE_COEFFICIENTS; k++)
        c[k][lane] = ((const real *)record[first + lane])[k];
    const vec squared = larger(load((const real *)r2 + first), splat((real)1e-24));
    const separation at = {over_sqrt(1, squared),
                           1 / squared,
                           squared * FIXED_PER_UNIT2,
                           (real)table->switch_from,
                           (real)table->outer,
                           (real)(table->g * table->g / FIXED_PER_UNIT2),
                           &table->pieces};
    const pair_term term = term_of(table->form, c, at);
    store((real *)energy + first, term.energy);
    store((real *)slope + first, term.slope);
  }
}
