/* Bonded terms and constraints, for a caller that has its own ghost atoms and lists.
 * This header serves the plugin. It is not installed, and may change in any release.
 * All arithmetic is in double. No call talks to other ranks, or keeps a list. */
#ifndef ACE_BONDED_H
#define ACE_BONDED_H

#include "ace_periodic.h"

#ifdef __cplusplus
extern "C" {
#else
#include <stdbool.h>
#endif

/* Each form, and the coefficients of one type. With d = the variable less its rest value,
 * P(d) = k2 d^2 + k3 d^3 + k4 d^4. C(a) = a[0] cos(phi) + a[1] cos(2 phi) + a[2] cos(3 phi).
 * Bonds and angles are numbered along the atoms, and phi is zero for cis. */
typedef enum {
  ACE_ANGLE_HARMONIC, /* k d^2:                                       k, theta0 */
  ACE_ANGLE_CHARMM,   /* that, and a harmonic bond between the ends:  k, theta0, k, r0 */
  /* P(d) + m d(r1) d(r2) + d (n1 d(r1) + n2 d(r2)):
   *     theta0, k2, k3, k4;  m, r1, r2;  n1, n2, r1, r2 */
  ACE_ANGLE_CLASS2,
  /* a0 + the sum of a_n cos(n phi) + b_n sin(n phi), for n up to the order:
   *     a0, w;  a_1, b_1;  a_2, b_2; ...
   * With a `pair`, w is the weight of that term between the first atom and the last. */
  ACE_DIHEDRAL_SERIES,
  /* That series of order 3, and then
   *     C(a) d(r2):  a[3], r2;   C(a) d(r1):  a[3], r1;   C(a) d(r3):  a[3], r3;
   *     C(a) d(theta1):  a[3], theta1;   C(a) d(theta2):  a[3], theta2;
   *     m d(theta1) d(theta2) cos(phi):  m, theta1, theta2;   n d(r1) d(r3):  n, r1, r3 */
  ACE_DIHEDRAL_CLASS2,
  ACE_IMPROPER_HARMONIC, /* k d(|phi|)^2:  k, phi0 */
  /* With the second atom B in the middle of A, C and D, and chi the mean of the three angles
   * between a bond and the plane of the others, k d(chi)^2 + m1 d(ABC) d(CBD) + m2 d(ABC) d(ABD) +
   * m3 d(ABD) d(CBD): k, chi0;  m1, m2, m3;  ABC, ABD, CBD */
  ACE_IMPROPER_CLASS2,
  ACE_BONDED_FORMS
} ace_bonded_form;

/* CHARMM's 1-4 pairs, with u = `inverse_cutoff` and s = `shift`:
 *     prefactor q q' (1 - u r)^2/r + repulsion (1/r^12 - s^2) - attraction (1/r^6 - s) */
typedef struct {
  const int *type; /* of each atom */
  const double *charge;
  size_t types;
  const double *repulsion, *attraction; /* [types][types] */
  double prefactor, inverse_cutoff, shift;
} ace_one_four;

typedef struct {
  ace_bonded_form form;
  int order;                 /* of a series */
  const double *coefficient; /* [types][width] */
  size_t width;              /* an even number */
  const ace_one_four *pair;  /* or NULL */
  const int *term;           /* [count]: 3 or 4 atoms, and a type */
  size_t count;
} ace_bonded_terms;

/* The atoms of a term have equal shares of its energy and virial. Only the first `served` atoms get
 * their forces and shares. */
typedef struct {
  size_t served;
  const double *position; /* [][3] */
  double *force;          /* [served][3], added to */
  int threads;
} ace_bonded_atoms;

/* All are added to, and any may be NULL. */
typedef struct {
  double *energy, *coulomb, *virial; /* [1], [1], [6] */
  double *atom_energy, *atom_virial; /* [served], [served][6] */
  /* [served][9]: (position - the term's centroid) x force, as xx, yy, zz, xy, xz, yz, yx, zx, zy */
  double *centroid_virial;
} ace_tallies;

typedef struct {
  ace_tallies terms, pairs;
  /* The terms that were left out, in order, until the next call. They have a bond of no length, or
   * three atoms so nearly in line that their plane is in doubt. Programs differ in those cases. */
  const uint32_t *left;
  size_t lefts;
} ace_bonded_results;

/* Clusters of atoms at fixed distances. A star has one, two or three bonds from its first atom. A
 * triangle is a star of two bonds, with a third between their ends. */
typedef enum {
  ACE_STAR_1,
  ACE_STAR_2,
  ACE_STAR_3,
  ACE_TRIANGLE,
  ACE_CLUSTER_SHAPES
} ace_cluster_shape;

typedef struct {
  int atom[4]; /* any image of each */
  double length[3], unused;
} ace_cluster;

/* Each cluster gets the forces along its bonds that restore their lengths in the next step:
 *     next position = position + move + kick * force/mass */
typedef struct {
  const ace_cluster *cluster[ACE_CLUSTER_SHAPES];
  size_t count[ACE_CLUSTER_SHAPES];
  const double *move; /* [][4]: the move without these forces, and 1/mass */
  double kick;
  /* The cell as xx, yy, zz, yz, xz, xy, and its inverse, in which the row of an open axis is zero.
   * It must be more than twice as wide as any bond. */
  double cell[6], inverse_cell[6];
  /* Stars of several bonds, and triangles that have no solution, are iterated until no multiplier
   * changes by more than the tolerance. A multiplier is kick * force/distance. */
  double tolerance;
  int most_iterations;
} ace_constraints;

typedef struct {
  double *virial; /* [6], added to; or NULL */
  size_t
      overstretched; /* single bonds that no force can restore, and which get the closest length */
  size_t singular;   /* clusters whose equations are singular, and which get no force */
} ace_constraint_results;

typedef struct {
  size_t own, count;              /* the ghosts follow the own atoms */
  const double *velocity, *force; /* [own][3] */
  const double *mass;
  const int *type; /* each atom's place in `mass`; or NULL if that is the atom's own */
  double time_step, kick;
} ace_motion;

/* Fills ace_constraints.move. Of a ghost it fills only 1/mass, and the caller must copy the rest.
 */
void ace_predict_moves(const ace_motion *motion, int threads, double *move);

typedef struct ace_bonded ace_bonded;

/* Returns NULL if memory is short. */
ace_bonded *ace_bonded_create(void);
void ace_bonded_destroy(ace_bonded *bonded);
const char *ace_bonded_message(const ace_bonded *bonded);

ace_status ace_bonded_evaluate(ace_bonded *bonded, const ace_bonded_terms *terms,
                               const ace_bonded_atoms *atoms, ace_bonded_results *results);
/* No atom may be in two clusters. */
ace_status ace_bonded_constrain(ace_bonded *bonded, const ace_constraints *constraints,
                                const ace_bonded_atoms *atoms, ace_constraint_results *results);

#ifdef __cplusplus
}
#endif
#endif
