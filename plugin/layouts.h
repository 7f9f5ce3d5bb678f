// All that the plugin assumes of LAMMPS's classes whose headers are not installed. Each guess reads
// only memory that belongs to its object, and is checked before it is used.
#pragma once

#include "host.h"

#include <optional>

namespace ace_plugin {

// ---- Members of objects ----

// The levels of run_style respa. A part that has no level of its own has -1.
struct RespaLevels {
  int pair, kspace, inner, middle, outer;
  std::vector<int> sub_style, loop; // loop[n]: the steps of level n in one of level n + 1
};
RespaLevels read_respa_levels(LAMMPS *lmp);

// Collective: the keywords of compute pe, pressure or a per-atom form, if they can be found.
struct Ranges {
  bool pair, kspace;
};
std::optional<Ranges> read_ranges(LAMMPS *lmp, LAMMPS_NS::Compute *compute);

// Hand over, or withdraw, the requests for neighbour lists from number `first` on.
void hand_over_requests(LAMMPS *lmp, int first, LAMMPS_NS::Pair *from, LAMMPS_NS::Pair *to);
void withdraw_requests(LAMMPS *lmp, int first);

// Whether a hybrid gives types i <= j to the sub-style that owns the string `name`.
bool hybrid_maps_to(LAMMPS_NS::Pair *hybrid, int i, int j, char *name);

// Of pair_style table: where the table of two types starts, and its number. Nothing if they cannot
// be found.
struct TableStart {
  double distance;
  int number;
};
std::optional<TableStart> read_table_start(LAMMPS_NS::Pair *table, int i, int j, double cutoff);

// Of fix drude: what each atom type is, and the ID of each atom's partner. Null if they cannot be
// found.
struct DrudeArrays {
  enum { PLAIN, CORE, DRUDE };
  const int *kind;
  const LAMMPS_NS::tagint *partner;
};
DrudeArrays read_drude_arrays(LAMMPS *lmp, LAMMPS_NS::Fix *fix);

// ---- Restart records ----

// Puts the sub-styles of the present hybrid into its order, with their shares and weights.
struct SubStyle;
std::vector<SubStyle> read_hybrid(LAMMPS *lmp, std::vector<SubStyle> members);

// Of a pair style: the numbers that start its settings, and `count` numbers for each pair of types
// i <= j that is set.
struct Coefficients {
  std::array<double, 5> settings;
  std::vector<double> numbers;
};
Coefficients read_coefficients(LAMMPS *lmp, LAMMPS_NS::Pair *pair, size_t count);

} // namespace ace_plugin
