/* The function that assigns a charge to the grid, in units of the spacing:
 *
 *     W = B + curvature * B'',    with the transform sinc(theta/2)^order (1 - curvature theta^2).
 *
 * B is the B-spline. The second term adds a zero to the transform, which is put on the strongest
 * alias. W has the support and the degree of B, so it costs the same. Only B has an exact M2M, so a
 * tree with several levels has no curvature. */
#pragma once

#include "simd/kernels.h"

typedef struct {
  int order;
  double curvature;
} ace_spline;

/* The best curvature for the long range on a grid with this value of g times the spacing. */
double ace_spline_curvature(int order, double gh);

/* The squared transform at theta, in radians per spacing. */
double ace_spline_power(ace_spline spline, double theta);
/* That at its alias theta + 2 pi m, divided by that at theta. */
double ace_spline_alias(ace_spline spline, double theta, int m);
/* The sum of that over the two nearest aliases. */
static inline double ace_spline_aliases(ace_spline spline, double theta) {
  return ace_spline_alias(spline, theta, -1) + ace_spline_alias(spline, theta, 1);
}

/* For an order up to 8: a point at t in [-1, 1] across its cell gives grid point j the weight
 * sum over k of piece[j][k] t^k. */
void ace_spline_pieces(ace_spline spline, double piece[ACE_EDGE][ACE_EDGE]);
