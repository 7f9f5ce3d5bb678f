/* The promise on accuracy, from 1e-2 to 1e-10, and on systems that defeat a uniform estimate. */
#include "support.h"

static sample s;
static answer got, exact;

static void compare(const char *name, double accuracy, double cutoff) {
  solve((ace_options){.accuracy = accuracy, .cutoff = cutoff}, &s, &got);
  if (cutoff > 0)
    add_direct_sum(&s, 0, got.info.g, cutoff, &got);
  check_close(&got, &exact, accuracy, "%s, %s, %g", name, cutoff > 0 ? "split" : "whole", accuracy);
  check_below(got.info.error - force_error(&got, &exact), 0.2 * accuracy, "the error it reports");
}

static void sweep(const char *name, int first_digit, int last_digit, int step) {
  solve_exactly((ace_options){0}, &s, &exact);
  for (int digits = first_digit; digits <= last_digit; digits += step) {
    compare(name, pow(10, -digits), 0);
    compare(name, pow(10, -digits), 9);
  }
}

/* Tight dipoles screen each other, so the plan may be coarse. Then they come apart. */
static void fading_screening(void) {
  static double apart[MOST_ATOMS][3];
  box(&s, "ppp", 27, 27, 27);
  scatter(&s, 1200, 1, 0, 0.9);
  for (size_t i = 1; i < s.count; i += 2) {
    s.q[i] = -s.q[i - 1];
    for (int a = 0; a < 3; a++) {
      apart[i][a] = uniform(-0.4, 0.4);
      s.x[i][a] = s.x[i - 1][a] + apart[i][a];
    }
  }
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-5});
  evaluate(plan, &s, &got);
  for (int step = 0; step <= 12; step++) {
    evaluate(plan, &s, &got);
    solve_exactly((ace_options){0}, &s, &exact);
    check_below(force_error(&got, &exact), 1e-5, "dipoles coming apart, step %d, plan %d", step,
                (int)got.info.plans);
    for (size_t i = 1; i < s.count; i += 2)
      for (int a = 0; a < 3; a++)
        s.x[i][a] += (apart[i][a] *= 1.25) / 5;
  }
  ace_destroy(plan);
}

static void dense_systems(void) {
  seed(11);
  box(&s, "ppp", 17, 19, 15);
  scatter(&s, 300, 1, 0, 0.9);
  sweep("liquid", 2, 10, 1);

  box(&s, "ppp", 30, 30, 30);
  scatter(&s, 2, 1, 0, 1);
  sweep("two ions", 2, 10, 4);

  box(&s, "ppp", 4, 9, 5);
  scatter(&s, 20, 1, 0.2, 0.9);
  sweep("a charged cell within the cutoff", 3, 9, 3);

  box(&s, "ppp", 40, 40, 40);
  scatter(&s, 300, cbrt(0.1), 0, 0.9);
  sweep("a tenth of the box", 3, 7, 2);
}

static void sparse_systems(void) {
  box(&s, "ppp", 12000, 12000, 12000);
  scatter(&s, 200, 1e-3, 0.1, 0.9);
  sweep("a speck in the box", 3, 7, 2);

  box(&s, "ppp", 400, 300, 500);
  for (int droplet = 0; droplet < 8; droplet++) {
    const size_t first = s.count;
    scatter(&s, 40, 0.02, 0.1, 0.9);
    for (int a = 0; a < 3; a++) {
      const double shift = uniform(0.05, 0.9) * s.cell.vector[a][a];
      for (size_t i = first; i < s.count; i++)
        s.x[i][a] += shift;
    }
  }
  sweep("droplets", 3, 7, 2);

  box(&s, "ppp", 100, 100, 100);
  scatter(&s, 200, 0.05, 0, 0.3);
  scatter(&s, 100, 1, 0, 0.3);
  sweep("a dense knot in a gas", 3, 7, 2);

  box(&s, "fff", 14, 14, 14);
  scatter(&s, 200, 1, 0, 0.9);
  add_atom(&s, 3e5, -1e4, 50, 1);
  sweep("a cluster and a stray ion", 3, 7, 2);
}

/* Two sheets of a square lattice in a cloud. A grid that drops their first Bragg peaks has far more
 * than the estimated error, and so may the reference. */
static void charged_sheets(void) {
  for (int pitch = 9; pitch <= 12; pitch++) {
    box(&s, "ppp", 30, 30, 30);
    scatter(&s, 60, 0.3, 0, 1.5);
    for (int n = 0; n < 2 * pitch * pitch; n++) {
      const int row = n / 2 / pitch;
      add_atom(&s, 30.0 / pitch * (n / 2 % pitch), 30.0 / pitch * row, n % 2 ? 13.5 : 16.5,
               n % 2 ? 1 : -1);
    }
    solve_exactly((ace_options){0}, &s, &exact);
    for (int n = 0; n < 4; n++)
      compare("charged sheets", 2e-4 / (1 << n), 10);
  }
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  CASE(dense_systems());
  CASE(sparse_systems());
  CASE(fading_screening());
  CASE(charged_sheets());
  return verdict();
}
