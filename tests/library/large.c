/* Some 100,000 atoms: a disordered cell, repeated. Every copy must have the forces and the energy
 * that the Ewald backend gives the one cell. */
#include "support.h"

enum { IN_CELL = 200, COPIES = 8, ATOMS = IN_CELL * COPIES * COPIES * COPIES };

static sample s;
static answer exact;
static double x[ATOMS][3], q[ATOMS], force[ATOMS][3];

static void repeated(double tilt, ace_options options) {
  box(&s, "ppp", 15, 13, 14);
  s.cell.vector[1][0] = s.cell.vector[2][1] = tilt;
  scatter(&s, IN_CELL, 1, 0.02, 1.2);
  solve_exactly(options, &s, &exact);
  ace_cell cell = s.cell;
  for (int n = 0; n < 9; n++)
    cell.vector[n / 3][n % 3] *= COPIES;
  for (size_t i = 0; i < ATOMS; i++) {
    memcpy(x[i], s.x[i % IN_CELL], sizeof x[i]);
    q[i] = s.q[i % IN_CELL];
    for (size_t a = 0, copy = i / IN_CELL; a < 3; a++, copy /= COPIES)
      for (int c = 0; c < 3; c++)
        x[i][c] += (double)(copy % COPIES) * s.cell.vector[a][c];
  }

  ace_plan *plan = plan_for(options);
  const ace_atoms atoms = {.size = sizeof atoms, .count = ATOMS, .position = x[0], .charge = q};
  ace_results results = {
      .size = sizeof results, .flags = ACE_ENERGY | ACE_VIRIAL, .force = force[0]};
  check(ace_evaluate(plan, &cell, &atoms, &results) == ACE_OK, "the evaluation succeeds");
  double squares = 0;
  for (size_t i = 0; i < ATOMS; i++)
    for (int a = 0; a < 3; a++)
      squares += pow(force[i][a] - exact.force[i % IN_CELL][a], 2);
  check_below(sqrt(squares / ATOMS), options.accuracy, "backend %d, levels %d: forces",
              options.backend, options.levels);
  check_below(results.energy / ATOMS - exact.energy / IN_CELL, 2 * options.accuracy, "energy");
  for (int c = 0; c < 6; c++)
    check_below(results.virial[c] / ATOMS - exact.virial[c] / IN_CELL, 20 * options.accuracy,
                "virial");
  ace_destroy(plan);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  seed(100);
  CASE(repeated(0, (ace_options){.accuracy = 1e-5}));
  CASE(repeated(3, (ace_options){.accuracy = 1e-4, .levels = 3, .threads = 2}));
  CASE(repeated(0, (ace_options){.accuracy = 1e-4, .kappa = 0.05, .backend = ACE_TAYLOR}));
  return verdict();
}
