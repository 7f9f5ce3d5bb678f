/* Lennard-Jones and Buckingham with only the short range of 1/r^6, which has the factor
 * exp(-x) (1 + x + x^2/2), with x = (g r)^2. */
#pragma once

static const ace_form_units LJ_SCREENED_units = {2, {{12, 1, 12}, {6, 1, 6}}};
static const ace_form_units BUCKINGHAM_SCREENED_units = {3, {{1, 1, 0}, {1, 0, -1}, {6, 1, 6}}};

/* The factors of the energy and of the force */
INLINE pair_term screening(separation at) {
  const vec x = at.fixed_r2 * at.g2, fall = power_of_two(x * (real)(-1 / LN_2));
  return (pair_term){fall * (1 + x * (1 + x * (real)0.5)),
                     fall * (1 + x * (1 + x * ((real)0.5 + x * (real)(1.0 / 6))))};
}

INLINE pair_term LJ_SCREENED(const vec *c, separation at) {
  const pair_term factor = screening(at);
  return (pair_term){LJ_12_6((const vec[]){c[0], c[1] * factor.energy}, at).energy,
                     LJ_12_6((const vec[]){c[0], c[1] * factor.slope}, at).slope};
}

INLINE pair_term BUCKINGHAM_SCREENED(const vec *c, separation at) {
  const pair_term factor = screening(at), repulsion = exponential_repulsion(c, at);
  const vec p4 = at.per_r2 * at.per_r2;
  return (pair_term){repulsion.energy - c[2] * factor.energy * (real)(1.0 / 6) * (p4 * at.per_r2),
                     repulsion.slope - c[2] * factor.slope * (p4 * p4)};
}
