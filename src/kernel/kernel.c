#include "kernel/kernel.h"

#include "base/context.h"

#include <math.h>

ace_radial ace_full_kernel(double kappa, double r) {
  const double value = (kappa > 0 ? exp(-kappa * r) : 1) / r;
  return (ace_radial){value, value * (1 + kappa * r) / (r * r)};
}

ace_radial ace_short_range(ace_split split, double r) {
  const double g = split.g, kappa = split.kappa;
  if (g == 0)
    return ace_full_kernel(kappa, r);
  const double x = g * r, y = kappa / (2 * g);
  const double falling = (kappa > 0 ? exp(-kappa * r) : 1) * erfc(x - y);
  const double rising = kappa == 0 ? falling : (x + y < 25 ? exp(kappa * r) * erfc(x + y) : 0);
  const double value = (rising + falling) / (2 * r);
  const double gaussian = 2 * g / ACE_SQRT_PI * exp(-x * x - y * y);
  return (ace_radial){value, (value - kappa * (rising - falling) / 2 + gaussian) / (r * r)};
}

ace_radial ace_long_range(ace_split split, double r) {
  const double g = split.g;
  if (g == 0)
    return (ace_radial){0, 0};
  if (g * r > 0.5) {
    const ace_radial full = ace_full_kernel(split.kappa, r), near = ace_short_range(split, r);
    return (ace_radial){full.value - near.value, full.slope - near.slope};
  }
  /* A series in (g r)^2, with moment_n = integral over 0 < t < 1 of t^2n exp(-y^2/t^2) dt. */
  const double y = split.kappa / (2 * g), edge = exp(-y * y), x2 = ace_square(g * r);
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
