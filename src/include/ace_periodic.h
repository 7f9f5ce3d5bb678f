/* ace_periodic: Coulomb, Yukawa, dispersion and Helmholtz lattice sums in O(N).
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Every struct starts with its size, and zero is the default of every other member:
 *
 *     ace_options options = {.size = sizeof options, .accuracy = 1e-6};
 *
 * Later releases only append members, so programs keep working without a rebuild.
 * The library never prints or exits, and has no global state.
 *
 * With a communicator, ace_configure, ace_apply, ace_align, ace_destroy and the calls that take
 * atoms are collective, and all ranks get the same status and message. They must pass the same
 * options, but for `threads`, and the same cell, or the call fails. No other call talks to other
 * ranks. */
#ifndef ACE_PERIODIC_H
#define ACE_PERIODIC_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__) && defined(ACE_BUILDING_SHARED)
#define ACE_API __attribute__((visibility("default")))
#else
#define ACE_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
  ACE_OK = 0,
  ACE_BAD_INPUT = 1,
  ACE_UNSUPPORTED = 2,
  ACE_OUT_OF_REACH = 3, /* the accuracy cannot be delivered */
  ACE_NO_MEMORY = 4
} ace_status;

ACE_API const char *ace_version(void);

typedef struct {
  size_t size;
  double vector[3][3]; /* one lattice vector per row; those of open axes are ignored */
  int periodic[3];
  double origin[3]; /* a point that moves with the cell when a barostat strains it */
} ace_cell;

/* ---- Moving charges: energy, forces and virial of the kernel exp(-kappa r)/r, or -1/r^6 ---- */

typedef struct ace_plan ace_plan;

enum { ACE_SEPARABLE = 0, ACE_TAYLOR = 1, ACE_EWALD = 2 };
enum { ACE_AUTO = 0, ACE_MIXED = 1, ACE_DOUBLE = 2 };

typedef struct { /* NOLINT(*Padding): releases only append members */
  size_t size;
  double accuracy;        /* RMS force error, in charge^2/length^2. Required. */
  double energy_accuracy; /* error of the energy per charge, in charge^2/length; 0: no demand */
  double kappa;           /* inverse screening length; 0: Coulomb */
  int background;         /* Yukawa, three periodic axes: subtract 4 pi Q/(kappa^2 V) */
  int backend;            /* ACE_SEPARABLE, ACE_TAYLOR or ACE_EWALD */
  int precision;          /* ACE_AUTO, ACE_MIXED or ACE_DOUBLE */
  int order, levels;      /* of the expansions and the tree; 0: from the accuracy */
  int threads;            /* 0: one */

  /* Split mode: the caller sums erfc(g r)/r up to `cutoff`, and the library all the rest. */
  double cutoff; /* 0: whole mode, where the library sums everything */
  double g;      /* 0: ace_prepare chooses it */
  /* Choose g to suffice also for charges of this size and number density, yet to arrive. */
  double expected_charge, expected_density;

  const void *communicator; /* points to an MPI_Comm; NULL: this process alone */

  /* Split mode: when ace_prepare chooses g, it may also choose a shorter cutoff than the one given,
   * if a short range as fast as the library's own would make that the faster sum. */
  int shorten_cutoff;
  double shared_cutoff; /* for that choice: the caller visits the pairs within this anyway */

  /* Bounds that follow the spacing of the charges, so that they suit a dilute system in any units.
   * The force's error is also held to `relative_accuracy` times the force between neighbours. With
   * an `energy_length`, the energy's error is also held to twice the force's times that length, or
   * times the spacing if that is longer. */
  double relative_accuracy, energy_length;

  /* The mean error of PV per charge, a third of the virial's trace, is held to this share of the
   * energy's bound where the options allow it; 0: no demand. */
  double virial_share;

  /* Split mode: the caller sums ace_short_range_at in place of erfc(g r)/r. ace_prepare may then
   * choose a fitted split, which needs a shorter cutoff or a coarser grid. With a given g the split
   * is the fitted one, and g times the cutoff must be from 1.8 to 3.6. */
  int fitted_split;

  /* How many evaluations are expected before the next ace_configure; 0: many. For a few, split mode
   * with the default backend may sum a small cell directly, which saves the making of a plan. */
  double evaluations;

  /* The kernel is -1/r^6, and C6 takes the place of the product of two charges; see ace_atoms. A
   * force is then in C6/length^7. In split mode the caller sums -exp(-x) (1 + x + x^2/2)/r^6, where
   * x = (g r)^2. It excludes kappa, fitted_split and ACE_TAYLOR. */
  int dispersion;

  /* Split mode: the whole plan suffices for the expected charges, and not only its g. It then lasts
   * however weaker ones change, as those of an electrode do. */
  int plan_for_expected;

  /* A bound on the RMS force error from the pairs beyond the cutoff, where g is the library's to
   * choose; 0: that follows from the accuracy. */
  double cutoff_accuracy;
} ace_options;

/* Which images of a special partner get its weight. If several tie, as they do half a period
 * away, all of them get it. */
enum {
  ACE_IMAGES_NEAREST = 0,
  /* As in LAMMPS: within half of vector[a][a] along each periodic axis a of the cell, whose vectors
   * must form a lower triangle. It differs from the nearest only in small, tilted cells. */
  ACE_IMAGES_IN_BRICK = 1
};

/* This rank's atoms. They may lie anywhere, and differ from call to call. */
typedef struct {
  size_t size;
  size_t count;
  const double *position; /* [count][3] */
  const double *charge;   /* [count] */
  const int64_t *id;      /* [count], unique over all ranks; optional without special pairs */

  /* Whole mode: atom i interacts with one image of special_id[k] by the factor special_weight[k],
   * for special_first[i] <= k < special_first[i + 1]. Both atoms of a pair list it. If one lists a
   * partner twice, the first entry holds. */
  const size_t *special_first; /* [count + 1], or NULL */
  const int64_t *special_id;
  const double *special_weight;
  int special_images; /* ACE_IMAGES_NEAREST or ACE_IMAGES_IN_BRICK */

  /* Dispersion reads these in place of the charges. In its results each atom counts as a unit
   * charge, so an atom's energy is half of its potential. */
  int types;
  const int *type;  /* [count], from 0 to types - 1 */
  const double *c6; /* [types][types], symmetric, on all ranks; positive where they attract */
} ace_atoms;

enum {
  ACE_ENERGY = 1,     /* fill `energy` */
  ACE_VIRIAL = 2,     /* fill `virial` */
  ACE_ADD_FORCES = 4, /* add to `force` instead of overwriting it */
  ACE_PROBE = 8       /* do not plan again unless the present plan cannot serve */
};

/* Arrays left NULL are not computed. Tensors run xx, yy, zz, xy, xz, yz. */
typedef struct {
  size_t size;
  unsigned flags;
  double prefactor;    /* multiplies every result, as 1/(4 pi epsilon) does; 0: one */
  double *force;       /* [count][3] */
  double *potential;   /* [count]; the energy of atom i is charge[i] * potential[i] / 2 */
  double *field;       /* [count][3] */
  double *atom_virial; /* [count][6] */
  double energy;       /* total over all ranks */
  double virial[6];    /* total over all ranks */
} ace_results;

typedef struct {
  size_t size;
  double g, cutoff;            /* where the short range ends; g = 0 if there is no long range */
  int order, levels;           /* levels = 0 if there is no tree */
  int64_t leaves[3];           /* along the axes of the tree, periodic ones first */
  int precision;               /* ACE_MIXED or ACE_DOUBLE */
  const char *instruction_set; /* "avx512", "avx2", "neon" or "baseline" */
  double net_charge;           /* of the last atoms; 0 after ace_set_positions */
  double error;                /* RMS force error when last measured */
  double cutoff_error;         /* the part of it that lies beyond the cutoff */
  /* Counts since ace_create, on this rank */
  int64_t plans, operator_builds, interaction_list_builds, near_list_builds;
  int64_t messages_sent, bytes_sent;
  size_t bytes; /* memory held by this rank */
  /* Near lists are built with a skin, and pruned to a thinner margin more often. */
  int64_t near_list_prunings;
  double accuracy; /* that the plan keeps to, which `relative_accuracy` may have tightened */
  double spacing;  /* of the charges, where they are; 0 unless an option needs it */
  /* ace_verify also measures the error on a few charges against the Ewald backend, where that takes
   * no more than seconds: the RMS, and their number. */
  double sample_error;
  int64_t sampled;
  int64_t raised; /* points of this rank that last entered the tree above its finest level */
  /* The error of PV per charge when last measured, with its sign, and the bound on its mean */
  double virial_error, virial_accuracy;
  int is_fitted;    /* the split is fitted to the cutoff; otherwise the short range is erfc's */
  int is_direct;    /* the long range is a direct sum; see `evaluations` */
  int has_bounds;   /* the force errors above are bounds, and nothing was measured */
  int64_t channels; /* the passes of the long range in the last evaluation */
} ace_info;

/* Returns NULL if memory is short. The plan needs ace_configure before any other use. */
ACE_API ace_plan *ace_create(void);
ACE_API void ace_destroy(ace_plan *plan);

/* Sets the options, and keeps all that still holds if called again. */
ACE_API ace_status ace_configure(ace_plan *plan, const ace_options *options);

/* Chooses all parameters for these atoms and measures the error; cheap if little has changed.
 * In split mode only this call may change the split and the cutoff. Optional in whole mode. */
ACE_API ace_status ace_prepare(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms);

/* The short range between two unit charges at the distance r > 0, as the plan now splits the
 * kernel: the energy, and the force over r. It counts only within the cutoff. */
ACE_API ace_status ace_short_range_at(ace_plan *plan, double r, double *energy, double *slope);

/* One evaluation. It plans again when the cell or the density has changed enough to need it. */
ACE_API ace_status ace_evaluate(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                                ace_results *results);

/* Each point has a strength in each of a few channels. Points i and j interact through the kernel
 * times the sum over c and d of strength[c][i] * coupling[c][d] * strength[d][j]. Charges are one
 * channel with the coupling 1. */
typedef struct {
  size_t size;
  int channels;           /* up to 64; 0: one */
  const double *strength; /* [channels][count] */
  const double *coupling; /* [channels][channels], symmetric, on all ranks; NULL: the identity */
} ace_sources;

/* ace_evaluate in two halves, for many sets of strengths at the same positions. This half copies
 * the positions and ignores the charges. The IDs and special lists must stay valid while ace_apply
 * is in use. Any other call that takes atoms, a change of the options, or a failure ends that. */
ACE_API ace_status ace_set_positions(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms);

/* The first call sorts the points and updates the lists, and later ones reuse that. With ACE_PROBE
 * they also keep the plan, so the results are linear in the strengths. `potential` and `field` get
 * [channels] as their first index. A potential is the derivative of the energy by that strength. */
ACE_API ace_status ace_apply(ace_plan *plan, const ace_sources *sources, ace_results *results);

/* Measures the RMS force error for these atoms, and tightens the plan if it is too large. */
ACE_API ace_status ace_verify(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                              double *error);

/* The RMS force on the charges, as a scale for the error. In split mode it includes the short
 * range, with the special pairs of `atoms`. */
ACE_API ace_status ace_rms_force(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                                 double *force);

/* The potential that a unit charge feels from its own images and the convention for a net charge,
 * in a medium with the relative permittivities epsilon[3] along x, y and z (NULL: vacuum). */
ACE_API ace_status ace_madelung(ace_plan *plan, const ace_cell *cell, const double *epsilon,
                                double *potential);

/* A dielectric medium around a point charge. */
typedef struct {
  size_t size;
  /* The relative permittivity along the caller's axes: xx, yy, zz, xy, xz, yz. All zero: vacuum. */
  double epsilon[6];
  double charge_at[3]; /* only a slab and ace_align depend on it */
  /* Unless they are equal, the medium fills only bottom < z < top. The cell must then be periodic
   * along x and y alone, and the kernel Coulomb's. */
  double bottom, top;
  double strain; /* d ln(epsilon)/d ln(volume) */
} ace_medium;

typedef struct {
  size_t size;
  double potential; /* at a unit charge, from its images and the convention for a net charge */
  /* For a charge Q, add Q^2 times these to reach the dilute limit. The pressure is zero unless
   * there are three periodic axes and the kernel is Coulomb's. */
  double energy, pressure;
} ace_image_correction;

/* As ace_madelung, in any medium. */
ACE_API ace_status ace_correct_for_images(ace_plan *plan, const ace_cell *cell,
                                          const ace_medium *medium,
                                          ace_image_correction *correction);

/* Potential alignment after Kumagai and Oba, Phys. Rev. B 89, 195205. Each rank gives its own
 * sites. Those outside a slab never count, and get no model. */
typedef struct {
  size_t size;
  size_t sites;
  const double *position; /* [sites][3] */
  const double *change;   /* [sites]: the potential less that of the perfect crystal */
  double charge;          /* of the defect */
  double radius;          /* only sites beyond it count; 0: half the shortest period. It is set. */
  double *model,
      *distance; /* [sites], or NULL: set to the point charge's potential, and its distance */
  /* Over the sites that count, on all ranks: their number, and the mean and the standard deviation
   * of `change` less `model`. Add -charge * mean to the energy. */
  double counted, mean, spread;
} ace_alignment;

ACE_API ace_status ace_align(ace_plan *plan, const ace_cell *cell, const ace_medium *medium,
                             ace_alignment *alignment);

ACE_API void ace_describe(const ace_plan *plan, ace_info *info);

/* The cause of the last call's failure; empty after a success. */
ACE_API const char *ace_message(const ace_plan *plan);

/* ---- Fixed points: complex strengths and the kernel exp(-(kappa + i wavenumber) r)/r. Complex
 * numbers are pairs of doubles. The cell is orthogonal, and one process holds all points. ---- */

typedef struct ace_convolution ace_convolution;

/* Which boxes translate to a box. */
enum {
  ACE_RULE_PARENTS = 1,  /* one box apart, with parents where they serve: 56 translations */
  ACE_RULE_CHILDREN = 2, /* one box apart: 189 */
  ACE_RULE_WIDE = 3      /* centres three edges apart: 651, and much faster convergence */
};

typedef struct {
  size_t size;
  double kappa, wavenumber; /* both zero: Coulomb; both given: a lossy medium */
  double bloch[3];          /* potential(r + t) = exp(i bloch.t) potential(r) */
  int drop_anomalies;       /* leave out the divergent part of a Wood anomaly instead of failing */
  int backend;              /* ACE_EWALD for the reference; else taylor */
  double tolerance;         /* relative RMS error. Give this or the order. */
  int order;                /* total degree of the expansions */
  int levels;               /* of the octree; 0: from the cost model */
  int rule;                 /* 0: ACE_RULE_PARENTS for an order, ACE_RULE_WIDE for a tolerance */
  int threads;              /* 0: one */
} ace_convolution_options;

typedef struct {
  size_t size;
  size_t sources, targets;
  const double *source; /* [sources][3] */
  const double *target; /* [targets][3]; NULL: the sources */
} ace_points;

typedef struct {
  size_t size;
  int order, levels, rule;
  double error; /* measured with random strengths, if a tolerance was given */
  int64_t operators, translations;
  size_t bytes;
} ace_convolution_info;

/* The pairs in near leaves, with all their images, and the other pairs. */
enum { ACE_NEAR = 1, ACE_FAR = 2 };

/* Returns NULL if memory is short. */
ACE_API ace_convolution *ace_convolution_create(void);
ACE_API void ace_convolution_destroy(ace_convolution *convolution);

/* Copies the points, and does all that does not depend on the strengths. */
ACE_API ace_status ace_convolution_set(ace_convolution *convolution,
                                       const ace_convolution_options *options, const ace_cell *cell,
                                       const ace_points *points);

/* From strength[sources][2] to potential[targets][2] and gradient[targets][3][2]; either may be
 * NULL. A target on a source feels that source's images, but not the source. */
ACE_API ace_status ace_convolution_apply(ace_convolution *convolution, int parts,
                                         const double *strength, double *potential,
                                         double *gradient);

ACE_API void ace_convolution_describe(const ace_convolution *convolution,
                                      ace_convolution_info *info);
ACE_API const char *ace_convolution_message(const ace_convolution *convolution);

/* ---- Bounds on the error of a Taylor expansion, in the Coulomb potential of a unit charge ----
 * The first two are for a fully periodic cell, and give NaN for any other. */

/* For a charge within `radius` of a centre, seen from offset[3], when its multipole expansion stops
 * at `order`. Infinite from radius = |offset|/2 on. */
ACE_API double ace_truncation_bound(const ace_cell *cell, int order, double radius,
                                    const double *offset);

/* The same after a translation, for a target within `target_radius` of the local expansion's
 * centre. Infinite once the two radii add up to |offset|. */
ACE_API double ace_local_bound(const ace_cell *cell, int order, double radius, double target_radius,
                               const double *offset);

/* The paper's looser, closed form, for the multipole expansion of one image at `distance`.
 * From order 1 on it falls with the order, up to radius = distance * sqrt(3)/4. */
ACE_API double ace_monotone_bound(int order, double radius, double distance);

#ifdef __cplusplus
}
#endif
#endif
