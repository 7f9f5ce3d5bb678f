// The coefficients of 1/r^6 whose long range the pair style leaves to the kspace style.
#pragma once

#include "host.h"

namespace ace_plugin {

struct C6Table {
  // [types + 1][types + 1]. The second is of 1/r^12, where the repulsion has that form.
  std::vector<double> c6, c12;
  std::vector<double> atoms;  // [types + 1]: their number
  double cutoff = HUGE_VAL;   // the shortest of any pair with a C6
  bool is_arithmetic = false; // the mixing rule
  bool outruns_table = false; // a pair has a longer cutoff than the stock table of its style
};

// Collective: adds up all sub-styles. The table is empty if none has a long range.
C6Table read_c6(LAMMPS *lmp);

// The pairs i <= j of types that have a C6, and atoms.
std::vector<std::pair<int, int>> attracting_types(LAMMPS *lmp, const C6Table &table);

// The stock solvers take cross terms from a mixing rule. This names the pair of types for which
// that is furthest off, or nothing.
std::string find_unmixed_c6(LAMMPS *lmp, const C6Table &table, bool is_arithmetic);

} // namespace ace_plugin
