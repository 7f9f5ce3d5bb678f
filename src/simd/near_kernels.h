/* The vector kernels of the near engine, and the layout that they share with it.
 *
 * Points come in clusters of W = `cluster` lanes, which fill a vector. A point interacts with whole
 * clusters, so that loads are aligned and nothing is gathered. An entry of its pruned list is
 *
 *     (number of the cluster) << W | (a bit for each lane that it interacts with).
 *
 * Lengths are in a unit that no listed distance exceeds. In single precision, coordinates are
 * uint32_t in 2^-28 of that unit. They wrap around, so their differences are exact in any cell. */
#pragma once

#include "ace_forms.h"
#include "kernel/polynomial.h"
#include "simd/kernels.h"

enum { ACE_COMMON_TYPES = 4, ACE_FIXED_BITS = 28 };

static inline size_t ace_entry_bytes(int lanes) {
  return lanes > 8 ? sizeof(uint64_t) : sizeof(uint32_t);
}

/* The sums of each point: 3 forces, 2 energies and 6 virials. An evaluation has the first 3, the
 * first 5, or all. Without a van der Waals form they are per unit charge. Both points of a pair get
 * all of its energy and virial. */
enum { ACE_SUM_COULOMB = 3, ACE_SUM_VAN_DER_WAALS = 4, ACE_SUM_VIRIAL = 5, ACE_SUMS = 11 };

/* A record of the table: a form's coefficients, then these. */
enum { ACE_CUTOFF2 = ACE_COEFFICIENTS, ACE_SHIFT, ACE_RECORD = 8 };

/* The pieces of the form TABLE; see near/tables.h. Each function has this many octaves of r^2. */
enum { ACE_OCTAVES = 16 };
typedef struct {
  const void *slope, *energy; /* [piece][4] */
  int bits;
  bool has_term[2]; /* u, and v */
} ace_pieces;

/* The coefficients for all pairs of merged types. */
typedef struct {
  int form, types;
  const void *record; /* [types][types][ACE_RECORD] */
  bool one_cutoff;
  double switch_from, outer, g;
  ace_pieces pieces;
} ace_form_table;

/* The table holds factor * c/(energy^energies * length^lengths). */
typedef struct {
  int count;
  struct {
    double factor;
    int energies, lengths;
  } c[ACE_COEFFICIENTS];
} ace_form_units;

/* A candidate is a cluster that may come within the cutoff of another. Its mask has bit i W + j set
 * if point i of that other interacts with its lane j. */
#define ACE_MASK_WORDS(lanes) (((lanes) * (lanes) + 31) / 32)
enum { ACE_MOST_MASK_WORDS = ACE_MASK_WORDS(ACE_LANES) };

/* A cluster's list has two sections. Only the first can come within the shorter of two cutoffs. */
enum { ACE_SECTIONS = 2 };

/* The lists of some clusters. Section s of own[k] ends at the entry end[k * ACE_SECTIONS + s],
 * where the next one starts. The entries come in runs of a fixed length, each for one point of the
 * own cluster, and a section is a whole number of groups of runs. So the kernel has one flat loop,
 * with no branch to mispredict at the end of each point's entries. */
typedef struct {
  const void *point;   /* [cluster][x, y, z, charge][W] */
  const int32_t *type; /* [cluster][W], times ACE_RECORD */
  void *sum;           /* [cluster][sums][W] */
  const uint32_t *own, *end;
  const void *entry;
  const uint8_t *lane; /* [run]: that of its own point */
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

typedef struct {
  double section[ACE_SECTIONS];
  double outer; /* if not zero, the candidates beyond this are dropped for good */
} ace_reaches;

/* The pruning of one own cluster */
typedef struct {
  const void *point;
  uint32_t cluster, filled; /* the second: its lanes in use */
  uint32_t *candidate, *mask;
  size_t candidates;
  ace_reaches reach;
  uint32_t *scratch; /* [ace_prune_scratch(candidates)] */
  void *entry;       /* where its list starts, with room for ace_most_entries(candidates) */
  uint8_t *lane;     /* likewise, for its runs */
} ace_pruning;

enum { ACE_SLACK = 16 }; /* for padding, and for whole vectors that are stored at a list's end */

static inline size_t ace_prune_scratch(size_t candidates) {
  return (2 + ACE_MOST_MASK_WORDS) * (candidates + ACE_SLACK);
}

static inline size_t ace_most_entries(size_t candidates) {
  return ACE_LANES * (candidates + ACE_SLACK);
}

/* The caller's points, and the clusters' copy of them. */
typedef struct {
  const double *x, *q; /* those of point i start at i * x_stride and i * q_stride */
  size_t x_stride, q_stride;
  const uint32_t *point; /* [cluster][W] */
  double corner[3], per_length, per_charge;
  void *copy;            /* as `point` in ace_pruned_list */
  const void *pruned_at; /* that copy at the last pruning */
  double *built_at;      /* [cluster][3][W]: the places when the outer list was built */
} ace_cluster_points;

/* The longest squared moves of any point, and the sum of the squared charges. */
typedef struct {
  double since_built2, since_pruned2, q2;
} ace_moves;

/* The sums of the clusters from `lowest` on, and where their forces go. Each factor is [0] + [1]
 * times the charge in the copy. */
typedef struct {
  const void *sum;
  int sums;
  size_t lowest;
  double whole[2], each[2]; /* for the virial, and for the force */
  double *force;
  size_t stride, points; /* later points get nothing */
} ace_cluster_forces;

typedef struct ace_simd_near {
  int cluster; /* lanes in one */
  int run;     /* entries in one */
  const ace_form_units *units[ACE_FORM_COUNT];

  /* Updates the copy of some clusters. If it `is_first` after a build, it sets `built_at` too. */
  ace_moves (*load_points)(const ace_cluster_points *slots, size_t from, size_t to, bool is_first);
  /* Writes a cluster's list, and where its sections end. Returns how many candidates are kept. */
  size_t (*prune)(const ace_pruning *pruning, uint32_t end[ACE_SECTIONS]);
  /* Adds each pair to both its points. */
  ace_pair_statistics (*interact)(const ace_polynomial *coulomb, const ace_form_table *table,
                                  const ace_pruned_list *list, int sums);
  /* Adds the forces of some clusters to the caller's. A `virial` gets the sum of r f. */
  void (*add_forces)(const ace_cluster_points *slots, const ace_cluster_forces *forces, size_t from,
                     size_t to, double virial[6]);
  /* The polynomial in r^2 alone, for a multiple of 64 pairs. `value` may be NULL. */
  void (*polynomial)(const ace_polynomial *p, const void *r2, size_t count, void *value,
                     void *slope);
  /* The form alone, for `count` pairs with these records, each [ACE_RECORD]. The arrays have room
   * for a whole last vector. */
  void (*radial)(const ace_form_table *table, const void *const *record, const void *r2,
                 size_t count, void *energy, void *slope);
} ace_simd_near;
