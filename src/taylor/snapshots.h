/* The operators of a changing cell, blended from those of earlier cells.
 *
 * Their Ewald sums cost many evaluations, but they are smooth functions of the strain. So weights
 * that reproduce every cubic in the strain also reproduce the operators. The weights are a
 * least-squares fit, whose residual bounds the error. Only where that is too large are the
 * operators summed anew, and they then become another snapshot. */
#pragma once

#include "base/pool.h"
#include "cell/lattice.h"

enum { ACE_MOST_SNAPSHOTS = 40 };

typedef struct {
  size_t reals, precision; /* in one */
  int count;
  ace_lattice cell[ACE_MOST_SNAPSHOTS];
  void *data[ACE_MOST_SNAPSHOTS];
} ace_snapshots;

/* Adds exact operators. If there are more of them than before, it starts anew. */
ace_status ace_snapshots_keep(ace_pool *pool, ace_snapshots *snapshots, const ace_lattice *cell,
                              const void *operators, size_t reals, size_t precision);

/* Sets the operators for a cell, if their relative error is then within the tolerance. */
ace_status ace_snapshots_blend(ace_context *context, const ace_snapshots *snapshots,
                               const ace_lattice *cell, double tolerance, void *operators,
                               bool *is_done);
