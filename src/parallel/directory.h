/* Sums and choices over boxes that several ranks know of. Each box has a home rank, given by its
 * hash, where the values of all ranks are combined. These calls are all-to-all, so a backend makes
 * them only when its tree changes. */
#pragma once

#include "base/set.h"

/* Replaces value[k][0..columns) by its sum over all ranks that have key k. */
ace_status ace_directory_sum(ace_context *context, const ace_set *keys, double *value, int columns);

/* owner[k] = the rank with the largest positive weight[k] for key k, or -1. */
ace_status ace_directory_owners(ace_context *context, const ace_set *keys, const double *weight,
                                int *owner);
