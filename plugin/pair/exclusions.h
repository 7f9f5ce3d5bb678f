// The rules of neigh_modify exclude. LAMMPS tabulates them only after the pair style's set-up.
#pragma once

#include "host.h"

namespace ace_plugin {

// All that a rule can ask of an atom.
struct Member {
  int type, mask;
  LAMMPS_NS::tagint molecule;
};

inline Member member_of(const LAMMPS_NS::Atom &atom, size_t i) {
  return {atom.type[i], atom.mask[i], atom.molecule_flag ? atom.molecule[i] : 0};
}

inline bool are_excluded(LAMMPS *lmp, const Member &a, const Member &b) {
  const LAMMPS_NS::Neighbor &n = *lmp->neighbor;
  const int *bit = lmp->group->bitmask;
  bool excluded = false;
  for (int k = 0; k < n.nex_type; k++)
    excluded |= (a.type == n.ex1_type[k] && b.type == n.ex2_type[k]) ||
                (a.type == n.ex2_type[k] && b.type == n.ex1_type[k]);
  for (int k = 0; k < n.nex_group; k++) {
    const int first = bit[n.ex1_group[k]], second = bit[n.ex2_group[k]];
    excluded |= (a.mask & first && b.mask & second) || (a.mask & second && b.mask & first);
  }
  for (int k = 0; k < n.nex_mol; k++)
    excluded |= a.mask & b.mask & bit[n.ex_mol_group[k]] &&
                (a.molecule == b.molecule) == (n.ex_mol_intra[k] != 0);
  return excluded;
}

} // namespace ace_plugin
