/* Any split of the atoms over the ranks gives the answer of the serial Ewald sum. */
#include "support.h"

#include <mpi.h>

static sample s, mine;
static answer got, exact;
static int rank, ranks;
static size_t origin[MOST_ATOMS];
static MPI_Comm world;

enum { SLICES, SHUFFLED, ONE_RANK, LAYOUTS };

static void deal(int layout) {
  box(&mine, "fff", 0, 0, 0);
  mine.cell = s.cell;
  mine.types = s.types;
  memcpy(mine.c6, s.c6, sizeof s.c6);
  for (size_t i = 0; i < s.count; i++) {
    const double along = s.x[i][0] / s.cell.vector[0][0];
    const int owner = layout == SLICES     ? (int)((along - floor(along)) * ranks)
                      : layout == SHUFFLED ? (int)(i * 7 % (size_t)ranks)
                                           : ranks - 1;
    if (owner != rank)
      continue;
    origin[mine.count] = i;
    add_atom(&mine, s.x[i][0], s.x[i][1], s.x[i][2], s.q[i]);
    mine.id[mine.count - 1] = s.id[i];
    mine.type[mine.count - 1] = s.type[i];
    for (size_t k = s.special_first[i]; k < s.special_first[i + 1]; k++) {
      mine.special_id[mine.special_first[mine.count]] = s.special_id[k];
      mine.special_weight[mine.special_first[mine.count]++] = s.special_weight[k];
    }
  }
}

static void evaluate_together(ace_plan *plan) {
  static answer part;
  evaluate(plan, &mine, &part);
  got = part;
  got.count = s.count;
  memset(got.force, 0, sizeof got.force);
  memset(got.atom_virial, 0, sizeof got.atom_virial);
  for (size_t i = 0; i < mine.count; i++) {
    memcpy(got.force[origin[i]], part.force[i], sizeof part.force[i]);
    memcpy(got.atom_virial[origin[i]], part.atom_virial[i], sizeof part.atom_virial[i]);
  }
  MPI_Allreduce(MPI_IN_PLACE, got.force, 3 * (int)s.count, MPI_DOUBLE, MPI_SUM, world);
  MPI_Allreduce(MPI_IN_PLACE, got.atom_virial, 6 * (int)s.count, MPI_DOUBLE, MPI_SUM, world);
}

static void compare(const char *boundary, double tilt, ace_options options) {
  box(&s, boundary, 40, 14, 9);
  s.cell.vector[2][0] = s.cell.vector[2][1] = tilt;
  scatter(&s, 80, 1, 0.1, 0.8);
  if (options.dispersion)
    give_types(&s, 4, ARITHMETIC);
  for (size_t i = 0; i < s.count; i++) { /* special pairs, some of them very long */
    s.special_first[i + 1] = i + 1;
    s.special_id[i] = s.id[i ^ 1];
    s.special_weight[i] = 0.5;
  }
  solve_exactly(options, &s, &exact);
  options.communicator = &world;
  ace_plan *plan = plan_for(options);
  for (int layout = 0; layout < LAYOUTS; layout++) {
    deal(layout);
    evaluate_together(plan);
    check_close(&got, &exact, options.accuracy, "%s, backend %d, levels %d, layout %d", boundary,
                options.backend, got.info.levels, layout);
  }

  /* Atoms move, and some change their rank, while the lists persist. */
  for (int step = 0; step < 12 && options.backend != ACE_EWALD; step++) {
    for (size_t i = 0; i < s.count; i++)
      s.x[i][0] += 0.1 * ((double)(i % 3) - 1);
    deform(&s, 1, 1, -1e-3);
    deal(SLICES);
    evaluate_together(plan);
  }
  solve_exactly(options, &s, &exact);
  check_close(&got, &exact, options.accuracy, "after moves");

  const double kept = s.x[17][1];
  s.x[17][1] = NAN;
  deal(SHUFFLED);
  const ace_atoms atoms = atoms_of(&mine);
  check(ace_prepare(plan, &s.cell, &atoms) == ACE_BAD_INPUT &&
            strstr(ace_message(plan), "atom 18 "),
        "every rank hears of one rank's bad atom");
  s.x[17][1] = kept;
  deal(SLICES);
  evaluate_together(plan);
  check_below(force_error(&got, &exact), options.accuracy, "and goes on");
  ace_destroy(plan);
}

/* Two pairs of ranks swap partners. Each rank keeps its atoms, its number and its group's size. */
static void swap_partners(void) {
  ace_options options = {.size = sizeof options, .accuracy = 1e-5, .communicator = &world};
  ace_plan *plan = ace_create();
  const int own = rank;
  for (int round = 0; round < 2; round++) {
    const int pair = (own / 2 + round * own) % 2; /* ranks 1 and 3 stay in the second half */
    const bool has_rank_1 = pair == round;
    seed(5);
    box(&s, "ppp", 40, 14, 9);
    scatter(&s, 80, 1, 0.1, 0.8);
    for (size_t i = 0; i < s.count && has_rank_1; i++)
      s.x[i][0] = s.x[i][0] < 20 ? s.x[i][0] : 30 + (s.x[i][0] - 30) / 2;
    solve_exactly((ace_options){0}, &s, &exact);
    MPI_Comm_split(MPI_COMM_WORLD, pair, own % 2, &world);
    MPI_Comm_rank(world, &rank);
    MPI_Comm_size(world, &ranks);
    check(ace_configure(plan, &options) == ACE_OK, "a new communicator");
    deal(SLICES);
    evaluate_together(plan);
    check_close(&got, &exact, options.accuracy, "round %d", round);
    MPI_Comm_free(&world);
  }
  ace_destroy(plan);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  select_cases(argc, argv);
  world = MPI_COMM_WORLD;
  MPI_Comm_rank(world, &rank);
  MPI_Comm_size(world, &ranks);
  CASE(compare("ppp", 0, (ace_options){.accuracy = 1e-5, .levels = 3}));
  CASE(compare("ppp", 3, (ace_options){.accuracy = 1e-7, .levels = 2}));
  CASE(compare("ppf", 0, (ace_options){.accuracy = 1e-5, .kappa = 0.1}));
  CASE(compare("fff", 0, (ace_options){.accuracy = 1e-5, .levels = 3}));
  CASE(compare("ppp", 3, (ace_options){.accuracy = 1e-11, .backend = ACE_EWALD}));
  CASE(compare("ppf", 0, (ace_options){.accuracy = 1e-4, .backend = ACE_TAYLOR, .levels = 2}));
  CASE(compare("ppp", 3, (ace_options){.accuracy = 1e-6, .backend = ACE_TAYLOR, .levels = 3}));
  CASE(compare("fff", 0, (ace_options){.accuracy = 1e-5, .backend = ACE_TAYLOR, .levels = 5}));
  CASE(compare("ppf", 0, (ace_options){.accuracy = 1e-5, .dispersion = 1}));
  CASE(compare("ppp", 3, (ace_options){.accuracy = 1e-5, .levels = 2, .dispersion = 1}));
  if (ranks == 4)
    CASE(swap_partners());
  MPI_Finalize();
  return verdict();
}
