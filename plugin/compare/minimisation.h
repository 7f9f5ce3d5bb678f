// Two solvers would minimise to different positions, and their forces could not be compared. So
// only the first run of ace-compare minimises, and the others take its result.
#pragma once

#include "host.h"

namespace ace_plugin {

// Call it before each minimisation. The first run has no ACE_COMPARE_FIRST. In the others, that
// names the folder of its results.
void share_next_minimisation(LAMMPS *lmp);

} // namespace ace_plugin
