#include "kernel/transform.h"

#include "base/quadrature.h"
#include "kernel/dispersion.h"

/* At this many screening lengths, a truncation is never felt. */
static const double last_x = 45;

static double kappa_of(const ace_green *green) {
  return green->gaussians->kernel.kappa;
}

/* Dispersion takes the trapezoidal rule in u, where kappa * radius = exp(u - exp(-u)). Its weights
 * include the Gaussian of kappa, and are over ace_gaussian_weight(g). */
ace_green ace_green_of(const ace_gaussians *gaussians, int periodic, double radius) {
  const ace_kernel kernel = gaussians->kernel;
  const double first = -1.75, step = 0.25;
  ace_green green = {gaussians, periodic, radius, {{kernel.kappa, .weight = 1}}};
  for (int n = 0; n < ACE_YUKAWA_TERMS && kernel.is_dispersion && periodic < 3; n++) {
    const double u = first + n * step, kappa = exp(u - exp(-u)) / radius, y = kappa / kernel.g;
    green.term[n].kappa = kappa;
    green.term[n].weight = step * (1 + exp(-u)) * pow(y, 5) * exp(-y * y / 4) / (12 * ACE_SQRT_PI);
  }
  return green;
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

static numerator truncation(const ace_green *green, ace_yukawa_term *term, double x, double y,
                            bool is_shifted) {
  if (green->periodic == 1 && x > 0 && x != term->last_x) {
    term->last_x = x;
    bessel_k(x, term->bessel);
  }
  return green->periodic == 2   ? slab(x, y, is_shifted)
         : green->periodic == 1 ? wire(x, y, is_shifted, term->bessel)
                                : cluster(x, y);
}

/* The transform of a whole Yukawa kernel, truncated along the open axes. `less` times that of the
 * kernel itself is taken off. */
static ace_transform truncated_kernel(const ace_green *green, ace_yukawa_term *term, double less,
                                      double periodic_k2, double open_k2) {
  const double alpha2 = periodic_k2 + ace_square(term->kappa), per_k2 = 1 / (alpha2 + open_k2);
  const double r2 = ace_square(green->radius), whole = 4 * ACE_PI * per_k2;
  ace_transform t = {whole * (1 - less), 0, 0};
  if (green->periodic < 3 && alpha2 * r2 < last_x * last_x) {
    const double x = sqrt(alpha2 * r2), y = sqrt(open_k2 * r2);
    const numerator n = truncation(green, term, x, y, periodic_k2 == 0);
    t = (ace_transform){whole * (n.n - less), x > 0 ? whole * n.by_x * r2 / (2 * x) : 0,
                        y > 0 ? whole * n.by_y * r2 / (2 * y) : 0};
  }
  t.periodic_slope -= t.value * per_k2;
  t.open_slope -= t.value * per_k2;
  return t;
}

/* The integral of -G'(rho) times the volume within rho. The closed forms cancel at small kappa. */
static double truncated_zero_mode(const ace_green *green) {
  enum { NODES = 16, OCTAVES = 24 };
  const double reach =
      kappa_of(green) * green->radius > last_x ? last_x / kappa_of(green) : green->radius;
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
static double shift_at_radius(const ace_green *green, double kappa, const ace_lattice *lattice) {
  const double radius = green->radius, measure = ace_lattice_measure(lattice);
  if (green->periodic == 0)
    return exp(-kappa * radius) / radius;
  if (green->periodic == 2)
    return 2 * ACE_PI / measure * (kappa > 0 ? exp(-kappa * radius) / kappa : -radius);
  double k[2] = {-log(radius / measure), 0};
  if (kappa > 0)
    bessel_k(kappa * radius, k);
  return 2 * k[0] / measure;
}

/* Adds weight * left * t. The slopes include that of the Gaussian, which the values lack. */
static void add_product(const ace_green *green, double weight, ace_spectral left, ace_transform t,
                        ace_transform *sum) {
  const double slope =
      t.value * (left.slope - left.value / ace_square(2 * green->gaussians->kernel.g));
  sum->value += weight * left.value * t.value;
  sum->periodic_slope += weight * (left.value * t.periodic_slope + slope);
  sum->open_slope += weight * (left.value * t.open_slope + slope);
}

ace_transform ace_green_transform(ace_green *green, double periodic_k2, double open_k2) {
  const double k2 = periodic_k2 + open_k2;
  const ace_spectral left = ace_gaussians_remainder(green->gaussians, k2);
  ace_transform sum = {0, 0, 0};
  if (!green->gaussians->kernel.is_dispersion) {
    add_product(green, 1, left, truncated_kernel(green, green->term, 0, periodic_k2, open_k2),
                &sum);
    return sum;
  }
  const double whole = 4 * ACE_PI / k2;
  add_product(green, 1, left, (ace_transform){whole, -whole / k2, -whole / k2}, &sum);
  if (green->periodic == 3 || periodic_k2 > ace_square(last_x / green->radius))
    return sum;
  for (ace_yukawa_term *term = green->term; term < green->term + ACE_YUKAWA_TERMS; term++)
    add_product(green, term->weight,
                ace_gaussians_remainder_of_yukawa(green->gaussians, k2 + ace_square(term->kappa)),
                truncated_kernel(green, term, 1, periodic_k2, open_k2), &sum);
  return sum;
}

/* The integral of the coarsest grid's kernel over space, and what its shift took away */
typedef struct {
  double integral, shift;
} zero_mode;

/* The share of the integral of a Yukawa kernel that goes with the truncation and the shift. */
static double lost_share(int periodic, double x) {
  double k[2];
  bessel_k(x, k);
  return periodic == 2   ? exp(-x) * (1 + x)
         : periodic == 1 ? x * k[1] + x * x * k[0] / 2
                         : exp(-x) * (1 + x + x * x / 3);
}

static zero_mode dispersion_zero_mode(const ace_green *green, const ace_lattice *lattice) {
  const ace_gaussians *gaussians = green->gaussians;
  zero_mode sum = {ace_dispersion_integral(gaussians->kernel.g), 0};
  for (int l = 0; l < gaussians->levels; l++)
    sum.integral -= ace_gaussians_transform(gaussians, l, 0).value;
  for (const ace_yukawa_term *term = green->term; term < green->term + ACE_YUKAWA_TERMS; term++) {
    const double kappa2 = ace_square(term->kappa);
    const double share = term->weight *
                         ace_gaussian_weight(gaussians->kernel, gaussians->kernel.g) *
                         ace_gaussians_remainder_of_yukawa(gaussians, kappa2).value;
    sum.integral -=
        share * 4 * ACE_PI / kappa2 * lost_share(green->periodic, term->kappa * green->radius);
    sum.shift += share * shift_at_radius(green, term->kappa, lattice);
  }
  return sum;
}

static zero_mode yukawa_zero_mode(const ace_green *green, const ace_lattice *lattice) {
  const ace_kernel kernel = green->gaussians->kernel;
  const double share =
      ace_gaussian_weight(kernel, kernel.g) * ace_gaussians_remainder(green->gaussians, 0).value;
  return (zero_mode){share * truncated_zero_mode(green),
                     share * shift_at_radius(green, kernel.kappa, lattice)};
}

ace_constant_term ace_open_zero_mode(const ace_green *green, const ace_lattice *lattice,
                                     double volume) {
  const ace_kernel kernel = green->gaussians->kernel;
  const zero_mode zero =
      (kernel.is_dispersion ? dispersion_zero_mode : yukawa_zero_mode)(green, lattice);
  ace_constant_term term = {zero.integral / volume + zero.shift, {0}};
  for (int a = 0; a < 3; a++)
    term.virial[a] = a < lattice->periodic ? term.potential : zero.integral / volume;
  /* In a Coulomb wire, the period also stands inside the logarithm. */
  if (lattice->periodic == 1 && kernel.kappa == 0 && !kernel.is_dispersion)
    term.virial[0] -= 2 / ace_lattice_measure(lattice);
  return term;
}
