/* The vector kernels of the near engine, and the layout that they share with it.
 *
 * Points come in clusters of W = `cluster` lanes. A point interacts with whole clusters, so that
 * loads are aligned and nothing is gathered. An entry of its pruned list is
 *
 *     (number of the cluster) << W | (a bit for each lane to leave out).
 *
 * Lengths are in a unit that no listed distance exceeds. In single precision, coordinates are
 * uint32_t in 2^-28 of that unit. They wrap around, so their differences are exact in any cell. */
#pragma once

#include "ace_forms.h"
#include "kernel/polynomial.h"
#include "simd/kernels.h"

enum {
  ACE_MOST_LANES = 8, /* in a cluster */
  ACE_COMMON_TYPES = 4,
  ACE_FIXED_BITS = 28
};

/* The sums of each point: 3 forces, 2 energies and 6 virials. An evaluation has the first 3, the
 * first 5, or all. Without a van der Waals form they are per unit charge. Both points of a pair get
 * all of its energy and virial. */
enum { ACE_SUM_COULOMB = 3, ACE_SUM_VAN_DER_WAALS = 4, ACE_SUM_VIRIAL = 5, ACE_SUMS = 11 };

/* A record of the table: a form's coefficients, then these. */
enum { ACE_CUTOFF2 = ACE_COEFFICIENTS, ACE_SHIFT, ACE_RECORD = 8 };

/* The coefficients for all pairs of merged types. */
typedef struct {
  int form, types;
  const void *record; /* [types][types][ACE_RECORD] */
  bool one_cutoff;
  double switch_from, outer;
} ace_form_table;

/* The table holds factor * c/(energy^energies * length^lengths). */
typedef struct {
  int count;
  struct {
    double factor;
    int energies, lengths;
  } c[ACE_COEFFICIENTS];
} ace_form_units;

/* A cluster that may come within the cutoff of another, and the lanes to leave out for each point
 * of that other. */
typedef struct {
  uint32_t cluster;
  uint8_t left_out[ACE_MOST_LANES];
} ace_candidate;

/* A point's list has two sections. Only the first can come within the shorter of two cutoffs. */
enum { ACE_SECTIONS = 2 };

/* The lists of the points of some clusters. Section s of point `lane` of own[k] ends at the entry
 * end[(k * W + lane) * ACE_SECTIONS + s], where the next one starts. */
typedef struct {
  const void *point;   /* [cluster][x, y, z, charge][W] */
  const int32_t *type; /* [cluster][W], times ACE_RECORD */
  void *sum;           /* [cluster][sums][W] */
  const uint32_t *own, *end, *entry;
  size_t owns;
  /* The commonest types, or -1. Their records with each point are cached for vector loads. */
  int common[ACE_COMMON_TYPES];
  const void *cached[ACE_COMMON_TYPES]; /* [cluster][ACE_SHIFT + 1][W] */
} ace_pruned_list;

typedef struct {
  double closest2; /* the least r^2 */
  /* Over the pairs, the squared forces of both terms; only with energies. */
  double coulomb_squares, van_der_waals_squares;
} ace_pair_statistics;

typedef struct ace_simd_near {
  int cluster;        /* lanes in one */
  int entry_multiple; /* a section's length is padded to a multiple of this */
  const ace_form_units *units[ACE_FORM_COUNT];

  /* Bit i of hit[s][n] tells that candidate n comes within reach[s] of point i of the cluster, and
   * not within reach[s - 1]. */
  void (*prune)(const void *point, uint32_t cluster, const ace_candidate *candidate, size_t count,
                const double reach[ACE_SECTIONS], uint8_t *const hit[ACE_SECTIONS]);
  /* Adds each pair to both its points. */
  ace_pair_statistics (*interact)(const ace_polynomial *coulomb, const ace_form_table *table,
                                  const ace_pruned_list *list, int sums);
  /* The form alone, for `count` pairs with these records, each [ACE_RECORD]. The arrays have room
   * for a whole last vector. */
  void (*radial)(const ace_form_table *table, const void *const *record, const void *r2,
                 size_t count, void *energy, void *slope);
} ace_simd_near;
