// TIP4P water, whose oxygen has its charge at the M point.
#pragma once

#include "host.h"

namespace ace_plugin {

class Tip4p {
public:
  explicit Tip4p(LAMMPS *lammps) : lmp(lammps) {}

  // Reads the model from a pair style, if that is a TIP4P one.
  void init(LAMMPS_NS::Pair *pair);
  bool is_in_use() const { return oxygen_type > 0; }

  // Collective: where the charges of the first `count` atoms sit.
  const double *place(int count);
  // Adds values[site][width] to the atoms, ghosts included, that each site is made of.
  void spread(const double *values, size_t width, double *per_atom) const;

  size_t bytes() const;

private:
  struct Water {
    size_t oxygen, hydrogen[2];
  };

  void find_molecules(int count);

  LAMMPS *lmp;
  int oxygen_type = 0, hydrogen_type = 0;
  double bond_length = 0, hydrogen_share = 0; // M = O + share * ((H1 - O) + (H2 - O))
  Reneighbouring reneighbouring;
  std::vector<Water> waters;
  std::vector<double> position;
};

} // namespace ace_plugin
