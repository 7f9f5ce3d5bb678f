/* Seeded random cells, boundaries, kernels and modes against the Ewald reference. */
#include "support.h"

static sample s;
static answer got, exact;
static const char *const boundaries[] = {"ppp", "ppf", "ffp", "fff", "pfp", "fpf", "fpp", "pff"};

static void random_case(int number) {
  const char *boundary = boundaries[number % COUNT(boundaries)];
  seed((uint64_t)number + 100);
  const double lx = uniform(5, 25), ly = uniform(5, 25), lz = uniform(5, 25);
  box(&s, boundary, lx, ly, lz);
  if (uniform(0, 1) < 0.6) {
    s.cell.vector[1][0] = uniform(-0.5, 0.5) * fmin(lx, ly);
    s.cell.vector[2][0] = uniform(-0.5, 0.5) * fmin(lx, lz);
    s.cell.vector[2][1] = uniform(-0.5, 0.5) * fmin(ly, lz);
  }
  const double offset = uniform(0, 1) < 0.5 ? 0 : 0.4, kind = uniform(0, 1);
  scatter(&s, (size_t)uniform(2, 50), 1, offset, 0.8);
  ace_options options = {.accuracy = pow(10, -uniform(3, 8))};
  if (kind < 0.33)
    options.cutoff = uniform(6, 11);
  else if (kind < 0.66)
    options.kappa = pow(10, uniform(-2, 0.3));
  options.background = uniform(0, 1) < 0.5;
  options.levels = uniform(0, 1) < 0.5 ? 0 : (int)uniform(1, 4);
  solve_exactly(options, &s, &exact);
  solve(options, &s, &got);
  if (options.cutoff > 0)
    add_direct_sum(&s, 0, got.info.g, options.cutoff, &got);
  check_close(&got, &exact, options.accuracy, "case %d: %s, cutoff %.1f, kappa %.2g, levels %d",
              number, boundary, options.cutoff, options.kappa, got.info.levels);
}

static void flat_systems(void) {
  for (int b = 0; b < 4; b++)
    for (int flat_axes = 1; flat_axes <= 2; flat_axes++) {
      box(&s, boundaries[b], 40, flat_axes == 2 ? 0 : 11, 0);
      scatter(&s, 16, 1, 0.2, 0);
      s.cell.vector[1][1] = s.cell.vector[2][2] = 11;
      solve_exactly((ace_options){0}, &s, &exact);
      solve((ace_options){.accuracy = 1e-6}, &s, &got);
      check_close(&got, &exact, 1e-6, "%s on a %s", boundaries[b],
                  flat_axes == 2 ? "line" : "plane");
    }
}

static void one_lattice_twice(const char *boundary) {
  box(&s, boundary, 9, 11, 10);
  scatter(&s, 40, 1, 0.3, 0.8);
  solve_exactly((ace_options){0}, &s, &exact);
  for (int c = 0; c < 3; c++) {
    s.cell.vector[1][c] += 7 * s.cell.vector[0][c];
    s.cell.vector[0][c] -= 2 * s.cell.vector[1][c];
    s.cell.vector[2][c] += 3 * s.cell.vector[0][c];
  }
  solve((ace_options){.accuracy = 1e-7}, &s, &got);
  check_close(&got, &exact, 1e-7, "%s described by other vectors", boundary);
}

/* One plan follows a cell that doubles, shears by more than a period, and loses a boundary. */
static void changing_cell(int levels) {
  box(&s, "ppp", 12, 12, 12);
  scatter(&s, 60, 1, 0.1, 1);
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-5, .levels = levels});
  for (int step = 0; step <= 100; step++) {
    if (step < 40)
      deform(&s, step % 2 * 2, step % 2 * 2, 0.036);
    else
      deform(&s, step % 2, step % 2 + 1, 0.035);
    s.cell.periodic[1] = step < 95;
    evaluate(plan, &s, &got);
    if (step % 10 == 0) {
      solve_exactly((ace_options){0}, &s, &exact);
      check_close(&got, &exact, 1e-5, "changing cell, levels %d, step %d", levels, step);
    }
  }
  ace_destroy(plan);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  const int cases = random_cases_wanted(48);
  for (int number = 0; number < cases; number++)
    CASE(random_case(number));
  CASE(flat_systems());
  CASE(one_lattice_twice("ppp"));
  CASE(one_lattice_twice("ppf"));
  CASE(changing_cell(0));
  CASE(changing_cell(2));
  return verdict();
}
