// Which of LAMMPS's atoms and ghosts interact, and with what weights. A stock style gets this from
// its neighbour list.
#pragma once

#include "ace_pairs.h"
#include "substyles.h"

namespace ace_plugin {

class Topology {
public:
  explicit Topology(LAMMPS *lammps) : lmp(lammps) {}

  // `apart`[i * (types + 1) + j] is set if these types do not interact, though each does with some
  // other. It may be empty.
  void init(std::vector<bool> apart);
  // Collective. It sends through `pair`, which must pass the two calls below on.
  const ace_topology &update(LAMMPS_NS::Pair *pair);
  int pack(int count, const int *atoms, double *buffer, const int *periods) const;
  void unpack(int count, int first, const double *buffer);

  size_t bytes() const;

private:
  void halve_ghosts(LAMMPS_NS::Pair *pair);
  void list_special_pairs();
  void label_atoms();
  bool is_excluded(size_t i, size_t j) const;

  LAMMPS *lmp;
  ace_topology topology{};
  Reneighbouring reneighbouring;
  Weights coulomb{}, van_der_waals{};
  std::vector<bool> types_apart, is_kept_apart; // the second: from some other type
  std::vector<double> home;
  std::vector<uint8_t> ignored;
  std::vector<uint32_t> label;
  std::vector<ace_special_pair> special;
  std::vector<int> last_partner; // the last owned atom that listed each atom
  int listed_atoms = 0;
};

} // namespace ace_plugin
