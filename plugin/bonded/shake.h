// fix shake under the suffix. The stock fix stays in its place, under its name and type. It finds
// the clusters, keeps them with the atoms, and does the set-up, minimisations and statistics. An
// internal fix takes its turn in post_force, and has the library solve the clusters.
#pragma once

#include "host.h"

namespace ace_plugin {

// From now on, notes the arguments of each fix shake that is defined while the suffix is on.
void watch_for_shake(LAMMPS *lmp);

// Before a run. Returns why a present fix shake must do all its work itself, or nothing.
std::string speed_up_shake(LAMMPS *lmp);

} // namespace ace_plugin
