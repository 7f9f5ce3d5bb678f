// Who sums the short range, and what in the rest of the input bears on that.
#ifndef ACE_PLUGIN_MODE_H
#define ACE_PLUGIN_MODE_H

#include "host.h"

namespace ace_plugin {

// The Coulomb cutoff of a */coul/long pair style; zero, for whole mode, if there is none.
// Refuses a pair style whose own term would be counted twice.
double split_cutoff(LAMMPS *lmp, bool yukawa);

// Refuses what whole mode cannot see the special pairs of.
void check_special_pairs_are_known(LAMMPS *lmp);

// Whether the input has a fix whose style matches one of these patterns of LAMMPS's.
bool has_fix(LAMMPS *lmp, std::initializer_list<const char *> patterns);

} // namespace ace_plugin

#endif
