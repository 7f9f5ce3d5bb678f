/* Forces and virial are derivatives of the energy, and the energy has no steps. */
#include "support.h"

static sample s, moved;
static answer got, other;

/* The energy of `moved`, with its forces in `other`. */
static double energy_now(ace_plan *plan) {
  const ace_atoms atoms = atoms_of(&moved);
  ace_results results = {.size = sizeof results, .flags = ACE_ENERGY, .force = other.force[0]};
  return ace_evaluate(plan, &moved.cell, &atoms, &results) == ACE_OK ? results.energy : NAN;
}

/* The derivative of the energy by strain ab, or for b < 0 by a coordinate, to fourth order. */
static double slope(ace_plan *plan, int a, int b, size_t atom) {
  static const double offset[4] = {-2, -1, 1, 2}, weight[4] = {1, -8, 8, -1};
  const double step = 1e-3;
  double sum = 0;
  for (int n = 0; n < 4; n++) {
    moved = s;
    if (b < 0)
      moved.x[atom][a] += offset[n] * step;
    else
      deform(&moved, a, b, offset[n] * step);
    sum += weight[n] * energy_now(plan);
  }
  return sum / (12 * step);
}

/* What the trapezoidal rule on the force misses of the change in energy, as atom 0 goes along x. */
static double unexplained(ace_plan *plan, double from, double to) {
  double missed = 0;
  for (int end = 0; end < 2; end++) {
    moved.x[0][0] = end ? to : from;
    missed += (end ? 1 : -1) * energy_now(plan);
    missed += (to - from) * other.force[0][0] / 2;
  }
  return fabs(missed);
}

/* A kink at a face leaves less and less as the interval narrows around it. A step stays. */
static double step_between(ace_plan *plan, double from, double to) {
  const double missed = unexplained(plan, from, to), middle = (from + to) / 2;
  if (!(missed > 1e-8) || to - from < 1e-7)
    return missed;
  return fmax(step_between(plan, from, middle), step_between(plan, middle, to));
}

static void differences(const char *boundary, double tilt, ace_options options) {
  static const int axes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
  box(&s, boundary, 9, 10, 11);
  s.cell.vector[1][0] = tilt;
  s.cell.vector[2][1] = -tilt;
  scatter(&s, 16, 1, 0.3, 1.2);
  ace_plan *plan = plan_for(options);
  evaluate(plan, &s, &got);
  double force = 0, virial = 0;
  for (int a = 0; a < 3; a++)
    force += fabs(got.force[a][a] + slope(plan, a, -1, (size_t)a));
  for (int c = 0; c < 6; c++)
    virial += fabs(got.virial[c] + slope(plan, axes[c][0], axes[c][1], 0));
  check_below(force, 1e-7, "%s, tilt %g, kappa %g, backend %d: forces", boundary, tilt,
              options.kappa, options.backend);
  check_below(virial, 1e-6, "the same: virial");
  ace_destroy(plan);
}

/* However loose the accuracy, the force is the exact gradient of the energy that is returned. */
static void loose_gradient(int levels) {
  box(&s, "ppp", 30, 30, 30);
  scatter(&s, 50, 1, 0, 1.2);
  ace_plan *plan = plan_for(
      (ace_options){.accuracy = 1e-3, .cutoff = 6, .precision = ACE_DOUBLE, .levels = levels});
  evaluate(plan, &s, &got);
  for (int a = 0; a < 3; a++) {
    double net = 0;
    for (size_t i = 0; i < s.count; i++)
      net += got.force[i][a];
    check_below(got.force[7][a] + slope(plan, a, -1, 7), 1e-9, "gradient at accuracy 1e-3");
    check_below(net, 1e-13, "net force");
  }

  /* An atom walks through every face on its way across the cell. */
  double worst = 0;
  moved = s;
  for (int n = 0; n < 640; n++)
    worst = fmax(worst, step_between(plan, 0.05 * n, 0.05 * (n + 1)));
  check_below(worst, 1e-8, "levels %d: largest step in the energy", levels);
  ace_destroy(plan);
}

/* For Coulomb the trace of the virial is the energy, so the pressure is E/3V. */
static void charged_pressure(void) {
  box(&s, "ppp", 10, 10, 10);
  scatter(&s, 10, 1, 1, 1);
  solve_exactly((ace_options){0}, &s, &other);
  for (int n = 0; n < 3; n++) {
    const double g = 0.5 + 0.2 * n;
    solve((ace_options){.accuracy = 1e-8, .cutoff = 10, .g = g}, &s, &got);
    add_direct_sum(&s, 0, g, 10, &got);
    check_below(got.virial[0] + got.virial[1] + got.virial[2] - other.energy, 1e-6,
                "trace of the virial less the energy, g = %g", g);
  }
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  static const char *const boundaries[] = {"ppp", "ppf", "fpf", "fff"};
  for (int b = 0; b < COUNT(boundaries); b++)
    for (int kind = 0; kind < 4; kind++)
      CASE(differences(boundaries[b], kind == 1 || b == kind ? 3 : 0,
                       (ace_options){.accuracy = 1e-9,
                                     .kappa = kind < 2 ? 0 : 0.2,
                                     .backend = kind % 2 ? ACE_SEPARABLE : ACE_EWALD}));
  CASE(loose_gradient(1));
  CASE(loose_gradient(2));
  CASE(charged_pressure());
  return verdict();
}
