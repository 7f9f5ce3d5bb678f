// Whether the near engine would be slower than the stock code in the coming run. The choice goes by
// counts, never by a clock, so that a run repeats.
#pragma once

#include "host.h"

namespace ace_plugin {

// Each gives the reason, or nothing.

// The engine's tables take longer to fill than the stock ones.
std::string why_set_up_costs_more(LAMMPS *lmp, bool with_charges);

// Collective: the engine costs more for each atom, and less for each pair. `cutoff` is that of each
// pair of types, [types + 1][types + 1].
std::string why_steps_cost_more(LAMMPS *lmp, const std::vector<double> &cutoff);

} // namespace ace_plugin
