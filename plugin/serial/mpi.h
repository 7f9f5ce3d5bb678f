// For a serial LAMMPS that comes without the header of its MPI stubs: what its other headers and
// the plugin need, on one rank. A datatype is its size.
#pragma once

#include <cstring>

using MPI_Comm = int;
constexpr int MPI_INT = sizeof(int), MPI_DOUBLE = sizeof(double), MPI_LONG_LONG = sizeof(long long);
enum { MPI_SUM, MPI_MAX };

inline void MPI_Allreduce(const void *mine, void *all, int count, int size, int, MPI_Comm) {
  if (count > 0)
    std::memcpy(all, mine, static_cast<size_t>(count) * size);
}

inline void MPI_Allgather(const void *mine, int count, int size, void *all, int, int, MPI_Comm) {
  MPI_Allreduce(mine, all, count, size, MPI_SUM, 0);
}

inline void MPI_Allgatherv(const void *mine, int count, int size, void *all, const int *,
                           const int *, int, MPI_Comm) {
  MPI_Allreduce(mine, all, count, size, MPI_SUM, 0);
}

inline void MPI_Bcast(void *, int, int, int, MPI_Comm) {}
