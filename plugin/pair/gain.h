// Whether the near engine would be slower than the stock code in the coming run. The choice goes by
// counts, never by a clock, so that a run repeats.
#pragma once

#include "pair/source.h"

namespace ace_plugin {

// The engine's tables take longer to fill than the stock ones. Of these, so many functions must be
// fitted. It gives the reason, or nothing.
std::string why_set_up_costs_more(LAMMPS *lmp, double functions);

// Collective, likewise: the engine costs more for each atom, and less for each pair. `cutoff` is
// that of each pair of types.
std::string why_steps_cost_more(LAMMPS *lmp, const std::vector<double> &cutoff, bool is_tabulated);

// Collective: whether a style has mostly the same atoms as some others, so that one pass gains.
bool have_same_atoms(const std::vector<const Source *> &sources, const Source &other);

} // namespace ace_plugin
