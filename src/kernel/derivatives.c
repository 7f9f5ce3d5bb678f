#include "kernel/derivatives.h"

/* An integrand is dropped once it has fallen by exp(-negligible). */
static const double negligible = 42;
/* The largest eta * rho for the series of Boys's function, which then takes up to 400 terms. */
static const double longest_series = 15;
/* Compilers divide before they test, so no divisor may be zero. */
static const double tiny = 1e-250;

static void start_by_quadrature(const ace_splitting *splitting, double complex kappa, double r,
                                double complex *f) {
  double from = splitting->eta;
  for (; ace_square(from * r) < negligible; from *= 2)
    for (int j = 0; j < ACE_PANEL; j++) {
      const double s = from * (1 + splitting->node[j]);
      const double complex term = 2 / ACE_SQRT_PI * from * splitting->weight[j] *
                                  cexp(-ace_square(s * r) - kappa * kappa / (4 * s * s));
      f[0] += term;
      f[1] += 2 * s * s * term;
    }
}

ace_radials ace_fast_part(const ace_splitting *splitting, const ace_wave *wave, double r,
                          int order) {
  const double complex kappa = wave->kappa;
  const double eta = splitting->eta;
  ace_radials out = {{0}};
  double complex *f = out.f + 1;
  if (eta == 0) {
    f[0] = cexp(-kappa * r) / r;
    f[1] = f[0] * (1 + kappa * r) / (r * r);
  } else if (cimag(kappa) == 0) {
    const ace_radial start = ace_short_range((ace_kernel){creal(kappa), .g = eta}, r);
    f[0] = start.value;
    f[1] = start.slope;
  } else {
    start_by_quadrature(splitting, kappa, r, f);
  }
  /* By parts: r^2 F_(n+1) = (2n + 1) F_n + kappa^2 F_(n-1) + the integrand times s at s = eta. */
  double complex edge =
      eta > 0 ? 2 * eta / ACE_SQRT_PI * cexp(-ace_square(eta * r) - kappa * kappa / (4 * eta * eta))
              : 0;
  for (int n = 1; n < order; n++) {
    edge *= 2 * eta * eta;
    f[n + 1] = ((2 * n + 1) * f[n] + kappa * kappa * f[n - 1] + edge) / (r * r);
  }
  return out;
}

typedef struct {
  int periodic, order;
  double complex alpha2;
  double rho;
  bool less_centre;
} mode;

/* One node of the slow part, in t = 1/(4 s^2), where ds = 2 s^3 dt. */
static void add_node(const mode *m, double complex t, double complex dt, double complex *f) {
  const double complex s = cimag(t) == 0 ? 0.5 / sqrt(creal(t)) : 0.5 / csqrt(t),
                       two_s2 = 2 * s * s;
  const double complex weight = 2 * dt * (m->periodic == 2 ? s : s * s * (m->periodic ? 1 : s));
  const double complex off_centre = -s * s * m->rho * m->rho;
  double complex term = weight * cexp(off_centre - m->alpha2 * t);
  f[-1] += m->alpha2 == 0 || m->less_centre ? 0 : term * 2 * t;
  f[0] += m->less_centre ? weight * cexp(-m->alpha2 * t) * expm1(creal(off_centre)) : term;
  for (int n = 1; n <= m->order; n++)
    f[n] += term *= two_s2;
}

/* Coulomb's kernel in open space has Boys's functions: F_n = 2 eta/sqrt(pi) (2 eta^2)^n B_n(x),
 * with x = (eta rho)^2. The highest comes from its series, and the rest by recurrence. */
static ace_radials slow_part_of_coulomb(double eta, double rho, int order) {
  const double x = ace_square(eta * rho), gaussian = exp(-x);
  double boys[ACE_MAX_TAYLOR_ORDER + 1], sum = 0, term = 1.0 / (2 * order + 1);
  for (int n = order + 1; term > 1e-17 * sum; n++) {
    sum += term;
    term *= 2 * x / (2 * n + 1);
  }
  boys[order] = gaussian * sum;
  for (int n = order; n > 0; n--)
    boys[n - 1] = (2 * x * boys[n] + gaussian) / (2 * n - 1);
  ace_radials out = {{0}};
  double factor = 2 * eta / ACE_SQRT_PI;
  for (int n = 0; n <= order; n++, factor *= 2 * eta * eta)
    out.f[n + 1] = factor * boys[n];
  return out;
}

/* For a propagating mode the integrand grows along the real t axis. So the path follows that only
 * as far as the saddle's distance, and then turns to pass through the saddle. */
ace_radials ace_slow_part(const ace_splitting *splitting, int periodic, double complex alpha2,
                          double rho, int order, bool less_centre) {
  const mode m = {periodic, order, alpha2, rho, less_centre};
  const double start = 1 / ace_square(2 * splitting->eta), size = cabs(alpha2);
  ace_radials out = {{0}};
  if (periodic == 3) {
    out.f[1] = less_centre ? 0 : 4 * ACE_PI * cexp(-alpha2 * start) / alpha2;
    out.f[0] = less_centre ? 0 : 2 * out.f[1] * (start + 1 / alpha2);
    return out;
  }
  if (periodic == 0 && alpha2 == 0 && !less_centre && splitting->eta * rho < longest_series)
    return slow_part_of_coulomb(splitting->eta, rho, order);
  const double corner = size > 0 ? rho / (2 * sqrt(fmax(size, tiny))) : 0,
               scale = fmax(start, rho * rho);
  const double complex turned = cexp(-0.75 * I * carg(alpha2));
  const double last = negligible + fmax(0, creal(alpha2) * start);
  double complex t = start;
  bool has_turned = corner <= start;
  while (creal(alpha2 * t) < last && (size > 0 || creal(t) < 1e32 * scale)) {
    double length = fmin((cabs(t) < 8 * scale ? 0.5 : 2) * cabs(t), 6 / fmax(size, tiny));
    const bool turns = !has_turned && creal(t) + length >= corner;
    length = turns ? corner - creal(t) : length;
    const double complex step = has_turned ? length * turned : length;
    for (int j = 0; j < ACE_PANEL; j++)
      add_node(&m, t + splitting->node[j] * step, splitting->weight[j] * step, out.f + 1);
    t += step;
    has_turned |= turns;
  }
  for (int n = 0; n <= order + 1; n++)
    out.f[n] *= 2 * pow(ACE_SQRT_PI, periodic - 1);
  return out;
}

/* Without loss, the sign of the zero imaginary part of alpha^2 picks the outgoing wave. */
ace_radials ace_slow_part_of_image(const ace_splitting *splitting, const ace_wave *wave, double r,
                                   int order) {
  const double complex kappa2 = wave->kappa * wave->kappa;
  const double complex alpha2 =
      ace_complex(creal(kappa2), copysign(cimag(kappa2), cimag(wave->kappa)));
  return ace_slow_part(splitting, 0, alpha2, r, order, false);
}
