#include "kernel/polynomial.h"

#include "kernel/fitted_split.h"

#include <stdlib.h>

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

/* At a Chebyshev node: the distance, the share of the volume, and the values to fit. */
typedef struct {
  double t, r, weight, value, slope;
} node;

static node node_at(const ace_polynomial *p, ace_kernel kernel, double t, double sine) {
  const double x = (t - p->shift) / p->scale, r = p->variable == ACE_IN_R2 ? sqrt(x) : x;
  const double weight = sine * (p->variable == ACE_IN_R2 ? r : r * r);
  if (p->bare == 0 && p->variable == ACE_IN_R2) {
    const ace_radial u = ace_split_correction(&kernel, r);
    return (node){t, r, weight, -u.value, -u.slope};
  }
  if (p->bare == 0) {
    const ace_radial u = ace_short_range(kernel, r);
    return (node){t, r, weight, -u.value, -u.slope * r};
  }
  const ace_radial far = ace_long_range(kernel, r);
  if (p->variable == ACE_IN_R2)
    return (node){t, r, weight, far.value, far.slope};
  const double y = kernel.kappa * r, screened = -expm1(-y); /* Coulomb less Yukawa, times r */
  return (node){t, r, weight, far.value + screened / r,
                far.slope * r + (screened - y * exp(-y)) / (r * r)};
}

/* The value is the integral of the slope, with no mean error. */
static void integrate(ace_polynomial *p, const node *nodes) {
  const double per_t = -1 / (p->scale * (p->variable == ACE_IN_R2 ? 2 : 1));
  double missing = 0, volume = 0;
  p->value[0] = 0;
  for (int k = 0; k <= p->degree; k++)
    p->value[k + 1] = per_t * p->slope[k] / (k + 1);
  for (const node *n = nodes; n < nodes + NODES; n++) {
    missing += n->weight * (n->value - horner(p->value, p->degree + 1, n->t));
    volume += n->weight;
  }
  p->value[0] = missing / volume;
}

/* The RMS error of the force. The nodes are the inner loop, so that their products overlap. */
static double error_of(const double *slope, int degree, const node *nodes, bool is_even) {
  double sum[NODES] = {0}, squares = 0, volume = 0;
  for (int k = degree; k >= 0; k--)
    for (int i = 0; i < NODES; i++)
      sum[i] = sum[i] * nodes[i].t + slope[k];
  for (int i = 0; i < NODES; i++) {
    squares += nodes[i].weight * ace_square((sum[i] - nodes[i].slope) * (is_even ? nodes[i].r : 1));
    volume += nodes[i].weight;
  }
  return sqrt(squares / volume);
}

static void fit(ace_polynomial *p, ace_kernel kernel, double tolerance) {
  node nodes[NODES];
  double cosine[4 * NODES + 1]; /* of pi m/(2 NODES) */
  for (int m = 0; m <= NODES; m++) {
    cosine[m] = cosine[4 * NODES - m] = cos(ACE_PI * m / (2 * NODES));
    cosine[2 * NODES - m] = cosine[2 * NODES + m] = -cosine[m];
  }
  for (int i = 0; i < NODES; i++)
    nodes[i] = node_at(p, kernel, cosine[2 * i + 1], cosine[abs(NODES - 2 * i - 1)]);

  double slope[TERMS] = {0}, t[2][TERMS + 1] = {{0, 1}, {1}}, least_error = INFINITY;
  for (int degree = 0; degree < TERMS && least_error > tolerance; degree++) {
    double weight = 0;
    for (int i = 0; i < NODES; i++)
      weight += nodes[i].slope * cosine[degree * (2 * i + 1) % (4 * NODES)];
    add_chebyshev(slope, weight * (degree ? 2 : 1) / NODES, t);
    const double error = error_of(slope, degree, nodes, p->variable == ACE_IN_R2);
    if (error < least_error) {
      least_error = error;
      p->degree = degree;
      memcpy(p->slope, slope, sizeof slope);
    }
  }
  integrate(p, nodes);
}

static ace_polynomial in_r2(double outer, double bare) {
  return (ace_polynomial){ACE_IN_R2, .outer = outer, .scale = 2 / (outer * outer), .shift = -1,
                          .bare = bare};
}

void ace_polynomial_fit_long_range(ace_polynomial *p, ace_kernel kernel, double outer,
                                   double tolerance) {
  *p = in_r2(outer, 1);
  p->is_dispersion = kernel.is_dispersion;
  fit(p, kernel, tolerance);
}

void ace_polynomial_fit_correction(ace_polynomial *p, ace_kernel kernel, double outer,
                                   double tolerance) {
  *p = in_r2(outer, 0);
  fit(p, kernel, tolerance);
}

void ace_polynomial_fit(ace_polynomial *p, ace_kernel kernel, double inner, double outer,
                        double tolerance) {
  if (kernel.kappa == 0 && inner == 0) {
    ace_polynomial_fit_long_range(p, kernel, outer, tolerance);
    return;
  }
  *p = (ace_polynomial){.variable = ACE_IN_R,
                        .inner = inner,
                        .outer = outer,
                        .scale = 2 / (outer - inner),
                        .shift = -(outer + inner) / (outer - inner),
                        .bare = inner == 0};
  fit(p, kernel, tolerance);
}
