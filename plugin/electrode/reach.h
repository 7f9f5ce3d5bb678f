// How far the electrodes' own loops over pairs must reach. That depends on the width of their
// charges, which the fix keeps private, so its arguments are read when it is made.
#pragma once

#include "host.h"

namespace ace_plugin {

// Puts that reading before LAMMPS's factories of these fixes, unless it is there already.
void watch_for_electrodes(LAMMPS *lmp);

// After kspace's init: the distance beyond which a pair adds nothing. Infinite if that is unknown.
double reach_of_electrodes(LAMMPS *lmp);

} // namespace ace_plugin
