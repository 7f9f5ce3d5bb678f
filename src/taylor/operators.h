/* The translation operators: derivatives of the periodic Green's function G, by Ewald sums.
 * Each is computed once, and serves its mirror images too. Between near leaves, G lacks the images
 * that are summed directly.
 *
 * The virial's kernel is delta_ab G + d_a d_b H, where H is G with each of its Gaussians divided by
 * 2 s^2. So H takes the radial derivatives of G, one step behind. */
#ifndef ACE_OPERATORS_H
#define ACE_OPERATORS_H

#include "taylor/grid.h"
#include "taylor/radial.h"

enum { ACE_KERNEL_G, ACE_KERNEL_H };

typedef struct {
  ace_set names;   /* the offset between centres in half boxes, and the level as the tag */
  int built[2];    /* how many of them each kernel has */
  double *data[2]; /* [name][real, imaginary][element] */
  double *scratch;
} ace_operators;

/* The paper's choice of eta, raised where Helmholtz would lose digits. */
double ace_operators_eta(const ace_wave *wave);

/* The number of the operator for an offset. Bit a of `mirror` tells if axis a is to be flipped. */
ace_status ace_operators_name(ace_pool *pool, ace_operators *operators, const ace_grid *grid,
                              ace_key halves, int *number, int *mirror);
/* Computes those that are still missing. */
ace_status ace_operators_build(ace_pool *pool, ace_operators *operators, const ace_grid *grid,
                               const ace_tensors *tensors, int kernel);
void ace_operators_forget(ace_operators *operators);

#endif
