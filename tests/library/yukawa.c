/* The screened kernel against direct sums, and its limits. */
#include "support.h"

static sample s;
static answer got, exact;

static void direct(const char *boundary, double kappa) {
  box(&s, boundary, 10, 12, 11);
  scatter(&s, 24, 1, 0.5, 0.8);
  memset(&exact, 0, sizeof exact);
  add_direct_sum(&s, kappa, 0, 30 / kappa, &exact);
  solve((ace_options){.accuracy = 1e-8, .kappa = kappa}, &s, &got);
  check_close(&got, &exact, 1e-8, "%s, kappa %g", boundary, kappa);
  if (kappa > 3)
    check(got.info.levels == 0, "strong screening needs no tree");
  solve_exactly((ace_options){.kappa = kappa}, &s, &got);
  check_close(&got, &exact, 1e-12, "%s, kappa %g, ewald", boundary, kappa);
}

/* exp(-kappa r)/r = 1/r - kappa + O(kappa^2 r), and a charge's own term is left out. */
static void weak_screening(const char *boundary, double offset) {
  const double kappa = 1e-9;
  box(&s, boundary, 10, 12, 11);
  scatter(&s, 24, 1, offset, 0.8);
  for (size_t i = 0; i < s.count && offset == 0; i += 2)
    s.q[i + 1] = -s.q[i];
  solve_exactly((ace_options){0}, &s, &exact);
  solve((ace_options){.accuracy = 1e-6, .kappa = kappa, .background = 1}, &s, &got);
  check_close(&got, &exact, 1e-6, "%s tends to Coulomb", boundary);
}

static void plasma(double kappa, int background, int levels) {
  const ace_options options = {.accuracy = 1e-5,
                               .energy_accuracy = 1,
                               .kappa = kappa,
                               .background = background,
                               .precision = ACE_MIXED,
                               .levels = levels};
  solve_exactly(options, &s, &exact);
  solve(options, &s, &got);
  check_below(force_error(&got, &exact), 1e-5, "like charges in mixed precision, kappa %g", kappa);
  check_below((got.energy - exact.energy) / (double)s.count, 1e-4, "the same, energy");
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  static const char *const boundaries[] = {"ppp", "fpp", "pff", "fff"};
  for (int b = 0; b < COUNT(boundaries); b++) {
    CASE(direct(boundaries[b], 0.5));
    CASE(direct(boundaries[b], 6));
    CASE(weak_screening(boundaries[b], b == 0 || b == 3 ? 0.5 : 0));
  }
  box(&s, "ppp", 20, 20, 20);
  scatter(&s, 600, 1, 0, 1);
  for (size_t i = 0; i < s.count; i++)
    s.q[i] = 1;
  CASE(plasma(1e-3, 0, 0));
  CASE(plasma(0.05, 0, 3));
  CASE(plasma(0.3, 1, 2));
  CASE(plasma(5, 1, 0));
  return verdict();
}
