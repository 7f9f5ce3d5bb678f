// Records a run's first forces, energy and pressure, and then times its steps.
#pragma once

#include "host.h"

namespace ace_plugin {

// The run ends after ACE_COMPARE_SECONDS. Each rank then has written forces.RANK, with four doubles
// for each atom: its ID and its force. The first has also written `facts`, a name and a value a
// line.
void measure_next_run(LAMMPS *lmp);

} // namespace ace_plugin
