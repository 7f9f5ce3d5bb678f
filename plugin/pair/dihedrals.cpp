#include "pair/dihedrals.h"

#include "record.h"

#include <typeinfo>

namespace ace_plugin {

void unthread_charmm_dihedrals(LAMMPS *lmp, Notes &notes) {
  LAMMPS_NS::Force &force = *lmp->force;
  bool is_wanted = false;
  for (const LAMMPS_NS::Compute *compute : computes_of(lmp))
    is_wanted |= compute->peatomflag || compute->pressatomflag;
  if (!is_wanted || !matches(force.dihedral_style, {"^charmm/omp$"}) || !force.dihedral->allocated)
    return;
  std::string record = written_by([&](FILE *file) { force.dihedral->write_restart(file); });
  FILE *file = fmemopen(record.data(), record.size(), "r");
  if (!file)
    fail_alone(lmp, "cannot copy the coefficients of dihedral style charmm/omp");
  const int *const was_set = force.dihedral->setflag;
  const std::vector<int> is_set(was_set, was_set + lmp->atom->ndihedraltypes + 1);
  force.create_dihedral("charmm", 0);
  force.dihedral->read_restart(file);
  (void)std::fclose(file);
  std::copy(is_set.begin(), is_set.end(), force.dihedral->setflag);
  notes.note("dihedral style charmm runs without threads, since its /omp version needs an /omp "
             "pair style for the energy and stress of each atom");
}

void refuse_threaded_charmm_dihedrals(LAMMPS *lmp) {
  LAMMPS_NS::Force &force = *lmp->force;
  for (const char *name : {"charmm", "charmm/omp"}) // a hybrid keeps the name without its suffix
    if (const auto *style = force.dihedral ? force.dihedral_match(name) : nullptr;
        style && matches(typeid(*style).name(), {"OMP"}))
      fail(lmp, "dihedral style charmm/omp needs an /omp pair style for the energy and stress of "
                "each atom; put suffix off before dihedral_style, and suffix on after it");
}

} // namespace ace_plugin
