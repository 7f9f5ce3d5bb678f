// LAMMPS's box and atoms as the library takes them. A site is where an atom's charge sits: on the
// atom, or for a TIP4P oxygen at the M point.
#pragma once

#include "ace_periodic.h"
#include "specials.h"
#include "tip4p.h"

#include <vector>

namespace ace_plugin {

ace_cell cell_of(LAMMPS *lmp);

class Sites {
public:
  explicit Sites(LAMMPS *lammps) : lmp(lammps), specials(lammps), tip4p(lammps) {}

  // Reads the model of water from the pair style, if it is a TIP4P one.
  void init(bool with_special_pairs);
  bool is_tip4p() const { return tip4p.is_in_use(); }

  // Collective. M points need ghost atoms, which exist only during a run.
  ace_atoms gather(bool at_m_points = true);

  // Adds values[site][width] to the atoms, ghosts included, that each site is made of.
  void spread(const double *values, size_t width, double *per_atom, bool at_m_points = true) const;

  size_t bytes() const;

private:
  LAMMPS *lmp;
  bool special_pairs = false;
  Specials specials;
  Tip4p tip4p;
  std::vector<int64_t> id;
};

} // namespace ace_plugin
