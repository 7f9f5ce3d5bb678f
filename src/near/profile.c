#include "near/profile.h"

#include "base/pool.h"

#include <math.h>
#include <string.h>

enum { TERMS = ACE_MAX_DEGREE + 1, NODES = 64 };

static double horner(const double *coefficient, int degree, double t) {
  double sum = 0;
  for (int k = degree; k >= 0; k--)
    sum = sum * t + coefficient[k];
  return sum;
}

/* Adds weight * T_k to a polynomial; `t` holds T_(k-1) and T_k, and moves on by one. */
static void add_chebyshev(double *polynomial, double weight, double t[2][TERMS + 1]) {
  double next[TERMS + 1];
  for (int i = 0; i <= TERMS; i++)
    next[i] = (i ? 2 * t[1][i - 1] : 0) - t[0][i];
  for (int i = 0; i < TERMS; i++)
    polynomial[i] += weight * t[1][i];
  memcpy(t[0], t[1], sizeof next);
  memcpy(t[1], next, sizeof next);
}

void ace_fit_short_range(ace_fit *fit, ace_split split, double inner, double outer,
                         double tolerance, double length_unit, size_t real_width) {
  const double middle = (outer + inner) / 2, half = (outer - inner) / 2;
  double node[NODES], r[NODES];
  ace_radial exact[NODES];
  for (int i = 0; i < NODES; i++) {
    node[i] = cos(ACE_PI * (i + 0.5) / NODES);
    r[i] = middle + half * node[i];
    exact[i] = ace_short_range(split, r[i]);
  }

  /* With value = r u, the force is slope/r^2, where slope = value - r value'. */
  double value[TERMS + 1] = {0}, slope[TERMS] = {0}, t[2][TERMS + 1] = {{0, 1}, {1}};
  double least_error = INFINITY;
  for (int degree = 0; degree < TERMS && least_error > tolerance; degree++) {
    double weight = 0, error = 0;
    for (int i = 0; i < NODES; i++)
      weight +=
          r[i] * exact[i].value * cos(ACE_PI * (degree * (2 * i + 1) % (4 * NODES)) / (2 * NODES));
    add_chebyshev(value, weight * (degree ? 2 : 1) / NODES, t);
    if (degree % 2 == 0)
      continue;
    for (int k = 0; k <= degree; k++)
      slope[k] = (1 - k) * value[k] - (k + 1) * middle / half * value[k + 1];
    /* An error counts as 1/r, not 1/r^2, because neighbours grow in number as r^2. */
    const double nearest = fmax(inner, 0.15 * outer);
    for (int i = 0; i < NODES; i++)
      error = fmax(error, fabs(horner(slope, degree, node[i]) - pow(r[i], 3) * exact[i].slope) /
                              (nearest * fmax(nearest, r[i])));
    if (error >= least_error)
      continue;
    least_error = error;
    fit->profile = (ace_profile){.inner = inner / length_unit,
                                 .outer = outer / length_unit,
                                 .scale = length_unit / half,
                                 .shift = -middle / half,
                                 .degree = degree,
                                 .value = fit->value,
                                 .slope = fit->slope};
    fit->at_inner =
        (ace_radial){horner(value, degree, -1) / inner, horner(slope, degree, -1) / pow(inner, 3)};
    for (size_t k = 0; k < TERMS; k++) {
      ace_real_set(fit->value, real_width, k, value[k]);
      ace_real_set(fit->slope, real_width, k, slope[k]);
    }
  }
}
