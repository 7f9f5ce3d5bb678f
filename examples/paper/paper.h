/* The errors in the tables of A. D. Baczewski and B. Shanker, "An O(N) Method for Rapidly Computing
 * Periodic Potentials Using Accelerated Cartesian Expansions", to three digits. */
#ifndef PAPER_H
#define PAPER_H

enum { HELMHOLTZ, YUKAWA, COULOMB, KERNELS };
enum { ORDERS = 6, ANGLES = 7, WAVELENGTHS = 9, LONG_WAVES = 13 };

static const char *const kernel_name[KERNELS] = {"Helmholtz", "Yukawa", "Coulomb"};

/* [periodic axes - 1][kernel][orders 1, 3, ..., 11] */
static const double by_order[3][KERNELS][ORDERS] = {
    {{2.65e-1, 1.86e-2, 1.25e-3, 6.76e-5, 1.43e-5, 2.69e-6},
     {3.42e-1, 7.38e-2, 1.31e-2, 2.28e-3, 4.18e-4, 8.04e-5},
     {2.01e-1, 2.22e-2, 3.31e-3, 5.59e-4, 1.02e-4, 1.96e-5}},
    {{2.52e-1, 2.26e-2, 1.05e-3, 3.48e-5, 1.44e-6, 8.12e-7},
     {2.48e-1, 3.37e-2, 3.70e-3, 5.51e-4, 8.54e-5, 2.83e-5},
     {1.44e-1, 6.39e-3, 6.67e-4, 1.22e-4, 1.73e-5, 7.68e-6}},
    {{9.24e-2, 8.62e-3, 4.25e-4, 1.71e-5, 2.84e-6, 2.34e-6},
     {2.01e-1, 1.59e-2, 2.53e-3, 8.51e-4, 1.88e-4, 7.19e-5},
     {9.99e-2, 1.42e-3, 2.67e-4, 6.89e-5, 2.21e-5, 7.89e-6}}};

static const double off_lattice[2][ORDERS] = {
    {2.25e-1, 2.16e-2, 1.20e-3, 5.26e-5, 1.22e-5, 3.32e-6},
    {2.23e-1, 1.99e-2, 9.70e-4, 3.00e-5, 4.87e-6, 2.67e-6}};

/* [azimuth 0, 22.5, 45][angle of incidence] */
static const double angle[ANGLES] = {0, 15, 30, 45, 60, 75, 89};
static const double by_angle[3][ANGLES] = {
    {1.35e-5, 1.27e-5, 3.62e-5, 1.33e-5, 1.39e-5, 1.60e-5, 2.87e-5},
    {1.35e-5, 1.92e-5, 5.19e-5, 3.66e-5, 1.87e-5, 2.53e-5, 5.53e-5},
    {1.35e-5, 1.76e-5, 2.93e-5, 1.29e-4, 3.72e-5, 2.94e-5, 7.48e-5}};

/* [free space, periodic][wavelength] */
static const double waves_per_cell[WAVELENGTHS] = {0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 3, 4};
static const double by_wavelength[2][WAVELENGTHS] = {
    {1.39e-5, 1.58e-5, 1.70e-5, 2.49e-5, 1.42e-4, 6.76e-4, 2.80e-3, 2.85e-1, 6.95},
    {6.80e-6, 7.48e-6, 1.13e-6, 4.23e-5, 1.48e-4, 2.97e-4, 1.00e-3, 1.47e-1, 13.9}};

/* The values behind its figure of long waves, which its source has as a comment.
 * [Helmholtz, Yukawa][wavelength] */
static const double long_wavelength[LONG_WAVES] = {0.5, 0.75, 1,   2,   4,   8,   16,
                                                   32,  64,   128, 256, 512, 1024};
static const double by_long_wave[2][LONG_WAVES] = {
    {2.19e-2, 4.64e-4, 8.76e-5, 3.51e-5, 1.90e-5, 9.68e-6, 4.86e-6, 2.43e-6, 1.22e-6, 6.09e-7,
     3.04e-7, 1.52e-7, 7.64e-8},
    {1.55e-3, 4.78e-4, 2.38e-4, 6.56e-5, 2.49e-5, 1.10e-5, 5.16e-6, 2.50e-6, 1.23e-6, 6.13e-7,
     3.05e-7, 1.52e-7, 7.64e-8}};

#endif
