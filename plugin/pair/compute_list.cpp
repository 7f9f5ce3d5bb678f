#include "pair/compute_list.h"

#include <algorithm>

namespace ace_plugin {

namespace {

using LAMMPS_NS::NeighList;

const int fewest_calls = 4; // that repay the comparison with LAMMPS's list

const LAMMPS_NS::Compute &compute_of(const NeighList &list) {
  return *static_cast<const LAMMPS_NS::Compute *>(list.requestor);
}

} // namespace

// A compute with a row for each pair keeps LAMMPS's order, which other such computes must share.
bool ComputeList::can_serve(const NeighList &list) {
  return list.occasional && list.requestor_type == NeighList::COMPUTE && !list.listfull &&
         !compute_of(list).local_flag;
}

ComputeList::ComputeList(LAMMPS *lammps, NeighList &list, PairList::Kind kind)
    : lmp(lammps), own(lmp, list, kind) {
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    own.reach[place] = own.reach[place_of_types(lmp, j, i)] =
        std::sqrt(lmp->neighbor->cutneighsq[i][j]);
  });
}

void ComputeList::keep_pairs_from(std::vector<ComputeList> &earlier) {
  for (ComputeList &other : earlier)
    if (other.own.list == own.list)
      own.pairs = std::move(other.own.pairs);
}

// The compute may have asked for a cutoff of its own, which only the length of its list shows.
bool ComputeList::is_as_in_lammps() {
  const NeighList &list = *own.list;
  lmp->neighbor->build_one(own.list);
  own.find_pairs();
  double pairs = 0;
  for (int n = 0; n < list.inum; n++)
    pairs += list.numneigh[list.ilist[n]];
  const double all = sum_over_ranks(lmp, pairs);
  return std::fabs(sum_over_ranks(lmp, static_cast<double>(own.pairs.size())) - all) < 1e-4 * all;
}

// LAMMPS first builds it for no atoms, and then takes it for up to date.
void ComputeList::fill() {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  {
    const Swapped ghosts(atom.nghost, atom.nlocal + atom.nghost), owned(atom.nlocal, 0);
    lmp->neighbor->build_one(own.list);
  }
  const std::vector<int> is_skipped(static_cast<size_t>(atom.ntypes) + 1, 0);
  own.find_pairs();
  own.pairs.write_to(*own.list, is_skipped.data());
}

bool ComputeList::watch() {
  const LAMMPS_NS::Compute &compute = compute_of(*own.list);
  const LAMMPS_NS::Update &update = *lmp->update;
  const LAMMPS_NS::bigint call = std::max({compute.invoked_scalar, compute.invoked_vector,
                                           compute.invoked_array, compute.invoked_peratom});
  period = call > last_call && last_call >= 0 ? call - last_call : period;
  last_call = call;
  if (!is_the_same && period > 0 && lmp->neighbor->ago == 0 &&
      update.laststep - call >= fewest_calls * period)
    is_the_same = is_as_in_lammps();
  const bool is_due = is_the_same.value_or(false) && update.ntimestep == call + period &&
                      call < lmp->neighbor->lastcall;
  if (is_due)
    fill();
  return is_due;
}

} // namespace ace_plugin
