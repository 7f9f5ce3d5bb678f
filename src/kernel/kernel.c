#include "kernel/kernel.h"

ace_radial ace_full_kernel(ace_kernel kernel, double r) {
  const double kappa = kernel.kappa, value = (kappa > 0 ? exp(-kappa * r) : 1) / r;
  return (ace_radial){value, value * (1 + kappa * r) / (r * r)};
}

ace_radial ace_short_range(ace_kernel kernel, double r) {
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

ace_radial ace_long_range(ace_kernel kernel, double r) {
  const double g = kernel.g;
  if (g == 0)
    return (ace_radial){0, 0};
  if (g * r > 0.5) {
    const ace_radial full = ace_full_kernel(kernel, r), near = ace_short_range(kernel, r);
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

/* The transform of the long range is 4 pi exp(-x/2)/alpha^2, with alpha^2 = k^2 + kappa^2 and
 * x = alpha^2/(2 g^2). Summing its square over two axes gives the exponential integral E_2(x),
 * which is close to exp(-x)/(x + 1.6) at the wavenumbers where a grid makes its errors. */
double ace_force_spectrum(ace_kernel kernel, double k) {
  const double alpha2 = k * k + ace_square(kernel.kappa), x = alpha2 / (2 * ace_square(kernel.g));
  return 4 * k * k / alpha2 * exp(-x) / (x + 1.6);
}

ace_constant_term ace_bulk_zero_mode(ace_kernel kernel, const ace_lattice *lattice) {
  const double g = kernel.g, kappa = kernel.kappa, volume = ace_lattice_measure(lattice);
  double mode = kernel.background ? -4 * ACE_PI / (kappa * kappa * volume) : 0;
  if (g > 0) {
    const double y2 = ace_square(kappa / (2 * g));
    const double screened = kernel.background ? expm1(-y2) : exp(-y2);
    mode = ACE_PI / (g * g * volume) * (kappa > 0 ? screened / y2 : -1);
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
