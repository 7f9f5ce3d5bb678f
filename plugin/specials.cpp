#include "specials.h"

#include "commands.h"

#include <numeric>

namespace ace_plugin {

namespace {

// Those of special_bonds, unless pair_modify gave others to a sub-style that has the bonded
// charges.
// Nothing if they differ.
std::optional<Weights> coulomb_weights(LAMMPS *lmp) {
  Weights global{};
  std::copy_n(lmp->force->special_coul, global.size(), global.begin());
  const std::vector<SubStyle> styles = sub_styles_of(lmp);
  if (lmp->atom->molecular != LAMMPS_NS::Atom::MOLECULAR || styles.empty() || !styles[0].hybrid)
    return global;
  const bool is_split = lmp->force->pair->pppmflag || lmp->force->pair->ewaldflag;
  std::set<Weights> found;
  for (const auto &[i, j] : charged_type_pairs(lmp, true)) {
    bool has_own = false;
    for (const SubStyle &style : styles)
      if (style.special_coul && style.serves(i, j) && (!is_split || style.has_short_range())) {
        found.insert(*style.special_coul);
        has_own = true;
      }
    if (!has_own)
      found.insert(global);
  }
  if (found.size() > 1)
    return {};
  return found.empty() ? global : *found.begin();
}

} // namespace

std::string Specials::try_init() {
  reneighbouring.forget();
  const std::optional<Weights> found = coulomb_weights(lmp);
  if (!found)
    return "pair_modify pair ... special gives the charges different weights in different "
           "sub-styles, which whole mode and compute ace/potential cannot follow; use */coul/long "
           "sub-styles, or one set of weights";
  weights = *found;
  exist = lmp->atom->molecular != LAMMPS_NS::Atom::ATOMIC &&
          (weights[1] < 1 || weights[2] < 1 || weights[3] < 1);
  if (exist && lmp->atom->molecular == LAMMPS_NS::Atom::TEMPLATE)
    return "atom_style template hides its special bonds from whole mode and from compute "
           "ace/potential; use atom_style full, or a */coul/long pair style";
  if (exist && is_verlet_split(lmp))
    return "run_style verlet/split hides special bonds from whole mode; use a */coul/long pair "
           "style";
  return "";
}

// LAMMPS leaves a deleted atom in the special lists of its partners. If the IDs have a gap, this
// asks the other ranks about each partner that is not among the ghosts.
std::vector<int64_t> Specials::deleted_partners() const {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  std::vector<int64_t> unseen;
  int64_t highest = 0;
  for (int i = 0; i < atom.nlocal; i++) {
    highest = std::max<int64_t>(highest, atom.tag[i]);
    for (int k = 0; k < atom.nspecial[i][2]; k++) {
      const LAMMPS_NS::tagint partner = atom.special[i][k];
      highest = std::max<int64_t>(highest, partner);
      if (index_of(atom, partner) < 0)
        unseen.push_back(partner);
    }
  }
  if (max_over_ranks(lmp, static_cast<double>(highest)) == sum_over_ranks(lmp, atom.nlocal))
    return {};

  int mine = static_cast<int>(unseen.size());
  std::vector<int> count(static_cast<size_t>(lmp->comm->nprocs)), start(count.size() + 1);
  MPI_Allgather(&mine, 1, MPI_INT, count.data(), 1, MPI_INT, lmp->world);
  std::partial_sum(count.begin(), count.end(), start.begin() + 1);
  std::vector<int64_t> asked(static_cast<size_t>(start.back())), deleted;
  MPI_Allgatherv(unseen.data(), mine, MPI_LONG_LONG, asked.data(), count.data(), start.data(),
                 MPI_LONG_LONG, lmp->world);
  std::vector<int> here(asked.size()), anywhere(asked.size());
  for (size_t n = 0; n < asked.size(); n++)
    here[n] = index_of(atom, asked[n]) >= 0;
  MPI_Allreduce(here.data(), anywhere.data(), start.back(), MPI_INT, MPI_MAX, lmp->world);
  for (size_t n = 0; n < asked.size(); n++)
    if (!anywhere[n])
      deleted.push_back(asked[n]);
  std::sort(deleted.begin(), deleted.end());
  return deleted;
}

void Specials::list() {
  const std::vector<int64_t> deleted = deleted_partners();
  first.assign(1, 0);
  id.clear();
  weight.clear();
  for (int i = 0; i < lmp->atom->nlocal; i++) {
    for_each_partner(*lmp->atom, i, [&](int64_t partner, size_t bonds) {
      const double factor = weights[bonds]; // stock styles ignore one above 1
      if (factor < 1 && !std::binary_search(deleted.begin(), deleted.end(), partner)) {
        id.push_back(partner);
        weight.push_back(factor);
      }
    });
    first.push_back(id.size());
  }
}

void Specials::add_to(ace_atoms &atoms) {
  if (!exist)
    return;
  if (reneighbouring.has_happened(*lmp->neighbor))
    list();
  atoms.special_first = first.data();
  atoms.special_id = id.data();
  atoms.special_weight = weight.data();
  atoms.special_images = ACE_IMAGES_IN_BRICK;
}

size_t Specials::bytes() const {
  return sizeof(double) * (first.capacity() + id.capacity() + weight.capacity());
}

} // namespace ace_plugin
