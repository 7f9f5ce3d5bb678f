#include "kernel/fitted_split.h"

#include "base/least_squares.h"

/* g is this share of sqrt(band/(2 cutoff)), where a Gaussian would fall alike in both spaces. */
static const double share_of_balanced_g = 0.9;

/* The weights of the errors. All were found by minimising the points that a grid needs, and the
 * optimum is flat.
 *   - Within the band, the error is the share of a wave that goes to a spline's aliases.
 *   - Beyond the band and beyond the cutoff all is lost. Those errors bias the pressure, so they
 *     weigh more. Their weights also grow with the distance, which keeps the ripples short.
 *   - The energy at the cutoff would make a jump. */
static const double power_of_aliases = 14, beyond_band = 100, beyond_cutoff = 5, at_cutoff = 100;

enum { WAVES = 60, RADII = 40, ROWS = WAVES + RADII + 1 };

/* The generalised Laguerre polynomial L_n^(1/2)(z), with its derivative and the one before it. */
typedef struct {
  double value, slope, before;
} laguerre;

static const laguerre first_laguerre = {1, 0, 0};

static laguerre next_laguerre(laguerre l, int n, double z) {
  const double value = ((2 * n + 1.5 - z) * l.value - (n + 0.5) * l.before) * (1.0 / (n + 1));
  return (laguerre){value, l.slope - l.value, l.value};
}

/* The sum of sign^n coefficient[n] L_n(z), and its derivative. */
static ace_spectral laguerre_sum(const ace_kernel *kernel, double sign, double z) {
  ace_spectral sum = {0, 0};
  laguerre l = first_laguerre;
  double power = 1;
  for (int n = 0; n < kernel->fit.terms; l = next_laguerre(l, n++, z), power *= sign) {
    sum.value += power * kernel->fit.coefficient[n] * l.value;
    sum.slope += power * kernel->fit.coefficient[n] * l.slope;
  }
  return sum;
}

/* A polynomial in z = 2 g^2 r^2, times the Gaussian of the correction. */
static ace_radial with_gaussian(const ace_kernel *kernel, double gaussian, double value,
                                double slope) {
  return (ace_radial){gaussian * value, gaussian * 2 * ace_square(kernel->g) * (value - 2 * slope)};
}

static double gaussian_at(const ace_kernel *kernel, double r) {
  const double g = kernel->g;
  return g / ACE_SQRT_PI * exp(-ace_square(g * r) - ace_square(kernel->kappa / (2 * g)));
}

ace_radial ace_split_correction(const ace_kernel *kernel, double r) {
  if (!ace_is_fitted(kernel) || kernel->g * r > 30)
    return (ace_radial){0, 0};
  const ace_spectral sum = laguerre_sum(kernel, -1, 2 * ace_square(kernel->g * r));
  return with_gaussian(kernel, gaussian_at(kernel, r), sum.value, sum.slope);
}

ace_spectral ace_split_series(const ace_kernel *kernel, double k2) {
  const double rate = 1 / (2 * ace_square(kernel->g));
  const ace_spectral sum = laguerre_sum(kernel, 1, rate * k2);
  return (ace_spectral){sum.value, rate * sum.slope};
}

double ace_split_band(const ace_kernel *kernel) {
  return 2 * kernel->g * kernel->fit.gr / ace_square(share_of_balanced_g);
}

/* The rest works in units of 1/g, on a kernel that is not fitted yet. Each row of the fit is an
 * error that the Gaussian split has, and that the Laguerre functions are to cancel. */

static void add_wave(const ace_kernel *plain, double k, double weight, size_t row, ace_fit *fit,
                     double *target) {
  const double alpha2 = k * k + ace_square(plain->kappa);
  const double force = weight * k * k / alpha2 * exp(-alpha2 / 4);
  laguerre l = first_laguerre;
  for (int n = 0; n < (int)fit->columns; l = next_laguerre(l, n++, k * k / 2))
    ace_fit_column(fit, (size_t)n)[row] = force * alpha2 / 4 * l.value;
  target[row] = -force;
}

static void add_radius(const ace_kernel *plain, double r, ace_radial weight, size_t row,
                       ace_fit *fit, double *target) {
  double gaussian = gaussian_at(plain, r);
  laguerre l = first_laguerre;
  for (int n = 0; n < (int)fit->columns; l = next_laguerre(l, n++, 2 * r * r), gaussian *= -1) {
    const ace_radial term = with_gaussian(plain, gaussian, l.value, l.slope);
    ace_fit_column(fit, (size_t)n)[row] = weight.value * term.value + weight.slope * term.slope;
  }
  const ace_radial left = ace_short_range(*plain, r);
  target[row] = weight.value * left.value + weight.slope * left.slope;
}

ace_kernel ace_fitted_split(ace_kernel kernel, double cutoff) {
  const double gr = kernel.g * cutoff;
  const ace_kernel plain = {kernel.kappa / kernel.g, .g = 1, .fit.gr = gr};
  const double band = ace_split_band(&plain);
  /* n Laguerre functions fill the distances below sqrt(2 n), and the wavenumbers below twice that.
   * They must reach a little beyond both the cutoff and the band. */
  const int terms = (int)fmin(ACE_MOST_FIT_TERMS, gr * band / 2 + 4.5);
  const double end = sqrt(2 * terms) + 2.5, dk = 2 * end / WAVES, dr = (end - gr) / RADII;
  ACE_ASSERT(dr > 0);

  double matrix[ACE_MOST_FIT_TERMS * ROWS], triangle[ACE_MOST_FIT_TERMS * ACE_MOST_FIT_TERMS] = {0};
  double target[ROWS];
  ace_fit fit = {ROWS, (size_t)terms, matrix, triangle};
  for (size_t m = 0; m < WAVES; m++) { /* the squared force sums to 8 (k/alpha)^4 S^2 dk */
    const double k = ((double)m + 0.5) * dk;
    const double lost = k < band ? pow(k / band, power_of_aliases) : beyond_band * k / band;
    add_wave(&plain, k, sqrt(8 * dk) * lost, m, &fit, target);
  }
  for (size_t m = 0; m < RADII; m++) {
    const double r = gr + ((double)m + 0.5) * dr;
    const double weight = sqrt(4 * ACE_PI * dr) * r * beyond_cutoff * pow(r / gr, 4);
    add_radius(&plain, r, (ace_radial){0, weight * r}, WAVES + m, &fit, target);
  }
  add_radius(&plain, gr, (ace_radial){at_cutoff, 0}, ROWS - 1, &fit, target);
  ace_fit_factor(&fit);
  kernel.fit = (ace_split_fit){terms, gr, {0}};
  ace_fit_solve(&fit, fit.columns, target, kernel.fit.coefficient);
  return kernel;
}
