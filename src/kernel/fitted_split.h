/* A split that is fitted to a cutoff, equations (13) to (15) of docs/method.md.
 *
 * It adds a correction to the long range of the Gaussian split, and takes it from the short range.
 * The correction is a sum of Laguerre functions, which are their own Fourier transforms. It is
 * chosen so that the short range nearly ends at the cutoff, and the long range at a wavenumber
 * called the band. Their product is then about 0.7 of what erfc needs for the same error. */
#pragma once

#include "kernel/kernel.h"

/* The range of g times the cutoff. The real-space error falls from 1e-2 to 1e-8 across it. */
static const double ace_least_fitted_gr = 1.8, ace_most_fitted_gr = 3.6;

static inline ace_status ace_check_fit(ace_context *context, double g, double cutoff) {
  const ace_limits limits = {"for a fitted split, g times the cutoff", g * cutoff,
                             ace_least_fitted_gr, ace_most_fitted_gr};
  return ace_check_limits(context, &limits, 1);
}

/* The split with the kernel's g that is fitted to this cutoff. */
ace_kernel ace_fitted_split(ace_kernel kernel, double cutoff);

/* The wavenumber at which the long range ends */
double ace_split_band(const ace_kernel *kernel);

/* Beyond this many cutoffs, the correction and the Gaussian split's short range are negligible. */
static const double ace_range_of_fit = 1.5;

static inline double ace_split_range(const ace_kernel *kernel) {
  return ace_range_of_fit * kernel->fit.gr / kernel->g;
}

/* The correction at a distance. */
ace_radial ace_split_correction(const ace_kernel *kernel, double r);

/* Its transform is pi/g^2 * exp(-(k^2 + kappa^2)/(4 g^2)) times this. */
ace_spectral ace_split_series(const ace_kernel *kernel, double k2);
