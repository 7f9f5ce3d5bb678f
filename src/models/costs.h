/* The cost model counts the work of the busiest rank in one evaluation, and has a price for each
 * kind of work. The prices are fixed for an instruction set. No timing enters, so a run repeats
 * exactly. examples/benchmarks/models.c measures the prices again. */
#pragma once

#include "system/density.h"

enum {
  ACE_POINTS,             /* that are sorted into tiles */
  ACE_SPLINE_ROWS,        /* of 8 grid values, that a point spreads to and gathers from */
  ACE_WINDOW_ROWS,        /* of 8 grid values, that are moved between a tile and its blocks */
  ACE_LEAF_PRODUCTS,      /* multiply-adds in leaves that are wider than a spacing */
  ACE_SWEEP_PRODUCTS,     /* multiply-adds in M2M, M2L and L2L */
  ACE_TRANSFORM_PRODUCTS, /* multiply-adds in the transforms of the coarsest grid */
  ACE_TRANSFORM_VALUES,   /* that are moved, folded and multiplied there */
  ACE_NEAR_LANES,         /* pairs that the near engine computes, with its idle lanes */
  ACE_NEAR_POINTS,        /* the kinds from here on cost the same in double */
  ACE_ADAPTIVE_POINTS,    /* that look for their entry level, for each level */
  ACE_MISSED_PAIRS,
  ACE_MESSAGES,
  ACE_BYTES,
  ACE_KINDS_OF_WORK
};

typedef struct {
  double of[ACE_KINDS_OF_WORK];
} ace_work;

/* Collective: the prices in nanoseconds, for the slowest instruction set among the ranks. */
ace_status ace_costs_prices(ace_context *context, ace_work *price);

double ace_cost_of(const ace_work *price, size_t precision, const ace_work *work);

/* The short range of some points. Another term visits the pairs within `shared` anyway. */
ace_work ace_count_near(const ace_density *density, double points, double cutoff, double shared);
