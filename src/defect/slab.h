/* What the two surfaces of a dielectric slab add to the potential in an unbounded medium.
 * See Komsa and Pasquarello, Phys. Rev. Lett. 110, 095505, for the correction that it gives. */
#pragma once

#include "defect/host.h"

ace_status ace_slab_check(ace_context *context, const ace_host *host);

/* For the charge and all its images, at these offsets from it, which must be inside the slab. */
ace_status ace_slab_add(ace_pool *pool, const ace_host *host, size_t count,
                        const double (*offset)[3], double *potential);

/* For the charge alone, at itself. That is part of the dilute limit. */
double ace_slab_own_potential(const ace_host *host);
