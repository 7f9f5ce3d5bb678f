/* Lennard-Jones with CHARMM's switch 1 - 3 z^2 + 2 z^3, where z is linear in r^2, from 0 to 1. */
#include "simd/forms/lennard_jones.h"

static const ace_form_units CHARMM_units = {2, {{12, 1, 12}, {6, 1, 6}}};
static const ace_form_units CHARMM_FORCE_units = {2, {{12, 1, 12}, {6, 1, 6}}};

INLINE real per_width_of_switch(separation at) {
  return 1 / (at.to * at.to - at.from * at.from);
}

INLINE vec place_in_switch(separation at) {
  const real per_width = per_width_of_switch(at);
  return larger(at.fixed_r2 * (per_width / FIXED_PER_UNIT2) - at.from * at.from * per_width,
                splat(0));
}

INLINE pair_term CHARMM(const vec *c, separation at) {
  const vec z = place_in_switch(at), z2 = z * z, on = 1 + z2 * (z + z - 3);
  const vec p2 = at.per_r * at.per_r, p6 = p2 * p2 * p2;
  const vec inner = c[0] * p6 - c[1], twelve_energies = inner - c[1]; /* both times r^6 */
  const vec fall = (z - z2) * per_width_of_switch(at);
  return (pair_term){twelve_energies * on * (p6 * (real)(1.0 / 12)),
                     (inner * (on * p2) + twelve_energies * fall) * p6};
}

/* As LAMMPS has it: that switch on the force, and the energy of the force switch proper. */
INLINE pair_term CHARMM_FORCE(const vec *c, separation at) {
  const vec z = place_in_switch(at), on = 1 + z * z * (z + z - 3);
  const vec p3 = at.per_r * at.per_r * at.per_r, p6 = p3 * p3;
  const real to3 = at.to * at.to * at.to, from3 = at.from * at.from * at.from;
  const real both3 = from3 > 0 ? 1 / (to3 * from3) : 0;
  const vec a = c[0] * (real)(1.0 / 12), b = c[1] * (real)(1.0 / 6);
  const vec above6 = p6 - 1 / (to3 * to3), above3 = p3 - 1 / to3;
  const vec plain = a * (p6 * p6 - both3 * both3) - b * (p6 - both3);
  const vec switched = a * above6 * above6 * (to3 * to3 / (to3 * to3 - from3 * from3)) -
                       b * above3 * above3 * (to3 / (to3 - from3));
  const vec inside = where_less(splat(0), z, splat(1));
  return (pair_term){inside * switched + (1 - inside) * plain, LJ_12_6(c, at).slope * on};
}
