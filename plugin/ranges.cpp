#include "ranges.h"

#include "commands.h"
#include "layouts.h"

#include <algorithm>
#include <cctype>
#include <cstring>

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
    "deform deposit drag drude dt/reset efield ehex electrode electron enforce2d evaporate "
    "external ffl "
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

std::string how_compute_sees(LAMMPS *lmp, Compute *compute) {
  const char *style = compute->style;
  if (!matches(style,
               {"^pe$", "^pe/atom$", "^pressure$", "^stress/atom$", "^centroid/stress/atom$"}))
    return is_listed(harmless_computes, style) ? "" : "may read one of the two ranges alone";
  const std::optional<Ranges> ranges = read_ranges(lmp, compute);
  if (ranges && ranges->pair != ranges->kspace)
    return ranges->pair ? "reads the short range alone" : "reads the long range alone";
  // With neither flag, compute pressure may have its keyword pair/hybrid.
  const bool is_unclear = !ranges || (!ranges->pair && matches(style, {"^pressure"}) &&
                                      matches(lmp->force->pair_style, {"^hybrid"}));
  return is_unclear ? "may read one of the two ranges alone" : "";
}

} // namespace

bool may_read_sub_styles(LAMMPS *lmp) {
  const auto computes = computes_of(lmp);
  return std::any_of(computes.begin(), computes.end(),
                     [&](Compute *compute) { return !how_compute_sees(lmp, compute).empty(); });
}

std::string why_split_is_seen(LAMMPS *lmp) {
  if (respa_of(lmp).parts_the_split)
    return "run_style respa gives the two ranges different time steps";
  if (!lmp->force->kspace->compute_flag || !lmp->force->pair->compute_flag)
    return "only one of pair and kspace is computed";
  if (const std::vector<std::string> readers = readers_of_the_pair_style(lmp); !readers.empty())
    return readers.front() + " reads the short range alone";
  for (Compute *compute : computes_of(lmp))
    if (const std::string how = how_compute_sees(lmp, compute); !how.empty())
      return text("compute %s %s", compute->style, how.c_str());
  for (const LAMMPS_NS::Fix *fix : fixes_of(lmp)) {
    const char *style = fix->style;
    const bool is_internal = std::isupper(static_cast<unsigned char>(style[0])) != 0;
    if (!is_internal && !matches(style, {"^numdiff$"}) && !is_listed(harmless_fixes, style))
      return text("fix %s may read one of the two ranges alone", style);
  }
  return "";
}

} // namespace ace_plugin
