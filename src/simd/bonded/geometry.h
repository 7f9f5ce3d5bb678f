/* Vectors in space and the angles between them, with one term or cluster in each lane. */
#pragma once

#include "simd/vector.h"

typedef struct {
  vec x, y, z;
} triple;

/* These two go member by member: gcc would clear or copy a whole struct with slow string
 * instructions. */
INLINE triple no_triple(void) {
  return (triple){splat(0), splat(0), splat(0)};
}

INLINE void put(triple *to, triple a) {
  to->x = a.x;
  to->y = a.y;
  to->z = a.z;
}

INLINE triple plus(triple a, triple b) {
  return (triple){a.x + b.x, a.y + b.y, a.z + b.z};
}

INLINE triple minus(triple a, triple b) {
  return (triple){a.x - b.x, a.y - b.y, a.z - b.z};
}

INLINE triple times(vec c, triple a) {
  return (triple){c * a.x, c * a.y, c * a.z};
}

INLINE triple opposite(triple a) {
  return (triple){-a.x, -a.y, -a.z};
}

/* a + c b */
INLINE triple plus_times(triple a, vec c, triple b) {
  return plus(a, times(c, b));
}

INLINE vec dot(triple a, triple b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

INLINE triple cross(triple a, triple b) {
  return (triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE vec magnitude(vec v) {
  return (vec)((uvec)v & ~(uvec)splat(-0.0));
}

/* ---- Between memory and lanes. Each lane has its own place in an array. ---- */

typedef bit_pattern places[LANES];
enum { ALL_LANES = (1 << LANES) - 1 };

INLINE void gather_two(const real *array, const places at, vec *first, vec *second) {
  const vec even = load_quads(array, at), odd = load_quads(array, at + 1);
  *first = zip_quads(false, even, odd);
  *second = zip_quads(true, even, odd);
}

INLINE triple gather_triple(const real *array, const places at) {
  triple a;
  vec y_again;
  gather_two(array, at, &a.x, &a.y);
  gather_two(array + 1, at, &y_again, &a.z);
  return a;
}

/* Atoms are known by the place of their x in an array [][3]. This has all bits set in the lanes
 * whose atom is among the first `served`. */
INLINE ivec is_served(const places atom, size_t served) {
  ivec place;
  memcpy(&place, atom, sizeof place);
  return place < (integer)(3 * served);
}

/* The share of the served atoms in each lane where `counts` is positive, and zero elsewhere. */
INLINE vec served_share(const int atoms, const places *atom, vec counts, size_t served) {
  vec share = splat(0);
  UNROLL
  for (int k = 0; k < atoms; k++)
    share += (vec)((ivec)splat(1.0 / atoms) & is_served(atom[k], served));
  return where_less(splat(0), counts, share);
}

__attribute__((noinline)) static void scatter_some(int atoms, const places *atom,
                                                   const triple *force, unsigned lanes, real *to,
                                                   size_t served) {
  for (; lanes; lanes &= lanes - 1)
    for (int k = 0, lane = __builtin_ctz(lanes); k < atoms; k++)
      if (atom[k][lane] < 3 * served) {
        real *f = to + atom[k][lane];
        f[0] += force[k].x[lane];
        f[1] += force[k].y[lane];
        f[2] += force[k].z[lane];
      }
}

/* Adds the forces on the served atoms, in the lanes where `counts` is positive. One store for all
 * three components would overlap the next atom's, and the processor could not forward it to a load.
 * The places are read ahead of the stores, since some processors let no load pass a store. */
INLINE void scatter(const int atoms, const places *atom, const triple *force, vec counts, real *to,
                    size_t served) {
  typedef real two __attribute__((vector_size(2 * sizeof(real))));
  ivec whole = (ivec)counts;
  UNROLL
  for (int k = 0; k < atoms; k++)
    whole &= is_served(atom[k], served);
  if (__builtin_expect(lanes_less(splat(0), (vec)whole) != ALL_LANES, 0)) {
    scatter_some(atoms, atom, force, lanes_less(splat(0), counts), to, served);
    return;
  }
  UNROLL
  for (int k = 0; k < atoms; k++) {
    real *f[LANES];
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
      f[lane] = to + atom[k][lane];
    const vec zipped[2] = {zip_quads(false, force[k].x, force[k].y),
                           zip_quads(true, force[k].x, force[k].y)};
    UNROLL
    for (int lane = 0; lane < LANES; lane++) {
      two sum;
      memcpy(&sum, f[lane], sizeof sum);
      sum += (two){zipped[lane % 2][lane & ~1], zipped[lane % 2][lane | 1]};
      memcpy(f[lane], &sum, sizeof sum);
      f[lane][2] += force[k].z[lane];
    }
  }
}

/* sum[ab] += a_a b_b, in the lanes with a positive weight and times that. Others may hold NaN. */
INLINE void add_outer_product(vec sum[6], vec weight, triple a, triple b) {
  const vec product[6] = {a.x * b.x, a.y * b.y, a.z * b.z, a.x * b.y, a.x * b.z, a.y * b.z};
  UNROLL
  for (int c = 0; c < 6; c++)
    sum[c] += where_less(splat(0), weight, weight * product[c]);
}

/* ---- Angles ---- */

/* The angle in [0, pi] with a sine >= 0 and a cosine. By symmetry it comes from one in [0, pi/4],
 * and that is pi/8 + asin(u) with |u| < 0.39. There 16 terms of the Taylor series leave 1e-16. */
INLINE vec angle_of(vec sine, vec cosine) {
  enum { TERMS = 16 };
  const real cos_eighth = 0.92387953251128675613, sin_eighth = 0.38268343236508977173;
  const vec size = magnitude(cosine);
  const vec u = smaller(sine, size) * cos_eighth - larger(sine, size) * sin_eighth;
  real term[TERMS] = {1};
  UNROLL
  for (int n = 1; n < TERMS; n++)
    term[n] = term[n - 1] * (2 * n - 1) * (2 * n - 1) / (2 * n * (2 * n + 1));
  const vec u2 = u * u, u4 = u2 * u2, u8 = u4 * u4;
  vec sum = {0};
  UNROLL
  for (int n = TERMS - 4; n >= 0; n -= 4) { /* in fours, for a short chain of dependent steps */
    const vec four = (term[n] + term[n + 1] * u2) + (term[n + 2] + term[n + 3] * u2) * u4;
    sum = n == TERMS - 4 ? four : sum * u8 + four;
  }
  const vec small = ACE_PI / 8 + u * sum;
  const vec acute = choose_less(sine, size, small, ACE_PI / 2 - small);
  return choose_less(cosine, splat(0), ACE_PI - acute, acute);
}

typedef struct {
  triple vector;
  vec square, length, inverse; /* the last is 1/length */
} bond;

INLINE bond bond_of(triple vector) {
  const vec square = dot(vector, vector), inverse = over_sqrt(1, square);
  return (bond){vector, square, square * inverse, inverse};
}

/* Adds the force at the tip of a bond, from an energy with this slope in its length. */
INLINE void pull(vec slope, bond b, triple *force) {
  *force = plus_times(*force, -slope * b.inverse, b.vector);
}

/* As in LAMMPS, a force that has no direction where a sine vanishes fades out below this one. */
static const real fading_sine = 1e-3;

/* Two bonds define a plane above this one. Below 0.032, some styles of LAMMPS depart from their
 * formulas. */
static const real least_sine = 0.04;

typedef struct {
  vec angle, cosine, sine, over_sine;
} bend;

INLINE bend bend_between(bond a, bond b) {
  const vec cosine = dot(a.vector, b.vector) * (a.inverse * b.inverse);
  const vec square = larger(1 - cosine * cosine, splat(1e-100)), inverse = over_sqrt(1, square);
  const vec sine = square * inverse;
  return (bend){angle_of(sine, cosine), cosine, sine, smaller(inverse, splat(1 / fading_sine))};
}

/* Adds the forces at the tips of two bonds, from an energy with this slope in their angle.
 * The gradient of the cosine by a is b/(|a| |b|) - cosine a/|a|^2. */
INLINE void turn(vec slope, bend angle, bond a, bond b, triple *on_a, triple *on_b) {
  const vec size = slope * angle.over_sine;
  const vec across = size * (a.inverse * b.inverse), along = -size * angle.cosine;
  *on_a =
      plus_times(plus_times(*on_a, across, b.vector), along * (a.inverse * a.inverse), a.vector);
  *on_b =
      plus_times(plus_times(*on_b, across, a.vector), along * (b.inverse * b.inverse), b.vector);
}

/* The dihedral angle of four atoms, after Blondel and Karplus, J. Comput. Chem. 17, 1132. With the
 * bonds f = x0 - x1, g = x1 - x2 and h = x3 - x2, it lies between the normals f x g and h x g. */
typedef struct {
  vec cosine, sine;
  triple by_f, by_h;        /* its gradients */
  vec f_along_g, h_along_g; /* in units of g */
  vec margin;               /* positive if both planes are well defined */
} twist;

INLINE twist twist_of(triple f, bond g, triple h) {
  const triple a = cross(f, g.vector), b = cross(h, g.vector);
  const vec a2 = dot(a, a), b2 = dot(b, b), inverse = over_sqrt(1, a2 * b2);
  const vec scale = g.length * (inverse * inverse), over_g2 = g.inverse * g.inverse;
  const vec least = least_sine * least_sine * g.square;
  return (twist){.cosine = dot(a, b) * inverse,
                 .sine = g.length * inverse * dot(a, h),
                 .by_f = times(-scale * b2, a),
                 .by_h = times(scale * a2, b),
                 .f_along_g = dot(f, g.vector) * over_g2,
                 .h_along_g = dot(h, g.vector) * over_g2,
                 .margin = smaller(a2 - least * dot(f, f), b2 - least * dot(h, h))};
}
