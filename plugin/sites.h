// LAMMPS's box and atoms as the library takes them. A site is where an atom's charge sits: on the
// atom, or for a TIP4P oxygen at the M point.
#pragma once

#include "ace_periodic.h"
#include "specials.h"
#include "tip4p.h"

#include <vector>

namespace ace_plugin {

ace_cell cell_of(LAMMPS *lmp);

// 1 or -1, with no pattern that a lattice of atoms could share.
inline double irregular_sign(int64_t number) {
  uint64_t bits = static_cast<uint64_t>(number) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ bits >> 32) * 0x9E3779B97F4A7C15U;
  return bits >> 63 ? 1 : -1;
}

class Sites {
public:
  explicit Sites(LAMMPS *lammps) : lmp(lammps), specials(lammps), tip4p(lammps) {}

  // Reads the model of water from the pair style, if it is a TIP4P one.
  void init(bool with_special_pairs);
  bool is_tip4p() const { return tip4p.is_in_use(); }

  // Collective. M points need ghost atoms, which exist only during a run.
  ace_atoms gather(bool at_m_points = true);

  // The atoms that a plan is made for, before a run. With electrodes, every atom is a point of the
  // sum, so one without charge gets a small one here.
  ace_atoms gather_for_plan();

  // Adds values[site][width] to the atoms, ghosts included, that each site is made of.
  void spread(const double *values, size_t width, double *per_atom, bool at_m_points = true) const;

  size_t bytes() const;

private:
  LAMMPS *lmp;
  bool special_pairs = false;
  Specials specials;
  Tip4p tip4p;
  std::vector<int64_t> id;
  std::vector<double> stand_in;
};

} // namespace ace_plugin
