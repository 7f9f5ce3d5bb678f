/* The tables of Cartesian tensors, whose layout simd/taylor_kernels.h describes. */
#ifndef ACE_TENSOR_H
#define ACE_TENSOR_H

#include "base/pool.h"
#include "simd/taylor_kernels.h"

ace_status ace_tensors_init(ace_pool *pool, ace_tensors *tensors, int order);

/* The derivatives at x of a function of |x|, up to an order, from radial[n] = (-1/r d/dr)^n of it.
 */
void ace_tensor_of_radial(const ace_tensors *tensors, int order, const double x[3],
                          const double *radial, double *derivative);

#endif
