// The neighbour lists of a hybrid's stock sub-styles. LAMMPS picks each out of a list of all atoms,
// out to the longest cutoff. Beside /ace styles nothing else needs that list, and it can take half
// of a run. So an internal fix builds the small lists directly.
#pragma once

#include "host.h"

namespace ace_plugin {

// Adds that fix before a run, unless it is there. It may be called from init_style.
void keep_stock_lists_small(LAMMPS *lmp);

} // namespace ace_plugin
