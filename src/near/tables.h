/* Piecewise cubic fits of any functions of the distance, for the form TABLE.
 *
 * The variable is x = r^2/(the function's own cutoff)^2. Each octave of x is cut into 2^bits equal
 * pieces, so the bits of x as a floating-point number give its piece. That makes the pieces short
 * where a repulsion is steep. The energy and the slope have a fit each, since a stock style's force
 * need not be the exact derivative of its energy. */
#pragma once

#include "near/points.h"
#include "simd/near_kernels.h"

/* The coefficients of 1, t, t^2 and t^3, for t from -1/2 to 1/2 */
typedef struct {
  double slope[4], energy[4];
} ace_piece;

typedef struct {
  uint64_t key; /* a hash of its samples */
  int type[2];  /* a pair of types that has it; -1 if none does any more */
  bool of_charges;
  double inner2, outer2; /* where it may be sampled */
  double least_x;        /* that the fit reaches */
  int needed_bits, wished_bits, filled_bits;
  ace_piece *piece; /* NaN where the fit does not reach */
} ace_curve;

typedef struct ace_tables {
  ace_curve *curve;
  size_t curves;
  int bits;
  bool has_term[2]; /* some pair has u, and some has v */
} ace_tables;

/* Fits what is new, and replaces pair[types][types] by the coefficients of the kernel: for u and
 * for v, the number of the first piece and 1/cutoff^2. `tables` must be zeroed at first. */
ace_status ace_tables_fit(ace_pool *pool, ace_tables *tables, const ace_pairs_options *options,
                          ace_type_pair *pair);

/* The r^2 below which a pair with these coefficients has no fit. */
double ace_tables_closest2(const ace_tables *tables, const ace_type_pair *pair);

/* Copies the pieces into `*memory` as the kernels read them, in the given units. */
ace_status ace_tables_lay_out(ace_pool *pool, const ace_tables *tables, size_t precision,
                              const ace_units *units, void **memory, ace_pieces *pieces);
