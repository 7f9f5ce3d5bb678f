#include "substyles.h"

#include "layouts.h"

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
      members.push_back({pair, lmp->force->pair_match_ptr(pair), lmp->force->pair, {}, {}, 1});
    }
  return members;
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
  return hybrid_maps_to(hybrid, i, j, name);
}

std::vector<SubStyle> members_of_pair_style(LAMMPS *lmp) {
  const LAMMPS_NS::Force &force = *lmp->force;
  if (!force.pair)
    return {};
  if (matches(force.pair_style, {"^hybrid"}))
    return find_members(lmp);
  return {{force.pair, force.pair_style, nullptr, {}, {}, 1}};
}

std::vector<SubStyle> sub_styles_of(LAMMPS *lmp) {
  const bool is_hybrid = lmp->force->pair && matches(lmp->force->pair_style, {"^hybrid"});
  return is_hybrid ? read_hybrid(lmp, find_members(lmp)) : members_of_pair_style(lmp);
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
