/* The tables of Cartesian tensors, whose layout simd/taylor_kernels.h describes. */
#pragma once

#include "base/pool.h"
#include "simd/taylor_kernels.h"

ace_status ace_tensors_init(ace_pool *pool, ace_tensors *tensors, int order);

enum { ACE_POINTS_AT_ONCE = 8 };

/* The derivatives of functions of |x| at some points, up to an order. The points run last in
 * x[axis][], in radial[n][] = (-1/r d/dr)^n of their function, and in derivative[element][]. */
void ace_tensor_of_radials(const ace_tensors *tensors, int order, int points, const double *x,
                           const double *radial, double *derivative);
