/* Gauss-Legendre quadrature. */
#ifndef ACE_QUADRATURE_H
#define ACE_QUADRATURE_H

/* The n ascending nodes in [from, to], and their weights. */
void ace_gauss_legendre(int n, double from, double to, double *node, double *weight);

#endif
