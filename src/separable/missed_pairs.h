/* The octaves that a pair misses in the tree. If the higher of its points enters on level l, they
 * are the Gaussians of the levels below, equation (7) of docs/method.md. Each point above level 0
 * visits the ranks that have points within their range, once for each image. */
#pragma once

#include "separable/entry_levels.h"
#include "separable/gaussians.h"

/* Collective: adds to the strata's fields. A point meets itself too, as it does in the tree. */
ace_status ace_missed_pairs_add(ace_context *context, ace_entry_levels *entry, const ace_mesh *mesh,
                                const ace_gaussians *gaussians);
