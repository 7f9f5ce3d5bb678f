#include "pair/pair_list.h"

#include "pair/exclusions.h"
#include "pair/source.h"

#include <algorithm>
#include <numeric>

namespace ace_plugin {

namespace {

// Some atoms, sorted into bins that are at least half a reach wide.
class Bins {
public:
  Bins(const LAMMPS_NS::Atom &atom, const std::vector<int> &members, double its_reach)
      : reach(its_reach), edge(its_reach / 2), point(members.size()) {
    double high[3] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (const int i : members)
      for (int a = 0; a < 3; a++) {
        low[a] = std::fmin(low[a], atom.x[i][a]);
        high[a] = std::fmax(high[a], atom.x[i][a]);
      }
    const auto along = [&](int a) {
      return std::floor(std::fmin((high[a] - low[a]) / edge, 1e6)) + 1;
    };
    while (along(0) * along(1) * along(2) > 4 * static_cast<double>(members.size()) + 1e3 &&
           edge < 1e300)
      edge *= 1.26;
    for (int a = 0; a < 3; a++)
      count[a] = std::isfinite(high[a] - low[a]) ? static_cast<size_t>(along(a)) : 1;
    first.assign(count[0] * count[1] * count[2] + 2, 0);
    for (const int i : members)
      first[bin_of(atom.x[i]) + 2]++;
    std::partial_sum(first.begin(), first.end(), first.begin());
    for (const int i : members)
      point[first[bin_of(atom.x[i]) + 1]++] = {
          {atom.x[i][0], atom.x[i][1], atom.x[i][2]}, i, atom.type[i]};
  }

  // Calls visit(atom) for those that are within reach2[their type] of x.
  template <typename Visit> void around(const double *x, const double *reach2, Visit visit) const {
    const size_t from = index(0, x[0] - reach), to = index(0, x[0] + reach) + 1;
    for (size_t z = index(2, x[2] - reach); z <= index(2, x[2] + reach); z++)
      for (size_t y = index(1, x[1] - reach), last = index(1, x[1] + reach); y <= last; y++) {
        const size_t *row = &first[(z * count[1] + y) * count[0]];
        for (const Point *p = point.data() + row[from]; p < point.data() + row[to]; p++) {
          const double d[3] = {p->x[0] - x[0], p->x[1] - x[1], p->x[2] - x[2]};
          if (d[0] * d[0] + d[1] * d[1] + d[2] * d[2] < reach2[p->type])
            visit(p->atom);
        }
      }
  }

private:
  size_t index(int a, double x) const {
    const double bin = (x - low[a]) / edge;
    return bin > 0 ? static_cast<size_t>(std::min(bin, static_cast<double>(count[a] - 1))) : 0;
  }
  size_t bin_of(const double *x) const {
    return (index(2, x[2]) * count[1] + index(1, x[1])) * count[0] + index(0, x[0]);
  }

  struct Point {
    double x[3];
    int atom, type;
  };
  double reach, edge, low[3] = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
  size_t count[3] = {};
  std::vector<size_t> first;
  std::vector<Point> point;
};

} // namespace

int bonds_between(const LAMMPS_NS::Atom &atom, int i, int j) {
  if (atom.molecular != LAMMPS_NS::Atom::MOLECULAR)
    return 0;
  const int *ends = atom.nspecial[i];
  const auto k =
      std::find(atom.special[i], atom.special[i] + ends[2], atom.tag[j]) - atom.special[i];
  return k == ends[2] ? 0 : 1 + (k >= ends[0]) + (k >= ends[1]);
}

// LAMMPS drops a special pair, lists it as a plain one, or marks it. A distant image is not
// special.
void PairList::add(int i, int j) {
  enum { DROPPED, PLAIN };
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  if (i >= atom.nlocal)
    std::swap(i, j);
  if (are_excluded(lmp, member_of(atom, static_cast<size_t>(i)),
                   member_of(atom, static_cast<size_t>(j))))
    return;
  const int bonds = bonds_between(atom, i, j);
  const double *a = atom.x[i], *b = atom.x[j];
  if (!bonds || lmp->neighbor->special_flag[bonds] == PLAIN ||
      lmp->domain->minimum_image_check(a[0] - b[0], a[1] - b[1], a[2] - b[2]))
    pairs.push_back({i, j});
  else if (lmp->neighbor->special_flag[bonds] != DROPPED)
    pairs.push_back(
        {i, static_cast<int>(static_cast<unsigned>(j) | static_cast<unsigned>(bonds) << SBBITS)});
}

// True on exactly one of the two ranks that see a pair. The IDs decide, in a way that spreads the
// pairs evenly. If those are equal, the direction decides, along an axis on which rounding cannot.
bool PairList::is_listed_here(int own, int ghost) const {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  if (atom.tag_enable && atom.tag[own] != atom.tag[ghost])
    return (atom.tag[own] < atom.tag[ghost]) == ((atom.tag[own] ^ atom.tag[ghost]) & 1);
  const double *a = atom.x[own], *b = atom.x[ghost], least = 0.0123 * distance(a, b);
  int axis = 2;
  while (axis > 0 && std::fabs(b[axis] - a[axis]) < least)
    axis--;
  return b[axis] > a[axis];
}

// The search goes around the atoms of the rarer type of each pair, which are called centres.
void PairList::add_within(const std::vector<double> &reach, Kind kind) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const int own = atom.nlocal, all = own + atom.nghost;
  std::vector<int> tally(static_cast<size_t>(atom.ntypes) + 1), members;
  std::vector<char> is_member(tally.size()), is_centre(tally.size());
  for (int i = 0; i < all; i++)
    tally[static_cast<size_t>(atom.type[i])]++;
  std::vector<double> reach2(reach.size());
  for (size_t place = 0; place < reach.size(); place++) {
    const size_t i = place / tally.size(), j = place % tally.size();
    reach2[place] = reach[place] * reach[place];
    if (reach[place] > 0 && tally[i] && tally[j])
      is_member[i] = is_centre[std::pair(tally[i], i) < std::pair(tally[j], j) ? i : j] = 1;
  }
  for (int i = 0; i < all; i++)
    if (is_member[static_cast<size_t>(atom.type[i])])
      members.push_back(i);
  if (members.empty())
    return;

  const Bins bins(atom, members, *std::max_element(reach.begin(), reach.end()));
  const auto is_a_centre = [&](int i) { return is_centre[static_cast<size_t>(atom.type[i])] != 0; };
  const auto add_pair = [&](int i, int j) { // i is owned
    if (j < own || kind != Kind::HALF_NEWTON_ON || is_listed_here(i, j))
      add(i, j);
    if (j < own && kind == Kind::FULL)
      add(j, i);
  };
  for (const int i : members)
    if (is_a_centre(i) && (i < own || is_centre != is_member))
      bins.around(atom.x[i], &reach2[place_of_types(lmp, atom.type[i], 0)], [&](int j) {
        if (i < own && (j > i || !is_a_centre(j)))
          add_pair(i, j);
        else if (i >= own && j < own && !is_a_centre(j))
          add_pair(j, i);
      });
}

void PairList::write_to(LAMMPS_NS::NeighList &list, const int *is_skipped) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  list.grow(atom.nlocal, atom.nlocal + atom.nghost);
  std::fill_n(list.numneigh, atom.nlocal, 0);
  for (const Entry &entry : pairs)
    list.numneigh[entry.atom]++;
  sorted.resize(pairs.size());
  int *next = sorted.data();
  list.inum = 0;
  for (int i = 0; i < atom.nlocal; i++) {
    if (list.numneigh[i] || (is_skipped && !is_skipped[atom.type[i]]))
      list.ilist[list.inum++] = i;
    list.firstneigh[i] = next;
    next += std::exchange(list.numneigh[i], 0);
  }
  for (const Entry &entry : pairs)
    list.firstneigh[entry.atom][list.numneigh[entry.atom]++] = entry.neighbour;
}

} // namespace ace_plugin
