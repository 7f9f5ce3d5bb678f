#include "separable/spline.h"

static double to_the(int n, double base) {
  double power = 1;
  for (; n; n /= 2, base *= base)
    power *= n % 2 ? base : 1;
  return power;
}

/* The aliases of the waves near theta = 2 sqrt(order) gh cause most of the error. The offset fits
 * the minimum of the whole error. The limit keeps the zero well beyond the waves that the grid
 * holds. */
double ace_spline_curvature(int order, double gh) {
  const double offset = 0.6, limit = 2.5;
  return 1 / ace_square(2 * ACE_PI - fmin(2 * sqrt(order) * gh - offset, limit));
}

static double sharpening(ace_spline spline, double theta) {
  return 1 - spline.curvature * theta * theta;
}

double ace_spline_power(ace_spline spline, double theta) {
  return to_the(spline.order, theta == 0 ? 1 : ace_square(sin(theta / 2) / (theta / 2))) *
         ace_square(sharpening(spline, theta));
}

double ace_spline_alias(ace_spline spline, double theta, int m) {
  const double alias = theta + 2 * ACE_PI * m;
  return to_the(spline.order, ace_square(theta / alias)) *
         ace_square(sharpening(spline, alias) / sharpening(spline, theta));
}

/* De Boor's recurrence, on polynomials in t/2, which is the distance from the cell's centre. */
void ace_spline_pieces(ace_spline spline, double piece[ACE_EDGE][ACE_EDGE]) {
  double b[ACE_EDGE][ACE_EDGE + 2] = {{1}};
  ACE_ASSERT(spline.order <= ACE_EDGE);
  for (int k = 1; k < spline.order; k++)
    for (int j = k; j >= 0; j--)
      for (int power = k; power >= 0; power--) {
        const double before = j ? b[j - 1][power] : 0, lower = power ? b[j][power - 1] : 0;
        const double before_lower = j && power ? b[j - 1][power - 1] : 0;
        b[j][power] = ((k - j + 0.5) * before + before_lower + (j + 0.5) * b[j][power] - lower) / k;
      }
  for (int j = 0; j < ACE_EDGE; j++)
    for (int k = 0; k < ACE_EDGE; k++)
      piece[j][k] = ldexp(b[j][k] + spline.curvature * (k + 1) * (k + 2) * b[j][k + 2], -k);
}
