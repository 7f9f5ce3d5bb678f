#include "pair/pair_list.h"

#include "pair/exclusions.h"

#include <algorithm>
#include <numeric>

namespace ace_plugin {

namespace {

// Some atoms, sorted into bins. Those along x are thin, since a row of them is searched at once.
class Bins {
public:
  Bins(const LAMMPS_NS::Atom &atom, const std::vector<int> &members, double its_reach)
      : reach(its_reach), edge{reach / 8, reach / 2, reach / 4}, point(members.size()) {
    double high[3] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (const int i : members)
      for (int a = 0; a < 3; a++) {
        low[a] = std::fmin(low[a], atom.x[i][a]);
        high[a] = std::fmax(high[a], atom.x[i][a]);
      }
    const auto along = [&](int a) {
      return std::floor(std::fmin((high[a] - low[a]) / edge[a], 1e6)) + 1;
    };
    while (along(0) * along(1) * along(2) > 4 * static_cast<double>(members.size()) + 1e3 &&
           edge[0] < 1e300)
      for (double &each : edge)
        each *= 1.26;
    for (int a = 0; a < 3; a++) {
      count[a] = std::isfinite(high[a] - low[a]) ? static_cast<size_t>(along(a)) : 1;
      per_edge[a] = 1 / edge[a];
    }
    first.assign(count[0] * count[1] * count[2] + 2, 0);
    for (const int i : members)
      first[bin_of(atom.x[i]) + 2]++;
    std::partial_sum(first.begin(), first.end(), first.begin());
    for (const int i : members)
      point[first[bin_of(atom.x[i]) + 1]++] = {
          {atom.x[i][0], atom.x[i][1], atom.x[i][2]}, i, atom.type[i]};
  }

  // Writes those that are within reach2[their type] of x to `found`, and returns where they end. It
  // leaves out those that are more than `depth` below x. Nothing here branches on a distance.
  int *around(const double *x, const double *reach2, double depth, int *found) const {
    const double own[3] = {x[0], x[1], x[2]};
    for (size_t z = index(2, own[2] - depth), top = index(2, own[2] + reach); z <= top; z++)
      for (size_t y = index(1, own[1] - reach), last = index(1, own[1] + reach); y <= last; y++) {
        const double across2 = reach * reach - gap2(1, y, own[1]) - gap2(2, z, own[2]);
        if (across2 <= 0)
          continue;
        const size_t *row = &first[(z * count[1] + y) * count[0]];
        const Point *end = point.data() + row[index(0, own[0] + std::sqrt(across2)) + 1];
        for (const Point *p = point.data() + row[index(0, own[0] - std::sqrt(across2))]; p < end;
             p++) {
          const double d[3] = {p->x[0] - own[0], p->x[1] - own[1], p->x[2] - own[2]};
          const bool is_within = d[0] * d[0] + d[1] * d[1] + d[2] * d[2] < reach2[p->type];
          *found = p->atom;
          found += is_within & (d[2] >= -depth);
        }
      }
    return found;
  }

private:
  // The squared distance of x from a bin, along one axis. The last bin has no upper end.
  double gap2(int a, size_t bin, double x) const {
    const double below = low[a] + edge[a] * static_cast<double>(bin) - x;
    const double gap = std::max({0.0, below, bin + 1 < count[a] ? -below - edge[a] : 0});
    return gap * gap;
  }
  size_t index(int a, double x) const {
    const double bin = (x - low[a]) * per_edge[a];
    return bin > 0 ? static_cast<size_t>(std::min(bin, static_cast<double>(count[a] - 1))) : 0;
  }
  size_t bin_of(const double *x) const {
    return (index(2, x[2]) * count[1] + index(1, x[1])) * count[0] + index(0, x[0]);
  }

  struct Point {
    double x[3];
    int atom, type;
  };
  double reach, edge[3], per_edge[3] = {}, low[3] = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
  size_t count[3] = {};
  std::vector<size_t> first;
  std::vector<Point> point;
};

// Orders two atoms alike on all ranks: by z, then y, then x. Differences up to `tiny` do not count,
// since each rank rounds them in its own way.
bool comes_first(const LAMMPS_NS::Atom &atom, int i, int j, double tiny) {
  for (int a = 2; a >= 0; a--)
    if (const double d = atom.x[j][a] - atom.x[i][a]; std::fabs(d) > tiny)
      return d > 0;
  return atom.tag_enable ? atom.tag[i] < atom.tag[j] : i < j;
}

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
void PairList::add_all(int i, const int *first, const int *end) {
  enum { DROPPED, PLAIN };
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const LAMMPS_NS::Neighbor &neighbor = *lmp->neighbor;
  const bool has_rules = neighbor.nex_type || neighbor.nex_group || neighbor.nex_mol;
  const int partners = atom.molecular == LAMMPS_NS::Atom::MOLECULAR ? atom.nspecial[i][2] : 0;
  const auto ids = partners ? std::minmax_element(atom.special[i], atom.special[i] + partners)
                            : std::pair<LAMMPS_NS::tagint *, LAMMPS_NS::tagint *>();
  const auto lowest = static_cast<uint64_t>(partners ? *ids.first : 0);
  const auto span = static_cast<uint64_t>(partners ? *ids.second - *ids.first : 0);
  const Member own = member_of(atom, static_cast<size_t>(i));
  const size_t before = neighbours.size();
  neighbours.resize(before + static_cast<size_t>(end - first));
  int *next = neighbours.data() + before;
  for (const int *j = first; j < end; j++) {
    if (has_rules && are_excluded(lmp, own, member_of(atom, static_cast<size_t>(*j))))
      continue;
    const bool may_be_special = partners && static_cast<uint64_t>(atom.tag[*j]) - lowest <= span;
    const int bonds = may_be_special ? bonds_between(atom, i, *j) : 0;
    if (!bonds || neighbor.special_flag[bonds] == PLAIN ||
        lmp->domain->minimum_image_check(atom.x[i][0] - atom.x[*j][0], atom.x[i][1] - atom.x[*j][1],
                                         atom.x[i][2] - atom.x[*j][2]))
      *next++ = *j;
    else if (neighbor.special_flag[bonds] != DROPPED)
      *next++ =
          static_cast<int>(static_cast<unsigned>(*j) | static_cast<unsigned>(bonds) << SBBITS);
  }
  neighbours.resize(static_cast<size_t>(next - neighbours.data()));
  if (runs.empty() || runs.back().atom != i)
    runs.push_back({i, 0});
  runs.back().count += static_cast<int>(neighbours.size() - before);
}

void PairList::add(int i, int j) {
  if (i >= lmp->atom->nlocal)
    std::swap(i, j);
  add_all(i, &j, &j + 1);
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

  const double longest = *std::max_element(reach.begin(), reach.end()), tiny = 1.2345e-6 * longest;
  const Bins bins(atom, members, longest);
  const auto is_a_centre = [&](int i) { return is_centre[static_cast<size_t>(atom.type[i])] != 0; };
  // Whether the owned atom i lists j. Only a centre can leave a pair to another owned atom.
  const auto lists = [&](int i, int j) {
    if (kind == Kind::FULL || (j >= own && kind == Kind::HALF_NEWTON_OFF))
      return i != j;
    return j >= own || is_a_centre(i) == is_a_centre(j) ? comes_first(atom, i, j, tiny)
                                                        : is_a_centre(i);
  };
  const bool are_all_centres = is_centre == is_member;
  const bool looks_up = are_all_centres && kind == Kind::HALF_NEWTON_ON;
  std::vector<int> found(members.size() + 1);
  for (const int i : members) {
    if (!is_a_centre(i) || (i >= own && are_all_centres))
      continue;
    int *first = found.data();
    int *end = bins.around(atom.x[i], &reach2[place_of_types(lmp, atom.type[i], 0)],
                           looks_up ? tiny : longest, first);
    for (const int *j = first; j < end && !are_all_centres; j++)
      if (*j < own && !is_a_centre(*j) && lists(*j, i))
        add(*j, i);
    if (i < own)
      add_all(i, first, std::remove_if(first, end, [&](int j) {
                return looks_up ? !comes_first(atom, i, j, tiny) : !lists(i, j);
              }));
  }
}

void PairList::write_to(LAMMPS_NS::NeighList &list, const int *is_skipped) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  list.grow(atom.nlocal, atom.nlocal + atom.nghost);
  std::fill_n(list.numneigh, atom.nlocal, 0);
  for (const Run &run : runs)
    list.numneigh[run.atom] += run.count;
  sorted.resize(neighbours.size());
  int *next = sorted.data();
  list.inum = 0;
  for (int i = 0; i < atom.nlocal; i++) {
    if (list.numneigh[i] || (is_skipped && !is_skipped[atom.type[i]]))
      list.ilist[list.inum++] = i;
    list.firstneigh[i] = next;
    next += std::exchange(list.numneigh[i], 0);
  }
  const int *from = neighbours.data();
  for (const Run &run : runs) {
    std::copy_n(from, run.count, list.firstneigh[run.atom] + list.numneigh[run.atom]);
    list.numneigh[run.atom] += run.count;
    from += run.count;
  }
}

} // namespace ace_plugin
