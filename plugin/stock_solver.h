// The g of LAMMPS's own pppm, which it tunes to its mesh.
#pragma once

#include "host.h"

namespace ace_plugin {

// Collective: what pppm would take in the place of `solver`, with its accuracy and its
// kspace_modify settings. Zero if pppm could not run this system.
double g_of_pppm(LAMMPS *lmp, const LAMMPS_NS::KSpace &solver, double cutoff, double q2);

} // namespace ace_plugin
