/* Regenerates the errors of Baczewski and Shanker's tables, as lines of comma-separated values:
 * table, series, x, error of the far part, the paper's error or 0.
 *
 *     paper_errors THREADS    all of them
 *     paper_errors check      each kernel and lattice on fewer targets; fails if one is off */
#include "problem.h"

enum { POINTS = 1000 };

static const double detuned = 2 * PI * (1 + 1e-4); /* just off the anomaly, with nothing dropped */
static double exact[POINTS][2];
static size_t targets = POINTS;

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

/* Goes on beyond the paper's orders until `goal` is met. */
static void converge(const char *table, problem p, const double *theirs, double goal) {
  char series[32];
  const int kernel =
      p.options.wavenumber > 0 ? HELMHOLTZ : (p.options.kappa > 0 ? YUKAWA : COULOMB);
  (void)snprintf(series, sizeof series, "%s %dD%s", kernel_name[kernel], p.periodic,
                 p.filled > p.periodic ? " off lattice" : "");
  start(&p);
  double error = 0;
  for (int n = 0; n < ORDERS; n++)
    error = report(table, series, 2 * n + 1, &p, 2 * n + 1, theirs[n]);
  for (int order = 15; order <= 47 && error > goal; order += 4)
    error = report(table, series, order, &p, order, 0);
}

static void errors(void) {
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
    for (int n = 0; n < LONG_WAVES; n++) {
      const problem p = with_kernel(kernel, 2 * PI / long_wavelength[n], 2, 3);
      start(&p);
      report("long waves", kernel_name[kernel], long_wavelength[n], &p, 6, by_long_wave[kernel][n]);
    }
}

/* The tables of docs/paper.md give our error over the paper's. These are the largest in each row,
 * the last for detuned Helmholtz. The points are the same as there. */
static bool check(void) {
  static const double published[3][KERNELS + 1] = {
      {1.4, 1.2, 0.5, 1.1}, {15.6, 1.1, 1.0, 1.1}, {27.9, 0.9, 2.5, 2.6}};
  const double scatter_of_a_sample = 1.4;
  bool good = true;
  targets = 200;
  for (int d = 1; d <= 3; d++)
    for (int row = 0; row <= KERNELS; row++) {
      const int kernel = row % KERNELS;
      const problem p = with_kernel(kernel, row == KERNELS ? detuned : 2 * PI, d, d);
      start(&p);
      for (int n = 0; n < ORDERS; n++) {
        const double theirs = by_order[d - 1][kernel][n];
        good &= report("check", kernel_name[kernel], 2 * n + 1, &p, 2 * n + 1, theirs) <=
                scatter_of_a_sample * published[d - 1][row] * theirs;
      }
    }
  return good;
}

int main(int argc, char **argv) {
  bool good = true;
  convolution = ace_convolution_create();
  if (argc > 1 && strcmp(argv[1], "check") == 0) {
    good = check();
  } else {
    threads = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 1;
    errors();
  }
  ace_convolution_destroy(convolution);
  return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
