/* One Gaussian along one axis, as a short stencil on the grid of a level. This is equation (5) of
 * docs/method.md. In units of the spacing,
 *
 *     sum over i, j of B(x - i) coefficient[i - j] B(y - j) ~ u^power exp(-u^2/2),
 *     u = sqrt(2) sigma (x - y - offset).
 *
 * The coefficients are a least-squares fit over frequencies. Its matrix is factored once, so a new
 * sigma or offset costs only a few exponentials. */
#pragma once

#include "base/least_squares.h"

enum { ACE_MAX_REACH = 96 };

typedef struct {
  int reach, most; /* it runs from -reach to reach; the fit could reach `most` */
  int frequencies;
  double (*share)[2]; /* [frequency]: the weights of the frequency and of its alias */
  ace_fit fit[2];     /* of the cosines and of the sines */
} ace_stencil;

/* The reach is the shortest that meets `tolerance` for a sigma like this one. */
ace_status ace_stencil_init(ace_pool *pool, ace_stencil *stencil, int spline, double sigma,
                            double tolerance);

/* Sets coefficient[reach + d] for |d| <= reach. |offset| <= 1/2, and the power is 0, 1 or 2. */
void ace_stencil_fit(const ace_stencil *stencil, double sigma, double offset, int power,
                     double *coefficient);
