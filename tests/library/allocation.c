/* Whichever allocation fails, on whichever rank, all ranks get the error and the plan goes on.
 * The linker sends the library's calls of calloc here. */
#include "support.h"

#ifdef ACE_HAVE_MPI
#include <mpi.h>
#endif

static sample s;
static answer first, got;
static int rank, ranks = 1;
static long calls, doomed = -1;

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size) {
  return calls++ == doomed ? NULL : __real_calloc(count, size);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static ace_status run(ace_plan *plan, long failing_call, answer *out) {
  const ace_atoms atoms = atoms_of(&s);
  ace_results results = {.size = sizeof results, .flags = ACE_VIRIAL, .force = out->force[0]};
  out->count = s.count;
  calls = 0;
  doomed = failing_call;
  const ace_status status = ace_evaluate(plan, &s.cell, &atoms, &results);
  doomed = -1;
  return status;
}

static void sweep(ace_options options, long samples) {
  ace_plan *plan = plan_for(options);
  run(plan, -1, &first);
  ace_destroy(plan);
  long fewest = calls, misses = 0;
#ifdef ACE_HAVE_MPI
  MPI_Allreduce(MPI_IN_PLACE, &fewest, 1, MPI_LONG, MPI_MIN, MPI_COMM_WORLD);
#endif
  for (long n = 0; n < samples; n++) {
    plan = plan_for(options);
    const ace_status status = run(plan, rank == n % ranks ? n * fewest / samples : -1, &got);
    misses += status != ACE_NO_MEMORY || !strstr(ace_message(plan), "cannot allocate");
    if (n % 10 == 0)
      misses += run(plan, -1, &got) != ACE_OK || force_error(&got, &first) != 0;
    ace_destroy(plan);
  }
  check_below((double)misses, 0, "backend %d, %ld of %ld allocations failed in turn: misses",
              options.backend, samples, fewest);
}

int main(int argc, char **argv) {
  ace_options options = {.accuracy = 1e-3, .levels = 2};
#ifdef ACE_HAVE_MPI
  MPI_Init(&argc, &argv);
  MPI_Comm world = MPI_COMM_WORLD;
  MPI_Comm_rank(world, &rank);
  MPI_Comm_size(world, &ranks);
  options.communicator = &world;
#endif
  const long samples = argc > 1 ? strtol(argv[1], NULL, 10) : 100;
  seed((uint64_t)rank + 1);
  box(&s, "ppf", 12, 12, 12);
  scatter(&s, 20, 1, 0, 1);
  for (options.backend = ACE_SEPARABLE; options.backend <= ACE_EWALD; options.backend++)
    sweep(options, options.backend == ACE_SEPARABLE ? samples : samples / 3);
#ifdef ACE_HAVE_MPI
  MPI_Finalize();
#endif
  return verdict();
}
