#include "kernel/transform.h"

#include "base/quadrature.h"

static double kappa_of(const ace_green *green) {
  return green->gaussians->kernel.kappa;
}

/* K_n(x) = integral over t > 0 of exp(-x cosh t) cosh(n t), by the trapezoidal rule. */
static void bessel_k(double x, double k[2]) {
  const double step = 0.2 / sqrt(1 + x / 10);
  k[0] = k[1] = step * exp(-x) / 2;
  for (int i = 1; x * (cosh(i * step) - 1) < 45; i++) {
    const double c = cosh(i * step), term = step * exp(-x * c);
    k[0] += term;
    k[1] += term * c;
  }
}

/* The transform is 4 pi n/(alpha^2 + q^2), where alpha^2 = kappa^2 + periodic k^2 and q is the open
 * k. These give n, and its derivatives by x = alpha * radius and y = q * radius. */
typedef struct {
  double n, by_x, by_y;
} numerator;

static numerator slab(double x, double y, bool is_shifted) {
  const double e = exp(-x), c = cos(y), s = sin(y);
  if (is_shifted)
    return (numerator){1 - e * (c + x * s / y), 0, e * (s - x * (c - s / y) / y)};
  const double edge = e * (y * s / x - c);
  return (numerator){1 + edge, -edge - e * y * s / (x * x), e * ((s + y * c) / x + s)};
}

static numerator wire(double x, double y, bool is_shifted, const double k[2]) {
  const double b0 = j0(y), b1 = j1(y), k0 = x > 0 ? k[0] : 0, x_k1 = x > 0 ? x * k[1] : 1;
  if (is_shifted)
    return (numerator){1 - x * x * k0 * b1 / y - x_k1 * b0, 0,
                       x_k1 * b1 - x * x * k0 * (b0 - 2 * b1 / y) / y};
  return (numerator){1 + y * b1 * k0 - x_k1 * b0, x * b0 * k0 - y * b1 * k[1],
                     y * b0 * k0 + x_k1 * b1};
}

static numerator cluster(double x, double y) {
  const double e = exp(-x), b0 = sin(y) / y, b1 = (b0 - cos(y)) / y;
  return (numerator){1 - e * ((1 + x) * b0 + x * x * b1 / y), 0,
                     e * ((1 + x) * b1 - x * x * (b0 - 3 * b1 / y) / y)};
}

/* The transform of the whole kernel, truncated along the open axes. */
static ace_transform truncated_kernel(ace_green *green, double periodic_k2, double open_k2) {
  const double alpha2 = periodic_k2 + ace_square(kappa_of(green)), per_k2 = 1 / (alpha2 + open_k2);
  const double r2 = ace_square(green->radius);
  ace_transform t = {4 * ACE_PI * per_k2, 0, 0};
  if (green->periodic < 3 && alpha2 * r2 < ace_square(45)) { /* else the cutoff is never felt */
    const double x = sqrt(alpha2 * r2), y = sqrt(open_k2 * r2);
    if (green->periodic == 1 && x > 0 && x != green->last_alpha) {
      green->last_alpha = x;
      bessel_k(x, green->bessel);
    }
    const numerator n = green->periodic == 2   ? slab(x, y, periodic_k2 == 0)
                        : green->periodic == 1 ? wire(x, y, periodic_k2 == 0, green->bessel)
                                               : cluster(x, y);
    t.periodic_slope = x > 0 ? t.value * n.by_x * r2 / (2 * x) : 0;
    t.open_slope = y > 0 ? t.value * n.by_y * r2 / (2 * y) : 0;
    t.value *= n.n;
  }
  t.periodic_slope -= t.value * per_k2;
  t.open_slope -= t.value * per_k2;
  return t;
}

/* The integral of -G'(rho) times the volume within rho. The closed forms cancel at small kappa. */
static double truncated_zero_mode(const ace_green *green) {
  enum { NODES = 16, OCTAVES = 24 };
  const double reach = kappa_of(green) * green->radius > 45 ? 45 / kappa_of(green) : green->radius;
  double sum = 0;
  for (int octave = 0; octave < OCTAVES; octave++) {
    const double end = ldexp(reach, -octave);
    double rho[NODES], weight[NODES];
    ace_gauss_legendre(NODES, octave + 1 < OCTAVES ? end / 2 : 0, end, rho, weight);
    for (int i = 0; i < NODES; i++) {
      const double x = kappa_of(green) * rho[i];
      double k[2] = {0, 0};
      if (green->periodic == 1 && x > 0)
        bessel_k(x, k);
      const double pull = green->periodic == 2   ? exp(-x)
                          : green->periodic == 1 ? (x > 0 ? x * k[1] : 1) / 2
                                                 : (1 + x) * exp(-x) / 3;
      sum += 4 * ACE_PI * weight[i] * rho[i] * pull;
    }
  }
  return sum;
}

/* The potential per unit of net charge that the shift at the radius took away. */
static double shift_at_radius(const ace_green *green, const ace_lattice *lattice) {
  const double kappa = kappa_of(green), radius = green->radius,
               measure = ace_lattice_measure(lattice);
  if (green->periodic == 0)
    return exp(-kappa * radius) / radius;
  if (green->periodic == 2)
    return 2 * ACE_PI / measure * (kappa > 0 ? exp(-kappa * radius) / kappa : -radius);
  double k[2] = {-log(radius / measure), 0};
  if (kappa > 0)
    bessel_k(kappa * radius, k);
  return 2 * k[0] / measure;
}

ace_transform ace_green_transform(ace_green *green, double periodic_k2, double open_k2) {
  const ace_transform t = truncated_kernel(green, periodic_k2, open_k2);
  const ace_spectral left = ace_gaussians_remainder(green->gaussians, periodic_k2 + open_k2);
  const double slope =
      t.value * (left.slope - left.value / ace_square(2 * green->gaussians->kernel.g));
  return (ace_transform){left.value * t.value, left.value * t.periodic_slope + slope,
                         left.value * t.open_slope + slope};
}

ace_constant_term ace_open_zero_mode(const ace_green *green, const ace_lattice *lattice,
                                     double volume) {
  const ace_kernel kernel = green->gaussians->kernel;
  const double share =
      ace_gaussian_weight(kernel, kernel.g) * ace_gaussians_remainder(green->gaussians, 0).value;
  const double mode = share * truncated_zero_mode(green) / volume;
  ace_constant_term term = {mode + share * shift_at_radius(green, lattice), {0}};
  for (int a = 0; a < 3; a++)
    term.virial[a] = a < lattice->periodic ? term.potential : mode;
  if (lattice->periodic == 1 && kernel.kappa == 0) /* the period also stands inside the logarithm */
    term.virial[0] -= 2 / ace_lattice_measure(lattice);
  return term;
}
