#include "kernel/kernel.h"

#include "kernel/dispersion.h"
#include "kernel/fitted_split.h"

ace_radial ace_full_kernel(ace_kernel kernel, double r) {
  if (kernel.is_dispersion)
    return ace_dispersion_short_range(0, r);
  const double kappa = kernel.kappa, value = (kappa > 0 ? exp(-kappa * r) : 1) / r;
  return (ace_radial){value, value * (1 + kappa * r) / (r * r)};
}

static ace_radial gaussian_short_range(ace_kernel kernel, double r) {
  const double g = kernel.g, kappa = kernel.kappa;
  if (g == 0)
    return ace_full_kernel(kernel, r);
  const double x = g * r, y = kappa / (2 * g);
  const double falling = (kappa > 0 ? exp(-kappa * r) : 1) * erfc(x - y);
  const double rising = kappa == 0 ? falling : (x + y < 25 ? exp(kappa * r) * erfc(x + y) : 0);
  const double value = (rising + falling) / (2 * r);
  const double gaussian = 2 * g / ACE_SQRT_PI * exp(-x * x - y * y);
  return (ace_radial){value, (value - kappa * (rising - falling) / 2 + gaussian) / (r * r)};
}

static ace_radial gaussian_long_range(ace_kernel kernel, double r) {
  const double g = kernel.g;
  if (g == 0)
    return (ace_radial){0, 0};
  if (g * r > 0.5) {
    const ace_radial full = ace_full_kernel(kernel, r), near = gaussian_short_range(kernel, r);
    return (ace_radial){full.value - near.value, full.slope - near.slope};
  }
  /* A series in (g r)^2, with moment_n = integral over 0 < t < 1 of t^2n exp(-y^2/t^2) dt. */
  const double y = kernel.kappa / (2 * g), edge = exp(-y * y), x2 = ace_square(g * r);
  double moment = edge - ACE_SQRT_PI * y * erfc(y), term = 1, value = 0, slope = 0;
  for (int n = 0; fabs(term) > 1e-17; n++) {
    value += term * moment;
    moment = (edge - 2 * y * y * moment) / (2 * n + 3);
    slope += term * moment;
    term *= -x2 / (n + 1);
  }
  const double scale = 2 * g / ACE_SQRT_PI;
  return (ace_radial){scale * value, 2 * g * g * scale * slope};
}

ace_radial ace_short_range(ace_kernel kernel, double r) {
  if (kernel.is_dispersion)
    return ace_dispersion_short_range(kernel.g, r);
  const ace_radial u = gaussian_short_range(kernel, r), more = ace_split_correction(&kernel, r);
  return (ace_radial){u.value - more.value, u.slope - more.slope};
}

ace_radial ace_long_range(ace_kernel kernel, double r) {
  if (kernel.is_dispersion)
    return ace_dispersion_long_range(kernel.g, r);
  const ace_radial u = gaussian_long_range(kernel, r), more = ace_split_correction(&kernel, r);
  return (ace_radial){u.value + more.value, u.slope + more.slope};
}

ace_spectral ace_split_factor(const ace_kernel *kernel, double k2) {
  if (kernel->is_dispersion)
    return ace_dispersion_factor(kernel->g, k2);
  if (!ace_is_fitted(kernel))
    return (ace_spectral){1, 0};
  const ace_spectral series = ace_split_series(kernel, k2);
  const double rate = 1 / ace_square(2 * kernel->g), x = rate * (k2 + ace_square(kernel->kappa));
  return (ace_spectral){1 + x * series.value, rate * series.value + x * series.slope};
}

/* The transform of the long range is 4 pi S/alpha^2, with alpha^2 = k^2 + kappa^2. Summing its
 * square over two axes gives 8 k^2 times the integral of S^2 q/alpha^4 over q > k. */
ace_force_spectrum ace_force_spectrum_of(ace_kernel kernel) {
  enum { PARTS = 4 }; /* of the integral, between two nodes */
  const double last = ace_is_fitted(&kernel) ? ace_split_band(&kernel) : 12 * kernel.g;
  ace_force_spectrum spectrum = {last / ACE_SPECTRUM_NODES, {0}};
  const double weight = ace_gaussian_weight(kernel, kernel.g);
  double integral = 0;
  for (int n = ACE_SPECTRUM_NODES - 1; n >= 0; n--) {
    for (int part = 0; part < PARTS; part++) {
      const double q = (n + 0.5 + (part + 0.5) / PARTS) * spectrum.step;
      const double alpha2 = q * q + ace_square(kernel.kappa);
      const double s =
          weight * exp(-ace_square(q / (2 * kernel.g))) * ace_split_factor(&kernel, q * q).value;
      integral += ace_square(s / alpha2) * q * spectrum.step / PARTS;
    }
    spectrum.power[n] = 8 * ace_square((n + 0.5) * spectrum.step) * integral;
  }
  return spectrum;
}

ace_constant_term ace_bulk_zero_mode(ace_kernel kernel, const ace_lattice *lattice) {
  const double g = kernel.g, kappa = kernel.kappa, volume = ace_lattice_measure(lattice);
  double mode = kernel.background ? -4 * ACE_PI / (kappa * kappa * volume) : 0;
  if (kernel.is_dispersion) {
    mode = ace_dispersion_integral(g) / volume;
  } else if (g > 0) {
    const double y2 = ace_square(kappa / (2 * g));
    const double screened = kernel.background ? expm1(-y2) : exp(-y2);
    mode = ACE_PI / (g * g * volume) *
           ((kappa > 0 ? screened / y2 : -1) + exp(-y2) * ace_split_series(&kernel, 0).value);
  }
  return (ace_constant_term){mode, {mode, mode, mode}};
}

ace_constant_term ace_divergent_zero_mode(ace_kernel kernel, const ace_lattice *lattice) {
  const double kappa = kernel.kappa, measure = ace_lattice_measure(lattice);
  ace_constant_term term = {0, {0}};
  if (kappa > 0 && lattice->periodic == 2)
    term.potential = 2 * ACE_PI / kappa / measure;
  if (kappa > 0 && lattice->periodic == 3 && !kernel.background)
    term.potential = 4 * ACE_PI / (kappa * kappa) / measure;
  for (int a = 0; a < lattice->periodic; a++)
    term.virial[a] = term.potential;
  if (kappa == 0 && lattice->periodic == 1) /* the period also stands inside the logarithm */
    term.virial[0] -= 2 / measure;
  return term;
}
