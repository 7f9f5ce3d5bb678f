/* The interaction between two unit sources, and its split into a short and a long range. Only this
 * folder knows their form. By equation (1) of docs/method.md the kernel is a sum of Gaussians:
 *
 *     exp(-kappa r)/r = 2/sqrt(pi) * integral over s > 0 of exp(-s^2 r^2 - kappa^2/(4 s^2)) ds
 *                1/r^6 = integral over s > 0 of s^5 exp(-s^2 r^2) ds
 *
 * In the Gaussian split, which is Ewald's, the part s > g is the short range, and the part s < g is
 * the long range. A fitted split (fitted_split.h) corrects both. */
#pragma once

#include "cell/lattice.h"

enum { ACE_MOST_FIT_TERMS = 20 };

typedef struct {
  int terms; /* zero for the Gaussian split */
  double gr; /* g times the cutoff that it is fitted to */
  double coefficient[ACE_MOST_FIT_TERMS];
} ace_split_fit;

typedef struct {
  double kappa;    /* the inverse screening length; zero for Coulomb */
  bool background; /* Yukawa with three periodic axes: subtract the zero mode */
  double g;        /* zero: the short range is the whole kernel */
  ace_split_fit fit;
  bool is_dispersion; /* 1/r^6, with no kappa and no fit. Its minus sign is in the channels. */
} ace_kernel;

/* A length to this power, since the kernel is the inverse of that. */
static inline double ace_to_the_power(ace_kernel kernel, double length) {
  return kernel.is_dispersion ? ace_square(length * length * length) : length;
}

/* About the distance at which two unit sources have this force, if nothing screens them. */
static inline double ace_distance_of_force(ace_kernel kernel, double force) {
  return kernel.is_dispersion ? pow(force, -1.0 / 7) : 1 / sqrt(force);
}

static inline bool ace_is_fitted(const ace_kernel *kernel) {
  return kernel->fit.terms > 0;
}

/* The Gaussian split with the same g. */
static inline ace_kernel ace_without_fit(ace_kernel kernel) {
  kernel.fit = (ace_split_fit){0};
  return kernel;
}

/* The same kernel, with lengths measured in `unit`. */
static inline ace_kernel ace_kernel_scaled(ace_kernel kernel, double unit) {
  kernel.kappa *= unit;
  kernel.g *= unit;
  return kernel;
}

/* The distance over which screening weakens the kernel by a factor e. Infinite if it never does. */
static inline double ace_screening_length(ace_kernel kernel) {
  return kernel.kappa > 0 ? 1 / kernel.kappa : INFINITY;
}

/* The weight of the Gaussian exp(-s^2 r^2) in the kernel, over its weight in 1/r. */
static inline double ace_gaussian_weight(ace_kernel kernel, double s) {
  return kernel.is_dispersion ? ACE_SQRT_PI / 2 * s * ace_square(s * s)
                              : exp(-ace_square(kernel.kappa / (2 * s)));
}

/* A potential u, and -u'(r)/r. The field is the slope times the vector from the source. */
typedef struct {
  double value, slope;
} ace_radial;

ace_radial ace_full_kernel(ace_kernel kernel, double r);
ace_radial ace_short_range(ace_kernel kernel, double r);
/* Finite, and exact to rounding, down to r = 0, where it is the self term. */
ace_radial ace_long_range(ace_kernel kernel, double r);

/* A function of k^2, and its derivative by k^2. */
typedef struct {
  double value, slope;
} ace_spectral;

/* The transform of the long range is 4 pi/(k^2 + kappa^2) * exp(-k^2/(4 g^2)), times
 * ace_gaussian_weight(g), times this. It is one for the Gaussian split of Coulomb and Yukawa. */
ace_spectral ace_split_factor(const ace_kernel *kernel, double k2);

/* For error estimates: the power spectrum of the long-range force along one axis, summed over the
 * other two axes and both signs of k. Node n is at the wavenumber (n + 1/2) * step. */
enum { ACE_SPECTRUM_NODES = 24 };
typedef struct {
  double step, power[ACE_SPECTRUM_NODES];
} ace_force_spectrum;

ace_force_spectrum ace_force_spectrum_of(ace_kernel kernel);

/* A potential that does not depend on where the point is, and the diagonal of its virial. */
typedef struct {
  double potential, virial[3];
} ace_constant_term;

/* The mode k = 0 for a unit net charge. First that of the long range with three periodic axes. */
ace_constant_term ace_bulk_zero_mode(ace_kernel kernel, const ace_lattice *lattice);
/* Then, in any cell, the part of the whole kernel's that ace_wave_of leaves out. */
ace_constant_term ace_divergent_zero_mode(ace_kernel kernel, const ace_lattice *lattice);
