#include "pair/topology.h"

#include "commands.h"
#include "pair/exclusions.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace ace_plugin {

void Topology::init(std::vector<bool> apart) {
  const auto types = static_cast<size_t>(lmp->atom->ntypes) + 1;
  types_apart = std::move(apart);
  is_kept_apart.assign(types, false);
  for (size_t place = 0; place < types_apart.size(); place++)
    if (types_apart[place])
      is_kept_apart[place / types] = true;
  reneighbouring.forget();
}

// Picks one rank for each pair of an atom and a ghost. An atom's home is its rank. A ghost's home
// adds the periods by which it is shifted, z first. On exactly one of the two ranks that see a
// pair, the ghost's home is above the atom's, under any decomposition.
int Topology::pack(int count, const int *atoms, double *buffer, const int *periods) const {
  const double base = 2048; // over twice the images along an axis
  const double shift = periods ? (periods[2] * base + periods[1]) * base + periods[0] : 0;
  for (int n = 0; n < count; n++)
    buffer[n] = home[static_cast<size_t>(atoms[n])] + shift * lmp->comm->nprocs;
  return count;
}

void Topology::unpack(int count, int first, const double *buffer) {
  std::copy_n(buffer, count, home.begin() + first);
}

void Topology::halve_ghosts(LAMMPS_NS::Pair *pair) {
  const auto own = static_cast<size_t>(lmp->atom->nlocal),
             count = static_cast<size_t>(listed_atoms);
  topology.ghosts_twice = !lmp->force->newton_pair;
  ignored.assign(count, 0);
  topology.ignored = ignored.data();
  if (topology.ghosts_twice)
    return;
  home.assign(count, lmp->comm->me);
  forward_comm(lmp, pair);
  for (size_t i = own; i < count; i++)
    ignored[i] = home[i] < lmp->comm->me;
}

// As in LAMMPS's lists, every image within half the box is special, and a partner that is listed
// twice counts where it comes first. An image well within half an upright box is the only one.
void Topology::list_special_pairs() {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  const LAMMPS_NS::Domain &domain = *lmp->domain;
  special.clear();
  if (atom.molecular == LAMMPS_NS::Atom::MOLECULAR)
    last_partner.assign(static_cast<size_t>(listed_atoms), -1);
  double half[3];
  for (int a = 0; a < 3; a++)
    half[a] = domain.periodicity[a] ? domain.prd_half[a] : HUGE_VAL;
  const double unique = domain.triclinic ? 0 : 0.99;
  for (int i = 0; i < atom.nlocal && atom.molecular == LAMMPS_NS::Atom::MOLECULAR; i++)
    for (int bonds = 1, k = 0; bonds <= 3; bonds++) {
      const double charges = std::fmin(1, coulomb[static_cast<size_t>(bonds)]),
                   others = van_der_waals[static_cast<size_t>(bonds)];
      for (; k < atom.nspecial[i][bonds - 1]; k++) {
        int j = index_of(atom, atom.special[i][k]);
        if (j < 0 || std::exchange(last_partner[static_cast<size_t>(j)], i) == i ||
            (charges == 1 && others == 1))
          continue;
        const double *x = atom.x[i];
        for (; j >= 0; j = atom.sametag[j]) {
          const double *y = atom.x[j];
          const auto is_within = [&](double share) {
            return (std::fabs(x[0] - y[0]) <= share * half[0]) &
                   (std::fabs(x[1] - y[1]) <= share * half[1]) &
                   (std::fabs(x[2] - y[2]) <= share * half[2]);
          };
          if (!is_within(1))
            continue;
          if (j > i && !ignored[static_cast<size_t>(j)])
            special.push_back(
                {static_cast<uint32_t>(i), static_cast<uint32_t>(j), charges, others});
          if (unique > 0 && is_within(unique))
            break;
        }
      }
    }
  topology.special = special.data();
  topology.specials = special.size();
}

bool Topology::is_excluded(size_t i, size_t j) const {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const int types = atom.type[i] * (atom.ntypes + 1) + atom.type[j];
  return (!types_apart.empty() && types_apart[static_cast<size_t>(types)]) ||
         are_excluded(lmp, member_of(atom, i), member_of(atom, j));
}

// Labels the atoms for neigh_modify exclude. Those that no rule names get zero, and those that the
// rules cannot tell apart share a label. A rule with an empty group, as fix gcmc adds, names none.
void Topology::label_atoms() {
  const LAMMPS_NS::Neighbor &n = *lmp->neighbor;
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const int *bit = lmp->group->bitmask;
  std::vector<bool> is_named = is_kept_apart;
  for (int k = 0; k < n.nex_type; k++)
    is_named[static_cast<size_t>(n.ex1_type[k])] = is_named[static_cast<size_t>(n.ex2_type[k])] =
        true;
  const bool names_types = std::count(is_named.begin(), is_named.end(), true) > 0;
  const bool types_change = names_types && find_fix(lmp, {"swap", "^sgcmc", "^set$"});

  int present = 0, groups = 0, molecular_groups = 0;
  for (int i = 0; i < listed_atoms && n.nex_group; i++)
    present |= atom.mask[i];
  for (int k = 0; k < n.nex_group; k++) {
    const int first = bit[n.ex1_group[k]], second = bit[n.ex2_group[k]];
    groups |= present & first && present & second ? first | second : 0;
  }
  for (int k = 0; k < n.nex_mol; k++)
    molecular_groups |= bit[n.ex_mol_group[k]];
  groups |= molecular_groups;

  using Key = std::tuple<int, int, LAMMPS_NS::tagint>;
  std::map<Key, uint32_t> labels = {{Key{}, 0}};
  auto last = labels.begin(); // neighbours in memory are mostly alike
  label.resize(names_types || groups ? static_cast<size_t>(listed_atoms) : 0);
  for (size_t i = 0; i < label.size(); i++) {
    const Member own = member_of(atom, i);
    const Key key = {is_named[static_cast<size_t>(own.type)] ? own.type : 0, own.mask & groups,
                     own.mask & molecular_groups ? own.molecule : 0};
    if (key != last->first)
      last = labels.emplace(key, labels.size()).first;
    label[i] = types_change ? static_cast<uint32_t>(i) + 1 : last->second;
  }
  topology.label = label.empty() ? nullptr : label.data();
}

const ace_topology &Topology::update(LAMMPS_NS::Pair *pair) {
  const LAMMPS_NS::Force &force = *lmp->force; // a hybrid swaps in the weights of each sub-style
  const bool same_weights =
      std::equal(coulomb.begin(), coulomb.end(), force.special_coul) &&
      std::equal(van_der_waals.begin(), van_der_waals.end(), force.special_lj);
  if (!reneighbouring.has_happened(*lmp->neighbor) && same_weights) {
    if (listed_atoms != lmp->atom->nlocal + lmp->atom->nghost)
      fail_alone(lmp,
                 "atoms or ghosts have changed since the last set-up; do not use run ... pre no");
    return topology;
  }
  std::copy_n(force.special_coul, coulomb.size(), coulomb.begin());
  std::copy_n(force.special_lj, van_der_waals.size(), van_der_waals.begin());
  listed_atoms = lmp->atom->nlocal + lmp->atom->nghost;
  halve_ghosts(pair);
  list_special_pairs();
  label_atoms();
  topology.version++;
  topology.data = this;
  topology.is_excluded = [](const void *self, size_t i, size_t j) {
    return static_cast<const Topology *>(self)->is_excluded(i, j);
  };
  topology.name_of = [](const void *self, size_t i) -> int64_t {
    const LAMMPS_NS::Atom &atom = *static_cast<const Topology *>(self)->lmp->atom;
    return atom.tag_enable ? atom.tag[i] : static_cast<int64_t>(i);
  };
  return topology;
}

size_t Topology::bytes() const {
  return sizeof(double) * home.capacity() + ignored.capacity() +
         sizeof(int) * last_partner.capacity() + sizeof(uint32_t) * label.capacity() +
         sizeof(ace_special_pair) * special.capacity();
}

} // namespace ace_plugin
