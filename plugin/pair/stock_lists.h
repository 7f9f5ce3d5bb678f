// The neighbour lists of stock code beside the /ace styles, which can take half of a run. An
// internal fix fills three kinds of them in LAMMPS's place:
//   - those of a hybrid's sub-styles, which LAMMPS would pick out of a list of all atoms;
//   - that of a fix electrode/*, which needs only the pairs with an atom of the electrodes;
//   - those of computes that are called at regular steps, for which its search is the faster.
#pragma once

#include "host.h"

namespace ace_plugin {

// Adds that fix before a run that may have such lists. It may be called from init_style.
void speed_up_stock_lists(LAMMPS *lmp);

} // namespace ace_plugin
