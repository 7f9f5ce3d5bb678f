/* Special functions of a complex argument, for the reference. */
#pragma once

#include <complex.h>

/* for |Im z| up to about 2, or a large real part */
double complex ace_erfc(double complex z);
/* The exponential integral E_1, for Re z > -4. */
double complex ace_e1(double complex z);
/* The modified Bessel functions K_0 and K_1, for Re z >= 0. */
void ace_bessel_k(double complex z, double complex k[2]);
