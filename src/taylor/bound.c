/* A bound on what a Taylor series of the periodic Coulomb kernel leaves out.
 *
 * From degree 3 on, the series is the sum of those of all images, and converges absolutely. By
 * Legendre's expansion, the term of degree n of an image at the distance R is at most
 * radius^n/R^(n+1). The two lower degrees depend on the background, and come from an Ewald sum. */
#include "kernel/kernel.h"
#include "taylor/operators.h"

/* Bounds all terms from `degree` on, which is at least 3. Images beyond the limit are summed as an
 * integral, since each is within `half` of every point of its cell. */
static double high_degrees(const ace_wave *wave, const double r[3], double radius, int degree) {
  const double(*v)[3] = wave->lattice.vector;
  const double half = (ace_length(v[0]) + ace_length(v[1]) + ace_length(v[2])) / 2, from = 6 * half,
               limit = from + 2 * half;
  const double most_images = 1e8;
  if (pow(2 * limit, 3) > most_images * ace_lattice_measure(&wave->lattice))
    return INFINITY;
  double sum = 4 * ACE_PI / ace_lattice_measure(&wave->lattice) * ace_square(from + half) * from /
               (from - radius) * pow(radius / from, degree) / (degree - 2);
  for (ace_range n = ace_wave_images(wave, r, limit); ace_range_next(&n);) {
    const double distance = ace_wave_image(wave, r, n.at, (double[3]){0});
    sum += distance <= limit ? pow(radius / distance, degree) / (distance - radius) : 0;
  }
  return sum;
}

static void first_derivatives(const ace_wave *wave, const double r[3], double gradient[3],
                              double hessian[9]) {
  const double eta = ace_operators_eta(wave), decay = 6.5;
  for (ace_range n = ace_wave_images(wave, r, decay / eta); ace_range_next(&n);) {
    double x[3];
    const double d = ace_wave_image(wave, r, n.at, x);
    const double slope = ace_short_range((ace_kernel){.g = eta}, d).slope;
    const double bend =
        (3 * slope + 4 * pow(eta, 3) / ACE_SQRT_PI * exp(-ace_square(eta * d))) / (d * d);
    for (int a = 0; a < 3; a++) {
      gradient[a] -= slope * x[a];
      for (int b = 0; b < 3; b++)
        hessian[3 * a + b] += bend * x[a] * x[b] - (a == b ? slope : 0);
    }
  }
  for (ace_range n = ace_wave_modes(wave, 2 * eta * decay); ace_range_next(&n);) {
    double k[3];
    const double k2 = creal(ace_wave_mode(wave, n.at, k));
    const double size = k2 > 0 ? 4 * ACE_PI * exp(-k2 / (4 * eta * eta)) /
                                     (ace_lattice_measure(&wave->lattice) * k2)
                               : 0;
    const double phase = k[0] * r[0] + k[1] * r[1] + k[2] * r[2];
    for (int a = 0; a < 3; a++) {
      gradient[a] -= size * sin(phase) * k[a];
      for (int b = 0; b < 3; b++)
        hessian[3 * a + b] -= size * cos(phase) * k[a] * k[b];
    }
  }
}

/* The bound is infinite unless the radius is below `share` times the offset. */
static double bound(const ace_cell *given, int order, double radius, const double *offset,
                    double share) {
  ace_context context = {.ranks = 1, .threads = 1};
  ace_cell cell;
  ace_lattice lattice;
  if (ace_read_struct(&context, "cell", given, &cell, sizeof cell) != ACE_OK ||
      ace_lattice_from_cell(&context, &cell, &lattice) != ACE_OK || lattice.periodic < 3 ||
      order < 0 || order > ACE_MAX_TAYLOR_ORDER || !offset || !(radius >= 0) ||
      !isfinite(offset[0] + offset[1] + offset[2]))
    return NAN;
  const ace_wave wave = ace_wave_on(&lattice, 0, NULL);
  double r[3], gradient[3] = {0}, hessian[9] = {0};
  ace_vector_to_library(&lattice, offset, r);
  ace_lattice_nearest_image(&lattice, r);
  if (!(radius < share * ace_length(r)))
    return INFINITY;
  const double high = high_degrees(&wave, r, radius, ace_imax(order + 1, 3));
  if (order < 2 && isfinite(high))
    first_derivatives(&wave, r, gradient, hessian);
  return high +
         radius * radius / 2 *
             ace_length((double[]){ace_length(hessian), ace_length(hessian + 3),
                                   ace_length(hessian + 6)}) +
         (order < 1 ? radius * ace_length(gradient) : 0);
}

double ace_truncation_bound(const ace_cell *cell, int order, double radius, const double *offset) {
  return bound(cell, order, radius, offset, 0.5);
}

/* M2L keeps the terms with |n| + |m| <= order. That is the series in the difference of the two
 * displacements, which is no longer than the sum of the radii. */
double ace_local_bound(const ace_cell *cell, int order, double radius, double target_radius,
                       const double *offset) {
  return radius >= 0 && target_radius >= 0 ? bound(cell, order, radius + target_radius, offset, 1)
                                           : NAN;
}

/* The last equation of the paper's appendix on the real sum, with every term counted positive. Its
 * constant must be 2 to stay above Legendre's a^(P+1)/(R (1 - a)) at order 0. */
double ace_monotone_bound(int order, double radius, double distance) {
  if (order < 0 || order > ACE_MAX_TAYLOR_ORDER || !(radius >= 0) || !(distance > 0))
    return NAN;
  const double a = radius / distance, p = order;
  if (!(a < 1))
    return INFINITY;
  return 2 * pow(a / (1 - a), p + 1) / (sqrt(ACE_PI * (1 - a)) * distance) * tgamma(p + 1.5) /
         tgamma(p + 2) * (p + 1 + (p + 1.5) * a / (1 - a));
}
