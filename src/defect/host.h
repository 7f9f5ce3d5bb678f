/* The cell and the medium around a point charge, checked. */
#pragma once

#include "base/pool.h"
#include "kernel/kernel.h"

typedef struct {
  ace_cell cell;
  ace_medium medium;
  ace_kernel kernel;
  double root[3][3]; /* lower triangle; epsilon = root root^T */
} ace_host;

static inline bool ace_host_is_slab(const ace_host *host) {
  return host->medium.bottom != host->medium.top;
}

static inline bool ace_host_is_screened(const ace_host *host) {
  return isfinite(ace_screening_length(host->kernel));
}
