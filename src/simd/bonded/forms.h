/* The energy and the forces of each form of ace_bonded.h. */
#pragma once

#include "ace_bonded.h"
#include "simd/bonded/geometry.h"

/* Positions count from the second atom, and its force is minus the sum of the others. */
typedef struct {
  triple x[4], force[4];
  vec energy;
  vec margin; /* a term is left out unless this is positive */
} term;

typedef struct {
  const real *table;
  const bit_pattern *row;
} coefficients;

/* c[k] = coefficient number first + k, for k up to `count` rounded up to an even number */
INLINE void read_row(coefficients from, size_t first, const size_t count, vec *c) {
  UNROLL
  for (size_t k = 0; k < count; k += 2)
    gather_two(from.table + first + k, from.row, &c[k], &c[k + 1]);
}

/* Each of these adds to the energy, and returns the slope. */
INLINE vec harmonic(term *t, vec d, vec k) {
  t->energy += k * d * d;
  return 2 * k * d;
}

INLINE vec quartic(term *t, vec d, const vec k[3]) {
  t->energy += d * d * (k[0] + d * (k[1] + d * k[2]));
  return d * (2 * k[0] + d * (3 * k[1] + d * (4 * k[2])));
}

/* Adds k d e to the energy, and its slopes. */
INLINE void couple(term *t, vec k, vec d, vec e, vec *by_d, vec *by_e) {
  t->energy += k * d * e;
  *by_d += k * e;
  *by_e += k * d;
}

INLINE void add_angle(const ace_bonded_form form, coefficients from, term *t) {
  enum { BOND_BOND = 4, BOND_ANGLE = 7, ALL = 11 };
  vec c[ALL + 1];
  read_row(from, 0, form == ACE_ANGLE_HARMONIC ? 2 : (form == ACE_ANGLE_CHARMM ? 4 : ALL), c);
  const bond a = bond_of(t->x[0]), b = bond_of(t->x[2]);
  const bend theta = bend_between(a, b);
  const vec d = theta.angle - c[form == ACE_ANGLE_CLASS2 ? 0 : 1];
  vec slope = form == ACE_ANGLE_CLASS2 ? quartic(t, d, c + 1) : harmonic(t, d, c[0]);
  t->margin = a.square * b.square;
  if (form == ACE_ANGLE_CHARMM) {
    const bond ends = bond_of(minus(t->x[0], t->x[2]));
    pull(harmonic(t, ends.length - c[3], c[2]), ends, &t->force[0]);
    t->force[2] = opposite(t->force[0]);
    t->margin *= ends.square;
  }
  if (form == ACE_ANGLE_CLASS2) {
    const vec *m = c + BOND_BOND, *n = c + BOND_ANGLE;
    vec by_a = {0}, by_b = {0};
    couple(t, m[0], a.length - m[1], b.length - m[2], &by_a, &by_b);
    couple(t, n[0], a.length - n[2], d, &by_a, &slope);
    couple(t, n[1], b.length - n[3], d, &by_b, &slope);
    pull(by_a, a, &t->force[0]);
    pull(by_b, b, &t->force[2]);
  }
  turn(slope, theta, a, b, &t->force[0], &t->force[2]);
}

/* Adds the forces from an energy with this slope in the dihedral angle. That on the third atom
 * leaves no torque. */
INLINE void add_torque(term *t, vec slope, twist phi) {
  const triple first = times(-slope, phi.by_f), last = times(-slope, phi.by_h);
  t->force[0] = plus(t->force[0], first);
  t->force[3] = plus(t->force[3], last);
  t->force[2] = plus_times(plus_times(t->force[2], phi.f_along_g, first), phi.h_along_g - 1, last);
  t->margin = phi.margin;
}

/* cos(n phi) and sin(n phi) */
typedef struct {
  vec cosine, sine;
} harmonics;

INLINE harmonics next_harmonics(harmonics h, twist phi) {
  return (harmonics){h.cosine * phi.cosine - h.sine * phi.sine,
                     h.sine * phi.cosine + h.cosine * phi.sine};
}

/* Adds a cos(n phi) + b sin(n phi) to the energy, and returns the slope. */
INLINE vec wave(term *t, int n, harmonics h, vec a, vec b) {
  t->energy += a * h.cosine + b * h.sine;
  return (real)n * (b * h.cosine - a * h.sine);
}

INLINE twist twist_of_term(const term *t) {
  return twist_of(t->x[0], bond_of(opposite(t->x[2])), minus(t->x[3], t->x[2]));
}

INLINE void add_series(int order, coefficients from, term *t) {
  const twist phi = twist_of_term(t);
  harmonics h = {phi.cosine, phi.sine};
  vec c[2], slope = {0};
  read_row(from, 0, 2, c);
  t->energy = c[0];
  for (int n = 1; n <= order; n++, h = next_harmonics(h, phi)) {
    read_row(from, 2 * (size_t)n, 2, c);
    slope += wave(t, n, h, c[0], c[1]);
  }
  add_torque(t, slope, phi);
}

/* The cross terms make each a_n a linear function of three lengths and two angles. */
INLINE void add_class2_dihedral(coefficients from, term *t) {
  enum { ORDER = 3, CROSS = 2 + 2 * ORDER, PRODUCTS = CROSS + 5 * 4 };
  enum { MIDDLE, FIRST, LAST, FIRST_BEND, LAST_BEND, VARIABLES };
  const bond f = bond_of(t->x[0]), g = bond_of(opposite(t->x[2])),
             h = bond_of(minus(t->x[3], t->x[2]));
  const bond back = {t->x[2], g.square, g.length, g.inverse};
  const bend first = bend_between(f, back), last = bend_between(g, h);
  const twist phi = twist_of(f.vector, g, h.vector);
  const vec value[VARIABLES] = {g.length, f.length, h.length, first.angle, last.angle};
  harmonics of[ORDER] = {{phi.cosine, phi.sine}};
  of[1] = next_harmonics(of[0], phi);
  of[2] = next_harmonics(of[1], phi);

  vec series[CROSS], c[6], by[VARIABLES];
  read_row(from, 0, CROSS, series);
  UNROLL
  for (size_t v = 0; v < VARIABLES; v++) {
    read_row(from, CROSS + 4 * v, 4, c);
    by[v] = c[0] * of[0].cosine + c[1] * of[1].cosine + c[2] * of[2].cosine;
    UNROLL
    for (int n = 0; n < ORDER; n++)
      series[2 + 2 * n] += c[n] * (value[v] - c[3]);
  }
  read_row(from, PRODUCTS, 6, c);
  const vec d_first = first.angle - c[1], d_last = last.angle - c[2];
  series[2] += c[0] * d_first * d_last;
  by[FIRST_BEND] += c[0] * phi.cosine * d_last;
  by[LAST_BEND] += c[0] * phi.cosine * d_first;
  t->energy = series[0];
  couple(t, c[3], f.length - c[4], h.length - c[5], &by[FIRST], &by[LAST]);
  vec slope = {0};
  UNROLL
  for (int n = 0; n < ORDER; n++)
    slope += wave(t, n + 1, of[n], series[2 + 2 * n], series[3 + 2 * n]);

  triple on_g = no_triple();
  pull(by[FIRST], f, &t->force[0]);
  pull(by[MIDDLE], g, &on_g);
  pull(by[LAST], h, &t->force[3]);
  turn(by[FIRST_BEND], first, f, back, &t->force[0], &t->force[2]);
  turn(by[LAST_BEND], last, g, h, &on_g, &t->force[3]);
  t->force[2] = minus(t->force[2], plus(on_g, t->force[3])); /* g and h start at that atom */
  add_torque(t, slope, phi);
}

INLINE void add_harmonic_improper(coefficients from, term *t) {
  vec c[2];
  read_row(from, 0, 2, c);
  const twist phi = twist_of_term(t);
  const vec sign = smaller(larger(phi.sine * (1 / fading_sine), splat(-1)), splat(1));
  add_torque(t, sign * harmonic(t, angle_of(magnitude(phi.sine), phi.cosine) - c[1], c[0]), phi);
}

/* Let v be the volume that the three bonds span if their lengths are one. The bond opposite to the
 * angle theta leaves its plane by chi, with sin(chi) = v/sin(theta). */
INLINE void add_class2_improper(coefficients from, term *t) {
  enum { ABC, ABD, CBD, M = 2, REST = 5 };
  const int atom[3] = {0, 2, 3}, between[3][2] = {[ABC] = {0, 1}, [ABD] = {0, 2}, [CBD] = {1, 2}};
  const bond b[3] = {bond_of(t->x[0]), bond_of(t->x[2]), bond_of(t->x[3])};
  const vec scale = b[0].inverse * b[1].inverse * b[2].inverse;
  const vec volume = scale * dot(b[0].vector, cross(b[1].vector, b[2].vector));
  vec c[8], d[3], by[3] = {0}, by_volume[3], chi = {0};
  bend theta[3];
  read_row(from, 0, 8, c);
  t->margin = b[0].square * b[1].square * b[2].square;
  UNROLL
  for (int k = 0; k < 3; k++) {
    theta[k] = bend_between(b[between[k][0]], b[between[k][1]]);
    d[k] = theta[k].angle - c[REST + k];
    const vec sine = volume * theta[k].over_sine, square = 1 - sine * sine;
    const vec inverse = over_sqrt(1, square);
    chi += ACE_PI / 2 - angle_of(square * inverse, sine);
    by_volume[k] = inverse * theta[k].over_sine;
    t->margin = where_less(splat(least_sine), theta[k].sine, t->margin);
    t->margin = where_less(splat(least_sine * least_sine), square, t->margin);
  }
  couple(t, c[M], d[ABC], d[CBD], &by[ABC], &by[CBD]);
  couple(t, c[M + 1], d[ABC], d[ABD], &by[ABC], &by[ABD]);
  couple(t, c[M + 2], d[ABD], d[CBD], &by[ABD], &by[CBD]);
  const vec by_each_chi = harmonic(t, chi * (1.0 / 3) - c[1], c[0]) * (1.0 / 3);
  const vec slope = by_each_chi * (by_volume[0] + by_volume[1] + by_volume[2]);
  UNROLL
  for (int k = 0; k < 3; k++) {
    const int i = between[k][0], j = between[k][1];
    by[k] -= by_each_chi * by_volume[k] * volume * theta[k].cosine * theta[k].over_sine;
    turn(by[k], theta[k], b[i], b[j], &t->force[atom[i]], &t->force[atom[j]]);
    triple *force = &t->force[atom[k]];
    *force =
        plus_times(*force, -slope * scale, cross(b[(k + 1) % 3].vector, b[(k + 2) % 3].vector));
    pull(-slope * volume * b[k].inverse, b[k], force);
  }
}

/* A 1-4 pair is a term of two atoms, with a Coulomb energy besides. */
INLINE vec add_one_four(const ace_one_four *p, const places first, const places last, vec weight,
                        term *t) {
  vec repulsion = {0}, attraction = {0}, charges = {0};
  UNROLL
  for (int lane = 0; lane < LANES; lane++) {
    const uint32_t i = (uint32_t)(first[lane] / 3), j = (uint32_t)(last[lane] / 3);
    const size_t types = (size_t)p->type[i] * p->types + (size_t)p->type[j];
    repulsion[lane] = p->repulsion[types];
    attraction[lane] = p->attraction[types];
    charges[lane] = p->charge[i] * p->charge[j];
  }
  const bond b = bond_of(t->x[0]);
  const vec r_2 = b.inverse * b.inverse, r_6 = r_2 * r_2 * r_2;
  const vec coulomb = p->prefactor * charges * b.inverse, share = p->inverse_cutoff * b.length;
  const vec push = r_6 * (12 * repulsion * r_6 - 6 * attraction) + coulomb * (1 - share * share);
  const vec energy = (r_6 - p->shift) * (repulsion * (r_6 + p->shift) - attraction);
  t->force[0] = times(where_less(splat(0), weight, weight * push * r_2), b.vector);
  t->energy = where_less(splat(0), weight, weight * energy);
  return where_less(splat(0), weight, weight * coulomb * (1 - share) * (1 - share));
}
