#include "kernel/dispersion.h"

ace_radial ace_dispersion_short_range(double g, double r) {
  const double r2 = r * r, x = fmin(g * g * r2, 1e3), scale = exp(-x) / (r2 * r2 * r2);
  const double value = scale * (1 + x + x * x / 2);
  return (ace_radial){value, (6 * value + scale * x * x * x) / r2};
}

ace_radial ace_dispersion_long_range(double g, double r) {
  const double g2 = g * g, x = g2 * r * r;
  if (x > 3) {
    const ace_radial full = ace_dispersion_short_range(0, r),
                     near = ace_dispersion_short_range(g, r);
    return (ace_radial){full.value - near.value, full.slope - near.slope};
  }
  /* What the short range leaves of the series of exp(x): rest is the sum of x^n/(n + 4)!. */
  double rest = 0, term = 1.0 / 24;
  for (int n = 5; term > 1e-18; n++) {
    rest += term;
    term *= x / n;
  }
  const double scale = g2 * g2 * g2 * exp(-x);
  return (ace_radial){scale * (1.0 / 6 + x * rest), 6 * g2 * scale * rest};
}

ace_spectral ace_dispersion_factor(double g, double k2) {
  const double b2 = k2 / (4 * g * g), b = sqrt(b2);
  if (b > 20) /* the limit; the Gaussian beside it is 1e-174 */
    return (ace_spectral){1, 0};
  const double edge = ACE_SQRT_PI * b * b2 * exp(b2) * erfc(b);
  return (ace_spectral){2 * b2 * (1 - 2 * b2 + 2 * edge) / 3,
                        (1 - 4 * b2 - 2 * b2 * b2 + edge * (5 + 2 * b2)) / (6 * g * g)};
}
