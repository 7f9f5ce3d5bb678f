/* What is kept from step to step. */
#include "support.h"

static sample s;
static answer first, got;

static ace_info info_after_forces(ace_plan *plan) {
  const ace_atoms atoms = atoms_of(&s);
  ace_info info = {.size = sizeof info};
  memset(&got, 0, sizeof got);
  got.count = s.count;
  check(ace_evaluate(plan, &s.cell, &atoms,
                     &(ace_results){.size = sizeof(ace_results), .force = got.force[0]}) == ACE_OK,
        "an evaluation");
  ace_describe(plan, &info);
  return info;
}

static void swap_atoms(size_t i, size_t j) {
  const sample before = s;
  memcpy(s.x[i], before.x[j], sizeof s.x[i]), memcpy(s.x[j], before.x[i], sizeof s.x[j]);
  s.q[i] = before.q[j], s.q[j] = before.q[i];
  s.id[i] = before.id[j], s.id[j] = before.id[i];
}

/* Screening leaves no long range, so a direct sum is the answer, and a missed pair shows: at the
 * cutoff one has a force of about the accuracy, and at 0.9 of it several times that. */
static void no_pair_is_missed(const char *boundary) {
  enum { STEPS = 60 };
  static double velocity[MOST_ATOMS][3];
  box(&s, boundary, 16, 9, 13);
  s.cell.vector[1][0] = 3;
  scatter(&s, 60, 1, 0, 1.5);
  for (size_t i = 0; i < 3 * s.count; i++)
    velocity[i / 3][i % 3] = uniform(-0.04, 0.04);
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-8, .kappa = 2.5});
  ace_info info = info_after_forces(plan);
  check(info.g == 0, "there is no long range");
  const int64_t builds = info.near_list_builds;
  for (int step = 0; step < STEPS; step++) {
    for (size_t i = 0; i < 3 * s.count; i++)
      s.x[i / 3][i % 3] += velocity[i / 3][i % 3];
    deform(&s, 0, step % 2, step < STEPS / 2 ? -1e-3 : 2e-3);
    if (step % 25 == 24)
      swap_atoms(3, (size_t)step);
    s.x[7][0] += s.cell.periodic[0] ? (step % 2 ? 1 : -1) * s.cell.vector[0][0] : 0; /* wrapped */
    info = info_after_forces(plan);
    memset(&first, 0, sizeof first);
    add_direct_sum(&s, 2.5, 0, info.cutoff, &first);
    check_below(force_error(&got, &first), 2e-9, "%s, step %d, against all pairs", boundary, step);
  }
  check_below((double)(info.near_list_builds - builds), STEPS / 5.0, "builds in %d steps", STEPS);
  check(info.near_list_builds > builds && info.near_list_prunings > info.near_list_builds,
        "and more prunings");
  ace_destroy(plan);
}

/* Then their errors cancel: the stiffness from two separate plans is as good as the forces. */
static void nearly_equal_systems_get_one_plan(double cutoff) {
  static answer exact[2], ours[2];
  box(&s, "ppp", 15, 16, 17);
  scatter(&s, 200, 1, 0, 1.5);
  for (int n = 0; n < 2; n++) {
    deform(&s, 0, 0, 1e-7);
    s.x[5][1] += 1e-7;
    solve_exactly((ace_options){0}, &s, &exact[n]);
    solve((ace_options){.accuracy = 1e-5, .precision = ACE_DOUBLE, .cutoff = cutoff}, &s, &ours[n]);
    if (cutoff > 0)
      add_direct_sum(&s, 0, ours[n].info.g, cutoff, &ours[n]);
  }
  check(ours[0].info.g == ours[1].info.g && ours[0].info.cutoff == ours[1].info.cutoff,
        "the same g and cutoff");
  check_below((ours[1].virial[0] - ours[0].virial[0]) / (exact[1].virial[0] - exact[0].virial[0]) -
                  1,
              2e-3, "the change of the virial, cutoff %g", cutoff);
}

static void plans_and_operators(void) {
  seed(6);
  box(&s, "ppp", 30, 30, 30);
  scatter(&s, 3000, 1, 0, 0);
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-3, .levels = 2});
  evaluate(plan, &s, &first);

  for (int step = 0; step < 25; step++) {
    for (size_t i = 0; i < s.count; i++)
      for (int a = 0; a < 3; a++)
        s.x[i][a] += uniform(-1, 1);
    evaluate(plan, &s, &got);
  }
  check(got.info.near_list_builds > first.info.near_list_builds, "large moves redraw near lists");
  check(got.info.plans == 1, "but keep the plan");
  check(got.info.operator_builds == first.info.operator_builds, "and the operators");
  check(got.info.interaction_list_builds == first.info.interaction_list_builds,
        "and the interaction lists");

  const ace_atoms atoms = atoms_of(&s);
  check(ace_prepare(plan, &s.cell, &atoms) == ACE_OK, "ace_prepare");
  deform(&s, 0, 0, 1e-3);
  evaluate(plan, &s, &got);
  check(got.info.plans == 1, "a second set-up and a small strain keep the plan");
  check(got.info.operator_builds == first.info.operator_builds + 1, "strain renews the operators");
  check(got.info.interaction_list_builds == first.info.interaction_list_builds,
        "but not the interaction lists");

  for (size_t i = 0; i < s.count; i++)
    s.q[i] *= 3;
  evaluate(plan, &s, &got);
  check(got.info.plans == 2, "larger charges bring a new plan");
  ace_destroy(plan);

  /* Memory follows the occupied boxes. */
  box(&s, "ppp", 30, 30, 30);
  scatter(&s, 3000, 1, 0, 0);
  solve((ace_options){.accuracy = 1e-4, .cutoff = 8}, &s, &first);
  for (int a = 0; a < 3; a++)
    s.cell.vector[a][a] *= 1000;
  solve((ace_options){.accuracy = 1e-4, .cutoff = 8}, &s, &got);
  check_below((double)got.info.bytes / (double)first.info.bytes, 10,
              "memory in a box a billion times the volume, as a ratio");
}

/* At most of these steps some charge enters a box that was empty. */
static void a_swelling_drop_keeps_its_lists(const char *boundary) {
  enum { STEPS = 30 };
  static double velocity[MOST_ATOMS][3];
  box(&s, boundary, 400, 400, 400);
  scatter(&s, 3000, 0.25, 0, 2);
  for (size_t i = 0; i < 3 * s.count; i++)
    velocity[i / 3][i % 3] = uniform(-0.05, 0.05);
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-5, .cutoff = 8, .levels = 4});
  const int64_t builds = info_after_forces(plan).interaction_list_builds;
  for (int step = 0; step < STEPS; step++) {
    for (size_t i = 0; i < 3 * s.count; i++)
      s.x[i / 3][i % 3] += velocity[i / 3][i % 3];
    evaluate(plan, &s, &got);
  }
  check_below((double)(got.info.interaction_list_builds - builds), STEPS / 5.0,
              "%s: interaction lists in %d steps", boundary, STEPS);
  ace_destroy(plan);
  if (s.cell.periodic[0]) /* where the Ewald sum is slow */
    return;
  add_direct_sum(&s, 0, got.info.g, 8, &got);
  solve_exactly((ace_options){0}, &s, &first);
  check_below(force_error(&got, &first), 1e-5, "and the forces");
}

/* The memory of a plan stands for its work. */
static void a_scattered_drop_gets_a_new_plan(ace_options options) {
  seed(8);
  box(&s, "ppp", 400, 400, 400);
  scatter(&s, 400, 0.05, 0, 1.5);
  ace_plan *plan = plan_for(options);
  ace_info info = info_after_forces(plan);
  for (int step = 0; step < 110; step++) {
    for (size_t i = 0; i < 3 * s.count && step < 80; i++)
      s.x[i / 3][i % 3] *= 1.03;
    info = info_after_forces(plan);
  }
  ace_destroy(plan);
  plan = plan_for(options);
  check_below((double)info.bytes / (double)info_after_forces(plan).bytes, 2.5,
              "backend %d: the kept plan over a fresh one", options.backend);
  ace_destroy(plan);
}

static void the_grid_follows_a_drop_through_a_vacuum(void) {
  const ace_options options = {
      .accuracy = 1e-4, .precision = ACE_DOUBLE, .cutoff = 8, .g = 0.35, .order = 6, .levels = 4};
  box(&s, "ppp", 300, 300, 300);
  scatter(&s, 300, 0.1, 0, 2);
  for (int place = 0; place < 2; place++) {
    for (size_t i = 0; i < 3 * s.count; i++)
      s.x[i / 3][i % 3] += 37.7 + (double)(i % 3);
    solve(options, &s, place ? &got : &first);
  }
  check_below(force_error(&got, &first), 1e-12, "the same drop in two places");
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  CASE(plans_and_operators());
  CASE(a_swelling_drop_keeps_its_lists("fff"));
  CASE(a_swelling_drop_keeps_its_lists("ppp"));
  CASE(a_scattered_drop_gets_a_new_plan((ace_options){.accuracy = 1e-4, .cutoff = 8}));
  CASE(a_scattered_drop_gets_a_new_plan((ace_options){.accuracy = 1e-4, .backend = ACE_TAYLOR}));
  CASE(the_grid_follows_a_drop_through_a_vacuum());
  CASE(no_pair_is_missed("ppp"));
  CASE(no_pair_is_missed("fpf"));
  CASE(nearly_equal_systems_get_one_plan(0));
  CASE(nearly_equal_systems_get_one_plan(7));
  return verdict();
}
