// The pair style as a list of styles, whether it is a hybrid or not.
#pragma once

#include "host.h"

#include <optional>

namespace ace_plugin {

using Weights = std::array<double, 4>; // of 1-2, 1-3 and 1-4 pairs, from index 1 on

// The styles lj/long/* and buck/long/*, whose arguments say which terms have a long range. They
// must have been given those.
inline bool is_long_style(const char *name) {
  return matches(name, {"^lj/long/coul/long", "^lj/long/tip4p/long", "^buck/long/coul/long"}) &&
         !matches(name, {"/dielectric"});
}
inline bool has_long_dispersion(LAMMPS_NS::Pair *pair, const char *name) {
  return is_long_style(name) && *extract<int>(pair, "ewald_order") & 1 << 6;
}
inline bool has_coulomb_off(LAMMPS_NS::Pair *pair, const char *name) {
  return is_long_style(name) && !(*extract<int>(pair, "ewald_order") & 1 << 1);
}

struct SubStyle {
  LAMMPS_NS::Pair *pair = nullptr;
  char *name = nullptr;                            // LAMMPS's own string
  LAMMPS_NS::Pair *hybrid = nullptr;               // that it is part of
  std::optional<Weights> special_lj, special_coul; // from pair_modify pair ... special
  double share = 1; // in hybrid/scaled and /molecular; NaN if it is a variable

  // Whether it has the pairs of these atom types.
  bool serves(int i, int j) const;
  // Whether it declares that it sums erfc(g r)/r.
  bool has_short_range() const {
    return (pair->pppmflag || pair->ewaldflag) && !has_coulomb_off(pair, name);
  }
  bool is_tabulated() const { return matches(name, {"^table", "^lepton"}); }
};

std::vector<SubStyle> sub_styles_of(LAMMPS *lmp);
// The same in any order, without shares and weights. It is safe for any hybrid.
std::vector<SubStyle> members_of_pair_style(LAMMPS *lmp);

// Collective: the pairs i <= j of types that both have a charged atom, and a bonded one if asked.
std::vector<std::pair<int, int>> charged_type_pairs(LAMMPS *lmp, bool bonded_only = false);

} // namespace ace_plugin
