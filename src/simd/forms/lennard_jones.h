/* c0/r^12 - c1/r^6, and c0/r^9 - c1/r^6. The table holds the coefficients times their powers. */
#pragma once

static const ace_form_units LJ_12_6_units = {2, {{12, 1, 12}, {6, 1, 6}}};
static const ace_form_units LJ_9_6_units = {2, {{9, 1, 9}, {6, 1, 6}}};

INLINE pair_term LJ_12_6(const vec *c, separation at) {
  const vec p2 = at.per_r2, p4 = p2 * p2, p6 = p4 * p2, repulsion = c[0] * p6;
  return (pair_term){(repulsion - 2 * c[1]) * (p6 * (real)(1.0 / 12)),
                     (repulsion - c[1]) * (p4 * p4)};
}

INLINE pair_term LJ_9_6(const vec *c, separation at) {
  const vec p2 = at.per_r2, p3 = p2 * at.per_r, p6 = p3 * p3, repulsion = c[0] * p3;
  return (pair_term){(repulsion - (real)1.5 * c[1]) * (p6 * (real)(1.0 / 9)),
                     (repulsion - c[1]) * (p6 * p2)};
}
