/* The bonded forms against their formulas, written out with libm, and their forces and virials
 * against finite differences of those. The constraints must restore their lengths. */
#include "ace_bonded.h"
#include "support.h"

enum { ATOMS = 64, TYPES = 3, WIDTH = 34, MOST_TERMS = 1100 };
typedef double point[3];

static double dot(const point a, const point b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double *between(const point from, const point to, point out) {
  for (int a = 0; a < 3; a++)
    out[a] = to[a] - from[a];
  return out;
}

static double *cross(const point a, const point b, point out) {
  for (int k = 0; k < 3; k++)
    out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
  return out;
}

static double distance(const point a, const point b) {
  point d;
  between(a, b, d);
  return sqrt(dot(d, d));
}

static double angle(const point a, const point middle, const point b) {
  return acos(dot(between(middle, a, (point){0}), between(middle, b, (point){0})) /
              (distance(middle, a) * distance(middle, b)));
}

/* IUPAC's definition */
static double dihedral(point x[4]) {
  point b[3], n[2];
  for (int k = 0; k < 3; k++)
    between(x[k], x[k + 1], b[k]);
  cross(b[0], b[1], n[0]);
  cross(b[1], b[2], n[1]);
  return atan2(distance(x[1], x[2]) * dot(b[0], n[1]), dot(n[0], n[1]));
}

/* Wilson's angle between the bond to a and the plane of those to b and c */
static double out_of_plane(const point middle, const point a, const point b, const point c) {
  point n;
  cross(between(middle, b, (point){0}), between(middle, c, (point){0}), n);
  return asin(dot(between(middle, a, (point){0}), n) / (distance(middle, a) * sqrt(dot(n, n))));
}

static double quartic(double d, const double k[3]) {
  return k[0] * pow(d, 2) + k[1] * pow(d, 3) + k[2] * pow(d, 4);
}

static double series(const double *c, int order, double phi) {
  double sum = c[0];
  for (int n = 1; n <= order; n++)
    sum += c[2 * n] * cos(n * phi) + c[2 * n + 1] * sin(n * phi);
  return sum;
}

static double class2_dihedral(const double *c, point x[4]) {
  const double phi = dihedral(x);
  const double v[5] = {distance(x[1], x[2]), distance(x[0], x[1]), distance(x[2], x[3]),
                       angle(x[0], x[1], x[2]), angle(x[1], x[2], x[3])};
  double sum = series(c, 3, phi) + c[28] * (v[3] - c[29]) * (v[4] - c[30]) * cos(phi) +
               c[31] * (v[1] - c[32]) * (v[2] - c[33]);
  for (int k = 0; k < 15; k++)
    sum += c[8 + 4 * (k / 3) + k % 3] * cos((k % 3 + 1) * phi) * (v[k / 3] - c[11 + 4 * (k / 3)]);
  return sum;
}

static double class2_improper(const double *c, point x[4]) {
  const double chi = (out_of_plane(x[1], x[0], x[2], x[3]) + out_of_plane(x[1], x[2], x[3], x[0]) +
                      out_of_plane(x[1], x[3], x[0], x[2])) /
                     3;
  const double abc = angle(x[0], x[1], x[2]) - c[5], abd = angle(x[0], x[1], x[3]) - c[6],
               cbd = angle(x[2], x[1], x[3]) - c[7];
  return c[0] * pow(chi - c[1], 2) + c[2] * abc * cbd + c[3] * abc * abd + c[4] * abd * cbd;
}

static double energy_of(const ace_bonded_terms *t, const double *c, point x[4]) {
  const double r1 = distance(x[0], x[1]), r2 = distance(x[2], x[1]);
  switch (t->form) {
  case ACE_ANGLE_HARMONIC:
    return c[0] * pow(angle(x[0], x[1], x[2]) - c[1], 2);
  case ACE_ANGLE_CHARMM:
    return c[0] * pow(angle(x[0], x[1], x[2]) - c[1], 2) +
           c[2] * pow(distance(x[0], x[2]) - c[3], 2);
  case ACE_ANGLE_CLASS2: {
    const double d = angle(x[0], x[1], x[2]) - c[0];
    return quartic(d, c + 1) + c[4] * (r1 - c[5]) * (r2 - c[6]) +
           d * (c[7] * (r1 - c[9]) + c[8] * (r2 - c[10]));
  }
  case ACE_DIHEDRAL_SERIES:
    return series(c, t->order, dihedral(x));
  case ACE_DIHEDRAL_CLASS2:
    return class2_dihedral(c, x);
  case ACE_IMPROPER_HARMONIC:
    return c[0] * pow(fabs(dihedral(x)) - c[1], 2);
  default:
    return class2_improper(c, x);
  }
}

static double one_four_energy(const ace_one_four *p, int i, int j, double r) {
  const size_t types = (size_t)p->type[i] * p->types + (size_t)p->type[j];
  return p->prefactor * p->charge[i] * p->charge[j] * pow(1 - p->inverse_cutoff * r, 2) / r +
         p->repulsion[types] * (pow(r, -12) - p->shift * p->shift) -
         p->attraction[types] * (pow(r, -6) - p->shift);
}

static int atoms_in(ace_bonded_form form) {
  return form <= ACE_ANGLE_CLASS2 ? 3 : 4;
}

static double total_energy(const ace_bonded_terms *t, point *x) {
  const int atoms = atoms_in(t->form);
  double sum = 0;
  for (const int *term = t->term; term < t->term + t->count * (size_t)(atoms + 1);
       term += atoms + 1) {
    point own[4] = {{0}};
    for (int k = 0; k < atoms; k++)
      memcpy(own[k], x[term[k]], sizeof(point));
    const double *c = t->coefficient + (size_t)term[atoms] * t->width;
    sum += energy_of(t, c, own);
    if (t->pair && c[1] > 0)
      sum += c[1] * one_four_energy(t->pair, term[0], term[3], distance(own[0], own[3]));
  }
  return sum;
}

/* Minus the derivative of the energy as the atoms move along `way`, by differences of fourth order
 */
static double work_along(const ace_bonded_terms *t, point *x, point *way) {
  const double h = 1e-5, weight[4] = {-1, 8, -8, 1}, offset[4] = {-2, -1, 1, 2};
  double sum = 0;
  for (int n = 0; n < 4; n++) {
    point moved[ATOMS];
    for (int k = 0; k < 3 * ATOMS; k++)
      moved[k / 3][k % 3] = x[k / 3][k % 3] + h * offset[n] * way[k / 3][k % 3];
    sum += weight[n] * total_energy(t, moved) / (12 * h);
  }
  return sum;
}

/* Four different atoms, no three of them nearly in line, nor all four nearly in a plane */
static void draw_term(point *x, int term[4]) {
  for (bool is_good = false; !is_good;) {
    point own[4];
    for (int k = 0; k < 4; k++)
      memcpy(own[k], x[term[k] = (int)uniform(0, ATOMS)], sizeof(point));
    is_good = fabs(sin(dihedral(own))) > 0.01;
    for (int k = 0; k < 4; k++)
      is_good &= sin(angle(own[k], own[(k + 1) % 4], own[(k + 2) % 4])) > 0.2 &&
                 sin(angle(own[k], own[(k + 2) % 4], own[(k + 1) % 4])) > 0.2;
    for (int k = 0; k < 3; k++) {
      const int tip[3] = {0, 2, 3};
      is_good &= cos(out_of_plane(own[1], own[tip[k]], own[tip[(k + 1) % 3]],
                                  own[tip[(k + 2) % 3]])) > 0.1;
    }
  }
}

typedef struct {
  point force[ATOMS];
  double energy, virial[6], atom_energy[ATOMS], atom_virial[ATOMS][6];
  size_t lefts;
  uint32_t first_left;
} outcome;

static outcome sum_terms(const ace_bonded_terms *t, point *x, size_t served, int threads) {
  outcome o = {0};
  double coulomb = 0;
  const ace_tallies all = {&o.energy,
                           &coulomb,
                           o.virial,
                           threads > 1 ? NULL : o.atom_energy,
                           threads > 1 ? NULL : o.atom_virial[0],
                           NULL};
  ace_bonded_results results = {.terms = all, .pairs = all};
  ace_bonded *bonded = ace_bonded_create();
  if (ace_bonded_evaluate(bonded, t, &(ace_bonded_atoms){served, x[0], o.force[0], threads},
                          &results) != ACE_OK)
    check(false, ace_bonded_message(bonded));
  o.energy += coulomb;
  o.lefts = results.lefts;
  o.first_left = results.lefts ? results.left[0] : 0;
  ace_bonded_destroy(bonded);
  return o;
}

static double largest_difference(const double *a, const double *b, int count) {
  double most = 0;
  for (int k = 0; k < count; k++)
    most = fabs(a[k] - b[k]) <= most ? most : fabs(a[k] - b[k]);
  return most;
}

static void random_terms(ace_bonded_form form, size_t count, bool with_pairs) {
  static int list[5 * MOST_TERMS];
  const int atoms = atoms_in(form), axes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
  point x[ATOMS], way[ATOMS];
  double coefficient[TYPES * WIDTH], charge[ATOMS], table[2][4] = {{9, 5, 5, 2}, {3, 1, 1, 4}};
  int type[ATOMS];
  for (int i = 0; i < ATOMS; i++) {
    for (int a = 0; a < 3; a++) /* on a grid of 2^-20, so that a shift rounds nothing */
      x[i][a] = 1.5 * (i >> 2 * a & 3) + ldexp(floor(uniform(0, 5e5)), -20);
    type[i] = i % 2;
    charge[i] = uniform(-1, 1);
  }
  for (int k = 0; k < TYPES * WIDTH; k++)
    coefficient[k] = uniform(-1, 2);
  for (size_t n = 0; n < count; n++) {
    int term[4];
    draw_term(x, term);
    memcpy(list + n * (size_t)(atoms + 1), term, (size_t)atoms * sizeof(int));
    list[n * (size_t)(atoms + 1) + (size_t)atoms] = (int)uniform(0, TYPES);
  }
  const ace_one_four pair = {type, charge, 2, table[0], table[1], 3, 0.1, 0.01};
  const ace_bonded_terms t = {form, 7, coefficient, WIDTH, with_pairs ? &pair : NULL, list, count};
  const outcome o = sum_terms(&t, x, ATOMS, 1);

  const double exact = total_energy(&t, x), scale = fabs(exact) + 100.0 * (double)count + 1;
  double error = 0, work = 0, of_atoms = 0;
  for (int k = 0; k < 3 * ATOMS; k++)
    work += o.force[k / 3][k % 3] * (way[k / 3][k % 3] = uniform(-1, 1));
  error += fabs(work - work_along(&t, x, way));
  for (int c = 0; c < 6; c++) {
    memset(way, 0, sizeof way);
    of_atoms = 0;
    for (int i = 0; i < ATOMS; i++) {
      way[i][axes[c][1]] = x[i][axes[c][0]];
      of_atoms += o.atom_virial[i][c];
    }
    error += fabs(o.virial[c] - work_along(&t, x, way)) + fabs(o.virial[c] - of_atoms);
  }
  check_below(fabs(o.energy - exact) + (double)o.lefts, 1e-13 * scale, "form %d, %zu terms: energy",
              form, count);
  check_below(error, 1e-8 * scale, "forces and virials against differences");

  enum { SERVED = 40 };
  const outcome some = sum_terms(&t, x, SERVED, 1), threaded = sum_terms(&t, x, ATOMS, 2);
  const point none[ATOMS] = {{0}};
  of_atoms = 0;
  for (int i = 0; i < SERVED; i++)
    of_atoms += o.atom_energy[i];
  error = fabs(some.energy - of_atoms) + largest_difference(some.force[0], o.force[0], 3 * SERVED) +
          largest_difference(some.force[SERVED], none[0], 3 * (ATOMS - SERVED));
  error += fabs(threaded.energy - o.energy) + largest_difference(threaded.virial, o.virial, 6) +
           largest_difference(threaded.force[0], o.force[0], 3 * ATOMS);
  for (int k = 0; k < 3 * ATOMS; k++)
    x[k / 3][k % 3] += 1e8;
  const outcome far = sum_terms(&t, x, ATOMS, 1);
  error += largest_difference(far.force[0], o.force[0], 3 * ATOMS);
  check_below(error, 1e-13 * scale,
              "the same for some atoms, on two threads, and far from the origin");
}

static void all_forms(void) {
  for (ace_bonded_form form = 0; form < ACE_BONDED_FORMS; form++) {
    random_terms(form, (size_t)form % 4, false);
    random_terms(form, (size_t)uniform(4, 20), false);
    random_terms(form, (size_t)uniform(1000, MOST_TERMS), false);
  }
  random_terms(ACE_DIHEDRAL_SERIES, 37, true);
  random_terms(ACE_DIHEDRAL_SERIES, MOST_TERMS, true);
}

/* The second term has a bond of no length, and the third has its atoms in line. */
static void left_terms(void) {
  point x[ATOMS] = {{1, 0.5, 0}, {0, 0, 0}, {-1, 0.4, 0.2}, {-1.4, 0, 1},
                    {0, 0, 0},   {1, 0, 0}, {-1, 0, 0}};
  const int terms[3][4] = {{0, 1, 2, 3}, {4, 1, 2, 3}, {5, 1, 6, 3}};
  double coefficient[WIDTH];
  for (int k = 0; k < WIDTH; k++)
    coefficient[k] = 1;
  for (ace_bonded_form form = 0; form < ACE_BONDED_FORMS; form++) {
    const int atoms = atoms_in(form);
    int list[15] = {0};
    for (size_t n = 0; n < 3; n++)
      memcpy(list + n * (size_t)(atoms + 1), terms[n], (size_t)atoms * sizeof(int));
    const outcome o =
        sum_terms(&(ace_bonded_terms){form, 2, coefficient, WIDTH, NULL, list, 3}, x, ATOMS, 1);
    check(o.lefts == (atoms == 4 ? 2 : 1) && o.first_left == 1 &&
              dot(o.force[4], o.force[4]) == 0 && isfinite(o.energy + o.virial[0] + o.force[1][0]),
          "terms without a direction are left out");
  }
}

/* theta0 = pi gives a force of 2 k (pi - theta)/r on each end, down to the sine at which it fades.
 */
static void nearly_straight(void) {
  const double coefficient[2] = {50, PI};
  for (int halvings = 1; halvings < 10; halvings++) {
    const double bend = ldexp(1, -halvings);
    point x[ATOMS] = {{2, 0, 0}, {0, 0, 0}, {-cos(bend), sin(bend), 0}};
    const outcome o = sum_terms(
        &(ace_bonded_terms){ACE_ANGLE_HARMONIC, 0, coefficient, 2, NULL, (int[]){0, 1, 2, 0}, 1}, x,
        ATOMS, 1);
    check_below(largest_difference(o.force[0], (point){0, -50 * bend, 0}, 3), 1e-10,
                "an angle %g short of straight", bend);
  }
}

/* Clusters with any masses and lengths in a tilted cell, their atoms in any of its images. `push`
 * is the size of the moves. Returns the largest error of a length, net force, torque or virial. */
static double constraint_error(ace_cluster_shape shape, size_t count, double push, int threads,
                               ace_constraint_results *results) {
  enum { MOST = 4 * MOST_TERMS };
  static ace_cluster cluster[MOST_TERMS];
  static point x[MOST], image[MOST], force[MOST];
  static double move[MOST][4];
  const point arm[4] = {{0, 0, 0}, {1, 0.1, 0}, {-0.3, 0.9, 0.2}, {-0.3, -0.5, 0.9}};
  const int atoms = shape == ACE_TRIANGLE ? 3 : (int)shape + 2,
            bonds = shape == ACE_TRIANGLE ? 3 : atoms - 1;
  const int ends[3][2] = {{0, 1}, {0, 2}, {shape == ACE_TRIANGLE, atoms - 1}};
  ace_constraints c = {.move = move[0],
                       .kick = 0.3,
                       .cell = {8, 8, 8, 0, 0, 2},
                       .inverse_cell = {0.125, 0.125, 0, 0, 0, -2.0 / 64},
                       .tolerance = 1e-13,
                       .most_iterations = 100};
  c.cluster[shape] = cluster;
  c.count[shape] = count;
  for (size_t n = 0; n < count; n++) {
    for (int k = 0; k < atoms; k++) {
      const int i = cluster[n].atom[k] = 4 * (int)n + k, along_x = (int)uniform(-2, 2),
                along_y = (int)uniform(-2, 2);
      for (int a = 0; a < 3; a++) {
        x[i][a] = arm[k][(a + n) % 3] * (n % 2 ? 1 : -1) + uniform(-0.1, 0.1);
        image[i][a] = x[i][a] + (a == 0 ? 8 * along_x + 2 * along_y : (a == 1) * 8 * along_y);
        move[i][a] = uniform(-push, push);
        force[i][a] = 0;
      }
      move[i][3] = 1 / uniform(1, 20);
    }
    for (int b = 0; b < bonds; b++)
      cluster[n].length[b] =
          distance(x[4 * n + (size_t)ends[b][0]], x[4 * n + (size_t)ends[b][1]]) +
          uniform(-0.01, 0.01);
  }
  double virial[6] = {0}, error = 0;
  *results = (ace_constraint_results){.virial = virial};
  ace_bonded *bonded = ace_bonded_create();
  if (ace_bonded_constrain(bonded, &c, &(ace_bonded_atoms){MOST, image[0], force[0], threads},
                           results) != ACE_OK)
    check(false, ace_bonded_message(bonded));
  ace_bonded_destroy(bonded);
  results->virial = NULL;
  for (size_t n = 0; n < count; n++) {
    point next[4], net = {0}, torque = {0}, own;
    for (size_t k = 0, i = 4 * n; k < (size_t)atoms; k++, i++) {
      cross(x[i], force[i], own);
      for (int a = 0; a < 3; a++) {
        next[k][a] = x[i][a] + move[i][a] + c.kick * move[i][3] * force[i][a];
        net[a] += force[i][a];
        torque[a] += own[a];
      }
      virial[4] -= x[i][0] * force[i][2];
      /* The tip of a star feels a force along its bond. */
      cross(between(x[4 * n], x[i], (point){0}), force[i], own);
      error += shape == ACE_TRIANGLE ? 0 : sqrt(dot(own, own));
    }
    error += sqrt(dot(net, net)) + sqrt(dot(torque, torque));
    for (int b = 0; b < bonds; b++)
      error += fabs(distance(next[ends[b][0]], next[ends[b][1]]) - cluster[n].length[b]);
    /* Of the two solutions, the one with the smaller kick counts. */
    error += push < 0.1 && distance(next[1], x[4 * n + 1]) > 8 * push;
  }
  return (error + fabs(virial[4])) / (double)count;
}

static void constraints(void) {
  ace_constraint_results results;
  for (ace_cluster_shape shape = 0; shape < ACE_CLUSTER_SHAPES; shape++) {
    for (size_t count = 1; count < MOST_TERMS; count = 4 * count + 1)
      check_below(constraint_error(shape, count, 0.03, 1, &results) +
                      (double)(results.overstretched + results.singular),
                  1e-12, "%zu clusters of shape %d", count, shape);
    check_below(constraint_error(shape, MOST_TERMS, 0.03, 2, &results), 1e-12,
                "the same on two threads");
  }
  const double error = constraint_error(ACE_STAR_1, 100, 2, 1, &results);
  check(isfinite(error) && results.overstretched > 50, "bonds that cannot be restored are counted");
}

/* Two atoms of a star on one spot make its equations singular. Infinite moves do not count as that.
 */
static void singular_clusters(void) {
  point x[3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, force[3] = {{0}};
  double move[3][4] = {{0, 0, 0, 1}, {INFINITY, 0, 0, 1}, {0, 0, 0, 1}};
  const ace_cluster cluster = {{0, 1, 2}, {1, 1, 1.4}, 0};
  const ace_constraints c = {.cluster = {[ACE_STAR_2] = &cluster},
                             .count = {[ACE_STAR_2] = 1},
                             .move = move[0],
                             .kick = 1,
                             .most_iterations = 9};
  ace_constraint_results results = {0};
  ace_bonded *bonded = ace_bonded_create();
  for (size_t singular = 0; singular < 2; singular++) {
    ace_bonded_constrain(bonded, &c, &(ace_bonded_atoms){3, x[0], force[0], 1}, &results);
    check(results.singular == singular, "singular clusters are counted");
    move[1][0] = x[1][0] = 0;
  }
  ace_bonded_destroy(bonded);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  seed(1);
  CASE(all_forms());
  CASE(left_terms());
  CASE(nearly_straight());
  CASE(constraints());
  CASE(singular_clusters());
  return verdict();
}
