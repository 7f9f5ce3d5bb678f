// LAMMPS builds a compute's neighbour list when it is first used after a reneighbouring. The last
// two calls of the compute show when that will be, and this fills the list just before, in less
// time.
#pragma once

#include "pair/pair_list.h"

#include <optional>

namespace ace_plugin {

class ComputeList {
public:
  static bool can_serve(const LAMMPS_NS::NeighList &list);
  ComputeList(LAMMPS *lammps, LAMMPS_NS::NeighList &list, PairList::Kind kind);

  // LAMMPS may take a list for up to date at the start of the next run, so its memory must last.
  void keep_pairs_from(std::vector<ComputeList> &earlier);
  // Collective, at each step, after the forces. Returns whether it has filled the list.
  bool watch();

private:
  bool is_as_in_lammps();
  void fill();

  LAMMPS *lmp;
  OwnList own;
  LAMMPS_NS::bigint last_call = -1, period = 0;
  std::optional<bool> is_the_same;
};

} // namespace ace_plugin
