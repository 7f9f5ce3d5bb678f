// One run of LAMMPS for ace-compare. LAMMPS itself reads the input. At its first `run`, the plugin
// changes the solver if asked, measures the forces, times some steps, and quits.
//
// ace-compare asks through variables of the environment, and reads the results from files.
#pragma once

#include "host.h"

#include <cstdlib>

namespace ace_plugin {

// Does nothing unless ace-compare has started this LAMMPS.
void serve_ace_compare(LAMMPS *lmp);

// The value of ACE_COMPARE_<name>, or an empty string.
inline std::string asked_for(const std::string &name) {
  const char *value = std::getenv(("ACE_COMPARE_" + name).c_str());
  return value ? value : "";
}

// Writes a file into the folder of the results. Each rank must give another name.
void write_result(LAMMPS *lmp, const std::string &name, const void *data, size_t bytes);

} // namespace ace_plugin
