/* Invariances, on seeded random systems. Two answers within the accuracy differ by twice it. */
#include "support.h"

static sample s, changed;
static answer base, got;

static void translation(ace_options options) {
  changed = s;
  for (int a = 0; a < 3; a++) {
    const double shift = uniform(-300, 300);
    for (size_t i = 0; i < s.count; i++)
      changed.x[i][a] += shift + s.cell.periodic[a] * floor(uniform(-9, 9)) * s.cell.vector[a][a];
  }
  solve(options, &changed, &got);
  check_close(&got, &base, 2 * options.accuracy, "translation");
}

static void permutation(ace_options options) {
  changed = s;
  for (size_t i = 0; i < s.count; i++) {
    memcpy(changed.x[i], s.x[s.count - 1 - i], sizeof s.x[i]);
    changed.q[i] = s.q[s.count - 1 - i];
  }
  solve(options, &changed, &got);
  double worst = 0;
  for (size_t i = 0; i < s.count; i++)
    worst = fmax(worst, fabs(got.potential[i] - base.potential[s.count - 1 - i]));
  check_below(worst, 1e-11, "permutation");
}

/* Atoms whose charge is zero serve as probes. */
static void linearity(ace_options options) {
  static double sum[MOST_ATOMS];
  const ace_atoms atoms = atoms_of(&changed);
  ace_plan *plan = plan_for(options);
  changed = s;
  evaluate(plan, &s, &got);
  memset(sum, 0, sizeof sum);
  for (size_t half = 0; half < 2; half++) {
    for (size_t i = 0; i < s.count; i++)
      changed.q[i] = i % 2 == half ? 3 * s.q[i] : 0;
    ace_results part = {.size = sizeof part, .flags = ACE_PROBE, .potential = got.potential};
    check(ace_evaluate(plan, &s.cell, &atoms, &part) == ACE_OK, "a probe");
    for (size_t i = 0; i < s.count; i++)
      sum[i] += got.potential[i] / 3;
  }
  double worst = 0;
  for (size_t i = 0; i < s.count; i++)
    worst = fmax(worst, fabs(sum[i] - base.potential[i]));
  check_below(worst, 1e-11, "linearity");
  ace_destroy(plan);
}

static void replication(ace_options options) {
  changed = s;
  for (size_t i = 0; i < s.count; i++)
    add_atom(&changed, s.x[i][0] + s.cell.vector[0][0], s.x[i][1], s.x[i][2], s.q[i]);
  changed.cell.vector[0][0] *= 2;
  solve(options, &changed, &got);
  check_below(force_error(&base, &got), 2 * options.accuracy, "replication, forces");
  if (s.cell.periodic[1]) /* the zero mode of a charged wire depends on its period */
    check_below((got.energy / 2 - base.energy) / (double)s.count, 6 * options.accuracy,
                "replication, energy");
}

/* As from angstroms and elementary charges to SI. */
static void units(ace_options options) {
  const double length = 1e-10, charge = 1.6e-19, energy = charge * charge / length;
  changed = s;
  for (size_t i = 0; i < s.count; i++) {
    changed.q[i] *= charge;
    for (int a = 0; a < 3; a++)
      changed.x[i][a] *= length;
  }
  for (int a = 0; a < 3; a++)
    changed.cell.vector[a][a] *= length;
  solve((ace_options){.accuracy = 1e-4 * energy / length,
                      .energy_accuracy = 2e-4 * energy,
                      .kappa = options.kappa / length},
        &changed, &got);
  for (size_t i = 0; i < s.count; i++)
    for (int a = 0; a < 3; a++)
      got.force[i][a] *= length / energy;
  check_below(force_error(&got, &base), 1e-4, "other units, forces");
  check_below((got.energy / energy - base.energy) / (double)s.count, 3e-4, "other units, energy");
}

static void threads(void) {
  box(&s, "ppp", 60, 50, 40);
  scatter(&s, 1500, 1, 0, 0.5);
  ace_options options = {.accuracy = 1e-5, .levels = 2};
  solve(options, &s, &base);
  options.threads = 3;
  solve(options, &s, &got);
  check_close(&got, &base, 1e-6, "three threads against one");
  solve(options, &s, &base);
  check(force_error(&got, &base) == 0 && got.energy == base.energy, "threads repeat exactly");
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  static const char *const boundaries[] = {"ppp", "ppf", "pff", "fff"};
  for (int trial = 0; trial < 8; trial++) {
    seed((uint64_t)trial);
    const ace_options options = {
        .accuracy = 1e-6, .kappa = trial < 4 ? 0 : uniform(0.1, 1), .precision = ACE_DOUBLE};
    const double lx = uniform(8, 20), ly = uniform(8, 20), lz = uniform(8, 20);
    box(&s, boundaries[trial % 4], lx, ly, lz);
    scatter(&s, 60, 1, 0.2, 0.8);
    changed = s;
    solve(options, &s, &base);
    CASE(translation(options));
    CASE(permutation(options));
    CASE(linearity(options));
    CASE(units(options));
    if (s.cell.periodic[0])
      CASE(replication(options));
  }
  CASE(threads());
  return verdict();
}
