/* The direct sum that a few evaluations of a small cell get, against the Ewald backend. */
#include "support.h"

static sample s;
static answer got, exact;

static void choose_cell(int number) {
  box(&s, "ppp", uniform(3, 12), uniform(6, 12), uniform(6, 20));
  scatter(&s, (size_t)uniform(1, 50), number % 3 ? 1 : 0.5, number % 2 ? 0 : 0.4, 0.7);
  for (int a = 0; a < 2 && number % 4 > 1; a++)
    deform(&s, a, 2, uniform(-0.07, 0.07));
}

/* Some of the atoms are far outside the cell. */
static void sum_both_ranges(ace_plan *plan) {
  static sample moved;
  moved = s;
  for (size_t i = 0; i < s.count; i += 3)
    moved.x[i][0] += 5 * s.cell.vector[0][0];
  evaluate(plan, &moved, &got);
  add_short_range(plan, &s, &got);
  solve_exactly((ace_options){0}, &s, &exact);
}

static void random_cells(void) {
  for (int number = 0; number < 24; number++) {
    choose_cell(number);
    const double accuracy = pow(10, -3 - number % 6), cutoff = uniform(8, 11);
    const bool is_g_given = number % 5 == 0;
    ace_plan *plan = plan_for((ace_options){.accuracy = accuracy,
                                            .cutoff = cutoff,
                                            .g = is_g_given ? 5 / cutoff : 0,
                                            .evaluations = 1});
    sum_both_ranges(plan);
    check(got.info.is_direct && got.info.has_bounds == !is_g_given, "the sum is direct");
    check_close(&got, &exact, 0.02 * accuracy, "cell %d, with %zu charges", number, s.count);
    double worst = 0;
    for (size_t i = 0; i < s.count; i++)
      worst = fmax(worst, fabs(got.potential[i] - exact.potential[i]));
    check_below(worst, accuracy, "its potentials");
    ace_destroy(plan);
  }
}

/* A shell of equal neighbours just beyond the cutoff, all of whose errors add up. */
static void a_crystal(void) {
  box(&s, "ppp", 2, 2, 2);
  add_atom(&s, 0, 0, 0, 1);
  add_atom(&s, 1.1, 1, 1, -1);
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-4, .cutoff = 5.999, .evaluations = 1});
  sum_both_ranges(plan);
  check_below(force_error(&got, &exact), got.info.error, "the bound holds");
  ace_destroy(plan);
}

static void when_a_plan_pays(void) {
  choose_cell(1);
  solve((ace_options){.accuracy = 1e-5, .cutoff = 8}, &s, &got);
  check(!got.info.is_direct, "with no number of evaluations, there is a grid");
  solve((ace_options){.accuracy = 1e-5, .cutoff = 8, .evaluations = 1e6}, &s, &got);
  check(!got.info.is_direct, "and with many");
  solve((ace_options){.accuracy = 1e-5, .cutoff = 8, .evaluations = 1, .order = 6}, &s, &got);
  check(!got.info.is_direct, "and with a given order");

  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-5, .cutoff = 8, .evaluations = 1});
  evaluate(plan, &s, &got);
  const double g = got.info.g;
  check(got.info.is_direct, "with one there is none");
  for (int n = 0; n < 2000 && got.info.is_direct; n++)
    evaluate(plan, &s, &got);
  check(!got.info.is_direct && got.info.g == g, "if more come, it makes one for the same g");
  sum_both_ranges(plan);
  check_close(&got, &exact, 1e-5, "that plan");
  ace_destroy(plan);

  plan = plan_for(
      (ace_options){.accuracy = 1e-5, .cutoff = 8, .evaluations = 1, .precision = ACE_DOUBLE});
  for (int n = 0; n < 200; n++)
    evaluate(plan, &s, &got);
  check(got.info.is_direct, "but not in double, where results must not jump");
  ace_destroy(plan);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  CASE(random_cells());
  CASE(a_crystal());
  CASE(when_a_plan_pays());
  return verdict();
}
