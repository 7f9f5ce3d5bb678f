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

struct OwnList {
  NeighList *list;
  PairList::Kind kind;
  std::vector<double> reach;
  PairList pairs;

  void find_pairs() {
    pairs.clear();
    pairs.add_within(reach, kind);
  }
};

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

OwnList empty_list(LAMMPS *lmp, NeighList &list, PairList::Kind kind) {
  return {&list, kind, std::vector<double>(place_of_types(lmp, lmp->atom->ntypes + 1, 0)),
          PairList(lmp)};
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
  OwnList small = empty_list(lmp, list, *kind);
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
double work_of(LAMMPS *lmp, const OwnList &small) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const auto atoms = std::count_if(atom.type, atom.type + atom.nlocal,
                                   [&](int type) { return !small.list->iskip[type]; });
  return static_cast<double>(atoms) *
         std::pow(*std::max_element(small.reach.begin(), small.reach.end()), 3);
}

// LAMMPS builds a compute's list when it is first used after a reneighbouring. The last two calls
// of the compute show when that will be, and this fills the list just before.
class ComputeList {
public:
  ComputeList(LAMMPS *lammps, NeighList &list, PairList::Kind kind)
      : lmp(lammps), own(empty_list(lmp, list, kind)) {
    for_each_type_pair(lmp, [&](int i, int j, size_t place) {
      own.reach[place] = own.reach[place_of_types(lmp, j, i)] =
          std::sqrt(lmp->neighbor->cutneighsq[i][j]);
    });
  }

  // Collective, at each step, after the forces. Returns whether it has filled the list.
  bool watch() {
    const auto &compute = *static_cast<const LAMMPS_NS::Compute *>(own.list->requestor);
    const LAMMPS_NS::bigint call =
        std::max({compute.invoked_scalar, compute.invoked_vector, compute.invoked_array,
                  compute.invoked_peratom, compute.invoked_local});
    period = call > last_call && last_call >= 0 ? call - last_call : period;
    last_call = call;
    const LAMMPS_NS::Neighbor &neighbor = *lmp->neighbor;
    if (!is_the_same && period > 0 && neighbor.ago == 0 &&
        lmp->update->laststep - call >= fewest_calls * period)
      is_the_same = is_as_in_lammps();
    if (!is_the_same.value_or(false) || lmp->update->ntimestep != call + period ||
        call >= neighbor.lastcall)
      return false;
    {
      // LAMMPS builds it for no atoms, and then takes it for up to date.
      const Swapped ghosts(lmp->atom->nghost, lmp->atom->nlocal + lmp->atom->nghost);
      const Swapped owned(lmp->atom->nlocal, 0);
      lmp->neighbor->build_one(own.list);
    }
    own.find_pairs();
    own.pairs.write_to(*own.list,
                       std::vector<int>(static_cast<size_t>(lmp->atom->ntypes) + 1).data());
    return true;
  }

private:
  static constexpr int fewest_calls = 4; // that repay the check

  // The compute may have asked for a cutoff of its own, which only the length of its list shows.
  bool is_as_in_lammps() {
    const NeighList &list = *own.list;
    lmp->neighbor->build_one(own.list);
    own.find_pairs();
    double pairs = 0;
    for (int n = 0; n < list.inum; n++)
      pairs += list.numneigh[list.ilist[n]];
    const double all = sum_over_ranks(lmp, pairs);
    return std::fabs(sum_over_ranks(lmp, static_cast<double>(own.pairs.size())) - all) < 1e-4 * all;
  }

  LAMMPS *lmp;
  OwnList own;
  LAMMPS_NS::bigint last_call = -1, period = 0;
  std::optional<bool> is_the_same;
};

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
    of_computes.clear();
  }
  void setup_pre_neighbor() override { pre_neighbor(); }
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
    std::copy(order.begin(), order.end(), Builds::order(*neighbor));
    Builds::count(*neighbor) =
        order.empty() ? Builds::count(*neighbor) : static_cast<int>(order.size());
    order.clear();
  }

  Notes notes{lmp};
  bool is_chosen = false;
  std::vector<OwnList> small_lists;
  std::vector<ComputeList> of_computes;
  std::vector<int> order; // LAMMPS's own, while some lists are hidden
};

// All lists that come from a parent must be small ones, or the parent has to be built anyway.
void FixStockLists::choose() {
  const double worth_it = 0.5; // of the work for the parent
  small_lists.clear();
  bool can = atom->molecular != LAMMPS_NS::Atom::TEMPLATE && !neighbor->includegroup &&
             !comm->mode && !matches(force->pair_style, {"^hybrid/molecular"}) &&
             !find_fix(lmp, {"^UPDATE_SPECIAL"});
  for (int n = 0; n < neighbor->nlist && can; n++) {
    NeighList &list = *neighbor->lists[n];
    const auto kind = kind_of(Builds::method(*neighbor, list));
    if (kind && list.occasional && list.requestor_type == NeighList::COMPUTE && !list.listfull)
      of_computes.emplace_back(lmp, list, *kind);
  }
  double surplus = -worth_it * atom->nlocal * std::pow(neighbor->cutneighmax, 3);
  for (int n = 0; n < neighbor->nlist && can; n++) {
    NeighList &list = *neighbor->lists[n];
    if (std::optional<OwnList> small = small_list_for(lmp, list)) {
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
  for (OwnList &small : small_lists) {
    small.find_pairs();
    small.pairs.write_to(*small.list, small.list->iskip);
  }
  int *first = Builds::order(*neighbor), *end = first + Builds::count(*neighbor);
  order.assign(first, end);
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
  const LAMMPS_NS::Modify &modify = *lmp->modify;
  const bool may_have_lists =
      matches(lmp->force->pair_style, {"^hybrid"}) ||
      std::any_of(modify.compute, modify.compute + modify.ncompute, [](auto *compute) {
        return !matches(compute->style, {"^temp", "^pe", "^pressure$", "^stress/atom", "^reduce"});
      });
  if (!lmp->update->whichflag || !may_have_lists || find_fix(lmp, {style_of_fix}))
    return;
  (*lmp->modify->fix_map)[style_of_fix] = [](LAMMPS *owner, int count,
                                             char **word) -> LAMMPS_NS::Fix * {
    return new FixStockLists(owner, count, word);
  };
  lmp->modify->add_fix(text("%s all %s", style_of_fix, style_of_fix), 0);
}

} // namespace ace_plugin
