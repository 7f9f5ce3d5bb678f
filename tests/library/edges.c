/* Each stated limit, from well inside to just past it: the answer is right, or it is refused.
 * Floating-point traps are on throughout, as some builds of LAMMPS have them. */
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#include "support.h"

#include <fenv.h>

static sample s;
static answer got, exact;

static void refused(ace_options options, const char *words) {
  ace_plan *plan = ace_create();
  const ace_atoms atoms = atoms_of(&s);
  ace_results results = {.size = sizeof results, .flags = ACE_ENERGY};
  options.size = sizeof options;
  const bool fails = ace_configure(plan, &options) != ACE_OK ||
                     ace_evaluate(plan, &s.cell, &atoms, &results) != ACE_OK;
  printf("     %s\n", ace_message(plan));
  check(fails && strstr(ace_message(plan), words), words);
  ace_destroy(plan);
}

static void compare(ace_options options, const char *what, double value) {
  solve(options, &s, &got);
  check_below(force_error(&got, &exact), options.accuracy, "%s %g, backend %d, forces", what, value,
              options.backend);
  check_below((got.energy - exact.energy) / (double)s.count, 2 * options.accuracy, "and energy");
}

static void flat_and_long_cells(void) {
  static const char *const boundaries[] = {"ppp", "ppf"};
  for (int n = 0; n < 4; n++)
    for (int aspect = 99; aspect < 1000000; aspect *= 10) {
      const double far = 3 * aspect, middle = n < 2 ? far : 4;
      box(&s, boundaries[n % 2], 3, n % 2 ? far : middle, n % 2 ? middle : far);
      add_atom(&s, 0.1, 0.1, 0.1, 1);
      add_atom(&s, 1.2, 0.3 * s.cell.vector[1][1], 0.2 * s.cell.vector[2][2], -1);
      solve_exactly((ace_options){0}, &s, &exact);
      compare((ace_options){.accuracy = 1e-5}, boundaries[n % 2], aspect);
    }
  s.cell.vector[1][1] = 3.1e6;
  refused((ace_options){.accuracy = 1e-5}, "periods");
}

/* For a neutral system, Yukawa tends to Coulomb less kappa/2 for each squared charge. */
static void weak_screening(const char *boundary) {
  box(&s, boundary, 8, 9, 10);
  scatter(&s, 12, 1, 0, 1);
  for (size_t i = 0; i < s.count; i++)
    s.q[i] = i % 2 ? -1 : 1;
  solve_exactly((ace_options){0}, &s, &exact);
  static const double kappas[] = {1e-8, 1e-12, 1e-20, 1e-70, 1e-150};
  for (int k = 0; k < COUNT(kappas); k++)
    for (int backend = ACE_SEPARABLE; backend <= ACE_EWALD; backend += kappas[k] < 1e-70 ? 2 : 1)
      compare((ace_options){.accuracy = 1e-5, .kappa = kappas[k], .backend = backend}, boundary,
              kappas[k]);
  refused((ace_options){.accuracy = 1e-5, .kappa = 0.9e-150}, "kappa");
}

static void strong_screening(void) {
  box(&s, "ppf", 8, 9, 10);
  scatter(&s, 30, 1, 0.3, 0.5);
  for (int power = 1; power < 150; power *= 2) {
    const double kappa = pow(10, power);
    memset(&exact, 0, sizeof exact);
    add_direct_sum(&s, fmin(kappa, 1e4), 0, 4, &exact);
    compare((ace_options){.accuracy = 1e-5, .kappa = kappa}, "kappa", kappa);
  }
}

/* Whole periods, or a shift of all along an open axis, change nothing. */
static void distant_atoms(void) {
  box(&s, "ppf", 8, 8, 8);
  scatter(&s, 30, 1, 0, 1);
  for (int n = 0; n < 5; n++) {
    const double periods = 10 * pow(99, n);
    for (size_t i = 0; i < s.count; i++)
      s.x[i][0] += 8 * periods * (double)((int)i % 3 - 1), s.x[i][2] += periods / 100;
    solve_exactly((ace_options){0}, &s, &exact);
    compare((ace_options){.accuracy = 1e-5}, "periods away:", periods);
  }
  s.x[0][0] = 8.1e9;
  refused((ace_options){.accuracy = 1e-5}, "absurdly far");
  s.x[0][0] = 0, s.x[0][2] = 1e10;
  refused((ace_options){.accuracy = 1e-5}, "absurdly far");
}

static void many_images(void) {
  box(&s, "ppp", 1, 1, 1);
  scatter(&s, 2, 1, 0, 0.4);
  solve_exactly((ace_options){0}, &s, &exact);
  for (int n = 0; n < 3; n++) {
    const double cutoff = 2.1 * pow(3, n);
    solve((ace_options){.accuracy = 1e-5, .cutoff = cutoff}, &s, &got);
    add_direct_sum(&s, 0, got.info.g, cutoff, &got);
    check_below(force_error(&got, &exact), 1e-5, "a cutoff of %g periods, forces", cutoff);
    check_below((got.energy - exact.energy) / 2, 2e-5, "and energy");
  }
  refused((ace_options){.accuracy = 1e-5, .cutoff = 51}, "images");
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
#if defined(__GLIBC__) && !defined(__clang__) /* that divides in lanes that it then discards */
  feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
#endif
  CASE(flat_and_long_cells());
  CASE(weak_screening("ppp"));
  CASE(weak_screening("ppf"));
  CASE(weak_screening("fpf"));
  CASE(weak_screening("fff"));
  CASE(strong_screening());
  CASE(distant_atoms());
  CASE(many_images());
  return verdict();
}
