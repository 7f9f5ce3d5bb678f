#include "ewald/special.h"

#include "base/context.h"

/* erfc(x + i y) = erfc(x) - 2i/sqrt(pi) exp(-x^2) * integral over 0 < t < y of exp(t^2 - 2 i x t).
 * To rounding, exp(t^2) is the sum over n of exp(n t - n^2/4)/(2 sqrt(pi)), which integrates. */
double complex ace_erfc(double complex z) {
  const double x = creal(z), y = cimag(z);
  if (y == 0 || fabs(x) > 27)
    return erfc(x);
  const double complex turn = cexp(-2 * I * x * y);
  double complex sum = x * y == 0 ? y : cexp(-I * x * y) * sin(x * y) / x;
  const double rise = exp(y), fall = exp(-0.5);
  double up = 1, gaussian = 1, ratio = exp(-0.25);
  for (int n = 1; n < 13 + 2 * fabs(y); n++, ratio *= fall) {
    up *= rise;
    gaussian *= ratio;
    sum += gaussian / (n * n + 4 * x * x) *
           (turn * (n * (up - 1 / up) + 2 * I * x * (up + 1 / up)) - 4 * I * x);
  }
  return erfc(x) - I / ACE_PI * exp(-x * x) * sum;
}

double complex ace_e1(double complex z) {
  if (cabs(z) > 3 && creal(z) > 0) {
    double complex fraction = 0;
    for (int n = 80; n > 0; n--)
      fraction = n * n / (z + 2 * n + 1 - fraction);
    return cexp(-z) / (z + 1 - fraction);
  }
  double complex sum = -ACE_EULER_GAMMA - clog(z), term = -1;
  for (int n = 1; cabs(term) > 1e-18; n++) {
    term *= -z / n;
    sum += term / n;
  }
  return sum;
}

/* K_0 = exp(-z) * integral over all u of exp(-u^2)/sqrt(2 z + u^2), by the trapezoidal rule */
void ace_bessel_k(double complex z, double complex k[2]) {
  if (cabs(z) < 3e-4) {
    const double complex logarithm = clog(z / 2) + ACE_EULER_GAMMA;
    k[0] = z * z / 4 * (1 - logarithm) - logarithm;
    k[1] = 1 / z + z / 2 * (logarithm - 0.5);
    return;
  }
  const double step = fmin(0.25, sqrt(cabs(z)) / 6);
  k[0] = k[1] = 0;
  for (int n = 0; n * step < 6.3; n++) {
    const double u2 = ace_square(n * step);
    const double complex term = (n ? 2 : 1) * step * cexp(-z - u2) / csqrt(2 * z + u2);
    k[0] += term;
    k[1] += term * (1 + u2 / z);
  }
}
