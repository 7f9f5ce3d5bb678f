#include "tip4p.h"

#include "commands.h"

namespace ace_plugin {

void Tip4p::init(LAMMPS_NS::Pair *pair) {
  oxygen_type = hydrogen_type = 0;
  reneighbouring.forget();
  if (!pair || !pair->tip4pflag)
    return;
  const LAMMPS_NS::Force &force = *lmp->force;
  const auto parameter = [&](const char *name) {
    const void *value = extract<void>(pair, name);
    if (!value)
      fail(lmp, text("pair style %s does not tell its TIP4P parameter %s", force.pair_style, name));
    return value;
  };
  const auto type = [&](const char *name) { return *static_cast<const int *>(parameter(name)); };
  if (!force.newton)
    fail(lmp, "TIP4P needs newton on");
  if (!lmp->atom->tag_enable || !lmp->atom->map_style)
    fail(lmp, "TIP4P needs atom IDs and an atom map");
  if (is_verlet_split(lmp))
    fail(lmp, "TIP4P does not work with run_style verlet/split");
  const int bond = type("typeB"), angle = type("typeA");
  if (!force.bond || !force.bond->setflag || bond < 1 || bond > lmp->atom->nbondtypes ||
      !force.bond->setflag[bond] || !force.angle || !force.angle->setflag || angle < 1 ||
      angle > lmp->atom->nangletypes || !force.angle->setflag[angle])
    fail(lmp, text("TIP4P needs coefficients for bond type %d and angle type %d", bond, angle));
  oxygen_type = type("typeO");
  hydrogen_type = type("typeH");
  bond_length = force.bond->equilibrium_distance(bond);
  hydrogen_share = *static_cast<const double *>(parameter("qdist")) /
                   (2 * std::cos(force.angle->equilibrium_angle(angle) / 2) * bond_length);
}

// The outermost ghosts lack their hydrogens, or have only distant images of them. They are beyond
// the cutoff of every owned atom, so their charges may stay where they are.
void Tip4p::find_molecules(int count) {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  const double longest_of_a_ghost = 3 * bond_length;
  double broken = 0;
  waters.clear();
  for (int i = 0; i < count; i++) {
    if (atom.type[i] != oxygen_type)
      continue;
    Water water{static_cast<size_t>(i), {}};
    bool is_whole = true;
    for (int n = 0; n < 2 && is_whole; n++) {
      const int h = lmp->domain->closest_image(i, index_of(atom, atom.tag[i] + 1 + n));
      is_whole = h >= 0 && atom.type[h] == hydrogen_type &&
                 (i < atom.nlocal || distance(atom.x[i], atom.x[h]) < longest_of_a_ghost);
      water.hydrogen[n] = static_cast<size_t>(h);
    }
    if (is_whole)
      waters.push_back(water);
    else if (i < atom.nlocal)
      broken = static_cast<double>(atom.tag[i]);
  }
  if (const double culprit = max_over_ranks(lmp, broken); culprit > 0)
    fail(lmp, text("TIP4P oxygen %.0f lacks a hydrogen; the next two atom IDs must be its own, and "
                   "within the ghost cutoff",
                   culprit));
}

const double *Tip4p::place(int count) {
  if (reneighbouring.has_happened(*lmp->neighbor))
    find_molecules(count);
  if (!count)
    return nullptr;
  const double *x = lmp->atom->x[0];
  position.assign(x, x + 3 * static_cast<size_t>(count));
  for (const Water &w : waters)
    for (size_t a = 0; a < 3; a++)
      position[3 * w.oxygen + a] +=
          hydrogen_share *
          (x[3 * w.hydrogen[0] + a] + x[3 * w.hydrogen[1] + a] - 2 * x[3 * w.oxygen + a]);
  return position.data();
}

void Tip4p::spread(const double *values, size_t width, double *per_atom) const {
  for (size_t i = 0; i < width * position.size() / 3; i++)
    per_atom[i] += values[i];
  for (const Water &water : waters)
    for (size_t c = 0; c < width; c++) {
      const double share = hydrogen_share * values[width * water.oxygen + c];
      per_atom[width * water.oxygen + c] -= 2 * share;
      per_atom[width * water.hydrogen[0] + c] += share;
      per_atom[width * water.hydrogen[1] + c] += share;
    }
}

size_t Tip4p::bytes() const {
  return sizeof(double) * position.capacity() + sizeof(Water) * waters.capacity();
}

} // namespace ace_plugin
