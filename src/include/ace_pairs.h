/* The short range for a caller that has its own ghost atoms, as a pair style of LAMMPS does.
 * This header serves the plugin. It is not installed, and may change in any release.
 * No call talks to other ranks. */
#ifndef ACE_PAIRS_H
#define ACE_PAIRS_H

#include "ace_forms.h"
#include "ace_periodic.h"

#ifdef __cplusplus
extern "C" {
#else
#include <stdbool.h>
#endif

/* The source of the form TABLE, which ace_pairs_configure samples and fits. A pair of types is
 * sampled from the distance c[0] up to its cutoff, and each function may end sooner with a jump.
 * Functions with the same c[1] count as equal if they agree at some tens of distances.
 *
 * The tables give nothing to a pair with a weight other than one, nor to one that is closer than a
 * fit reaches. The caller must add those terms. The energy of v counts as Coulomb energy. */
typedef struct {
  /* u, or with `of_charges` v, and minus its derivative over r */
  void (*sample)(void *data, int i, int j, bool of_charges, double r2, double *energy,
                 double *slope);
  void *data;
  double charge;    /* the largest; zero if there is no v */
  double collision; /* the error of a stronger force than this may grow in proportion */
} ace_sampler;

typedef struct {
  double accuracy; /* RMS error of the forces, from polynomials and rounding */
  int precision;   /* ACE_DOUBLE; or float for as long as that meets the accuracy */
  int threads;
  double skin; /* lists last until an atom has moved half of this */

  /* prefactor * q q' * erfc(g r)/r up to the cutoff, unless that is zero. A special pair loses its
   * share of 1/r up to `special_cutoff`. */
  double prefactor, g, cutoff, special_cutoff;
  const bool *charged_type; /* [types]: the charges of other types do not count; NULL: all do */
  ace_van_der_waals van_der_waals;
  bool is_fitted; /* the split that is fitted to g and the cutoff takes the place of erfc */
  ace_sampler sampler;
  /* If not zero, the van der Waals term lacks the long range of 1/r^6 with this g. That is the
   * solver's, for special pairs too, so within their cutoff these lose their share of it. */
  double dispersion_g;
} ace_pairs_options;

/* The first atom is an own one. Each pair is listed once. */
typedef struct {
  uint32_t first, second;
  double coulomb, van_der_waals; /* weights */
} ace_special_pair;

/* Which atoms interact, and with what weights. */
typedef struct {
  int64_t version;        /* changes whenever anything here does */
  const uint8_t *ignored; /* [count], or NULL */
  /* Usually each pair of an own atom and a ghost is on one rank. If it is on both, ghosts get
   * nothing, and the totals have half of it. */
  bool ghosts_twice;
  const ace_special_pair *special;
  size_t specials;
  /* A pair has no terms at all if both atoms have a label above zero and `is_excluded` says so.
   * Atoms with the same label are excluded from the same others. */
  const uint32_t *label; /* [count], or NULL */
  bool (*is_excluded)(const void *data, size_t first, size_t second);
  const void *data;
  /* The name of an atom in messages; NULL: its index. */
  int64_t (*name_of)(const void *data, size_t atom);
} ace_topology;

typedef struct {
  size_t own, count;             /* the ghosts follow the own atoms */
  const double *position;        /* [count][3] */
  const double *charge_position; /* the same, if the charges sit elsewhere; or NULL */
  const double *charge;          /* [count], or NULL */
  const int *type;               /* [count] */
  ace_topology topology;
} ace_pairs_atoms;

/* The arrays are added to. Those of each atom's energy and virial may be NULL. */
typedef struct {
  double *force, *energy, *virial; /* [count][3], [count], [count][6] */
} ace_pairs_arrays;

typedef struct {
  unsigned flags;                /* ACE_ENERGY, ACE_VIRIAL */
  ace_pairs_arrays atoms, sites; /* the second for what acts on charges that sit elsewhere */
  double coulomb, van_der_waals, virial[6]; /* this rank's totals */
  int precision; /* ACE_DOUBLE if any of it needed that, else ACE_MIXED */
  /* The pairs that were closer than a table reaches, until the next call. Either may be a ghost. */
  const ace_special_pair *close;
  size_t closes;
} ace_pairs_results;

/* One pass over the atoms serves both terms if this share of them has both. */
static const double ace_share_for_one_pass = 0.6;

typedef struct ace_pairs ace_pairs;

/* Returns NULL if memory is short. */
ace_pairs *ace_pairs_create(void);
void ace_pairs_destroy(ace_pairs *pairs);

/* Copies the options and their arrays, and keeps the lists if they still hold. */
ace_status ace_pairs_configure(ace_pairs *pairs, const ace_pairs_options *options);
ace_status ace_pairs_evaluate(ace_pairs *pairs, const ace_pairs_atoms *atoms,
                              ace_pairs_results *results);

/* After ace_pairs_configure: the cutoff of the van der Waals term of two types, or zero for none.
 */
double ace_pairs_cutoff(const ace_pairs *pairs, int i, int j);

/* Fills the instruction set, the counts of near lists, and the bytes. */
void ace_pairs_describe(const ace_pairs *pairs, ace_info *info);
const char *ace_pairs_message(const ace_pairs *pairs);

#ifdef __cplusplus
}
#endif
#endif
