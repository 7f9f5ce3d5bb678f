/* Moving charges by the taylor backend, against the Ewald reference. */
#include "support.h"

static sample s;
static answer got, exact;

/* In split mode the test adds the short range, by a direct sum. */
static void solve_both(ace_options options, const char *name) {
  options.backend = ACE_TAYLOR;
  solve(options, &s, &got);
  if (options.cutoff > 0)
    add_direct_sum(&s, 0, got.info.g, options.cutoff, &got);
  options.cutoff = 0;
  solve_exactly(options, &s, &exact);
  check_close(&got, &exact, options.accuracy, "%s, kappa %g, order %d, %d x %d x %d leaves", name,
              options.kappa, got.info.order, (int)got.info.leaves[0], (int)got.info.leaves[1],
              (int)got.info.leaves[2]);
}

static void random_case(int number) {
  static const char *const boundaries[] = {"ppp", "ppf", "fpf", "fff", "pfp"};
  const char *boundary = boundaries[number % COUNT(boundaries)];
  const bool is_split = number % 3 == 1;
  seed((uint64_t)number + 40);
  const double lx = uniform(12, 22), ly = uniform(12, 22), lz = uniform(12, 40);
  box(&s, boundary, lx, ly, lz);
  scatter(&s, 120, 1, 0.2, 0.7);
  if (number % 4 > 1) {
    deform(&s, 0, 1, uniform(-0.5, 0.5));
    deform(&s, 0, 2, uniform(-0.3, 0.3));
  }
  for (size_t i = 0; i < s.count && !is_split;
       i++) { /* special pairs, the first a shell on its core */
    s.special_first[i + 1] = i + 1;
    s.special_id[i] = s.id[i ^ 1];
    s.special_weight[i] = i < 2 ? 0 : 0.5;
  }
  if (!is_split)
    memcpy(s.x[1], s.x[0], sizeof s.x[0]);
  solve_both((ace_options){.accuracy = pow(10, -3 - number / 2 % 6),
                           .kappa = number % 3 ? 0 : 0.15,
                           .background = number % 2 == 0,
                           .cutoff = is_split ? 7 : 0,
                           .levels = number % 7 > 2 ? number % 7 - 2 : 0,
                           .threads = 1 + number % 2},
             boundary);
}

/* Boxes cannot stay cubes on every level of these. */
static void odd_shapes(void) {
  const ace_options options = {.accuracy = 1e-5};
  box(&s, "ppp", 6, 5, 600);
  scatter(&s, 200, 1, 0.1, 1);
  solve_both(options, "a rod");
  box(&s, "ppp", 90, 80, 2);
  scatter(&s, 200, 1, 0.1, 1);
  solve_both(options, "a plate");
  box(&s, "ppf", 20, 20, 20);
  scatter(&s, 200, 1, 0, 1);
  add_atom(&s, 3, 4, 1e6, 1);
  solve_both(options, "an ion far above a slab");
  drop_in_vapour(&s, "fff", 0, 500, 100);
  solve_both(options, "a drop in its vapour");
  box(&s, "ppp", 3, 3, 3);
  add_atom(&s, 1, 1, 1, 1);
  solve_both(options, "one charge");
  s.cell.vector[2][2] = 3e4;
  const ace_atoms atoms = atoms_of(&s);
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-5, .backend = ACE_TAYLOR});
  check(ace_prepare(plan, &s.cell, &atoms) == ACE_UNSUPPORTED &&
            strstr(ace_message(plan), "backend separable"),
        "a needle is refused, naming the backend that takes it");
  ace_destroy(plan);
}

/* The zero mode diverges with 1/kappa, and must not drown the rest. */
static void weak_screening(const char *boundary) {
  box(&s, boundary, 14, 15, 16);
  for (int n = 0; n < 60; n++)
    add_atom(&s, uniform(0, 14), uniform(0, 15), uniform(0, 16), n % 2 ? 1 : -1);
  solve((ace_options){.accuracy = 1e-6, .kappa = 1e-30, .backend = ACE_TAYLOR, .levels = 3}, &s,
        &got);
  solve_exactly((ace_options){0}, &s, &exact);
  check_close(&got, &exact, 1e-6, "%s, neutral, with next to no screening", boundary);
}

static void moving_atoms_and_cell(void) {
  box(&s, "ppf", 14, 14, 14);
  scatter(&s, 400, 1, 0, 1);
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-4, .backend = ACE_TAYLOR, .levels = 2});
  evaluate(plan, &s, &got);
  const ace_info before = got.info;
  for (size_t i = 0; i < s.count; i++)
    s.x[i][i % 2] += uniform(-0.1, 0.1);
  evaluate(plan, &s, &got);
  check(got.info.operator_builds == before.operator_builds, "moving atoms keep the operators");
  deform(&s, 0, 0, -0.01);
  evaluate(plan, &s, &got);
  check(got.info.interaction_list_builds == before.interaction_list_builds &&
            got.info.near_list_builds == before.near_list_builds,
        "they and a strain keep the lists");
  for (int change = 0; change < 4; change++) {
    solve_exactly((ace_options){0}, &s, &exact);
    check_close(&got, &exact, 1e-4, "the cell after change %d", change);
    if (change < 2)
      deform(&s, 0, 1, 0.01);
    else
      s.x[change][2] += 30 * change;
    evaluate(plan, &s, &got);
  }
  ace_destroy(plan);
}

/* Each of the caller's threads has a plan of its own, and a thread number that the plan has not. */
static void inside_a_parallel_region(void) {
  enum { THREADS = 3 };
  static answer each[THREADS];
  const ace_options options = {.accuracy = 1e-3, .backend = ACE_TAYLOR, .levels = 3};
  box(&s, "fff", 14, 14, 14);
  scatter(&s, 100, 1, 0, 1);
  solve(options, &s, &exact);
#pragma omp parallel for num_threads(THREADS)
  for (int n = 0; n < THREADS; n++)
    solve(options, &s, &each[n]);
  for (int n = 0; n < THREADS; n++)
    check_below(force_error(&each[n], &exact), 0, "from the caller's thread %d", n);
}

/* As under a barostat: the cell swings along all its six strains. */
static void operators_are_blended(const char *boundary, ace_options options) {
  enum { STEPS = 60 };
  seed(9);
  box(&s, boundary, 18, 20, 22);
  deform(&s, 0, 1, 0.1);
  scatter(&s, 150, 1, 0.2, 0.9);
  options.backend = ACE_TAYLOR;
  ace_plan *plan = plan_for(options);
  evaluate(plan, &s, &got);
  const int64_t builds = got.info.operator_builds;
  for (int step = 1; step <= STEPS; step++) {
    for (int c = 0; c < 9; c++)
      if (c / 3 <= c % 3 && s.cell.periodic[c % 3])
        deform(&s, c / 3, c % 3, 1e-4 * sin(0.004 * step * (c + 3)));
    evaluate(plan, &s, &got);
    if (step % 15)
      continue;
    solve_exactly(options, &s, &exact);
    check_close(&got, &exact, options.accuracy, "%s, step %d of a changing cell", boundary, step);
  }
  check_below((double)(got.info.operator_builds - builds) / 2, STEPS / 3.0,
              "cells whose operators were summed, of %d", STEPS);
  ace_destroy(plan);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  const int cases = random_cases_wanted(24);
  for (int number = 0; number < cases; number++)
    CASE(random_case(number));
  CASE(odd_shapes());
  CASE(weak_screening("ppp"));
  CASE(weak_screening("ppf"));
  CASE(moving_atoms_and_cell());
  CASE(operators_are_blended("ppp", (ace_options){.accuracy = 1e-5}));
  CASE(operators_are_blended("ppp", (ace_options){.accuracy = 1e-7, .kappa = 0.1}));
  CASE(inside_a_parallel_region());
  return verdict();
}
