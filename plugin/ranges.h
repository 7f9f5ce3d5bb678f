// Whether the commands of an input can tell the short range from the long.
#pragma once

#include "host.h"

namespace ace_plugin {

// Collective: names the first command that can, or returns nothing. An unknown compute or fix is
// assumed to.
std::string why_split_is_seen(LAMMPS *lmp);

} // namespace ace_plugin
