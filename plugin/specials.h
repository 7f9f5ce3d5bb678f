// The special pairs of the owned atoms, for a sum that includes the short range: those that a stock
// */coul/long pair style would see.
#pragma once

#include "ace_periodic.h"
#include "substyles.h"

#include <algorithm>

namespace ace_plugin {

// Calls visit(id, bonds) for each special partner of an owned atom. As in LAMMPS's neighbour lists,
// a partner that is listed twice counts where it comes first.
template <typename Visit> void for_each_partner(const LAMMPS_NS::Atom &atom, int i, Visit visit) {
  const LAMMPS_NS::tagint *partner = atom.special[i];
  int k = 0;
  for (size_t bonds = 1; bonds <= 3; bonds++)
    for (; k < atom.nspecial[i][bonds - 1]; k++)
      if (std::find(partner, partner + k, partner[k]) == partner + k)
        visit(partner[k], bonds);
}

class Specials {
public:
  explicit Specials(LAMMPS *lammps) : lmp(lammps) {}

  // All are collective. The first returns why the special pairs cannot be read, or nothing.
  std::string try_init();
  void add_to(ace_atoms &atoms);

  size_t bytes() const;

private:
  std::vector<int64_t> deleted_partners() const;
  void list();

  LAMMPS *lmp;
  Weights weights{};
  bool exist = false;
  Reneighbouring reneighbouring;
  std::vector<size_t> first;
  std::vector<int64_t> id;
  std::vector<double> weight;
};

} // namespace ace_plugin
