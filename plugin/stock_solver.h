// LAMMPS's own solver in the place of ours: to ask it for its g, or to hand the run over to it.
#pragma once

#include "host.h"

namespace ace_plugin {

// Collective: the g that the stock style `name` would take in the place of `solver`, with its
// accuracy and its kspace_modify settings. Zero if it could not run this system.
double g_of_stock(LAMMPS *lmp, const char *name, const LAMMPS_NS::KSpace &solver, double cutoff,
                  double q2);

// Makes that style, with these arguments, the kspace style. The caller must delete `solver`.
void hand_over_to_stock(LAMMPS *lmp, const char *name, std::vector<std::string> arguments,
                        const LAMMPS_NS::KSpace &solver);

// The accuracy, and all that kspace_modify sets.
void copy_kspace_settings(const LAMMPS_NS::KSpace &from, LAMMPS_NS::KSpace &to);

} // namespace ace_plugin
