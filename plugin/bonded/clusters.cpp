#include "bonded/clusters.h"

#include <algorithm>

namespace ace_plugin {

namespace {

// The fix sends a kind: 0 for no cluster, 1 for a triangle, or else the atoms of a star. Then come
// the IDs of the atoms, the types of the bonds, and for a triangle the type of its angle.
class Packed {
public:
  Packed(LAMMPS_NS::Fix &shake, int atom) { shake.pack_exchange(atom, word.data()); }
  bool is_triangle() const { return word[0] == 1; }
  size_t atoms() const { return is_triangle() ? 3 : static_cast<size_t>(word[0]); }
  LAMMPS_NS::bigint id(size_t k) const { return static_cast<LAMMPS_NS::bigint>(word[1 + k]); }
  int type(size_t k) const { return static_cast<int>(word[1 + atoms() + k]); }

private:
  std::array<double, 16> word{};
};

} // namespace

// A hybrid has no angle for a type that it does not serve, so only those of triangles are asked
// for.
double Clusters::cosine_of(int type) {
  std::optional<double> &known = cosine[static_cast<size_t>(type)];
  if (!known)
    known = lmp->force->angle ? std::cos(lmp->force->angle->equilibrium_angle(type)) : 0;
  return *known;
}

// A missing style is for the stock fix to report, which may come later.
void Clusters::read_lengths(LAMMPS_NS::Fix &shake) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  length.assign(1, 0);
  for (int type = 1; type <= atom.nbondtypes; type++)
    length.push_back(lmp->force->bond ? lmp->force->bond->equilibrium_distance(type) : 0);
  longest = *std::max_element(length.begin(), length.end());

  std::vector<int> here(static_cast<size_t>(atom.nangletypes) + 1), anywhere(here.size());
  for (int i = 0; i < atom.nlocal; i++)
    if (const Packed packed(shake, i); packed.is_triangle())
      here[static_cast<size_t>(packed.type(2))] = 1;
  MPI_Allreduce(here.data(), anywhere.data(), atom.nangletypes + 1, MPI_INT, MPI_MAX, lmp->world);
  cosine.assign(here.size(), std::nullopt);
  for (int type = 1; type <= atom.nangletypes; type++)
    if (anywhere[static_cast<size_t>(type)])
      cosine_of(type);
}

// The stock fix has made sure that all atoms are there. LAMMPS's map prefers an owned one to its
// ghosts, so the first owned atom of a cluster is the one with the lowest place.
void Clusters::find(LAMMPS_NS::Fix &shake) {
  for (std::vector<ace_cluster> &list : of_shape)
    list.clear();
  LAMMPS_NS::Atom &atom = *lmp->atom;
  for (int i = 0; i < atom.nlocal; i++) {
    const Packed packed(shake, i);
    const size_t atoms = packed.atoms();
    ace_cluster cluster{};
    bool is_first = atoms > 0;
    for (size_t k = 0; k < atoms && is_first; k++) {
      cluster.atom[k] = index_of(atom, packed.id(k));
      is_first = cluster.atom[k] >= i;
    }
    if (!is_first)
      continue;
    double *l = cluster.length;
    for (size_t k = 0; k + 1 < atoms; k++)
      l[k] = length[static_cast<size_t>(packed.type(k))];
    if (packed.is_triangle())
      l[2] = std::sqrt(l[0] * l[0] + l[1] * l[1] - 2 * l[0] * l[1] * cosine_of(packed.type(2)));
    of_shape[packed.is_triangle() ? size_t{ACE_TRIANGLE} : atoms - 2].push_back(cluster);
  }
}

ace_constraints Clusters::describe() const {
  ace_constraints constraints{};
  for (size_t shape = 0; shape < of_shape.size(); shape++) {
    constraints.cluster[shape] = of_shape[shape].data();
    constraints.count[shape] = of_shape[shape].size();
  }
  return constraints;
}

size_t Clusters::bytes() const {
  size_t clusters = 0;
  for (const std::vector<ace_cluster> &list : of_shape)
    clusters += list.capacity();
  return clusters * sizeof(ace_cluster);
}

} // namespace ace_plugin
