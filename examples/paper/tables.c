/* Regenerates the results of Baczewski and Shanker, as lines of comma-separated values.
 *
 *     tables [errors|scaling|quick] [threads]
 *
 * `errors` gives: table, series, x, error of the far part, the paper's error or 0.
 * `scaling` gives: table, N, levels, seconds to set up, seconds for the far part, seconds for both
 * parts, operators, translations. `quick` is a small sample of both, and fails if it is off. */
#include "paper.h"

#include <ace_periodic.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define PI 3.14159265358979323846

enum { POINTS = 1000, MOST_POINTS = 1 << 21, LEVELS = 3 };

typedef struct {
  int periodic, filled; /* axes of the unit cell that are periodic, and that the points fill */
  ace_convolution_options options;
} problem;

static double position[MOST_POINTS][3], strength[MOST_POINTS][2], potential[MOST_POINTS][2];
static double exact[POINTS][2];
static ace_convolution *convolution;
static size_t targets = POINTS;
static int threads = 1;

static double random_number(void) {
  static uint64_t state = 1;
  state = state * 6364136223846793005U + 1442695040888963407U;
  return ldexp((double)(state >> 11), -53);
}

static void scatter(const problem *p, size_t count) {
  for (size_t i = 0; i < count; i++) {
    strength[i][0] = random_number();
    for (int a = 0; a < 3; a++)
      position[i][a] = a < p->filled ? random_number() : 0;
  }
}

static void require(ace_status status) {
  if (status != ACE_OK) {
    (void)fprintf(stderr, "%s\n", ace_convolution_message(convolution));
    exit(EXIT_FAILURE);
  }
}

static void set(problem p, size_t sources, size_t observers) {
  const ace_cell cell = {.size = sizeof cell,
                         .vector = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                         .periodic = {p.periodic > 0, p.periodic > 1, p.periodic > 2}};
  const ace_points points = {sizeof points, sources, observers, position[0],
                             observers < sources ? position[0] : NULL};
  p.options.size = sizeof p.options;
  p.options.drop_anomalies = 1; /* a wavenumber of 2 pi on a unit lattice is one */
  p.options.threads = threads;
  require(ace_convolution_set(convolution, &p.options, &cell, &points));
}

static void far_part(problem p, int order, double (*result)[2]) {
  p.options.backend = order ? ACE_TAYLOR : ACE_EWALD;
  p.options.order = order;
  p.options.levels = LEVELS;
  p.options.rule = ACE_RULE_CHILDREN; /* along periodic axes, 3 levels have no use for parents */
  set(p, POINTS, targets);
  require(ace_convolution_apply(convolution, ACE_FAR, strength[0], result[0], NULL));
}

static void start(const problem *p) {
  scatter(p, POINTS);
  far_part(*p, 0, exact);
}

static double report(const char *table, const char *series, double x, const problem *p, int order,
                     double theirs) {
  far_part(*p, order, potential);
  double error = 0, size = 0;
  for (size_t i = 0; i < targets; i++)
    for (int part = 0; part < 2; part++) {
      error += pow(potential[i][part] - exact[i][part], 2);
      size += pow(exact[i][part], 2);
    }
  printf("%s,%s,%g,%.3g,%.3g\n", table, series, x, sqrt(error / size), theirs);
  (void)fflush(stdout);
  return sqrt(error / size);
}

static problem with_kernel(int kernel, double kappa, int periodic, int filled) {
  return (problem){
      periodic,
      filled,
      {.wavenumber = kernel == HELMHOLTZ ? kappa : 0, .kappa = kernel == YUKAWA ? kappa : 0}};
}

/* Returns the error at order 11, and goes on from there until `goal` is met. */
static double converge(const char *table, problem p, const double *theirs, double goal) {
  char series[32];
  const int kernel =
      p.options.wavenumber > 0 ? HELMHOLTZ : (p.options.kappa > 0 ? YUKAWA : COULOMB);
  (void)snprintf(series, sizeof series, "%s %dD%s", kernel_name[kernel], p.periodic,
                 p.filled > p.periodic ? " off lattice" : "");
  start(&p);
  double at_11 = 0;
  for (int n = 0; n < ORDERS; n++)
    at_11 = report(table, series, 2 * n + 1, &p, 2 * n + 1, theirs[n]);
  double error = at_11;
  for (int order = 15; order <= 47 && error > goal; order += 4)
    error = report(table, series, order, &p, order, 0);
  return at_11;
}

static void errors(void) {
  const double detuned = 2 * PI * (1 + 1e-4); /* just off the anomaly, with nothing dropped */
  for (int d = 1; d <= 3; d++) {
    for (int kernel = 0; kernel < KERNELS; kernel++)
      converge("order", with_kernel(kernel, 2 * PI, d, d), by_order[d - 1][kernel], 1e-8);
    converge("detuned", with_kernel(HELMHOLTZ, detuned, d, d), by_order[d - 1][HELMHOLTZ], 1);
  }
  for (int d = 1; d <= 2; d++) {
    converge("order", with_kernel(HELMHOLTZ, 2 * PI, d, 3), off_lattice[d - 1], 1);
    converge("detuned", with_kernel(HELMHOLTZ, detuned, d, 3), off_lattice[d - 1], 1);
  }

  static const char *const azimuth_name[] = {"0 degrees", "22.5 degrees", "45 degrees"};
  for (int azimuth = 0; azimuth < 3; azimuth++)
    for (int n = 0; n < ANGLES; n++) {
      problem p = with_kernel(HELMHOLTZ, 2 * PI, 2, 2);
      p.options.bloch[0] = 2 * PI * sin(angle[n] * PI / 180) * cos(azimuth * PI / 8);
      p.options.bloch[1] = 2 * PI * sin(angle[n] * PI / 180) * sin(azimuth * PI / 8);
      start(&p);
      report("angle", azimuth_name[azimuth], angle[n], &p, 7, by_angle[azimuth][n]);
    }
  for (int periodic = 0; periodic <= 2; periodic += 2)
    for (int n = 0; n < WAVELENGTHS; n++) {
      const problem p = with_kernel(HELMHOLTZ, 2 * PI * waves_per_cell[n], periodic, 2);
      start(&p);
      report("wavelength", periodic ? "2D" : "free space", 1 / waves_per_cell[n], &p, 8,
             by_wavelength[periodic / 2][n]);
    }
  for (int kernel = HELMHOLTZ; kernel <= YUKAWA; kernel++)
    for (int power = -1; power <= 10; power += power < 2 ? 1 : 4) {
      const problem p = with_kernel(kernel, ldexp(2 * PI, -power), 2, 3);
      start(&p);
      report("long waves", kernel_name[kernel], ldexp(1, power), &p, 6, 0);
    }
}

static double now(void) {
  struct timespec time;
  (void)timespec_get(&time, TIME_UTC);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double best_time(int parts, size_t count) {
  double best = INFINITY;
  for (size_t repeat = 0; repeat < (parts == ACE_FAR ? 3 + 200000 / count : 1); repeat++) {
    const double before = now();
    require(ace_convolution_apply(convolution, parts, strength[0], potential[0], NULL));
    best = fmin(best, now() - before);
  }
  return best;
}

/* Order 7 and 64 points to a leaf, as in the paper. */
static void scaling(size_t most) {
  problem cases[] = {with_kernel(YUKAWA, 2 * PI / 10, 1, 2), with_kernel(HELMHOLTZ, 2 * PI, 2, 2),
                     with_kernel(COULOMB, 0, 3, 3)};
  for (int c = 0; c < 3; c++) {
    problem *p = &cases[c];
    p->options.order = 7;
    p->options.levels = LEVELS;
    for (size_t count = (size_t)64 << 2 * p->filled; count <= most; count <<= p->filled) {
      scatter(p, count);
      const double before = now();
      set(*p, count, count);
      const double setting_up = now() - before;
      ace_convolution_info info = {.size = sizeof info};
      ace_convolution_describe(convolution, &info);
      printf("%s %dD,%zu,%d,%.3g,%.3g,%.3g,%lld,%lld\n", kernel_name[c < 2 ? 1 - c : c],
             p->periodic, count, p->options.levels++, setting_up, best_time(ACE_FAR, count),
             best_time(ACE_NEAR | ACE_FAR, count), (long long)info.operators,
             (long long)info.translations);
      (void)fflush(stdout);
    }
  }
}

int main(int argc, char **argv) {
  const char *what = argc > 1 ? argv[1] : "errors";
  bool good = true;
  threads = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 1;
  convolution = ace_convolution_create();
  if (strcmp(what, "errors") == 0) {
    errors();
  } else if (strcmp(what, "scaling") == 0) {
    scaling(MOST_POINTS);
  } else if (strcmp(what, "quick") == 0) {
    targets = 100;
    for (int periodic = 1; periodic <= 3; periodic++) {
      const double *theirs = by_order[periodic - 1][YUKAWA];
      const problem p = with_kernel(YUKAWA, 2 * PI, periodic, periodic);
      good &= converge("order", p, theirs, 1) < 3 * theirs[ORDERS - 1];
    }
    scaling(4096);
  } else {
    (void)fprintf(stderr, "usage: tables [errors|scaling|quick] [threads]\n");
    good = false;
  }
  ace_convolution_destroy(convolution);
  return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
