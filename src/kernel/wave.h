/* The most general kernel on a lattice:
 *
 *     G(r) = sum over lattice vectors t of exp(i bloch.t) exp(-kappa |r - t|)/|r - t|
 *
 * Its mode n has the wave vector K = bloch + (reciprocal vector n) and falls off the lattice as
 * exp(-alpha rho), with alpha^2 = K^2 + kappa^2. A mode with alpha = 0 diverges. It gets the finite
 * part of Coulomb's zero mode: nothing, -2 pi |z|/A or -(2/L) ln(rho/L), times exp(i K.r). */
#pragma once

#include "kernel/kernel.h"

#include <complex.h>

typedef struct ace_wave {
  ace_lattice lattice;
  double bloch[3];      /* zero along open axes */
  double complex kappa; /* Helmholtz has i times its wavenumber */
  bool background; /* leave out what diverges with 1/kappa: 4 pi/(kappa^2 V) or 2 pi/(kappa A) */
} ace_wave;

/* `bloch` is in the caller's frame, or NULL. */
ace_wave ace_wave_on(const ace_lattice *lattice, double complex kappa, const double *bloch);
/* The whole of a real kernel, less what ace_divergent_zero_mode gives. */
static inline ace_wave ace_wave_of(ace_kernel kernel, const ace_lattice *lattice) {
  return (ace_wave){*lattice, .kappa = kernel.kappa, .background = true};
}
static inline bool ace_wave_is_coulomb(const ace_wave *wave) {
  return wave->kappa == 0;
}
static inline double ace_wavenumber(const ace_wave *wave) {
  return fabs(cimag(wave->kappa));
}
/* The same kernel, with lengths measured in `unit`. */
ace_wave ace_wave_scaled(const ace_wave *wave, double unit);
bool ace_wave_is_real(const ace_wave *wave);
/* Refuses a Wood anomaly, and names the mode. */
ace_status ace_wave_check_modes(ace_context *context, const ace_wave *wave);

/* A box of integer triples, walked by: for (ace_range n = ...; ace_range_next(&n);) use n.at */
typedef struct {
  int low[3], high[3], at[3];
  bool started;
} ace_range;

static inline bool ace_range_next(ace_range *range) {
  if (!range->started) {
    range->started = true;
    bool any = true;
    for (int a = 0; a < 3; a++) {
      range->at[a] = range->low[a];
      any &= range->low[a] <= range->high[a];
    }
    return any;
  }
  for (int a = 2; a >= 0; range->at[a] = range->low[a], a--)
    if (++range->at[a] <= range->high[a])
      return true;
  return false;
}

/* Covers the modes with |K| <= limit. */
ace_range ace_wave_modes(const ace_wave *wave, double limit);
/* Covers the lattice vectors with |r - t| <= limit. */
ace_range ace_wave_images(const ace_wave *wave, const double r[3], double limit);
/* Sets x = r - t for the lattice vector n, and returns its length. */
double ace_wave_image(const ace_wave *wave, const double r[3], const int n[3], double x[3]);
/* Sets K and returns alpha^2, which is exactly zero if it is so but for rounding. */
double complex ace_wave_mode(const ace_wave *wave, const int n[3], double k[3]);
/* exp(i bloch.t) for the lattice vector n */
double complex ace_wave_phase(const ace_wave *wave, const int n[3]);

static inline double complex ace_complex(double re, double im) {
  const union {
    double part[2];
    double complex number;
  } both = {{re, im}}; /* unlike re + I * im, this keeps the sign of a zero */
  return both.number;
}
