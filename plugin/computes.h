// The compute styles, made from the words of their command.
#ifndef ACE_PLUGIN_COMPUTES_H
#define ACE_PLUGIN_COMPUTES_H

#include "host.h"

namespace ace_plugin {

LAMMPS_NS::Compute *new_compute_madelung(LAMMPS *lmp, int count, char **word);
LAMMPS_NS::Compute *new_compute_potential(LAMMPS *lmp, int count, char **word);

} // namespace ace_plugin

#endif
