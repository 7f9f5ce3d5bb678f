/* Bad input gets a status and a message that names the cause, and the plan stays usable. */
#include "support.h"

static sample good, s;
static answer expected, got;
static ace_plan *plan;
static const ace_options fine = {.size = sizeof fine, .accuracy = 1e-4, .energy_accuracy = 2e-4};

static void refused(ace_status status, ace_status wanted, const char *words) {
  printf("     %s\n", ace_message(plan));
  check(status == wanted && strstr(ace_message(plan), words), words);
  s = good;
  check(ace_configure(plan, &fine) == ACE_OK && !*ace_message(plan), "the plan recovers");
  evaluate(plan, &s, &got);
  check_below(force_error(&got, &expected), 2e-4, "and is right again");
}

static ace_status run(ace_options options) {
  options.size = sizeof options;
  const ace_atoms atoms = atoms_of(&s);
  ace_results results = {.size = sizeof results, .force = got.force[0]};
  const ace_status status = ace_configure(plan, &options);
  return status != ACE_OK ? status : ace_evaluate(plan, &s.cell, &atoms, &results);
}

static void bad_options(void) {
  refused(run((ace_options){.accuracy = 0}), ACE_BAD_INPUT, "accuracy");
  refused(run((ace_options){.accuracy = NAN}), ACE_BAD_INPUT, "accuracy");
  refused(run((ace_options){.accuracy = 1e-17}), ACE_OUT_OF_REACH, "out of reach");
  refused(run((ace_options){.accuracy = 1e-17, .backend = ACE_EWALD}), ACE_OUT_OF_REACH,
          "out of reach");
  refused(run((ace_options){.accuracy = 1e-10, .precision = ACE_MIXED}), ACE_OUT_OF_REACH,
          "double");
  refused(run((ace_options){.accuracy = 1e-9, .order = 3}), ACE_OUT_OF_REACH, "order");
  refused(run((ace_options){.accuracy = 1, .kappa = -1}), ACE_BAD_INPUT, "kappa");
  refused(run((ace_options){.accuracy = 1, .backend = 7}), ACE_BAD_INPUT, "backend");
  refused(run((ace_options){.accuracy = 1, .order = 99}), ACE_BAD_INPUT, "order");
  refused(run((ace_options){.accuracy = 1, .levels = 99}), ACE_BAD_INPUT, "levels");
  refused(run((ace_options){.accuracy = 1, .kappa = 1, .cutoff = 9}), ACE_UNSUPPORTED, "Yukawa");
  refused(ace_configure(plan, NULL), ACE_BAD_INPUT, "NULL");
  refused(ace_configure(plan, &(ace_options){.accuracy = 1}), ACE_BAD_INPUT, "size");
}

static void bad_systems(void) {
  s.x[4][1] = NAN;
  refused(run(fine), ACE_BAD_INPUT, "atom 5 ");
  s.x[6][2] = 1e15;
  refused(run(fine), ACE_BAD_INPUT, "atom 7 ");
  s.cell.periodic[0] = 0;
  s.x[6][0] = -1e15;
  refused(run(fine), ACE_BAD_INPUT, "atom 7 ");
  s.q[2] = INFINITY;
  refused(run(fine), ACE_BAD_INPUT, "atom 3 ");
  s.cell.vector[1][1] = 0;
  refused(run(fine), ACE_BAD_INPUT, "degenerate");
  s.cell.vector[1][1] = 1e9;
  refused(run(fine), ACE_BAD_INPUT, "degenerate");
  s.cell.vector[0][0] = NAN;
  refused(run(fine), ACE_BAD_INPUT, "not finite");
  refused(run((ace_options){.accuracy = 1e-4, .cutoff = 1e4}), ACE_UNSUPPORTED, "too small");
  s.special_first[s.count] = 1;
  s.special_id[0] = 999;
  refused(run(fine), ACE_BAD_INPUT, "missing");
  s.cell.vector[0][0] = s.cell.vector[1][1] = s.cell.vector[2][2] = 1e5;
  refused(run((ace_options){.accuracy = 1e-4, .cutoff = 5, .levels = 1}), ACE_UNSUPPORTED,
          "levels");
  refused(ace_evaluate(plan, &s.cell, &(ace_atoms){.size = sizeof(ace_atoms), .count = 3},
                       &(ace_results){.size = sizeof(ace_results)}),
          ACE_BAD_INPUT, "no positions");
}

/* Programs built against an earlier or a later header pass shorter or longer structs. */
static void other_releases(void) {
  struct {
    ace_options known;
    double later;
  } longer = {fine, 0};
  longer.known.size = sizeof longer;
  check(ace_configure(plan, &longer.known) == ACE_OK, "a longer struct with defaults");
  longer.later = 1;
  refused(ace_configure(plan, &longer.known), ACE_UNSUPPORTED, "later release");
  ace_info info = {.size = offsetof(ace_info, order), .order = -7};
  ace_describe(plan, &info);
  check(info.cutoff > 0 && info.order == -7, "a shorter struct is filled up to its size");
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  box(&good, "ppp", 10, 10, 10);
  scatter(&good, 20, 1, 0, 1);
  solve_exactly(fine, &good, &expected);
  s = good;
  plan = ace_create();
  const ace_atoms atoms = atoms_of(&s);
  refused(ace_prepare(plan, &s.cell, &atoms), ACE_BAD_INPUT, "ace_configure");
  check(ace_prepare(NULL, &s.cell, &atoms) == ACE_BAD_INPUT, "no plan");
  CASE(bad_options());
  CASE(bad_systems());
  CASE(other_releases());

  memset(s.q, 0, sizeof s.q);
  evaluate(plan, &s, &got);
  check(got.energy == 0 && got.force[0][0] == 0, "no charge, no force");
  s.count = 0;
  evaluate(plan, &s, &got);
  check(got.energy == 0, "no atoms, no energy");
  ace_destroy(plan);
  ace_destroy(NULL);
  return verdict();
}
