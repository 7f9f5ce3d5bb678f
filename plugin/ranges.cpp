#include "ranges.h"

#include "commands.h"

#include <algorithm>
#include <cctype>
#include <cstring>
#include <malloc.h>
#include <memory>
#include <optional>

namespace ace_plugin {

namespace {

using LAMMPS_NS::Compute;

// These never read the pair or the kspace style, or they read the sum of both. A name also stands
// for its variants: "temp" covers temp/com. From the source of LAMMPS of 2025.
const char *const harmless_computes =
    " ace ackland adf aggregate angle angmom ave basal body bond centro chunk cluster cna cnp com "
    "composition contact coord count dihedral dipole displace efield/wolf entropy erotate event "
    "fragment gaussian global gyration heat/flux hexorder improper inertia ke momentum msd nbond "
    "omega orientorder property ptm rdf reduce rigid saed slcsa slice sna temp torque vacf vcm "
    "viscosity voronoi xrd ";
const char *const harmless_fixes =
    " accelerate add addforce addtorque append atom/swap ave aveforce balance bond/break "
    "bond/create bond/react box/relax brownian charge/regulation cmap colvars controller damping "
    "deform deposit drag drude dt/reset efield ehex electron enforce2d evaporate external ffl "
    "filter flow freeze gcmc gld gle gravity halt heat hyper imd indent ipi langevin lb lineforce "
    "manifoldforce mol/swap momentum move msst neb nonaffine nph nphug npt nve nvk nvt oneway "
    "orient pafi phonon pimd planeforce plumed poems pour press print propel property qbmsst "
    "qeq/dynamic qeq/fire qeq/point qeq/shielded qtb rattle recenter restrain rhok rigid saed set "
    "setforce shake smd spring srd store temp tfmc tgnpt tgnvt thermal ti/spring tmd ttm vector "
    "viscosity viscous wall widom ";

bool is_listed(const char *list, std::string style) {
  for (; !std::strstr(list, (" " + style + " ").c_str()); style.erase(style.rfind('/')))
    if (style.find('/') == std::string::npos)
      return false;
  return true;
}

struct Ranges {
  bool pair, kspace;
};

// A compute's block of memory, as ints.
std::vector<int> members_of(Compute *compute) {
  std::vector<int> members(malloc_usable_size(compute) / sizeof(int));
  std::memcpy(members.data(), static_cast<const void *>(compute), members.size() * sizeof(int));
  return members;
}

// Leaves nothing behind that a later probe could inherit in a member that it does not set.
struct Wipe {
  void operator()(Compute *compute) const {
    const size_t bytes = malloc_usable_size(compute);
    void *memory = compute;
    compute->~Compute();
    explicit_bzero(memory, bytes);
    ::operator delete(memory);
  }
};

// compute pe, pressure and their per-atom forms keep their keywords in private flags, and no
// installed LAMMPS has their headers. Probes with known keywords show where the flags are. Eight of
// them leave no chance that a member that was never set follows the keywords too.
std::optional<Ranges> ranges_of(LAMMPS *lmp, Compute *compute) {
  static constexpr Ranges keywords[] = {{true, false}, {false, true}, {false, false},
                                        {true, true},  {true, true},  {false, true},
                                        {true, false}, {false, false}};
  const std::string style = compute->style;
  const auto maker = lmp->modify->compute_map->find(style);
  if (maker == lmp->modify->compute_map->end())
    return {};
  std::vector<std::unique_ptr<Compute, Wipe>> probes;
  std::vector<std::vector<int>> known;
  for (const auto &[pair, kspace] : keywords) {
    std::vector<std::string> words = {
        "probe", "all", style, "NULL", pair ? "pair" : "bond", kspace ? "kspace" : "bond"};
    if (matches(compute->style, {"^pe"}))
      words.erase(words.begin() + 3); // these take no temperature
    std::vector<char *> arguments(words.size());
    std::transform(words.begin(), words.end(), arguments.begin(),
                   [](std::string &word) { return word.data(); });
    probes.emplace_back(maker->second(lmp, static_cast<int>(words.size()), arguments.data()));
    known.push_back(members_of(probes.back().get()));
  }
  const std::vector<int> own = members_of(compute);
  const auto flag = [&](bool Ranges::*range) -> std::optional<bool> {
    std::vector<int> found;
    for (size_t at = sizeof(Compute) / sizeof(int) - 1; at < own.size(); at++) {
      bool fits = true;
      for (size_t n = 0; n < known.size(); n++)
        fits &= at < known[n].size() && known[n][at] == static_cast<int>(keywords[n].*range);
      if (fits)
        found.push_back(own[at]);
    }
    return found.size() == 1 ? std::optional(found[0] != 0) : std::nullopt;
  };
  const std::optional<bool> pair = flag(&Ranges::pair), kspace = flag(&Ranges::kspace);
  if (max_over_ranks(lmp, !pair || !kspace) > 0 || !pair || !kspace)
    return {};
  return Ranges{*pair, *kspace};
}

std::string how_compute_sees(LAMMPS *lmp, Compute *compute) {
  const char *style = compute->style;
  if (!matches(style,
               {"^pe$", "^pe/atom$", "^pressure$", "^stress/atom$", "^centroid/stress/atom$"}))
    return is_listed(harmless_computes, style) ? "" : "may read one of the two ranges alone";
  const std::optional<Ranges> ranges = ranges_of(lmp, compute);
  if (ranges && ranges->pair != ranges->kspace)
    return ranges->pair ? "reads the short range alone" : "reads the long range alone";
  // With neither flag, compute pressure may have its keyword pair/hybrid.
  const bool is_unclear = !ranges || (!ranges->pair && matches(style, {"^pressure"}) &&
                                      matches(lmp->force->pair_style, {"^hybrid"}));
  return is_unclear ? "may read one of the two ranges alone" : "";
}

} // namespace

std::string why_split_is_seen(LAMMPS *lmp) {
  if (respa_of(lmp).parts_pair_and_kspace)
    return "run_style respa gives the two ranges different time steps";
  if (!lmp->force->kspace->compute_flag || !lmp->force->pair->compute_flag)
    return "only one of pair and kspace is computed";
  if (const std::vector<std::string> readers = readers_of_the_pair_style(lmp); !readers.empty())
    return readers.front() + " reads the short range alone";
  const LAMMPS_NS::Modify &modify = *lmp->modify;
  for (int n = 0; n < modify.ncompute; n++)
    if (const std::string how = how_compute_sees(lmp, modify.compute[n]); !how.empty())
      return text("compute %s %s", modify.compute[n]->style, how.c_str());
  for (int n = 0; n < modify.nfix; n++) {
    const char *style = modify.fix[n]->style;
    const bool is_internal = std::isupper(static_cast<unsigned char>(style[0])) != 0;
    if (!is_internal && !matches(style, {"^numdiff$"}) && !is_listed(harmless_fixes, style))
      return text("fix %s may read one of the two ranges alone", style);
  }
  return "";
}

} // namespace ace_plugin
