// LAMMPS's classes change from release to release, and even between updates of one. LAMMPS itself
// checks nothing, and a plugin that is off by one member computes wrong forces.
#pragma once

#include "host.h"

namespace ace_plugin {

extern const int built_for; // the release, as 20250722

// How this LAMMPS differs from the one that the plugin was built for, and the cure; or nothing.
std::string find_mismatch(LAMMPS *lmp);

// Whether the classes of angle, dihedral and improper styles fit too. If not, those styles stay
// stock.
bool have_bonded_classes_their_layout(LAMMPS *lmp);

// Refuses such a LAMMPS. Every factory calls it first.
void check_host(LAMMPS *lmp);

} // namespace ace_plugin
