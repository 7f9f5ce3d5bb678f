/* Lennard-Jones with CHARMM's switch w^2 (3 - 2 w), where w is linear in r^2, from 1 down to 0. */
#include "simd/forms/lennard_jones.h"

static const ace_form_units CHARMM_units = {2, {{12, 1, 12}, {6, 1, 6}}};
static const ace_form_units CHARMM_FORCE_units = {2, {{12, 1, 12}, {6, 1, 6}}};

INLINE real per_width_of_switch(separation at) {
  return 1 / (at.to * at.to - at.from * at.from);
}

INLINE vec place_in_switch(separation at) {
  const real per_width = per_width_of_switch(at);
  return smaller(at.to * at.to * per_width - at.fixed_r2 * (per_width / FIXED_PER_UNIT2), splat(1));
}

INLINE pair_term CHARMM(const vec *c, separation at) {
  const real per_width = per_width_of_switch(at);
  const vec w = place_in_switch(at), on_over_w = w * (3 - 2 * w), fall = per_width - per_width * w;
  const vec p2 = at.per_r2, p6 = p2 * p2 * p2;
  const vec inner = c[0] * p6 - c[1], twelve_energies = inner - c[1]; /* both times r^6 */
  return (pair_term){twelve_energies * on_over_w * (p6 * w * (real)(1.0 / 12)),
                     (inner * (on_over_w * p2) + twelve_energies * fall) * (p6 * w)};
}

/* As LAMMPS has it: that switch on the force, and the energy of the force switch proper. */
INLINE pair_term CHARMM_FORCE(const vec *c, separation at) {
  const vec w = place_in_switch(at), on = w * w * (3 - 2 * w);
  const vec p3 = at.per_r * at.per_r2, p6 = p3 * p3;
  const real to3 = at.to * at.to * at.to, from3 = at.from * at.from * at.from;
  const real both3 = from3 > 0 ? 1 / (to3 * from3) : 0;
  const vec a = c[0] * (real)(1.0 / 12), b = c[1] * (real)(1.0 / 6);
  const vec above6 = p6 - 1 / (to3 * to3), above3 = p3 - 1 / to3;
  const vec plain = a * (p6 * p6 - both3 * both3) - b * (p6 - both3);
  const vec switched = a * above6 * above6 * (to3 * to3 / (to3 * to3 - from3 * from3)) -
                       b * above3 * above3 * (to3 / (to3 - from3));
  return (pair_term){choose_less(w, splat(1), switched, plain), LJ_12_6(c, at).slope * on};
}
