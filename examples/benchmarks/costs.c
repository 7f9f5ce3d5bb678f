/* What the library costs on water at an accuracy of 1e-5, with no LAMMPS around it.
 *
 *     costs water.data growth     time and memory per atom, set-up, virial and threads
 *     costs water.data ranks      under mpiexec: the speed of all ranks beside that of one
 *
 * Two plans take turns and each keeps its best time, so a ratio survives a noisy machine. */
#include <ace_periodic.h>
#include <math.h>
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CELL_ATOMS = 648 };
static const double cell_edge = 18.6432, pair_cutoff = 10;
static double cell_atom[CELL_ATOMS][4]; /* charge, x, y, z */
static int rank, ranks;

typedef struct {
  int copies;   /* of the cell along each axis */
  bool whole;   /* or split */
  bool shared;  /* among all ranks */
  bool strains; /* the cell changes at each step, and the virial is wanted */
  int threads;

  ace_plan *plan;
  ace_cell cell;
  ace_atoms atoms;
  double *numbers; /* positions, charges, special weights and forces */
  int64_t *ids;    /* of the atoms and of their special partners */
  size_t *special_first;
  double set_up, repeated_set_up, step; /* seconds */
} contender;

static void require(bool holds, const char *otherwise) {
  if (!holds) {
    (void)fprintf(stderr, "%s\n", otherwise);
    MPI_Abort(MPI_COMM_WORLD, 1);
    exit(EXIT_FAILURE);
  }
}

static void read_cell(const char *path) {
  FILE *file = fopen(path, "r");
  require(file != NULL, "cannot open the data file");
  char line[200];
  int atoms = -2; /* the heading and a blank line come first */
  while (atoms < CELL_ATOMS && fgets(line, sizeof line, file)) {
    char *at = line;
    for (int column = 0; column < 7 && atoms >= 0; column++)
      cell_atom[atoms][column < 3 ? 0 : column - 3] = strtod(at, &at);
    atoms += atoms > -2 || strncmp(line, "Atoms", 5) == 0;
  }
  (void)fclose(file);
  require(atoms == CELL_ATOMS, "the data file is not examples/water/water.data");
}

static void fill(contender *c) {
  int parts[3] = {0}, first[3], copies[3];
  MPI_Dims_create(c->shared ? ranks : 1, 3, parts);
  c->cell = (ace_cell){.size = sizeof c->cell, .periodic = {1, 1, 1}};
  for (int a = 0, place = c->shared ? rank : 0; a < 3; place /= parts[a++]) {
    first[a] = place % parts[a] * c->copies / parts[a];
    copies[a] = (place % parts[a] + 1) * c->copies / parts[a] - first[a];
    c->cell.vector[a][a] = c->copies * cell_edge;
  }
  const size_t n = (size_t)CELL_ATOMS * copies[0] * copies[1] * copies[2];
  c->numbers = calloc(9 * n + 1, sizeof *c->numbers);
  c->ids = calloc(3 * n + 1, sizeof *c->ids);
  c->special_first = calloc(n + 1, sizeof *c->special_first);
  require(c->numbers && c->ids && c->special_first, "out of memory");
  for (size_t i = 0; i < n; i++) {
    for (int a = 0, copy = (int)(i / CELL_ATOMS); a < 3; copy /= copies[a++])
      c->numbers[3 * i + a] =
          cell_atom[i % CELL_ATOMS][1 + a] + cell_edge * (first[a] + copy % copies[a]);
    c->numbers[3 * n + i] = cell_atom[i % CELL_ATOMS][0];
    c->ids[i] = ((int64_t)rank << 32) + (int64_t)i;
    for (size_t k = 0; k < 2; k++)
      c->ids[n + 2 * i + k] = c->ids[i] + (int64_t)((i + k + 1) % 3) - (int64_t)(i % 3);
    c->special_first[i + 1] = 2 * (i + 1);
  }
  c->atoms = (ace_atoms){sizeof c->atoms,
                         n,
                         c->numbers,
                         c->numbers + 3 * n,
                         c->ids,
                         c->special_first,
                         c->ids + n,
                         c->numbers + 4 * n,
                         .special_images = ACE_IMAGES_NEAREST};
}

static double seconds_to_prepare(contender *c) {
  const double start = MPI_Wtime();
  require(ace_prepare(c->plan, &c->cell, &c->atoms) == ACE_OK, ace_message(c->plan));
  return MPI_Wtime() - start;
}

static void enter(contender *c) {
  MPI_Comm world = MPI_COMM_WORLD;
  const ace_options options = {.size = sizeof options,
                               .accuracy = 1e-5,
                               .cutoff = c->whole ? 0 : pair_cutoff,
                               .threads = c->threads,
                               .communicator = c->shared ? &world : NULL};
  fill(c);
  c->plan = ace_create();
  require(ace_configure(c->plan, &options) == ACE_OK, ace_message(c->plan));
  c->set_up = seconds_to_prepare(c);
  c->repeated_set_up = seconds_to_prepare(c);
  c->step = INFINITY;
}

static void step(contender *c) {
  ace_results results = {.size = sizeof results,
                         .flags = ACE_ADD_FORCES | (c->strains ? ACE_VIRIAL : 0),
                         .force = c->numbers + 6 * c->atoms.count};
  c->cell.vector[0][0] *= c->strains ? 1 + 1e-7 : 1;
  const double start = MPI_Wtime();
  require(ace_evaluate(c->plan, &c->cell, &c->atoms, &results) == ACE_OK, ace_message(c->plan));
  c->step = fmin(c->step, MPI_Wtime() - start);
}

static ace_info describe(const contender *c) {
  ace_info info = {.size = sizeof info};
  ace_describe(c->plan, &info);
  return info;
}

static void leave(contender *c) {
  ace_destroy(c->plan);
  free(c->numbers);
  free(c->ids);
  free(c->special_first);
}

static double per_atom(const contender *c) {
  return c->step / (CELL_ATOMS * pow(c->copies, 3));
}

static void race(const char *name, contender plain, contender other, int rounds) {
  contender *both[2] = {&plain, &other};
  for (int round = -1; round < rounds; round++)
    for (int n = 0; n < 2; n++) {
      MPI_Barrier(MPI_COMM_WORLD);
      if (rank == 0 || both[n]->shared)
        (round < 0 ? enter : step)(both[n]);
    }
  if (rank == 0)
    printf("%s, %s: %.0f against %.0f ns per atom, ratio %.2f; %.0f bytes per atom; set-up %.0f "
           "steps, repeated %.1f\n",
           plain.whole ? "whole" : "split", name, 1e9 * per_atom(&other), 1e9 * per_atom(&plain),
           per_atom(&other) / per_atom(&plain),
           (double)describe(&other).bytes / (double)other.atoms.count, other.set_up / other.step,
           other.repeated_set_up / other.step);
  (void)fflush(stdout);
  leave(&plain);
  leave(&other);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  require(argc == 3, "usage: costs water.data growth|ranks");
  read_cell(argv[1]);
  for (int whole = 0; whole < 2; whole++) {
    const contender small = {.copies = 4, .whole = whole}, large = {.copies = 8, .whole = whole};
    if (strcmp(argv[2], "ranks") == 0) {
      race("all ranks", large, (contender){.copies = 8, .whole = whole, .shared = true}, 15);
    } else {
      race("virial in a changing cell", small,
           (contender){.copies = 4, .whole = whole, .strains = true}, 30);
      race("2,187,000 atoms", small, (contender){.copies = 15, .whole = whole}, whole ? 3 : 8);
      race("two threads", large, (contender){.copies = 8, .whole = whole, .threads = 2}, 15);
    }
  }
  MPI_Finalize();
  return EXIT_SUCCESS;
}
