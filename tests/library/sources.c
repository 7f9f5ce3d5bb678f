/* ace_set_positions and ace_apply: several channels, and many strengths on the same positions. */
#include "support.h"

#ifdef ACE_HAVE_MPI
#include <mpi.h>
static MPI_Comm world;
#endif

enum { POINTS = 48, MOST_CHANNELS = 4 };

static sample s;
static int rank, ranks = 1;
static double strength[MOST_CHANNELS][POINTS], coupling[MOST_CHANNELS * MOST_CHANNELS];

typedef struct {
  double energy, virial[6], force[POINTS][3], atom_virial[POINTS][6];
  double potential[MOST_CHANNELS][POINTS];
} outcome;

/* This rank has the points `first` to `first + own - 1`. */
static size_t first, own;

static ace_plan *plan_with_positions(ace_options options) {
#ifdef ACE_HAVE_MPI
  options.communicator = &world;
#endif
  ace_plan *plan = plan_for(options);
  double x[POINTS][3];
  memcpy(x, s.x, sizeof x);
  ace_atoms atoms = atoms_of(&s);
  atoms.count = own, atoms.position = x[first], atoms.charge = NULL;
  atoms.id += first, atoms.special_first += first;
  check(ace_set_positions(plan, &s.cell, &atoms) == ACE_OK, "the positions are set");
  memset(x, 0xFF, sizeof x); /* they were copied */
  return plan;
}

static ace_status apply(ace_plan *plan, int channels, unsigned flags, outcome *out) {
  double mine[MOST_CHANNELS * POINTS], potential[MOST_CHANNELS * POINTS] = {0};
  for (size_t c = 0; c < (size_t)channels; c++)
    memcpy(mine + c * own, strength[c] + first, own * sizeof *mine);
  const ace_sources sources = {sizeof sources, channels, mine, coupling};
  *out = (outcome){0};
  ace_results results = {.size = sizeof results,
                         .flags = ACE_ENERGY | ACE_VIRIAL | flags,
                         .force = out->force[first],
                         .potential = potential,
                         .atom_virial = out->atom_virial[first]};
  const ace_status status = ace_apply(plan, &sources, &results);
  for (size_t c = 0; c < (size_t)channels; c++)
    memcpy(out->potential[c] + first, potential + c * own, own * sizeof *potential);
#ifdef ACE_HAVE_MPI
  MPI_Allreduce(MPI_IN_PLACE, out, sizeof *out / (sizeof(double)), MPI_DOUBLE, MPI_SUM, world);
#endif
  out->energy = results.energy;
  memcpy(out->virial, results.virial, sizeof out->virial);
  return status;
}

/* Adds `factor` times the plain sum for the charges strength[c] + sign * strength[d]. An open cell
 * has a direct sum, and any other the serial Ewald backend. */
static void add_plain(double kappa, int c, int d, double sign, double factor, outcome *sum) {
  static answer plain;
  for (size_t i = 0; i < POINTS; i++)
    s.q[i] = strength[c][i] + sign * strength[d][i];
  memset(&plain, 0, sizeof plain);
  if (s.cell.periodic[0] || s.special_first[POINTS])
    solve_exactly((ace_options){.kappa = kappa}, &s, &plain);
  else
    add_direct_sum(&s, kappa, 0, 1e3, &plain);
  sum->energy += factor * plain.energy;
  for (size_t i = 0; i < POINTS; i++) {
    sum->potential[c][i] += factor * plain.potential[i];
    sum->potential[d][i] += factor * sign * plain.potential[i];
    for (int n = 0; n < 6; n++) {
      sum->force[i][n / 2] += factor * plain.force[i][n / 2] / 2;
      sum->atom_virial[i][n] += factor * plain.atom_virial[i][n];
      sum->virial[n] += factor * plain.virial[n] / POINTS;
    }
  }
}

/* By a b = ((a + b)^2 - (a - b)^2)/4, which needs no eigenvectors. */
static outcome exact_for(double kappa, int channels) {
  outcome sum = {0};
  for (int c = 0; c < channels; c++)
    for (int d = 0; d < channels; d++) {
      add_plain(kappa, c, d, 1, coupling[c * channels + d] / 4, &sum);
      if (c != d)
        add_plain(kappa, c, d, -1, -coupling[c * channels + d] / 4, &sum);
    }
  return sum;
}

static double rms(const void *a, const void *b, size_t count) {
  double sum = 0;
  for (size_t n = 0; n < count; n++)
    sum += pow(((const double *)a)[n] - ((const double *)b)[n], 2);
  return sqrt(sum / POINTS);
}

static void place(const char *boundary, double tilt, bool has_bonds) {
  box(&s, boundary, 17, 12, 10);
  s.cell.vector[2][0] = s.cell.vector[2][1] = tilt;
  scatter(&s, POINTS, 1, 0, 1);
  for (size_t i = 0; i < POINTS && has_bonds; i++) {
    s.special_first[i + 1] = i + 1;
    s.special_id[i] = s.id[i ^ 1];
    s.special_weight[i] = 0.5;
  }
}

/* Some points lack a strength. The matrix is indefinite, or with `is_singular` of rank one. */
static void choose_sources(int channels, bool is_singular) {
  double factor[MOST_CHANNELS];
  for (int c = 0; c < channels; c++) {
    for (size_t i = 0; i < POINTS; i++)
      strength[c][i] = i % 7 == 3 || uniform(0, 1) < 0.2 ? 0 : uniform(-0.9, 1);
    factor[c] = uniform(0.3, 1);
    for (int d = 0; d <= c; d++)
      coupling[c * channels + d] = coupling[d * channels + c] =
          is_singular ? -factor[c] * factor[d] : uniform(-1, 1);
  }
}

static void compare(const char *boundary, double tilt, bool has_bonds, ace_options options) {
  place(boundary, tilt, has_bonds);
  ace_plan *plan = plan_with_positions(options);
  for (int round = 0; round < 3; round++) {
    const int channels = round == 1 ? 1 : 3 - round / 2;
    const double limit = options.accuracy;
    outcome got;
    choose_sources(channels, round == 2);
    const outcome exact = exact_for(options.kappa, channels);
    check(apply(plan, channels, 0, &got) == ACE_OK, "the strengths are applied");
    check_below(rms(got.force, exact.force, (size_t)3 * POINTS), limit,
                "%s, backend %d, %d channels: forces", boundary, options.backend, channels);
    check_below((got.energy - exact.energy) / POINTS, 2 * limit, "energy");
    check_below(rms(got.potential, exact.potential, (size_t)channels * POINTS), 20 * limit,
                "potentials");
    check_below(rms(got.virial, exact.virial, 6) / sqrt(6 * POINTS), 20 * limit, "virial");
    check_below(rms(got.atom_virial, exact.atom_virial, (size_t)6 * POINTS), 50 * limit,
                "virial of each atom");
  }
  ace_destroy(plan);
}

/* With ACE_PROBE the sum is one linear map, far beyond its accuracy, and builds nothing again. */
static void linear(ace_options options) {
  place("ppp", 2, false);
  options.precision = ACE_DOUBLE;
  ace_plan *plan = plan_with_positions(options);
  outcome of[3];
  ace_info before = {.size = sizeof before}, after = before;
  choose_sources(2, false);
  coupling[0] = 1;
  check(apply(plan, 1, 0, &of[0]) == ACE_OK, "the first strengths");
  ace_describe(plan, &before);
  for (int n = 1; n < 3; n++) {
    for (size_t i = 0; i < POINTS; i++)
      strength[0][i] += 5 * strength[1][i];
    check(apply(plan, 1, ACE_PROBE, &of[n]) == ACE_OK, "further strengths");
  }
  ace_describe(plan, &after);
  for (size_t i = 0; i < POINTS; i++)
    of[0].potential[0][i] = (of[0].potential[0][i] + of[2].potential[0][i]) / 2;
  check_below(rms(of[0].potential, of[1].potential, POINTS), 1e-12, "backend %d is linear",
              options.backend);
  check(after.plans == before.plans && after.operator_builds == before.operator_builds &&
            after.interaction_list_builds == before.interaction_list_builds &&
            after.near_list_builds == before.near_list_builds,
        "nothing is built again");
  memset(strength, 0, sizeof strength);
  check(apply(plan, 1, 0, &of[0]) == ACE_OK && of[0].energy == 0 && of[0].potential[0][5] == 0,
        "no strength gives zero");
  ace_destroy(plan);
}

static void refused(ace_plan *plan, const char *words) {
  outcome got;
  check(apply(plan, 2, 0, &got) == ACE_BAD_INPUT && strstr(ace_message(plan), words), words);
  check(apply(plan, 2, 0, &got) == ACE_BAD_INPUT && strstr(ace_message(plan), "ace_set_positions"),
        "the positions are then gone");
  ace_destroy(plan);
  choose_sources(2, false);
}

static void bad_sources(void) {
  const ace_options options = {.accuracy = 1e-3};
  place("ppp", 0, false);
  choose_sources(2, false);
  strength[1][POINTS - 1] = NAN;
  refused(plan_with_positions(options), "atom 48 in channel 1");
  coupling[1] += 0.1;
  refused(plan_with_positions(options), "symmetric");
  coupling[0] += rank;
  if (ranks > 1)
    refused(plan_with_positions(options), "the ranks differ in the coupling");

  ace_plan *plan = plan_with_positions(options);
  const ace_sources too_many = {sizeof too_many, 65, strength[0], NULL};
  ace_results results = {.size = sizeof results};
  check(ace_apply(plan, &too_many, &results) == ACE_BAD_INPUT &&
            strstr(ace_message(plan), "channels"),
        "65 channels");
  ace_destroy(plan);

  plan = plan_with_positions(options);
  const ace_atoms none = {.size = sizeof none};
  check(ace_evaluate(plan, &s.cell, &none, &results) == ACE_OK, "an evaluation in between");
  refused(plan, "no positions");
}

/* Strengths that grow a millionfold, and fade again, keep one plan and its accuracy. */
static void expected_strengths(void) {
  static answer got, exact;
  const ace_options options = {.accuracy = 1e-5,
                               .relative_accuracy = 1e-3,
                               .cutoff = 6,
                               .expected_charge = 1,
                               .expected_density = 0.1,
                               .plan_for_expected = 1};
  box(&s, "ppf", 12, 12, 12);
  scatter(&s, POINTS, 1, 0, 1);
  for (size_t i = 0; i < POINTS; i++)
    s.q[i] *= 1e-6;
  ace_plan *plan = plan_for(options);
  for (int step = 0; step < 40; step++) {
    evaluate(plan, &s, &got);
    if (step == 20) {
      add_short_range(plan, &s, &got);
      solve_exactly(options, &s, &exact);
      check_below(force_error(&got, &exact), options.accuracy, "at their strongest");
    }
    for (size_t i = 0; i < POINTS; i++)
      s.q[i] *= step < 20 ? 2 : 0.5;
  }
  check(got.info.plans == 1, "one plan serves all strengths up to the expected one");
  ace_destroy(plan);
}

int main(int argc, char **argv) {
#ifdef ACE_HAVE_MPI
  MPI_Init(&argc, &argv);
  world = MPI_COMM_WORLD;
  MPI_Comm_rank(world, &rank);
  MPI_Comm_size(world, &ranks);
#endif
  first = (size_t)(POINTS * rank / ranks), own = (size_t)(POINTS * (rank + 1) / ranks) - first;
  select_cases(argc, argv);
  seed(23);
  CASE(compare("fff", 0, false, (ace_options){.accuracy = 1e-5}));
  CASE(compare("fff", 0, false,
               (ace_options){.accuracy = 1e-4, .kappa = 0.2, .backend = ACE_TAYLOR}));
  CASE(compare("fff", 0, false, (ace_options){.accuracy = 1e-11, .backend = ACE_EWALD}));
  CASE(compare("ppp", 3, true, (ace_options){.accuracy = 1e-6, .levels = 2}));
  CASE(compare("ppp", 0, true, (ace_options){.accuracy = 1e-4, .backend = ACE_TAYLOR}));
  CASE(compare("ppp", 0, false, (ace_options){.accuracy = 1e-5, .kappa = 0.1}));
  CASE(linear((ace_options){.accuracy = 1e-4, .levels = 2}));
  CASE(linear((ace_options){.accuracy = 1e-3, .backend = ACE_TAYLOR}));
  CASE(bad_sources());
  CASE(expected_strengths());
#ifdef ACE_HAVE_MPI
  MPI_Finalize();
#endif
  return verdict();
}
