// CHARMM's dihedrals add their 1-4 terms to the pair style's tallies. For energies and stresses of
// single atoms, dihedral style charmm/omp writes to arrays that only an /omp pair style provides.
#pragma once

#include "host.h"

namespace ace_plugin {

// Collective: puts the plain dihedral style in its place, if a compute wants those terms.
void unthread_charmm_dihedrals(LAMMPS *lmp, Notes &notes);

// For a step that has those terms: refuses that style where it could not be replaced.
void refuse_threaded_charmm_dihedrals(LAMMPS *lmp);

} // namespace ace_plugin
