/* Sources in several channels. Their coupling matrix is the sum of lambda v v^T over its
 * eigenvectors v. So the mixtures sqrt|lambda| v.strength do not interact with each other, and each
 * can be summed as charges are. Its energy then counts with the sign of lambda. */
#pragma once

#include "system/system.h"

/* Collective: replaces the strengths of a system that was loaded as ACE_POSITIONS_ALONE. */
ace_status ace_system_set_sources(ace_pool *pool, ace_system *system, const ace_sources *sources);
