// Whether the commands of an input can tell the short range from the long.
#pragma once

#include "host.h"

namespace ace_plugin {

// Collective: the first command that can, or nothing. An unknown compute or fix counts.
std::string why_split_is_seen(LAMMPS *lmp);

// Collective: whether a compute may read the energy or the virial of one sub-style of a hybrid.
bool may_read_sub_styles(LAMMPS *lmp);

} // namespace ace_plugin
