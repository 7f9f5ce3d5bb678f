/* The taylor backend: the periodic ACE of Baczewski and Shanker. moving.c uses it for molecular
 * dynamics, and fixed.c for convolutions. */
#pragma once

#include "taylor/exchange.h"

typedef struct {
  ace_pool pool;
  ace_grid grid;
  ace_octree tree;
  ace_leaf_points sources, apart; /* `apart` holds the targets unless they are the sources */
  const ace_leaf_points *targets;
  ace_expansions expansions;
  ace_interactions lists;
  ace_neighbours neighbours;
  ace_taylor_exchange exchanges; /* on several ranks */
  ace_polynomial close;          /* the kernel between close pairs, in the leaves' unit */
  /* In that unit, by the targets' slots. The potential and the strain are there if wanted. */
  ace_taylor_sums sums;
  double *sum_data;
} ace_taylor;

/* Frees what `taylor` held before, so it must be zeroed at first. */
ace_status ace_taylor_init(ace_context *context, ace_taylor *taylor, const ace_grid *grid);
void ace_taylor_free(ace_taylor *taylor);

typedef struct {
  int parts, components;
  bool with_value, with_strain;
} ace_taylor_task;

/* Collective: runs all passes, once the points are sorted and the lists built. */
ace_status ace_taylor_sum(ace_taylor *taylor, ace_taylor_task task);
