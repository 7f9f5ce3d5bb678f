// LAMMPS's headers, and the few calls that are safe in every release.
#pragma once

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
#include "dihedral.h"
#include "domain.h"
#include "error.h"
#include "fix.h"
#include "force.h"
#include "group.h"
#include "improper.h"
#include "input.h"
#include "kspace.h"
#include "library.h"
#include "modify.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "pair.h"
#include "universe.h"
#include "update.h"

#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <optional>
#include <set>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace ace_plugin {

using LAMMPS_NS::LAMMPS;

// printf into a string: LAMMPS's own formatting differs from release to release.
template <typename... Args> std::string text(const char *format, Args... args) {
  std::array<char, 1024> buffer{};
  (void)std::snprintf(buffer.data(), buffer.size(), format, args...);
  return buffer.data();
}

// A line of the project, wherever that was built. ACE_CALLER is the line that calls a function.
struct Place {
  Place(const char *path, int number) : file(path), line(number) {
    file.erase(0, file.rfind("plugin/"));
  }
  std::string file;
  int line;
};
#define ACE_CALLER const Place &caller = Place(__builtin_FILE(), __builtin_LINE())

// While `catches_refusals` is set, `fail` throws this in place of stopping LAMMPS.
struct Refusal {
  std::string cause;
};
inline thread_local bool catches_refusals = false;

// All ranks must call this together.
[[noreturn]] inline void fail(LAMMPS *lmp, const std::string &message, ACE_CALLER) {
  if (catches_refusals)
    throw Refusal{message};
  const std::string full = "ace/periodic: " + message;
  lmp->error->all(caller.file, caller.line, full);
}

// For what one rank finds alone.
[[noreturn]] inline void fail_alone(LAMMPS *lmp, const std::string &message, ACE_CALLER) {
  const std::string full = "ace/periodic: " + message;
  lmp->error->one(caller.file, caller.line, full);
}

inline void warn(LAMMPS *lmp, const std::string &message, ACE_CALLER) {
  const std::string full = "ace/periodic: " + message;
  if (lmp->comm->me == 0)
    lmp->error->warning(caller.file, caller.line, full);
}

inline void log_line(LAMMPS *lmp, const std::string &line) {
  const std::string full = line + "\n";
  if (lmp->comm->me == 0)
    LAMMPS_NS::utils::logmesg(lmp, full);
}

// Gives a variable another value until the end of the scope.
template <typename T> class Swapped {
public:
  Swapped(T &variable, std::common_type_t<T> value)
      : place(variable), before(std::exchange(variable, value)) {}
  ~Swapped() { place = before; }
  Swapped(const Swapped &) = delete;
  Swapped &operator=(const Swapped &) = delete;

private:
  T &place;
  T before;
};

// Says each thing once, however many runs there are.
class Notes {
public:
  explicit Notes(LAMMPS *lammps) : lmp(lammps) {}

  // A message that holds figures needs a `topic` that does not.
  void warn(const std::string &message, const std::string &topic = "", ACE_CALLER) {
    if (said.insert(topic.empty() ? message : topic).second)
      ace_plugin::warn(lmp, message, caller);
  }
  void note(const std::string &message, const std::string &topic = "") {
    if (said.insert(topic.empty() ? message : topic).second)
      log_line(lmp, "  note: " + message);
  }

private:
  LAMMPS *lmp;
  std::set<std::string> said;
};

inline bool matches(const char *name, std::initializer_list<const char *> patterns) {
  for (const char *pattern : patterns)
    if (LAMMPS_NS::utils::strmatch(name, pattern))
      return true;
  return false;
}

template <typename T> const T *extract(LAMMPS_NS::Pair *pair, const char *name) {
  int dimension = 0;
  return static_cast<const T *>(pair->extract(name, dimension));
}

// Tells whether LAMMPS may have renumbered its atoms, or changed their bonds, since the last call.
class Reneighbouring {
public:
  void forget() { last_seen.reset(); }
  bool has_happened(const LAMMPS_NS::Neighbor &neighbor) {
    const std::optional<Build> before = std::exchange(last_seen, std::nullopt);
    if (neighbor.ago < 0) // Until the first build, the count is whatever that memory held.
      return true;
    last_seen = {neighbor.ncalls, neighbor.lastcall};
    // Each set-up, and each frame of a rerun, counts from zero again.
    return last_seen != before || (neighbor.ncalls == 0 && neighbor.ago == 0);
  }

private:
  using Build = std::pair<LAMMPS_NS::bigint, LAMMPS_NS::bigint>; // its number, and its step
  std::optional<Build> last_seen;
};

// The place of an atom or a ghost, or -1. A deleted partner's ID may lie beyond LAMMPS's map.
inline int index_of(LAMMPS_NS::Atom &atom, LAMMPS_NS::bigint id) {
  return id > atom.map_tag_max ? -1 : atom.map(static_cast<LAMMPS_NS::tagint>(id));
}

inline bool is_suffix_on(LAMMPS *lmp) {
  const auto is_ours = [](const char *suffix) { return suffix && std::string(suffix) == "ace"; };
  return lmp->suffix_enable && (is_ours(lmp->suffix) || is_ours(lmp->suffix2));
}

// A reason why a style is not ours
inline constexpr char suffix_was_off[] =
    "the suffix was off, or another came first, when it was defined";

// The end of a piece of advice.
inline const char *or_use_suffix(LAMMPS *lmp) {
  return is_suffix_on(lmp) ? "" : ", or run with -sf ace";
}

// The force between two unit charges one angstrom apart, which LAMMPS's accuracies are relative to.
inline double unit_force(LAMMPS *lmp) {
  const LAMMPS_NS::Force &force = *lmp->force;
  return force.qqr2e * force.qelectron * force.qelectron / (force.angstrom * force.angstrom);
}

// One of the library's force errors, in charge^2/length^2, as such a relative accuracy.
inline double relative_error(LAMMPS *lmp, double error) {
  return error * lmp->force->qqrd2e / unit_force(lmp);
}

inline double distance(const double *a, const double *b) {
  return std::sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) +
                   (a[2] - b[2]) * (a[2] - b[2]));
}

// Calls use(object) if this release of LAMMPS has the members that the return type of `use` names.
template <typename T, typename Use>
void if_it_compiles([[maybe_unused]] T *object, [[maybe_unused]] Use use) {
  if constexpr (std::is_invocable_v<Use, T *>)
    use(object);
}

// The fixes or the computes of a LAMMPS, in their order, until one is added or deleted.
template <typename T> struct Members {
  T *const *first = nullptr;
  int count = 0;
  T *const *begin() const { return first; }
  T *const *end() const { return first + count; }
};

// Modify's arrays are gone in the newest LAMMPS. Where they exist they are the safer choice, since
// get_fix_list then refills a vector that LAMMPS itself may be going through.
template <typename Modify, typename = void> inline constexpr bool has_arrays = false;
template <typename Modify>
inline constexpr bool has_arrays<Modify, std::void_t<decltype(&Modify::nfix)>> = true;

template <typename Lammps> Members<LAMMPS_NS::Fix> fixes_of(Lammps *lmp) {
  auto &modify = *lmp->modify;
  if constexpr (has_arrays<std::decay_t<decltype(modify)>>)
    return {modify.fix, modify.nfix};
  else
    return {modify.get_fix_list().data(), static_cast<int>(modify.get_fix_list().size())};
}

template <typename Lammps> Members<LAMMPS_NS::Compute> computes_of(Lammps *lmp) {
  auto &modify = *lmp->modify;
  if constexpr (has_arrays<std::decay_t<decltype(modify)>>)
    return {modify.compute, modify.ncompute};
  else
    return {modify.get_compute_list().data(), static_cast<int>(modify.get_compute_list().size())};
}

// Copies a pair style's, or a fix's, own values to the ghosts.
template <typename Style> void forward_comm(LAMMPS *lmp, Style *style) {
  if_it_compiles(lmp->comm,
                 [&](auto *c) -> decltype(c->forward_comm(style)) { c->forward_comm(style); });
  if_it_compiles(lmp->comm, [&](auto *c) -> decltype(c->forward_comm_pair(style)) {
    c->forward_comm_pair(style);
  });
  if_it_compiles(lmp->comm, [&](auto *c) -> decltype(c->forward_comm_fix(style)) {
    c->forward_comm_fix(style);
  });
}

inline double max_over_ranks(LAMMPS *lmp, double mine) {
  double most = 0;
  MPI_Allreduce(&mine, &most, 1, MPI_DOUBLE, MPI_MAX, lmp->world);
  return most;
}

inline double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Collective: the seconds since `start`, on the rank that has seen the most.
inline double seconds_since(LAMMPS *lmp, double start) {
  return max_over_ranks(lmp, seconds_now() - start);
}

inline double sum_over_ranks(LAMMPS *lmp, double mine) {
  double total = 0;
  MPI_Allreduce(&mine, &total, 1, MPI_DOUBLE, MPI_SUM, lmp->world);
  return total;
}

} // namespace ace_plugin
