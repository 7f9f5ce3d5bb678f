// The long range between each two atoms of the electrodes.
#pragma once

#include "plan.h"

#include <chrono>

namespace ace_plugin {

inline double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Collective: adds this rank's share of the elements. `row` is that of each owned atom, or -1.
// `options` have the split and the accuracy of the run.
void add_electrode_matrix(LAMMPS *lmp, ace_options options, const LAMMPS_NS::bigint *row,
                          double **matrix);

} // namespace ace_plugin
