#include "pair/stock_lists.h"

#include "commands.h"
#include "pair/pair_list.h"
#include "pair/source.h"

#include <algorithm>
#include <optional>

namespace ace_plugin {

namespace {

using LAMMPS_NS::Neighbor;
using LAMMPS_NS::NeighList;

const char *const style_of_fix =
    "ACE_STOCK_LISTS"; // LAMMPS lists no style that starts with a capital

// Gives access to the lists that LAMMPS builds at each reneighbouring, and to their methods.
struct Builds : Neighbor {
  static int &count(Neighbor &neighbor) { return neighbor.*&Builds::npair_perpetual; }
  static int *order(Neighbor &neighbor) { return neighbor.*&Builds::plist; }
  static const char *method(const Neighbor &neighbor, const NeighList &list) {
    return list.pair_method > 0 ? (neighbor.*&Builds::pairnames)[list.pair_method - 1] : "";
  }
};

// One that LAMMPS has added, only to derive others from it.
bool is_parent(const NeighList *list) {
  return list && list->requestor_type == NeighList::NONE && !list->occasional;
}

struct SmallList {
  NeighList *list;
  PairList::Kind kind;
  std::vector<double> reach;
  PairList pairs;
};

// Nothing unless the list is a plain half or full one of a pair style, picked out of a parent.
std::optional<SmallList> small_list_for(LAMMPS *lmp, NeighList &list) {
  const Neighbor &neighbor = *lmp->neighbor;
  if (list.requestor_type != NeighList::PAIR || !is_parent(list.listskip) || list.occasional)
    return {};
  const char *own = Builds::method(neighbor, list),
             *parent = Builds::method(neighbor, *list.listskip);
  if (!matches(own, {"^skip"}) || !matches(parent, {"^full/", "^half/", "^halffull/"}))
    return {};
  for (const char *method : {own, parent})
    if (matches(method, {"ghost", "size", "respa", "ssa", "intel", "kk", "multi"}))
      return {};
  SmallList small{&list,
                  matches(parent, {"^full/"})    ? PairList::Kind::FULL
                  : matches(parent, {"newtoff"}) ? PairList::Kind::HALF_NEWTON_OFF
                                                 : PairList::Kind::HALF_NEWTON_ON,
                  std::vector<double>(place_of_types(lmp, lmp->atom->ntypes + 1, 0)),
                  PairList(lmp)};
  // The style's own cutoffs are enough, as they are outside a hybrid, unless it says otherwise.
  const auto *pair = static_cast<const LAMMPS_NS::Pair *>(list.requestor);
  bool may_trim = true;
  if_it_compiles(pair, [&](auto *p) -> decltype(void(p->trim_flag)) { may_trim = p->trim_flag; });
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    if (list.ijskip[i][j])
      return;
    const double reach = std::sqrt(neighbor.cutneighsq[i][j]);
    small.reach[place] = small.reach[place_of_types(lmp, j, i)] =
        may_trim ? std::fmin(reach, std::sqrt(pair->cutsq[i][j]) + neighbor.skin) : reach;
  });
  return small;
}

// The pairs that its search looks at, up to a factor, if each owned atom were near all others.
double work_of(LAMMPS *lmp, const SmallList &small) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const auto atoms = std::count_if(atom.type, atom.type + atom.nlocal,
                                   [&](int type) { return !small.list->iskip[type]; });
  return static_cast<double>(atoms) *
         std::pow(*std::max_element(small.reach.begin(), small.reach.end()), 3);
}

// Before LAMMPS builds its lists, this fills the small ones, and hides them and their parents from
// it. It gives them back at once. So a build that it does not hear of is LAMMPS's own.
class FixStockLists : public LAMMPS_NS::Fix {
public:
  using Fix::Fix;

  int setmask() override {
    using namespace LAMMPS_NS::FixConst;
    return PRE_NEIGHBOR | MIN_PRE_NEIGHBOR | POST_NEIGHBOR | MIN_POST_NEIGHBOR | PRE_FORCE;
  }
  void init() override {
    give_back();
    is_chosen = false;
  }
  void setup_pre_neighbor() override { pre_neighbor(); }
  void min_pre_neighbor() override { pre_neighbor(); }
  void pre_neighbor() override;
  void setup_post_neighbor() override { give_back(); }
  void min_post_neighbor() override { give_back(); }
  void post_neighbor() override { give_back(); }
  void pre_force(int /*vflag*/) override { give_back(); } // Monte Carlo calls only this
  void post_run() override { give_back(); }

private:
  void choose();
  void give_back() {
    std::copy(order.begin(), order.end(), Builds::order(*neighbor));
    Builds::count(*neighbor) =
        order.empty() ? Builds::count(*neighbor) : static_cast<int>(order.size());
    order.clear();
  }

  Notes notes{lmp};
  bool is_chosen = false;
  std::vector<SmallList> small_lists;
  std::vector<int> order; // LAMMPS's own, while some lists are hidden
};

// All lists that come from a parent must be small ones, or the parent has to be built anyway.
void FixStockLists::choose() {
  const double worth_it = 0.5; // of the work for the parent
  small_lists.clear();
  bool can = atom->molecular != LAMMPS_NS::Atom::TEMPLATE && !neighbor->includegroup &&
             !comm->mode && !matches(force->pair_style, {"^hybrid/molecular"}) &&
             !find_fix(lmp, {"^UPDATE_SPECIAL"});
  double surplus = -worth_it * atom->nlocal * std::pow(neighbor->cutneighmax, 3);
  for (int n = 0; n < neighbor->nlist && can; n++) {
    NeighList &list = *neighbor->lists[n];
    if (std::optional<SmallList> small = small_list_for(lmp, list)) {
      surplus += work_of(lmp, *small);
      small_lists.push_back(std::move(*small));
    } else if (!is_parent(&list)) {
      can = !is_parent(list.listskip) && !is_parent(list.listcopy) && !is_parent(list.listfull);
    }
  }
  if (!can || sum_over_ranks(lmp, surplus) > 0)
    small_lists.clear();
  if (!small_lists.empty())
    notes.note("the stock sub-styles get their neighbours without a list of all atoms");
}

void FixStockLists::pre_neighbor() {
  give_back();
  if (!std::exchange(is_chosen, true))
    choose();
  if (small_lists.empty())
    return;
  for (SmallList &small : small_lists) {
    small.pairs.clear();
    small.pairs.add_within(small.reach, small.kind);
    small.pairs.write_to(*small.list, small.list->iskip);
  }
  int *first = Builds::order(*neighbor), *end = first + Builds::count(*neighbor);
  order.assign(first, end);
  end = std::remove_if(first, end, [&](int n) {
    NeighList *list = neighbor->lists[n];
    list->inum = is_parent(list) ? 0 : list->inum;
    return is_parent(list) ||
           std::any_of(small_lists.begin(), small_lists.end(),
                       [&](const SmallList &small) { return small.list == list; });
  });
  Builds::count(*neighbor) = static_cast<int>(end - first);
}

} // namespace

void keep_stock_lists_small(LAMMPS *lmp) {
  if (!lmp->update->whichflag || find_fix(lmp, {style_of_fix}))
    return;
  (*lmp->modify->fix_map)[style_of_fix] = [](LAMMPS *owner, int count,
                                             char **word) -> LAMMPS_NS::Fix * {
    return new FixStockLists(owner, count, word);
  };
  lmp->modify->add_fix(text("%s all %s", style_of_fix, style_of_fix), 0);
}

} // namespace ace_plugin
