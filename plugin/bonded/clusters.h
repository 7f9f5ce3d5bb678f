// The clusters of a stock fix shake, as it sends them along with an atom that changes ranks.
#pragma once

#include "ace_bonded.h"
#include "host.h"

namespace ace_plugin {

class Clusters {
public:
  explicit Clusters(LAMMPS *lammps) : lmp(lammps) {}

  // Collective. Like the stock fix, this keeps the lengths and angles that a run starts with.
  void read_lengths(LAMMPS_NS::Fix &shake);
  // Lists each cluster that has an owned atom.
  void find(LAMMPS_NS::Fix &shake);

  ace_constraints describe() const; // the clusters alone
  double longest_bond() const { return longest; }
  size_t bytes() const;

private:
  double cosine_of(int type);

  LAMMPS *lmp;
  std::vector<double> length; // by type
  std::vector<std::optional<double>> cosine;
  double longest = 0;
  std::array<std::vector<ace_cluster>, ACE_CLUSTER_SHAPES> of_shape;
};

} // namespace ace_plugin
