/* For LD_PRELOAD: fresh memory holds all ones on odd ranks, and zeros on even ones. Ranks that read
 * a member before LAMMPS has set it then take different paths. */
#include <stdlib.h>
#include <string.h>

void *
__libc_malloc(size_t size); // NOLINT(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp)

static int filler;

__attribute__((constructor)) static void find_rank(void) {
  const char *rank = getenv("PMI_RANK");
  rank = rank ? rank : getenv("OMPI_COMM_WORLD_RANK");
  filler = rank && strtol(rank, NULL, 10) % 2 ? 0xFF : 0;
}

__attribute__((visibility("default"))) void *malloc(size_t size) {
  enum { LARGEST_OBJECT = 1 << 16 };
  void *memory = __libc_malloc(size);
  return memory && size < LARGEST_OBJECT ? memset(memory, filler, size) : memory;
}
