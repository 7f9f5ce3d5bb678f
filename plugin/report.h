// What the style tells the user at set-up.
#pragma once

#include "ace_periodic.h"
#include "host.h"

namespace ace_plugin {

// `relative` turns the library's force errors into those that the accuracy is given in.
// The RMS force is zero if it is not known.
void report_plan(LAMMPS *lmp, const ace_options &options, const ace_cell &cell,
                 const ace_info &info, double relative, double rms_force);

// Collective: the measured error of the pressure, in LAMMPS's units.
std::string describe_bias(LAMMPS *lmp, const ace_info &info);

void cite(LAMMPS *lmp, int backend);

} // namespace ace_plugin
