/* Dispersion's table of C6 by types, as channels that the solvers can sum one by one. */
#pragma once

#include "system/system.h"

/* Before ace_system_load: checks the types and the table, and splits that if it is new. It sets the
 * charge of each atom to the norm of its strengths in all channels. */
ace_status ace_types_read(ace_pool *pool, ace_types *types, ace_atoms *atoms);

/* Collective, after that load: gives the system the fewest channels that have every C6 to within
 * `slack`. It does nothing to a system without types. */
ace_status ace_types_make_channels(ace_system *system, double slack);
