#include "pair/stock_lists.h"

#include "commands.h"
#include "electrode/interface.h"
#include "electrode/reach.h"
#include "factories.h"
#include "pair/compute_list.h"

#include <algorithm>
#include <optional>

namespace ace_plugin {

namespace {

using LAMMPS_NS::Neighbor;
using LAMMPS_NS::NeighList;

// LAMMPS lists no style that starts with a capital.
const char *const style_of_fix = "ACE_STOCK_LISTS";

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

// The kind of list that one of LAMMPS's methods builds, if it is a plain half or full one.
std::optional<PairList::Kind> kind_of(const char *method) {
  if (matches(method, {"ghost", "size", "respa", "ssa", "intel", "kk", "multi"}))
    return {};
  if (matches(method, {"^full/"}))
    return PairList::Kind::FULL;
  if (!matches(method, {"^half/", "^halffull/"}))
    return {};
  return matches(method, {"newtoff"}) ? PairList::Kind::HALF_NEWTON_OFF
                                      : PairList::Kind::HALF_NEWTON_ON;
}

// Nothing unless the list is a plain one of a pair style, picked out of a parent.
std::optional<OwnList> small_list_for(LAMMPS *lmp, NeighList &list) {
  const Neighbor &neighbor = *lmp->neighbor;
  if (list.requestor_type != NeighList::PAIR || !is_parent(list.listskip) || list.occasional)
    return {};
  const auto kind = kind_of(Builds::method(neighbor, *list.listskip));
  if (!kind || !matches(Builds::method(neighbor, list),
                        {"^skip$", "^skip/trim$", "^skip/omp$", "^skip/trim/omp$"}))
    return {};
  OwnList small(lmp, list, *kind);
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

bool is_of_electrodes(LAMMPS *lmp, const NeighList &list) {
  return list.requestor_type == NeighList::FIX && list.requestor == find_electrodes(lmp);
}

// Collective. Nothing unless the list is that of the electrodes, and has a search of its own or
// comes from a parent.
std::optional<OwnList> electrode_list_for(LAMMPS *lmp, NeighList &list) {
  const Neighbor &neighbor = *lmp->neighbor;
  if (!is_of_electrodes(lmp, list) || list.occasional || list.listfull || list.listcopy ||
      (list.listskip && !is_parent(list.listskip)))
    return {};
  const auto kind = kind_of(Builds::method(neighbor, list.listskip ? *list.listskip : list));
  if (!kind || std::any_of(neighbor.lists, neighbor.lists + neighbor.nlist, [&](NeighList *other) {
        return other->listskip == &list || other->listcopy == &list;
      }))
    return {};
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const int group = find_electrodes(lmp)->groupbit;
  std::vector<int> mine(static_cast<size_t>(atom.ntypes) + 1), is_metal(mine.size());
  for (int i = 0; i < atom.nlocal; i++)
    mine[static_cast<size_t>(atom.type[i])] |= (atom.mask[i] & group) != 0;
  MPI_Allreduce(mine.data(), is_metal.data(), atom.ntypes + 1, MPI_INT, MPI_MAX, lmp->world);
  const double reach = reach_of_electrodes(lmp) + neighbor.skin;
  OwnList small(lmp, list, *kind);
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    if ((is_metal[static_cast<size_t>(i)] || is_metal[static_cast<size_t>(j)]) &&
        !(list.listskip && list.ijskip[i][j]))
      small.reach[place] = small.reach[place_of_types(lmp, j, i)] =
          std::fmin(reach, std::sqrt(neighbor.cutneighsq[i][j]));
  });
  return small;
}

// The pairs that its search looks at, up to a factor, if each owned atom were near all others.
double work_of(LAMMPS *lmp, const OwnList &small) {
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
    return PRE_NEIGHBOR | MIN_PRE_NEIGHBOR | POST_NEIGHBOR | MIN_POST_NEIGHBOR | PRE_FORCE |
           FINAL_INTEGRATE;
  }
  void init() override {
    give_back();
    is_chosen = false;
  }
  void setup_pre_neighbor() override {
    if (!find_electrodes(lmp)) // whose matrix may take a list from a parent
      pre_neighbor();
  }
  void min_pre_neighbor() override { pre_neighbor(); }
  void pre_neighbor() override;
  void setup_post_neighbor() override { give_back(); }
  void min_post_neighbor() override { give_back(); }
  void post_neighbor() override { give_back(); }
  void pre_force(int /*vflag*/) override { give_back(); } // Monte Carlo calls only this
  void post_run() override { give_back(); }
  void final_integrate() override {
    for (ComputeList &list : of_computes)
      if (list.watch())
        notes.note(
            "computes that are called at regular steps get their neighbours by a faster search");
  }

private:
  void choose();
  void give_back() {
    if (!order.empty() && neighbor->lists == hidden_among) { // or LAMMPS has made new ones since
      std::copy(order.begin(), order.end(), Builds::order(*neighbor));
      Builds::count(*neighbor) = static_cast<int>(order.size());
    }
    order.clear();
  }

  Notes notes{lmp};
  bool is_chosen = false;
  std::vector<OwnList> small_lists;
  std::vector<ComputeList> of_computes;
  std::vector<int> order; // LAMMPS's own, while some lists are hidden
  NeighList **hidden_among = nullptr;
};

// All lists that come from a parent must be small ones, or the parent has to be built anyway.
void FixStockLists::choose() {
  const double worth_it = 0.5; // of the work for the parent
  small_lists.clear();
  std::vector<ComputeList> earlier = std::exchange(of_computes, {});
  // These have lists of other pairs, or edit them.
  bool can = atom->molecular != LAMMPS_NS::Atom::TEMPLATE && !neighbor->includegroup &&
             !comm->mode && !matches(force->pair_style, {"^hybrid/molecular"}) &&
             !find_fix(lmp, {"^UPDATE_SPECIAL"});
  for (int n = 0; n < neighbor->nlist && can; n++) {
    NeighList &list = *neighbor->lists[n];
    const auto kind = kind_of(Builds::method(*neighbor, list));
    if (kind && ComputeList::can_serve(list))
      of_computes.emplace_back(lmp, list, *kind).keep_pairs_from(earlier);
  }
  double surplus = -worth_it * atom->nlocal * std::pow(neighbor->cutneighmax, 3);
  for (int n = 0; n < neighbor->nlist && can; n++) {
    NeighList &list = *neighbor->lists[n];
    if (std::optional<OwnList> small = small_list_for(lmp, list)) {
      surplus += work_of(lmp, *small);
      small_lists.push_back(std::move(*small));
    } else if (std::optional<OwnList> of_fix = electrode_list_for(lmp, list)) {
      small_lists.push_back(std::move(*of_fix));
    } else if (!is_parent(&list) && !(list.occasional && is_of_electrodes(lmp, list))) {
      can = !is_parent(list.listskip) && !is_parent(list.listcopy) && !is_parent(list.listfull);
    }
  }
  if (!can || sum_over_ranks(lmp, surplus) > 0)
    small_lists.clear();
  for (const OwnList &small : small_lists)
    notes.note(is_of_electrodes(lmp, *small.list)
                   ? "the electrodes get their neighbours without a list of all atoms"
                   : "the stock sub-styles get their neighbours without a list of all atoms");
}

void FixStockLists::pre_neighbor() {
  give_back();
  if (!std::exchange(is_chosen, true))
    choose();
  if (small_lists.empty())
    return;
  const std::vector<int> none(static_cast<size_t>(atom->ntypes) + 1);
  for (OwnList &small : small_lists) {
    small.find_pairs();
    small.pairs.write_to(*small.list, small.list->listskip ? small.list->iskip : none.data());
  }
  int *first = Builds::order(*neighbor), *end = first + Builds::count(*neighbor);
  order.assign(first, end);
  hidden_among = neighbor->lists;
  end = std::remove_if(first, end, [&](int n) {
    NeighList *list = neighbor->lists[n];
    list->inum = is_parent(list) ? 0 : list->inum;
    return is_parent(list) || std::any_of(small_lists.begin(), small_lists.end(),
                                          [&](const OwnList &small) { return small.list == list; });
  });
  Builds::count(*neighbor) = static_cast<int>(end - first);
}

} // namespace

void speed_up_stock_lists(LAMMPS *lmp) {
  const auto computes = computes_of(lmp);
  const bool may_have_lists =
      matches(lmp->force->pair_style, {"^hybrid"}) || find_electrodes(lmp) ||
      std::any_of(computes.begin(), computes.end(), [](auto *compute) {
        return !matches(compute->style, {"^temp", "^pe", "^pressure$", "^stress/atom", "^reduce"});
      });
  if (lmp->update->whichflag && may_have_lists)
    add_internal_fix<FixStockLists>(lmp, style_of_fix);
}

} // namespace ace_plugin
