/* Totally symmetric Cartesian tensors of every rank up to an order, in one array by total degree.
 * Element k stands for the powers (kx, ky, kz). About a centre c,
 *
 *     moment[k] = sum of q (c - x)^k/k!,    local[k] = the derivative d^k of the potential at c. */
#ifndef ACE_TENSOR_H
#define ACE_TENSOR_H

#include "base/pool.h"
#include "simd/kernels.h"

enum { ACE_MAX_TAYLOR_ORDER = 48 };

typedef struct {
  int power[3];
  int below[3], above[3]; /* the elements with one less and one more along each axis, or -1 */
  int axis;               /* one with a positive power */
  double per_power;       /* 1/power[axis] */
} ace_element;

typedef struct {
  int order, count;
  ace_element *element;
  double *lower_power; /* power[axis] - 1 */
  int *place;          /* of each element in a cube with order + 1 along each axis */
} ace_tensors;

ace_status ace_tensors_init(ace_pool *pool, ace_tensors *tensors, int order);

/* monomial[k] = x^k/k! */
void ace_tensor_monomials(const ace_tensors *tensors, const double x[3], double *monomial);
/* M2M and L2L, exact and in place: the centre moves by `step`. */
void ace_tensor_shift_moments(const ace_tensors *tensors, const double step[3], double *moment);
void ace_tensor_shift_locals(const ace_tensors *tensors, const double step[3], double *local);

/* The derivatives at x of a function of |x|, from radial[n] = (-1/r d/dr)^n of it. */
void ace_tensor_of_radial(const ace_tensors *tensors, const double x[3], const double *radial,
                          double *derivative);

#endif
