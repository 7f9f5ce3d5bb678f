#include "ewald/waves.h"

#include "ewald/ewald.h"
#include "ewald/special.h"

/* In 1/eta, the distance from a wire at which the spectral series takes over */
static const double spectral_from = 2.7;

typedef struct {
  int n[3]; /* from the lowest mode */
  double k[3];
  double complex alpha2, alpha, e1;
} mode;

/* A function of the distance rho, and its derivative over rho. */
typedef struct {
  double complex value, slope;
} profile;

typedef struct {
  ace_wave wave;
  double eta, tiny;
  ace_range range;
  mode *mode;
  size_t modes, longest; /* the most modes along any axis */
} ewald;

/* One thread's tables. On the lattice all pairs have the same rho, and so the same amplitudes. */
typedef struct {
  double rho;
  profile *amplitude;
  double complex *phase; /* [3][longest] */
} tables;

static profile on_wire(const ewald *e, const mode *m, double rho) {
  const double eta2 = e->eta * e->eta, period = e->wave.lattice.vector[0][0];
  if (rho * e->eta > spectral_from) {
    double complex k[2] = {-log(rho / period), 0};
    if (m->alpha != 0)
      ace_bessel_k(m->alpha * rho, k);
    return (profile){2 * k[0], m->alpha != 0 ? -2 * m->alpha * k[1] / rho : -2 / (rho * rho)};
  }
  /* The sum over q of (-eta^2 rho^2)^q/q! E_(q+1)(x) */
  const double complex x = m->alpha2 / (4 * eta2), edge = cexp(-x);
  double complex integral = m->alpha != 0 ? m->e1 : 2 * log(e->eta * period) + ACE_EULER_GAMMA;
  profile p = {0, 0};
  double term = 1;
  for (int q = 0; fabs(term) > 1e-18; q++) {
    p.value += term * integral;
    integral = (edge - x * integral) / (q + 1);
    p.slope -= 2 * eta2 * term * integral;
    term *= -eta2 * rho * rho / (q + 1);
  }
  return p;
}

/* exp(alpha x) erfc(alpha/(2 eta) + eta x) */
static double complex flank(double complex alpha, double eta, double x) {
  const double complex z = alpha / (2 * eta) + eta * x;
  return creal(z) > 26 ? 0 : cexp(alpha * x) * ace_erfc(z);
}

static profile on_sheet(const ewald *e, const mode *m, double z) {
  const double eta = e->eta;
  if (m->alpha == 0)
    return (profile){-2 * ACE_PI * z * erf(eta * z) -
                         2 * ACE_SQRT_PI / eta * exp(-eta * eta * z * z),
                     z > 0 ? -2 * ACE_PI * erf(eta * z) / z : 0};
  const double complex up = flank(m->alpha, eta, z), down = flank(m->alpha, eta, -z);
  return (profile){ACE_PI * (up + down) / m->alpha, z > 0 ? ACE_PI * (up - down) / z : 0};
}

static profile amplitude_of(const ewald *e, const mode *m, double rho) {
  const double t = 1 / ace_square(2 * e->eta);
  if (e->wave.lattice.periodic == 3 && m->alpha == 0)
    return (profile){-4 * ACE_PI * t, 0};
  if (e->wave.lattice.periodic == 3)
    return (profile){4 * ACE_PI * cexp(-m->alpha2 * t) / m->alpha2, 0};
  return e->wave.lattice.periodic == 2 ? on_sheet(e, m, rho) : on_wire(e, m, rho);
}

static void add_modes(const ewald *e, tables *t, const double r[3], const double open[3],
                      double complex g[4]) {
  const double rho = hypot(open[1], open[2]);
  for (size_t m = 0; m < e->modes && rho != t->rho; m++)
    t->amplitude[m] = amplitude_of(e, &e->mode[m], rho);
  t->rho = rho;
  double lowest[3];
  ace_wave_mode(&e->wave, e->range.low, lowest);
  for (int a = 0; a < 3; a++) {
    double complex *phase = t->phase + (size_t)a * e->longest;
    const double complex step = a < e->wave.lattice.periodic
                                    ? cexp(2 * ACE_PI * I * r[a] / e->wave.lattice.vector[a][a])
                                    : 1;
    phase[0] = cexp(I * lowest[a] * r[a]) / (a ? 1 : ace_lattice_measure(&e->wave.lattice));
    for (int n = 0; n < e->range.high[a] - e->range.low[a]; n++)
      phase[n + 1] = phase[n] * step;
  }
  double complex value = 0, slope = 0, along[3] = {0};
  for (size_t m = 0; m < e->modes; m++) {
    const int *n = e->mode[m].n;
    const double complex wave =
        t->phase[n[0]] * t->phase[e->longest + n[1]] * t->phase[2 * e->longest + n[2]];
    const double complex term = wave * t->amplitude[m].value;
    value += term;
    slope += rho > 0 ? wave * t->amplitude[m].slope : 0;
    for (int a = 0; a < 3; a++)
      along[a] += e->mode[m].k[a] * term;
  }
  g[0] += value;
  for (int a = 0; a < 3; a++)
    g[1 + a] += I * along[a] + slope * open[a];
}

static profile real_term(const ewald *e, double r) {
  const double complex kappa = e->wave.kappa;
  const double eta = e->eta;
  if (eta == 0)
    return r > e->tiny
               ? (profile){cexp(-kappa * r) / r, -cexp(-kappa * r) * (1 + kappa * r) / (r * r * r)}
               : (profile){0, 0};
  const double complex peak =
      2 * eta / ACE_SQRT_PI * cexp(-ace_square(eta * r) - kappa * kappa / (4 * eta * eta));
  if (r <= e->tiny) /* the limit of this term less the free-space kernel */
    return (profile){kappa * flank(kappa, eta, 0) - peak, 0};
  const double complex up = flank(kappa, eta, r), down = kappa == 0 ? up : flank(-kappa, eta, r);
  const double complex value = (up + down) / (2 * r);
  return (profile){value, (kappa * (up - down) / 2 - value - peak) / (r * r)};
}

static void green(const ewald *e, tables *t, const double r[3], double complex g[4]) {
  const int periodic = e->wave.lattice.periodic;
  const double open[3] = {0, periodic < 2 ? r[1] : 0, periodic < 3 ? r[2] : 0};
  const double cutoff = periodic ? (ACE_EWALD_DECAY + 0.2) / e->eta : INFINITY;
  if (periodic)
    add_modes(e, t, r, open, g);
  if (periodic == 1 && t->rho * e->eta > spectral_from)
    return;
  for (ace_range n = ace_wave_images(&e->wave, r, cutoff); ace_range_next(&n);) {
    double x[3];
    const double distance = ace_wave_image(&e->wave, r, n.at, x);
    if (distance > cutoff)
      continue;
    const profile p = real_term(e, distance);
    const double complex phase = ace_wave_phase(&e->wave, n.at);
    g[0] += phase * p.value;
    for (int a = 0; a < 3; a++)
      g[1 + a] += phase * p.slope * x[a];
  }
}

static ace_status find_modes(ace_pool *pool, ewald *e) {
  const ace_wave *wave = &e->wave;
  const double length = pow(ace_lattice_measure(&wave->lattice), 1.0 / wave->lattice.periodic);
  e->eta = fmax((0.7 + 0.8 * wave->lattice.periodic) / length, fabs(cimag(wave->kappa)) / 3);
  const double limit = hypot(2 * e->eta * ACE_EWALD_DECAY, cimag(wave->kappa));
  e->range = ace_wave_modes(wave, limit);
  for (ace_range n = e->range; ace_range_next(&n);) {
    mode m;
    m.alpha2 = ace_wave_mode(wave, n.at, m.k);
    if (m.k[0] * m.k[0] + m.k[1] * m.k[1] + m.k[2] * m.k[2] > limit * limit)
      continue;
    m.alpha = csqrt(m.alpha2);
    m.e1 =
        wave->lattice.periodic == 1 && m.alpha != 0 ? ace_e1(m.alpha2 / ace_square(2 * e->eta)) : 0;
    for (int a = 0; a < 3; a++) {
      m.n[a] = n.at[a] - n.low[a];
      e->longest = (size_t)ace_imax((int)e->longest, n.high[a] - n.low[a] + 1);
    }
    ACE_RESERVE(pool, e->mode, e->modes + 1);
    e->mode[e->modes++] = m;
  }
  return ACE_OK;
}

ace_status ace_ewald_waves(ace_context *context, const ace_wave *wave, const ace_system *sources,
                           const ace_system *targets, const double (*strength)[2],
                           ace_pair_filter filter, double complex (*result)[4]) {
  ACE_SCRATCH(scratch, context);
  ewald e = {.wave = *wave};
  for (int a = 0; a < 3; a++)
    e.tiny = fmax(e.tiny, 1e-13 * ace_system_span(sources, a));
  const size_t threads = (size_t)context->threads;
  profile *amplitudes = NULL;
  double complex *phases = NULL;
  if (e.wave.lattice.periodic)
    ACE_TRY(find_modes(&scratch, &e));
  ACE_RESERVE(&scratch, amplitudes, threads * e.modes);
  ACE_RESERVE(&scratch, phases, threads * 3 * e.longest);
  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (size_t i = 0; i < targets->count; i++) {
    tables t = {-1, amplitudes + ace_thread() * e.modes, phases + ace_thread() * 3 * e.longest};
    result[i][0] = result[i][1] = result[i][2] = result[i][3] = 0;
    for (size_t j = 0; j < sources->count; j++) {
      if (!filter.holds(filter.data, i, j))
        continue;
      double r[3];
      double complex g[4] = {0};
      for (int a = 0; a < 3; a++)
        r[a] = targets->x[i][a] - sources->x[j][a];
      green(&e, &t, r, g);
      for (int s = 0; s < 4; s++)
        result[i][s] += ace_complex(strength[j][0], strength[j][1]) * g[s];
    }
  }
  return ACE_OK;
}
