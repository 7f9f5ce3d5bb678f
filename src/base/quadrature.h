/* Gauss-Legendre quadrature. */
#pragma once

/* The n ascending nodes in [from, to], and their weights. */
void ace_gauss_legendre(int n, double from, double to, double *node, double *weight);
