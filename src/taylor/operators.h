/* The translation operators: derivatives of the periodic Green's function G, by Ewald sums. Each is
 * computed once, and serves its mirror images too. Between near leaves, G lacks the images that are
 * summed directly. With a split at g, it lacks the short range of all the others.
 *
 * The virial's kernel is delta_ab G + d_a d_b H, where H is G with each of its Gaussians divided by
 * 2 s^2. So the radial derivative n of H is the derivative n - 1 of G. */
#pragma once

#include "taylor/grid.h"
#include "taylor/tensor.h"

enum { ACE_KERNEL_G, ACE_KERNEL_H };

typedef struct {
  int order;
  size_t first; /* in `data` */
} ace_operator_place;

typedef struct {
  double g;      /* in the system's lengths; 0: the whole kernel */
  ace_set names; /* the offset between centres in half boxes, and the level as the tag */
  ace_operator_place *place;
  size_t reals;
  int built[2];  /* how many of them each kernel has, for the present cell */
  void *data[2]; /* [name][real, imaginary][element], in the unit of the level */
  double *scratch;
} ace_operators;

/* The paper's choice of eta, raised where Helmholtz would lose digits. */
double ace_operators_eta(const ace_wave *wave);

/* The number of the operator for an offset. Bit a of `mirror` tells if axis a is to be flipped. */
ace_status ace_operators_find(ace_pool *pool, ace_operators *operators, const ace_grid *grid,
                              ace_key halves, int order, int *number, int *mirror);
/* Computes those that are still missing. */
ace_status ace_operators_build(ace_pool *pool, ace_operators *operators, const ace_grid *grid,
                               const ace_tensors *tensors, int kernel);
