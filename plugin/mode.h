// Chooses between split mode, where the pair style sums the short range, and whole mode.
#pragma once

#include "host.h"

namespace ace_plugin {

// Collective: false if the pair style has its Coulomb term `off`. Refuses one that is made for
// another kind of solver.
bool sums_charges(LAMMPS *lmp, Notes &notes, bool yukawa);

// Collective: the Coulomb cutoff of a */coul/long pair style; zero, for whole mode, if there is
// none. Refuses a pair style whose own term would be counted twice, or is made for another g.
double split_cutoff(LAMMPS *lmp, Notes &notes, bool yukawa, bool g_is_given);

} // namespace ace_plugin
