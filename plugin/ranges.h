// Whether the commands of an input can tell the short range from the long.
#pragma once

#include "host.h"

namespace ace_plugin {

// Collective: the command that can, and how; or nothing. A compute or fix counts unless it is known
// not to.
std::string why_split_is_seen(LAMMPS *lmp);

} // namespace ace_plugin
