// LAMMPS's headers, and the few calls that are safe in every release.
#ifndef ACE_PLUGIN_HOST_H
#define ACE_PLUGIN_HOST_H

// Debian's LAMMPS headers use a function that its fmt no longer has. Nothing here calls it.
#if __has_include("fmt/format.h")
#include "fmt/format.h"
#if FMT_VERSION >= 90000
namespace fmt {
template <typename... Args, typename... Given> format_args make_args_checked(const Given &...);
}
#endif
#endif

#include "angle.h"
#include "atom.h"
#include "bond.h"
#include "citeme.h"
#include "comm.h"
#include "compute.h"
#include "domain.h"
#include "error.h"
#include "fix.h"
#include "force.h"
#include "input.h"
#include "kspace.h"
#include "library.h"
#include "modify.h"
#include "pair.h"
#include "update.h"

#include <array>
#include <cstdio>
#include <string>

namespace ace_plugin {

using LAMMPS_NS::LAMMPS;

// printf into a string: LAMMPS's own formatting differs from release to release.
template <typename... Args> std::string text(const char *format, Args... args) {
  std::array<char, 1024> buffer{};
  (void)std::snprintf(buffer.data(), buffer.size(), format, args...);
  return buffer.data();
}

// All ranks must call this together.
[[noreturn]] inline void fail(LAMMPS *lmp, const std::string &message) {
  const std::string full = "ace/periodic: " + message;
  lmp->error->all(FLERR, full);
}

inline void warn(LAMMPS *lmp, const std::string &message) {
  const std::string full = "ace/periodic: " + message;
  if (lmp->comm->me == 0)
    lmp->error->warning(FLERR, full);
}

inline void log_line(LAMMPS *lmp, const std::string &line) {
  const std::string full = line + "\n";
  if (lmp->comm->me == 0)
    LAMMPS_NS::utils::logmesg(lmp, full);
}

inline double sum_over_ranks(LAMMPS *lmp, double mine) {
  double total = 0;
  MPI_Allreduce(&mine, &total, 1, MPI_DOUBLE, MPI_SUM, lmp->world);
  return total;
}

} // namespace ace_plugin

#endif
