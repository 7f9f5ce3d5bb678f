/* The cost models: what one evaluation asks of the busiest rank, counted, and a price for each kind
 * of work. The prices are fixed for an instruction set, and no timing enters, so a run repeats
 * exactly. examples/benchmarks/models.c measures them again. */
#pragma once

#include "separable/mesh.h"
#include "system/density.h"

enum {
  ACE_POINTS,         /* sorted into tiles */
  ACE_SPLINE_ROWS,    /* of 8 samples, that a point of direct leaves spreads to and gathers from */
  ACE_WINDOW_ROWS,    /* of 8 samples, in the windows of their tiles */
  ACE_LEAF_PRODUCTS,  /* multiply-adds in wider leaves */
  ACE_SWEEP_PRODUCTS, /* in M2M, M2L and L2L */
  ACE_TRANSFORM_PRODUCTS,
  ACE_TRANSFORM_VALUES, /* that are moved, folded and filtered there */
  ACE_NEAR_LANES,
  ACE_NEAR_POINTS, /* the kinds from here on cost the same in double */
  ACE_ADAPTIVE_POINTS,
  ACE_MISSED_PAIRS,
  ACE_MESSAGES,
  ACE_BYTES,
  ACE_KINDS_OF_WORK
};

typedef struct {
  double of[ACE_KINDS_OF_WORK];
} ace_work;

/* What a plan is made for */
typedef struct {
  const ace_system *system;
  const ace_density *census;
  int ranks;
  size_t precision;      /* bytes in a real */
  const ace_work *price; /* in nanoseconds */
} ace_job;

/* Collective: those of the slowest instruction set among the ranks. */
ace_status ace_costs_prices(ace_context *context, const ace_work **price);

double ace_cost_of(const ace_job *job, const ace_work *work);

/* The spacings across the system along an axis of level 0 */
double ace_costs_breadth(const ace_job *job, const ace_mesh *mesh, int axis);

/* Each adds to `work`: all below the top, and the top with its traffic. */
void ace_count_tree(const ace_job *job, const ace_mesh *mesh, double g, ace_work *work);
void ace_count_reciprocal(const ace_job *job, const ace_mesh *mesh, double g, ace_work *work);
/* The short range, if the pairs within `shared` are visited anyway. */
void ace_count_near(const ace_job *job, double cutoff, double shared, ace_work *work);
