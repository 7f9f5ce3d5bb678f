// Under the suffix, the log names each part of the force field that has no /ace version in use.
#pragma once

#include "host.h"

namespace ace_plugin {

// Such an input may create none of our styles, so the commands that start a run make the report.
// They also give fix shake its helper.
void report_stock_parts_before_runs(LAMMPS *lmp);

} // namespace ace_plugin
