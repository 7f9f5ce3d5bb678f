/* The interaction between two unit sources, and its split into a short and a long range. Only this
 * folder knows their form. By equation (1) of docs/method.md the kernel is a sum of Gaussians:
 *
 *     exp(-kappa r)/r = 2/sqrt(pi) * integral over s > 0 of exp(-s^2 r^2 - kappa^2/(4 s^2)) ds
 *
 * The part s > g is the short range, and the part s < g is the long range. */
#pragma once

#include "cell/lattice.h"

typedef struct {
  double kappa;    /* the inverse screening length; zero for Coulomb */
  bool background; /* Yukawa with three periodic axes: subtract the zero mode */
  double g;        /* zero: the short range is the whole kernel */
} ace_kernel;

/* The same kernel, with lengths measured in `unit`. */
static inline ace_kernel ace_kernel_scaled(ace_kernel kernel, double unit) {
  return (ace_kernel){kernel.kappa * unit, kernel.background, kernel.g * unit};
}

/* The distance over which screening weakens the kernel by a factor e. Infinite if it never does. */
static inline double ace_screening_length(ace_kernel kernel) {
  return kernel.kappa > 0 ? 1 / kernel.kappa : INFINITY;
}

/* The weight of the Gaussian exp(-s^2 r^2) in the kernel, over its weight in 1/r. */
static inline double ace_gaussian_weight(ace_kernel kernel, double s) {
  return exp(-ace_square(kernel.kappa / (2 * s)));
}

/* A potential u, and -u'(r)/r. The field is the slope times the vector from the source. */
typedef struct {
  double value, slope;
} ace_radial;

ace_radial ace_full_kernel(ace_kernel kernel, double r);
ace_radial ace_short_range(ace_kernel kernel, double r);
/* Finite, and exact to rounding, down to r = 0, where it is the self term. */
ace_radial ace_long_range(ace_kernel kernel, double r);

/* For error estimates: the power spectrum of the long-range force along one axis, at the
 * wavenumber k, summed over the other two axes and both signs of k. */
double ace_force_spectrum(ace_kernel kernel, double k);

/* A potential that does not depend on where the point is, and the diagonal of its virial. */
typedef struct {
  double potential, virial[3];
} ace_constant_term;

/* The mode k = 0 for a unit net charge. First that of the long range with three periodic axes. */
ace_constant_term ace_bulk_zero_mode(ace_kernel kernel, const ace_lattice *lattice);
/* Then, in any cell, the part of the whole kernel's that ace_wave_of leaves out. */
ace_constant_term ace_divergent_zero_mode(ace_kernel kernel, const ace_lattice *lattice);
