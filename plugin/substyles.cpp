#include "substyles.h"

#include "record.h"

#include <algorithm>
#include <cmath>
#include <utility>

// No installed LAMMPS has this class's header. One call that is not virtual needs no layout.
namespace LAMMPS_NS {
class PairHybrid : public Pair {
public:
  int check_ijtype(int i, int j, char *sub_style);
};
} // namespace LAMMPS_NS

namespace ace_plugin {

namespace {

// Force::pair_match finds a hybrid itself before its sub-styles, so no pattern may match "hybrid".
std::vector<SubStyle> find_members(LAMMPS *lmp) {
  std::vector<SubStyle> members;
  for (const char *pattern : {"^[^h]", "^h[^y]"})
    for (int n = 1;; n++) {
      LAMMPS_NS::Pair *pair = lmp->force->pair_match(pattern, 0, n);
      if (!pair || (!members.empty() && members.back().pair == pair))
        break;
      members.push_back({pair, lmp->force->pair_match_ptr(pair), lmp->force->pair, {}, 1});
    }
  return members;
}

// The record has the count, a flag for each, and then for each its name, its settings, and its own
// weights for van der Waals and for Coulomb. That of hybrid/scaled goes on with the scales.
std::vector<SubStyle> read_hybrid(LAMMPS *lmp) {
  const LAMMPS_NS::Force &force = *lmp->force;
  std::vector<SubStyle> members = find_members(lmp), in_order;
  Record record(written_by([&](FILE *file) { force.pair->write_restart(file); }));
  const int count = record.next<int>();
  record.skip(sizeof(int) * members.size());
  for (int n = 0; n < count; n++) {
    std::string name;
    for (int left = record.next<int>(); left > 0 && !record.is_overrun(); left--)
      name += record.next<char>();
    const auto member = std::find_if(members.begin(), members.end(), [&](const SubStyle &style) {
      return std::strcmp(style.name, name.c_str()) == 0;
    });
    if (member == members.end())
      fail(lmp, text("cannot tell the sub-styles of pair style %s", force.pair_style));
    record.skip(written_by([&](FILE *file) { member->pair->write_restart_settings(file); }).size());
    if (record.next<int>())
      record.skip(sizeof(Weights));
    if (record.next<int>())
      member->special_coul = record.next<Weights>();
    in_order.push_back(*member);
    members.erase(member);
  }
  for (SubStyle &style : in_order)
    if (matches(force.pair_style, {"^hybrid/molecular"}))
      style.share = 0.5;
    else if (matches(force.pair_style, {"^hybrid/scaled"}))
      style.share = record.next<double>();
  for (SubStyle &style : in_order)
    if (matches(force.pair_style, {"^hybrid/scaled"}) && record.next<int>() >= 0)
      style.share = NAN;
  return in_order;
}

} // namespace

bool SubStyle::serves(int i, int j) const {
  if (!hybrid)
    return true;
  if (!hybrid->allocated || !pair->allocated)
    return false;
  if (i > j)
    return serves(j, i);
  if (!hybrid->setflag[i][j]) // mixed
    return i != j && serves(i, i) && serves(j, j);
  // The hybrid compares names, and may hold one style twice. For a moment this name is unique.
  const char first = std::exchange(name[0], '#');
  const bool is_mapped = static_cast<LAMMPS_NS::PairHybrid *>(hybrid)->check_ijtype(i, j, name);
  name[0] = first;
  return is_mapped;
}

std::vector<SubStyle> members_of_pair_style(LAMMPS *lmp) {
  const LAMMPS_NS::Force &force = *lmp->force;
  if (!force.pair)
    return {};
  if (matches(force.pair_style, {"^hybrid"}))
    return find_members(lmp);
  return {{force.pair, force.pair_style, nullptr, {}, 1}};
}

std::vector<SubStyle> sub_styles_of(LAMMPS *lmp) {
  const bool is_hybrid = lmp->force->pair && matches(lmp->force->pair_style, {"^hybrid"});
  return is_hybrid ? read_hybrid(lmp) : members_of_pair_style(lmp);
}

std::vector<std::pair<int, int>> charged_type_pairs(LAMMPS *lmp, bool bonded_only) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  std::vector<int> mine(static_cast<size_t>(atom.ntypes) + 1), found(mine.size());
  for (int i = 0; i < atom.nlocal; i++)
    if (atom.q[i] != 0 && (!bonded_only || atom.nspecial[i][2] > 0))
      mine[static_cast<size_t>(atom.type[i])] = 1;
  MPI_Allreduce(mine.data(), found.data(), atom.ntypes + 1, MPI_INT, MPI_MAX, lmp->world);
  std::vector<std::pair<int, int>> pairs;
  for (size_t i = 1; i < found.size(); i++)
    for (size_t j = i; j < found.size(); j++)
      if (found[i] && found[j])
        pairs.emplace_back(i, j);
  return pairs;
}

} // namespace ace_plugin
