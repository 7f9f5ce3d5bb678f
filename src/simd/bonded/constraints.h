/* SHAKE, with one cluster in each lane. The unknowns are the kicks, which are the forces times
 * `kick`: an atom moves on by its kick over its mass. */
#pragma once

#include "simd/bonded/geometry.h"
#include "simd/bonded_kernels.h"

/* Positions count from the first atom, and its kick is minus the sum of the others. */
typedef struct {
  places atom[4];
  triple now[4], next[4], kick[4]; /* `next` is without the kicks */
  vec inverse_mass[4], length[4];
  vec trouble; /* positive where ace_constraint_results counts the cluster */
} cluster;

INLINE int atoms_of(const ace_cluster_shape shape) {
  return shape == ACE_TRIANGLE ? 3 : (int)shape + 2;
}

INLINE vec nearest_integer(vec v) {
  return (v + ROUNDER) - ROUNDER;
}

INLINE triple nearest_image(const ace_constraints *c, triple d) {
  const double *h = c->cell, *g = c->inverse_cell;
  const vec i = nearest_integer(g[0] * d.x + g[5] * d.y + g[4] * d.z);
  const vec j = nearest_integer(g[1] * d.y + g[3] * d.z), k = nearest_integer(g[2] * d.z);
  return minus(d, (triple){h[0] * i + h[5] * j + h[4] * k, h[1] * j + h[3] * k, h[2] * k});
}

/* A lane beyond `end` repeats the last cluster. */
INLINE void gather_clusters(const ace_cluster_shape shape, const ace_constraints *c,
                            const real *position, size_t first, size_t end, cluster *to) {
  const ace_cluster *from = c->cluster[shape] + first;
  places row, at;
  UNROLL
  for (size_t lane = 0; lane < LANES; lane++)
    row[lane] = first + lane < end ? lane : end - 1 - first;
  triple origin = no_triple(), move_of_origin = no_triple();
  UNROLL
  for (int k = 0; k < atoms_of(shape); k++) {
    places at_move;
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++) {
      const size_t atom = (unsigned)from[row[lane]].atom[k];
      to->atom[k][lane] = at[lane] = 3 * atom;
      at_move[lane] = 4 * atom;
    }
    const triple x = gather_triple(position, at);
    triple move;
    gather_two(c->move, at_move, &move.x, &move.y);
    gather_two(c->move + 2, at_move, &move.z, &to->inverse_mass[k]);
    if (k == 0) {
      origin = x;
      move_of_origin = move;
      continue;
    }
    const triple now = nearest_image(c, minus(x, origin));
    put(&to->now[k], now);
    put(&to->next[k], plus(now, minus(move, move_of_origin)));
  }
  UNROLL
  for (size_t lane = 0; lane < LANES; lane++)
    at[lane] = row[lane] * (sizeof *from / sizeof(real));
  gather_two(from->length, at, &to->length[0], &to->length[1]);
  gather_two(from->length + 2, at, &to->length[2], &to->length[3]);
}

/* |next + t now|^2 = length^2 is a quadratic in t. Its smaller root counts. */
INLINE void solve_bond(cluster *c) {
  const vec a = dot(c->now[1], c->now[1]), b = dot(c->now[1], c->next[1]);
  const vec discriminant = b * b - a * (dot(c->next[1], c->next[1]) - c->length[0] * c->length[0]);
  const vec square = larger(discriminant, splat(1e-300)), root = square * over_sqrt(1, square);
  const vec t = choose_less(b, splat(0), -root, root) - b;
  c->kick[1] = times(t / (a * (c->inverse_mass[0] + c->inverse_mass[1])), c->now[1]);
  c->trouble = -discriminant;
}

/* Returns the determinant. */
INLINE vec invert(const int size, vec a[3][3], vec inverse[3][3]) {
  vec cofactor[3][3], determinant = {0};
  UNROLL
  for (int i = 0; i < size; i++) {
    UNROLL
    for (int j = 0; j < size; j++)
      cofactor[i][j] = size == 2 ? (i == j ? a[1 - i][1 - j] : -a[1 - i][1 - j])
                                 : a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
                                       a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
    determinant += a[i][0] * cofactor[i][0];
  }
  const vec scale = where_less(splat(0), magnitude(determinant), 1 / determinant);
  UNROLL
  for (int k = 0; k < size * size; k++)
    inverse[k / size][k % size] = scale * cofactor[k % size][k / size];
  return determinant;
}

/* Bond b, with the vector r_b, gives its atoms the kicks +-m_b r_b. Its next vector s_b then
 * changes by d_b = sum_c K_bc m_c r_c, where K holds the inverse masses of the atoms that b and c
 * share. So
 *
 *     sum_c 2 K_bc (s_b . r_c) m_c = length_b^2 - s_b^2 - d_b^2.
 *
 * Each round takes d from the last. A lane stops by its own test, so that ranks which share a
 * cluster find the same forces. */
INLINE void iterate(const ace_cluster_shape shape, const ace_constraints *limits, cluster *c) {
  const real runaway = 1e150; /* its square is still finite */
  const int bonds = shape == ACE_STAR_2 ? 2 : 3;
  const int tip[3] = {1, 2, shape == ACE_TRIANGLE ? 2 : 3}, root[3] = {0, 0, shape == ACE_TRIANGLE};
  triple r[3], shift[3][3];
  vec linear[3][3], inverse[3][3], gap[3], m[3] = {0};
  UNROLL
  for (int b = 0; b < bonds; b++)
    r[b] = root[b] ? minus(c->now[tip[b]], c->now[root[b]]) : c->now[tip[b]];
  UNROLL
  for (int b = 0; b < bonds; b++) {
    const triple s = root[b] ? minus(c->next[tip[b]], c->next[root[b]]) : c->next[tip[b]];
    gap[b] = c->length[b] * c->length[b] - dot(s, s);
    UNROLL
    for (int e = 0; e < bonds; e++) {
      const real at_tip = (tip[b] == tip[e]) - (tip[b] == root[e]);
      const real at_root = (root[b] == root[e]) - (root[b] == tip[e]);
      shift[b][e] =
          times(at_tip * c->inverse_mass[tip[b]] + at_root * c->inverse_mass[root[b]], r[e]);
      linear[b][e] = 2 * dot(s, shift[b][e]);
    }
  }
  /* Not for NaN: Monte Carlo meets infinite forces, and rejects that trial. */
  c->trouble = (vec)((ivec)splat(1) & (invert(bonds, linear, inverse) == 0));
  vec goes_on = splat(1);
  for (int round = 0; round < limits->most_iterations && lanes_less(splat(0), goes_on); round++) {
    vec rest[3], change = {0}, size = {0};
    UNROLL
    for (int b = 0; b < bonds; b++) {
      triple d = times(m[0], shift[b][0]);
      UNROLL
      for (int e = 1; e < bonds; e++)
        d = plus_times(d, m[e], shift[b][e]);
      rest[b] = gap[b] - dot(d, d);
    }
    UNROLL
    for (int b = 0; b < bonds; b++) {
      vec next = inverse[b][0] * rest[0];
      UNROLL
      for (int e = 1; e < bonds; e++)
        next += inverse[b][e] * rest[e];
      change = larger(change, magnitude(next - m[b]));
      size = larger(size, magnitude(next));
      m[b] = choose_less(splat(0), goes_on, next, m[b]);
    }
    goes_on =
        where_less(splat(limits->tolerance), change, where_less(size, splat(runaway), goes_on));
  }
  UNROLL
  for (int b = 0; b < atoms_of(shape) - 1; b++)
    c->kick[tip[b]] = times(m[b], r[b]);
  if (shape == ACE_TRIANGLE) {
    c->kick[1] = plus_times(c->kick[1], -m[2], r[2]);
    c->kick[2] = plus_times(c->kick[2], m[2], r[2]);
  }
}

typedef struct {
  vec x, y;
} in_plane;

INLINE vec wedge(in_plane a, in_plane b) {
  return a.x * b.y - a.y * b.x;
}

INLINE in_plane mix(vec p, in_plane a, vec q, in_plane b) {
  return (in_plane){p * a.x + q * b.x, p * a.y + q * b.y};
}

/* SETTLE (Miyamoto and Kollman, J. Comput. Chem. 13, 952), for any three masses and lengths.
 * The kicks lie in the present plane, so the next heights of the two bonds above it are known. With
 * the lengths, they fix the shadow e_1, e_2 of the triangle in that plane, but for a turn by alpha.
 * The kicks are M (e - s), with M the matrix of reduced masses. That they have no torque is (16):
 *
 *     A cos(alpha) + B sin(alpha) = C.
 *
 * Returns a margin, which is positive in the lanes that have a solution. */
INLINE vec settle(cluster *c) {
  const bond first = bond_of(c->now[1]), normal = bond_of(cross(c->now[1], c->now[2]));
  const triple ex = times(first.inverse, first.vector), ez = times(normal.inverse, normal.vector);
  const triple ey = cross(ez, ex);
  const in_plane r1 = {first.length, splat(0)}, r2 = {dot(c->now[2], ex), dot(c->now[2], ey)};
  const in_plane s1 = {dot(c->next[1], ex), dot(c->next[1], ey)};
  const in_plane s2 = {dot(c->next[2], ex), dot(c->next[2], ey)};
  const vec z1 = dot(c->next[1], ez), z2 = dot(c->next[2], ez), *l = c->length;

  const vec e11 = l[0] * l[0] - z1 * z1, e22 = l[1] * l[1] - z2 * z2;
  const vec e12 = (l[0] * l[0] + l[1] * l[1] - l[2] * l[2]) / 2 - z1 * z2;
  const vec area2 = e11 * e22 - e12 * e12, over_e1 = over_sqrt(1, e11);
  const in_plane e1 = {e11 * over_e1, splat(0)};
  const in_plane e2 = {e12 * over_e1, area2 * over_sqrt(1, area2) * over_e1};

  const vec *w = c->inverse_mass, scale = 1 / (w[0] * (w[1] + w[2]) + w[1] * w[2]);
  const vec m11 = scale * (w[0] + w[2]), m22 = scale * (w[0] + w[1]), m12 = -scale * w[0];
  const in_plane p1 = mix(m11, r1, m12, r2), p2 = mix(m12, r1, m22, r2);
  const vec A = wedge(p1, e1) + wedge(p2, e2), B = p1.x * e1.x + p2.x * e2.x + p2.y * e2.y;
  const vec C = wedge(p1, s1) + wedge(p2, s2), norm = A * A + B * B, square = norm - C * C;
  const vec root = square * over_sqrt(1, square), over_norm = 1 / norm;
  const vec cosine = (A * C + B * root) * over_norm, sine = (B * C - A * root) * over_norm;

  const in_plane d1 = {cosine * e1.x - s1.x, sine * e1.x - s1.y};
  const in_plane d2 = {cosine * e2.x - sine * e2.y - s2.x, sine * e2.x + cosine * e2.y - s2.y};
  const in_plane k1 = mix(m11, d1, m12, d2), k2 = mix(m12, d1, m22, d2);
  c->kick[1] = plus_times(times(k1.x, ex), k1.y, ey);
  c->kick[2] = plus_times(times(k2.x, ex), k2.y, ey);
  c->trouble = splat(0);
  return square; /* NaN if an earlier root has failed */
}

__attribute__((noinline)) static void iterate_unsettled(const ace_constraints *limits, vec margin,
                                                        cluster *c) {
  cluster other = *c;
  iterate(ACE_TRIANGLE, limits, &other);
  for (int k = 1; k < 3; k++)
    c->kick[k] = (triple){choose_less(splat(0), margin, c->kick[k].x, other.kick[k].x),
                          choose_less(splat(0), margin, c->kick[k].y, other.kick[k].y),
                          choose_less(splat(0), margin, c->kick[k].z, other.kick[k].z)};
  c->trouble = choose_less(splat(0), margin, c->trouble, other.trouble);
}

INLINE void solve_clusters(const ace_cluster_shape shape, const ace_constraints *limits,
                           cluster *c) {
  if (shape == ACE_STAR_1)
    solve_bond(c);
  else if (shape != ACE_TRIANGLE)
    iterate(shape, limits, c);
  else {
    const vec margin = settle(c);
    if (lanes_less(splat(0), margin) != ALL_LANES)
      iterate_unsettled(limits, margin, c);
  }
}

/* Adds the forces in the lanes where `counts` is positive, and the served atoms' share of the
 * virial. */
INLINE void scatter_clusters(const int atoms, const cluster *c, vec counts, real per_kick,
                             ace_bonded_share share, vec *virial) {
  triple force[4], on_first = no_triple();
  UNROLL
  for (int k = 1; k < atoms; k++) {
    put(&force[k], times(splat(per_kick), c->kick[k]));
    on_first = minus(on_first, force[k]);
  }
  put(&force[0], on_first);
  scatter(atoms, c->atom, force, counts, share.force, share.served);
  for (int k = 1; k < atoms && virial; k++)
    add_outer_product(virial, served_share(atoms, c->atom, counts, share.served), c->now[k],
                      force[k]);
}

INLINE void constrain_shape(const ace_cluster_shape shape, const ace_constraints *constraints,
                            ace_bonded_share share, ace_constraint_results *results) {
  enum { BATCH = 8 }; /* as for the bonded terms */
  vec virial[6] = {0}, lane_number = {0};
  for (int lane = 0; lane < LANES; lane++)
    lane_number[lane] = lane;
  size_t troubles = 0;
  for (size_t first = share.first; first < share.end; first += (size_t)BATCH * LANES) {
    const size_t rest = (share.end - first + LANES - 1) / LANES,
                 count = rest < BATCH ? rest : BATCH;
    cluster batch[BATCH];
    for (size_t n = 0; n < count; n++)
      gather_clusters(shape, constraints, share.position, first + n * LANES, share.end, &batch[n]);
    for (size_t n = 0; n < count; n++)
      solve_clusters(shape, constraints, &batch[n]);
    for (size_t n = 0; n < count; n++) {
      const vec counts = (real)(integer)(share.end - first - n * LANES) - lane_number;
      scatter_clusters(atoms_of(shape), &batch[n], counts, 1 / constraints->kick, share,
                       results->virial ? virial : NULL);
      const unsigned troubled = lanes_less(splat(0), smaller(counts, batch[n].trouble));
      troubles += troubled ? (size_t)__builtin_popcount(troubled) : 0;
    }
  }
  *(shape == ACE_STAR_1 ? &results->overstretched : &results->singular) += troubles;
  for (int c = 0; c < 6 && results->virial; c++)
    results->virial[c] += sum_lanes(virial[c]);
}

static void constrain(const ace_constraints *constraints, ace_cluster_shape shape,
                      ace_bonded_share share, ace_constraint_results *results) {
  if (shape == ACE_STAR_1)
    constrain_shape(ACE_STAR_1, constraints, share, results);
  else if (shape == ACE_STAR_2)
    constrain_shape(ACE_STAR_2, constraints, share, results);
  else if (shape == ACE_STAR_3)
    constrain_shape(ACE_STAR_3, constraints, share, results);
  else
    constrain_shape(ACE_TRIANGLE, constraints, share, results);
}
