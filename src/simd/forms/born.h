/* c0 exp(-c1 r) - c2/r^6 + c3/r^8, which with c3 = 0 is Buckingham's. */

static const ace_form_units BORN_units = {4, {{1, 1, 0}, {1, 0, -1}, {6, 1, 6}, {8, 1, 8}}};

INLINE pair_term exponential_repulsion(const vec *c, separation at) {
  const vec rate = c[1] * at.per_r; /* the exponent over r^2 */
  const vec energy =
      c[0] * power_of_two(rate * (at.fixed_r2 * (real)(-1 / LN_2 / FIXED_PER_UNIT2)));
  return (pair_term){energy, energy * rate};
}

INLINE pair_term BORN(const vec *c, separation at) {
  const pair_term repulsion = exponential_repulsion(c, at);
  const vec p2 = at.per_r2, p4 = p2 * p2;
  return (pair_term){repulsion.energy +
                         (c[3] * (real)0.125 * p2 - c[2] * (real)(1.0 / 6)) * (p4 * p2),
                     repulsion.slope + (c[3] * p2 - c[2]) * (p4 * p4)};
}
