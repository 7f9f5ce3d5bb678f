#include "kernel/gaussians.h"

#include "base/least_squares.h"
#include "base/quadrature.h"
#include "kernel/fitted_split.h"

/* At the waves that the coarsest grid keeps, its remainder may differ by about this share from the
 * Gaussians below the last octave. Its splines then add no more error than those of the levels. */
static const double freedom_of_remainder = 0.2;
/* The fit starts at this k/g, where the long range is 4e-19, and ends below the last level. */
static const double shortest_wave = 13;
enum { EXTRA_OCTAVES = 6 };

int ace_gaussians_for(double tolerance) {
  /* n of them leave out about 0.2/22^n of the force. That may be four times the tolerance. */
  return ace_imin(ACE_MAX_GAUSSIANS, ace_imax(2, (int)ceil(log(0.05 / tolerance) / log(22))));
}

/* Gauss-Legendre nodes in ln s, for a little more than an octave. The last is left out, since the
 * first of the next level is close. The excess is the best within a few percent of the error. */
static void place_nodes(ace_gaussians *self) {
  const double octaves = 1 + 0.45 / self->count;
  double node[ACE_MAX_GAUSSIANS + 1], unused[ACE_MAX_GAUSSIANS + 1];
  ace_gauss_legendre(self->count + 1, 0, octaves, node, unused);
  for (int n = 0; n < self->count; n++)
    self->s[n] = self->kernel.g * exp2(-node[n]);
}

/* Over the transform of the whole kernel, the long range is exp(-alpha^2/(4 g^2)), and a Gaussian
 * is its share times 2 y exp(-y), with y = alpha^2/(4 s^2). So one fit serves every kappa, and
 * with that dispersion, which is an integral over kappa.
 * The last rows keep the shares small, since each brings an error of the tolerance times itself. */
static ace_status fit_shares(ace_context *context, ace_gaussians *self, double tolerance) {
  ACE_SCRATCH(scratch, context);
  const size_t count = (size_t)self->count, unknowns = count * (size_t)self->levels;
  const size_t per_octave = 2 * count + 2,
               waves = per_octave * (size_t)(self->levels + EXTRA_OCTAVES);
  ace_fit fit = {0};
  double *target = NULL, share[ACE_MAX_LEVELS * ACE_MAX_GAUSSIANS];
  ACE_TRY(ace_fit_init(&scratch, &fit, waves + unknowns, unknowns));
  ACE_RESERVE(&scratch, target, fit.rows);
  for (size_t m = 0; m < waves; m++) {
    const double k = shortest_wave * exp2(-(double)m / (double)per_octave);
    const double remainder = exp(-ace_square(ldexp(k / 2, self->levels)));
    const double importance = tolerance / (tolerance + freedom_of_remainder * remainder);
    target[m] = importance * (exp(-k * k / 4) - remainder);
    for (size_t n = 0; n < unknowns; n++) {
      const double y =
          ace_square(ldexp(k * self->kernel.g / (2 * self->s[n % count]), (int)(n / count)));
      ace_fit_column(&fit, n)[m] = y < 100 ? importance * 2 * y * exp(-y) : 0;
    }
  }
  for (size_t n = 0; n < unknowns; n++)
    ace_fit_column(&fit, n)[waves + n] = tolerance;
  ace_fit_factor(&fit);
  ace_fit_solve(&fit, unknowns, target, share);
  for (size_t n = 0; n < unknowns; n++)
    self->share[n / count][n % count] = share[n];
  return ACE_OK;
}

ace_status ace_gaussians_fit(ace_context *context, ace_gaussians *self, ace_kernel kernel,
                             int levels, double tolerance) {
  ACE_ASSERT(kernel.g > 0 && levels < ACE_MAX_LEVELS && !(levels && ace_is_fitted(&kernel)));
  *self = (ace_gaussians){kernel, levels, .count = ace_gaussians_for(tolerance)};
  place_nodes(self);
  if (levels > 0)
    ACE_TRY(fit_shares(context, self, tolerance));
  for (int l = 0; l < levels; l++)
    for (int n = 0; n < self->count; n++) {
      const double s = ldexp(self->s[n], -l);
      self->weight[l][n] = self->share[l][n] * 2 / ACE_SQRT_PI * s * ace_gaussian_weight(kernel, s);
    }
  return ACE_OK;
}

/* Takes the levels' Gaussians from `left`. Each counts with (s/g)^5 if `is_steep`. */
static ace_spectral less_levels(const ace_gaussians *self, ace_spectral left, double alpha2,
                                bool is_steep) {
  const double of_all = 1 / ace_square(2 * self->kernel.g);
  double per_level = 1;
  for (int l = 0; l < self->levels; l++, per_level *= 4)
    for (int n = 0; n < self->count; n++) {
      const double rate = per_level / ace_square(2 * self->s[n]), y = alpha2 * (rate - of_all);
      const double weight = is_steep ? ace_square(of_all / rate) * sqrt(of_all / rate) : 1;
      const double taken = 2 * weight * self->share[l][n] * rate * exp(-y);
      left.value -= taken * alpha2;
      left.slope -= taken * (1 - y);
    }
  return left;
}

ace_spectral ace_gaussians_remainder(const ace_gaussians *self, double k2) {
  return less_levels(self, ace_split_factor(&self->kernel, k2), k2 + ace_square(self->kernel.kappa),
                     self->kernel.is_dispersion);
}

ace_spectral ace_gaussians_remainder_of_yukawa(const ace_gaussians *self, double alpha2) {
  return less_levels(self, (ace_spectral){1, 0}, alpha2, false);
}

ace_spectral ace_gaussians_transform(const ace_gaussians *self, int level, double k2) {
  if (level == self->levels) {
    const double alpha2 = k2 + ace_square(self->kernel.kappa),
                 rate = 1 / ace_square(2 * self->kernel.g);
    const ace_spectral left = ace_gaussians_remainder(self, k2);
    const double whole =
        4 * ACE_PI / alpha2 * exp(-rate * k2) * ace_gaussian_weight(self->kernel, self->kernel.g);
    return (ace_spectral){whole * left.value,
                          whole * (left.slope - left.value * (rate + 1 / alpha2))};
  }
  ace_spectral sum = {0, 0};
  for (int n = 0; n < self->count; n++) {
    const double s = ldexp(self->s[n], -level), rate = 1 / ace_square(2 * s);
    const double term = self->weight[level][n] * pow(ACE_SQRT_PI / s, 3) * exp(-rate * k2);
    sum = (ace_spectral){sum.value + term, sum.slope - rate * term};
  }
  return sum;
}

ace_radial ace_gaussians_at(const ace_gaussians *self, int level, double r2) {
  const double per_level = 1 / ace_square((double)(1 << level));
  ace_radial u = {0, 0};
  for (int n = 0; n < self->count; n++) {
    const double s2 = per_level * ace_square(self->s[n]),
                 term = self->weight[level][n] * exp(-s2 * r2);
    u.value += term;
    u.slope += 2 * s2 * term;
  }
  return u;
}
