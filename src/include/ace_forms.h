/* The van der Waals forms of the near engine. Each has a file in simd/forms/. */
#ifndef ACE_FORMS_H
#define ACE_FORMS_H

/* The energy, in the coefficients c[0], c[1], ...:
 *
 *     LJ_12_6       c0/r^12 - c1/r^6
 *     LJ_9_6        c0/r^9 - c1/r^6
 *     CHARMM        LJ_12_6, switched off between two distances
 *     CHARMM_FORCE  the same, with the switch on the force
 *     BORN          c0 exp(-c1 r) - c2/r^6 + c3/r^8
 *     TABLE         u(r) + q q' v(r), for any two functions; see ace_sampler in ace_pairs.h
 *
 * The SCREENED forms are LJ_12_6, and BORN without c3, with only the short range of 1/r^6. The
 * library takes them for those two if ace_pairs_options has a dispersion_g. */
#define ACE_FORMS(X)                                                                               \
  X(LJ_12_6)                                                                                       \
  X(LJ_9_6) X(CHARMM) X(CHARMM_FORCE) X(BORN) X(LJ_SCREENED) X(BUCKINGHAM_SCREENED) X(TABLE)

#define ACE_FORM_NAME(name) ACE_FORM_##name,
enum { ACE_FORM_NONE, ACE_FORMS(ACE_FORM_NAME) ACE_FORM_COUNT };
#undef ACE_FORM_NAME

enum { ACE_COEFFICIENTS = 4 };

/* For one pair of atom types. It has no such term if the cutoff or all coefficients are zero. */
typedef struct {
  double c[ACE_COEFFICIENTS], cutoff;
} ace_type_pair;

typedef struct {
  int form, types;
  const ace_type_pair *pair;       /* [types][types], symmetric */
  double switch_from;              /* the switch ends at the cutoff, which all pairs must share */
  int shifted;                     /* the energy is zero at the cutoff */
  const struct ace_tables *tables; /* the library sets this, */
  double g;                        /* and this */
} ace_van_der_waals;

#endif
