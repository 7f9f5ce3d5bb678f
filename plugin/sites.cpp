#include "sites.h"

#include "electrode/interface.h"

namespace ace_plugin {

ace_cell cell_of(LAMMPS *lmp) {
  const LAMMPS_NS::Domain &d = *lmp->domain;
  const double tilted = d.triclinic ? 1 : 0;
  return {sizeof(ace_cell),
          {{d.xprd, 0, 0}, {tilted * d.xy, d.yprd, 0}, {tilted * d.xz, tilted * d.yz, d.zprd}},
          {d.xperiodic, d.yperiodic, d.dimension == 3 && d.zperiodic},
          {d.boxlo[0], d.boxlo[1], d.boxlo[2]}};
}

void Sites::init(bool with_special_pairs) {
  special_pairs = with_special_pairs;
  if (const std::string obstacle = special_pairs ? specials.try_init() : ""; !obstacle.empty())
    fail(lmp, obstacle);
  tip4p.init(lmp->force->pair);
}

ace_atoms Sites::gather(bool at_m_points) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  ace_atoms atoms{};
  atoms.size = sizeof atoms;
  atoms.count = static_cast<size_t>(atom.nlocal);
  atoms.position = atom.nlocal ? atom.x[0] : nullptr;
  atoms.charge = atom.q;
  if (atom.tag_enable) {
    id.assign(atom.tag, atom.tag + atom.nlocal);
    atoms.id = id.data();
  }
  if (special_pairs)
    specials.add_to(atoms);
  if (is_tip4p() && at_m_points)
    atoms.position = tip4p.place(atom.nlocal);
  return atoms;
}

ace_atoms Sites::gather_for_plan() {
  const double small = 0.05 * lmp->force->qelectron; // an atom of a plate at some volts
  ace_atoms atoms = gather(false);
  if (!find_electrodes(lmp))
    return atoms;
  double signs = 0, count = 0;
  for (size_t i = 0; i < atoms.count; i++) {
    signs += atoms.charge[i] == 0 ? irregular_sign(id[i]) : 0;
    count += atoms.charge[i] == 0;
  }
  const double mean = sum_over_ranks(lmp, signs) / std::fmax(1, sum_over_ranks(lmp, count));
  stand_in.assign(atoms.charge, atoms.charge + atoms.count);
  for (size_t i = 0; i < atoms.count; i++) // with the same net charge
    stand_in[i] = stand_in[i] != 0 ? stand_in[i] : small * (irregular_sign(id[i]) - mean);
  atoms.charge = stand_in.data();
  return atoms;
}

void Sites::spread(const double *values, size_t width, double *per_atom, bool at_m_points) const {
  if (is_tip4p() && at_m_points)
    return tip4p.spread(values, width, per_atom);
  for (size_t i = 0; i < width * static_cast<size_t>(lmp->atom->nlocal); i++)
    per_atom[i] += values[i];
}

size_t Sites::bytes() const {
  return specials.bytes() + tip4p.bytes() + sizeof(int64_t) * id.capacity();
}

} // namespace ace_plugin
