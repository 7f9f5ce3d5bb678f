// A neighbour list for a stock pair style, of some chosen pairs. It has LAMMPS's exclusions, and
// its marks for special pairs.
#pragma once

#include "pair/source.h"

namespace ace_plugin {

class PairList {
public:
  explicit PairList(LAMMPS *lammps) : lmp(lammps) {}

  void clear() {
    runs.clear();
    neighbours.clear();
  }
  size_t size() const { return neighbours.size(); }

  // At least one of the two is an owned atom.
  void add(int i, int j);
  // All pairs within reach[their types]. A full list has each from both ends. A half list has a
  // pair with a ghost on one rank if `newton` is on, and otherwise on both.
  enum class Kind { FULL, HALF_NEWTON_ON, HALF_NEWTON_OFF };
  void add_within(const std::vector<double> &reach, Kind kind);

  // Points `list` at these pairs, until they change. It gets the owned atoms that have a pair, and
  // if `is_skipped` is not null, all others whose type is not skipped.
  void write_to(LAMMPS_NS::NeighList &list, const int *is_skipped);

  size_t bytes() const {
    return sizeof(Run) * runs.capacity() +
           sizeof(int) * (neighbours.capacity() + sorted.capacity());
  }

private:
  void add_all(int i, const int *first, const int *end); // i is owned

  struct Run { // so many neighbours in a row are those of this atom
    int atom, count;
  };
  LAMMPS *lmp;
  std::vector<Run> runs;
  std::vector<int> neighbours, sorted;
};

// One of LAMMPS's lists, with what it takes to fill it.
struct OwnList {
  OwnList(LAMMPS *lmp, LAMMPS_NS::NeighList &its_list, PairList::Kind its_kind)
      : list(&its_list), kind(its_kind), reach(place_of_types(lmp, lmp->atom->ntypes + 1, 0)),
        pairs(lmp) {}
  void find_pairs() {
    pairs.clear();
    pairs.add_within(reach, kind);
  }

  LAMMPS_NS::NeighList *list;
  PairList::Kind kind;
  std::vector<double> reach;
  PairList pairs;
};

// The number of bonds between an owned atom and its special partner j; or zero.
int bonds_between(const LAMMPS_NS::Atom &atom, int i, int j);

} // namespace ace_plugin
