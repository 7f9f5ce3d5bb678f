/* Forces and virial are derivatives of the energy, and the energy has no steps. */
#include "support.h"

static sample s, moved;
static answer got, other;

static double slope(ace_plan *plan, int a, int b, size_t atom) {
  const double step = 1e-4;
  double energy[2];
  for (int side = 0; side < 2; side++) {
    moved = s;
    if (b < 0)
      moved.x[atom][a] += side ? step : -step;
    else
      deform(&moved, a, b, (side ? step : -step) / 10);
    evaluate(plan, &moved, &other);
    energy[side] = other.energy;
  }
  return (energy[1] - energy[0]) / (2 * step) * (b < 0 ? 1 : 10);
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

  /* An atom walks through every face on its way across the cell. The trapezoidal rule on the
   * force predicts each change of the energy; a step in it would be about 1e-4. */
  const double stride = 0.01;
  double worst = 0;
  evaluate(plan, &s, &got);
  for (int step = 0; step < 3200; step++) {
    const double energy = got.energy, force = got.force[0][0];
    s.x[0][0] += stride;
    evaluate(plan, &s, &got);
    worst = fmax(worst, fabs(got.energy - energy + stride * (force + got.force[0][0]) / 2));
  }
  check_below(worst, 3e-6, "levels %d: largest step in the energy", levels);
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

int main(void) {
  static const char *const boundaries[] = {"ppp", "ppf", "fpf", "fff"};
  seed(3);
  for (int b = 0; b < COUNT(boundaries); b++)
    for (int kind = 0; kind < 4; kind++)
      differences(boundaries[b], kind == 1 || b == kind ? 3 : 0,
                  (ace_options){.accuracy = 1e-9,
                                .kappa = kind < 2 ? 0 : 0.2,
                                .backend = kind % 2 ? ACE_SEPARABLE : ACE_EWALD});
  loose_gradient(1);
  loose_gradient(2);
  charged_pressure();
  return verdict();
}
