#include "commands.h"

#include "layouts.h"

#include <algorithm>
#include <climits>
#include <cstring>

namespace ace_plugin {

namespace {

// These strain the atoms and their ghosts, but not the box.
void check_strains(LAMMPS *lmp, Notes &notes, bool is_split) {
  const LAMMPS_NS::Domain &domain = *lmp->domain;
  const bool periodic =
      domain.xperiodic || domain.yperiodic || (domain.zperiodic && domain.dimension == 3);
  const char *compute = find_compute(lmp, {"^born/matrix"});
  if (compute && !periodic)
    notes.warn("compute born/matrix leaves out the kspace style, unless it has numdiff");
  if (!periodic || !(compute || find_fix(lmp, {"^numdiff/virial"})))
    return;
  const std::string cause =
      text("%s does not strain the box, so it misses %s; take differences between runs with "
           "change_box ... remap",
           compute ? "compute born/matrix" : "fix numdiff/virial",
           is_split ? "the long range, as with pppm" : "all that the charges add");
  if (!is_split)
    fail(lmp, cause);
  notes.warn(cause);
}

} // namespace

const char *find_fix(LAMMPS *lmp, std::initializer_list<const char *> patterns) {
  for (const LAMMPS_NS::Fix *fix : fixes_of(lmp))
    if (matches(fix->style, patterns))
      return fix->style;
  return nullptr;
}

const char *find_compute(LAMMPS *lmp, std::initializer_list<const char *> patterns) {
  for (const LAMMPS_NS::Compute *compute : computes_of(lmp))
    if (matches(compute->style, patterns))
      return compute->style;
  return nullptr;
}

bool takes_time_steps(LAMMPS *lmp) {
  const LAMMPS_NS::Update &update = *lmp->update; // rerun leaves nsteps as it was
  return update.whichflag == 1 && update.nsteps > 0 &&
         update.laststep - update.firststep == update.nsteps;
}

// Float rounds the energy to about 1e-7 of itself, so such a minimisation ends long before a line
// search could notice it.
bool tolerates_float(LAMMPS *lmp) {
  const double least_energy_tolerance = 1e-5;
  const LAMMPS_NS::Update &update = *lmp->update;
  return takes_time_steps(lmp) ||
         (update.whichflag == 2 && update.nsteps > 0 && update.etol >= least_energy_tolerance);
}

double expected_steps(LAMMPS *lmp) {
  const int usual_iterations = 30; // a minimisation usually ends long before its limit
  const LAMMPS_NS::Update &update = *lmp->update;
  return !update.whichflag
             ? 0
             : std::clamp(update.nsteps, 0, update.whichflag == 2 ? usual_iterations : INT_MAX);
}

bool takes_differences(LAMMPS *lmp) {
  return find_fix(lmp, {"^numdiff"}) || find_compute(lmp, {"^born/matrix"});
}

bool is_perturbing(LAMMPS *lmp) {
  const auto computes = computes_of(lmp);
  return std::any_of(computes.begin(), computes.end(), [&](auto *compute) {
    return compute->invoked_vector == lmp->update->ntimestep &&
           std::strncmp(compute->style, "fep", 3) == 0;
  });
}

bool may_change_charges(LAMMPS *lmp) {
  return find_fix(lmp, {"^deposit", "^gcmc", "^gemc", "^widom", "^adapt", "^qeq", "^atom/swap",
                        "^mol/swap", "^charge/regulation", "^bond/react", "^pour", "^append/atoms",
                        "^set$"}) != nullptr;
}

double densest_to_expect(LAMMPS *lmp) {
  const bool is_reduced = std::strcmp(lmp->update->unit_style, "lj") == 0;
  return is_reduced ? 1 : 0.1 / std::pow(lmp->force->angstrom, 3);
}

bool is_verlet_split(LAMMPS *lmp) {
  return lmp->update->whichflag == 1 && matches(lmp->update->integrate_style, {"^verlet/split"});
}

Respa respa_of(LAMMPS *lmp) {
  if (lmp->update->whichflag != 1 || !matches(lmp->update->integrate_style, {"^respa"}))
    return {};
  const RespaLevels levels = read_respa_levels(lmp);
  const auto has_shorter_steps = [&](int lowest) {
    for (const int level : levels.sub_style)
      lowest = std::min(lowest, level);
    bool has = false;
    for (int level = std::max(lowest, 0); level < levels.kspace; level++)
      has |= levels.loop[static_cast<size_t>(level)] > 1;
    return has;
  };
  if (levels.inner < 0) {
    const bool parts = has_shorter_steps(levels.pair >= 0 ? levels.pair : levels.kspace);
    return {0, parts, parts};
  }
  // The inner ranges have the plain 1/r.
  return {levels.middle >= 0 ? 2 : 1, has_shorter_steps(levels.inner),
          has_shorter_steps(levels.outer)};
}

std::vector<std::string> readers_of_the_pair_style(LAMMPS *lmp) {
  std::vector<std::string> readers;
  for (const LAMMPS_NS::Compute *compute : computes_of(lmp))
    if (const char *style = compute->style;
        matches(style, {"^pair$", "^pair/local", "^stress/mop", "^stress/c", "^stress/spherical",
                        "^pressure/cylinder", "/tally", "^hma", "^fabric"}))
      readers.push_back(text("compute %s", style));
  for (const char *style : {"^bond/swap", "^sgcmc"})
    if (const char *found = find_fix(lmp, {style}))
      readers.push_back(text("fix %s", found));
  for (const char *style : {"quartic", "quartic/omp", "special"})
    if (lmp->force->bond && lmp->force->bond_match(style))
      readers.push_back(text("bond style %s", style));
  return readers;
}

void check_commands(LAMMPS *lmp, Notes &notes, bool is_split) {
  if (find_fix(lmp, {"^tune/kspace"}))
    fail(lmp, "fix tune/kspace would replace this solver with another; remove the fix");
  check_strains(lmp, notes, is_split);
  if (is_split)
    return;
  if (lmp->force->pair && respa_of(lmp).parts_pair_and_kspace)
    fail(lmp, "in whole mode run_style respa would give the short range the long steps of kspace; "
              "use a */coul/long pair style, or put pair and kspace on one level");
  for (const std::string &reader : readers_of_the_pair_style(lmp))
    notes.warn(reader +
               " asks only the pair style, which in whole mode has nothing of the charges; "
               "use a */coul/long pair style to give it their short range");
  if (find_compute(lmp, {"^group/group"}))
    notes.warn("in whole mode, compute group/group has the charges only with kspace yes, and then "
               "for all their pairs, whatever its molecule keyword says");
}

} // namespace ace_plugin
