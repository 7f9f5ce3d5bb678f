// Under the suffix, the log names each part of the force field that has no /ace version in use.
#pragma once

#include "host.h"

namespace ace_plugin {

// Such an input may create none of our styles, so run, minimize and rerun make the report.
void report_stock_parts_before_runs(LAMMPS *lmp);

} // namespace ace_plugin
