// Errors that arise in the pair style, where the solver's own measurement cannot see them.
// All of these are collective.
#pragma once

#include "ace_periodic.h"
#include "host.h"

#include <functional>

namespace ace_plugin {

// Collective: whether neigh_modify exclude takes out any of these pairs of types i <= j, or any
// pairs of the atoms that are sources of a long range.
bool excludes_sources(LAMMPS *lmp, const std::vector<std::pair<int, int>> &types,
                      const std::function<bool(int)> &is_source);

// Split mode: why the sum of pair and kspace depends on g, with the cure; empty if it does not.
std::string why_total_depends_on_g(LAMMPS *lmp);

// Whether some of the short range is left to a stock pair style.
bool has_stock_short_range(LAMMPS *lmp);

// Warns if such a style misses the plan's accuracy. `rating` is LAMMPS's own for its Coulomb table,
// and zero without one.
void audit_pair_style(LAMMPS *lmp, Notes &notes, const ace_info &info, double rating, double q2);

// Likewise for special pairs that are very close, such as a shell and its core. `g` is what a stock
// style would have. Call it after the pair style, since it also refuses a NaN from there.
void audit_close_pairs(LAMMPS *lmp, Notes &notes, const ace_info &info, double g);

// That error of the stock styles, in the unit of a kspace accuracy.
double stock_error_of_close_pairs(LAMMPS *lmp, double g);

} // namespace ace_plugin
