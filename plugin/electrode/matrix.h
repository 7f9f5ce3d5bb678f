// The long range between each two atoms of the electrodes.
#pragma once

#include "plan.h"

namespace ace_plugin {

// Collective: adds this rank's share of the elements. `row` is that of each owned atom, or -1.
// `options` have the split and the accuracy of the run.
void add_electrode_matrix(LAMMPS *lmp, ace_options options, const LAMMPS_NS::bigint *row,
                          double **matrix);

} // namespace ace_plugin
