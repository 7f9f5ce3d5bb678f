/* The mean error of the pressure, and the error that a plan reports, against the Ewald backend. */
#include "support.h"

static sample s;
static answer got, exact;

static double error_of_pv(void) {
  double trace = 0;
  for (int a = 0; a < 3; a++)
    trace += got.virial[a] - exact.virial[a];
  return trace / (3 * (double)s.count);
}

static void sum(ace_plan *plan, ace_options options) {
  evaluate(plan, &s, &got);
  if (options.cutoff > 0)
    add_direct_sum(&s, 0, got.info.g, got.info.cutoff, &got);
  solve_exactly((ace_options){.kappa = options.kappa}, &s, &exact);
}

/* Rock salt, shaken. Its shells of like charges give every error one sign. */
static void shake_crystal(const char *boundary) {
  enum { SIDE = 8 };
  box(&s, boundary, 3 * SIDE, 3 * SIDE, 3 * SIDE);
  for (int n = 0; n < SIDE * SIDE * SIDE; n++) {
    const int at[3] = {n % SIDE, n / SIDE % SIDE, n / SIDE / SIDE};
    add_atom(&s, 3 * at[0] + uniform(-0.5, 0.5), 3 * at[1] + uniform(-0.5, 0.5),
             3 * at[2] + uniform(-0.5, 0.5), (at[0] + at[1] + at[2]) % 2 ? 1 : -1);
  }
}

static void reported_error(const char *boundary, ace_options options) {
  seed(3);
  shake_crystal(boundary);
  options.accuracy = 1e-4;
  ace_plan *plan = plan_for(options);
  sum(plan, options);
  /* The measurement ends where a twentieth of the force is left, and its reference is not exact. */
  check_below(got.info.virial_error - error_of_pv(),
              0.15 * fabs(error_of_pv()) + 0.03 * options.accuracy,
              "%s, backend %d, cutoff %g: the error of PV is %.3g", boundary, options.backend,
              options.cutoff, error_of_pv());
  ace_destroy(plan);
}

static void mean_error(ace_options options) {
  enum { FRAMES = 8 };
  seed(4);
  options.accuracy = 1e-4;
  options.energy_accuracy = 2 * options.accuracy;
  options.virial_share = 0.01;
  ace_plan *plan = plan_for(options);
  double mean = 0;
  for (int frame = 0; frame < FRAMES; frame++) {
    shake_crystal("ppp");
    sum(plan, options);
    mean += error_of_pv() / FRAMES;
  }
  check_below(mean, options.virial_share * options.energy_accuracy,
              "the mean error of PV, levels %d, kappa %g, cutoff %g", options.levels, options.kappa,
              got.info.cutoff);
  ace_destroy(plan);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  for (int backend = ACE_SEPARABLE; backend <= ACE_EWALD; backend++)
    CASE(reported_error("ppp", (ace_options){.backend = backend, .cutoff = 7}));
  CASE(reported_error("ppp", (ace_options){.backend = ACE_TAYLOR}));
  CASE(reported_error("ppp", (ace_options){0}));
  CASE(reported_error("fff", (ace_options){0}));
  CASE(mean_error((ace_options){0}));
  CASE(mean_error((ace_options){.levels = 2}));
  CASE(mean_error((ace_options){.kappa = 0.2}));
  return verdict();
}
