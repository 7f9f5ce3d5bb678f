#include "models/errors.h"

#include "kernel/fitted_split.h"

/* The range of g times the cutoff: erfc falls from 3e-2 to 1e-29 across it. */
static const double least_gr = 1.5, most_gr = 8;
/* The weight of a charge's own field among those of its neighbours. It is fitted. */
static const double own_weight = 0.1;
/* Float's error over the long-range force, with a margin of two or more. */
static const double float_error = 2.5e-6;

/* The short-range force beyond the cutoff: the sum of its square over space, and its maximum. */
typedef struct {
  double squares, most;
} tail;

/* The squared force falls as exp(-2 decay r). */
static tail gaussian_tail(ace_kernel kernel, double cutoff) {
  const double force = ace_short_range(kernel, cutoff).slope * cutoff, step = 1.001;
  const double beyond = ace_short_range(kernel, step * cutoff).slope * step * cutoff;
  if (!(beyond > 0))
    return (tail){0, 0};
  const double decay = fmax(log(force / (step * step * beyond)), 1e-9) / ((step - 1) * cutoff);
  return (tail){4 * ACE_PI * ace_square(cutoff * force) / (2 * decay + 1 / cutoff), force};
}

/* The force has a few ripples, so this is a quadrature. */
static tail fitted_tail(ace_kernel kernel, double cutoff) {
  enum { NODES = 24 };
  const double step = (ace_split_range(&kernel) - cutoff) / NODES;
  tail sum = {0, 0};
  for (int n = 0; n < NODES; n++) {
    const double r = cutoff + (n + 0.5) * step, force = ace_short_range(kernel, r).slope * r;
    sum = (tail){sum.squares + 4 * ACE_PI * step * ace_square(r * force),
                 fmax(sum.most, fabs(force))};
  }
  return sum;
}

/* However dilute the system, a neighbour may come to stand where the force is largest. */
double ace_estimate_real_space(const ace_density *density, ace_kernel kernel, double cutoff) {
  const tail t = (ace_is_fitted(&kernel) ? fitted_tail : gaussian_tail)(kernel, cutoff);
  return fmax(sqrt(density->squared_charge * t.squares), density->mean_q2 * t.most);
}

/* The integral of 2 pi/3 r^3 F beyond the cutoff. r^7 F falls at least as exp(-x) x^3, where x is
 * (g r)^2, so the integrand falls over a distance of at most cutoff/(2 x - 2), or 1/3 of it. */
double ace_estimate_real_space_bias(const ace_density *density, ace_kernel kernel, double cutoff) {
  if (!kernel.is_dispersion || density->mean_q2 == 0)
    return 0;
  const double depth = cutoff / fmax(3, 2 * ace_square(kernel.g * cutoff) - 2);
  return density->squared_charge / density->mean_q2 * 2 * ACE_PI / 3 * pow(cutoff, 4) * depth *
         ace_short_range(kernel, cutoff).slope;
}

static double gaussian_g(const ace_density *density, ace_kernel kernel, double cutoff,
                         double error) {
  kernel.g = 0;
  if (cutoff > 3 * ace_screening_length(kernel) &&
      ace_estimate_real_space(density, kernel, cutoff) <= error)
    return 0;
  double low = least_gr / cutoff, high = most_gr / cutoff;
  for (int halving = 0; halving < 24; halving++) {
    kernel.g = (low + high) / 2;
    *(ace_estimate_real_space(density, kernel, cutoff) > error ? &low : &high) = kernel.g;
  }
  return ace_round_up_log(high, 128);
}

/* A fit's error falls about as exp(-1.6 (g cutoff)^2). That gives the first guess, and each
 * correction. After the second guess g only rises, in steps that take a tenth off the error. */
ace_kernel ace_estimate_split(const ace_density *density, ace_kernel kernel, double cutoff,
                              double error, bool may_fit) {
  const double rate = 1.6, first_guess = 0.79;
  kernel = ace_without_fit(kernel);
  kernel.g = gaussian_g(density, kernel, cutoff, error);
  ace_kernel trial = kernel;
  double gr = first_guess * kernel.g * cutoff;
  for (int guess = 0; may_fit && kernel.g > 0 && 1.01 * gr < ace_most_fitted_gr; guess++) {
    trial.g = ace_round_up_log(fmax(gr, ace_least_fitted_gr) / cutoff, 128);
    trial = ace_fitted_split(trial, cutoff);
    const double excess = log(ace_estimate_real_space(density, trial, cutoff) / error);
    if (excess <= 0 && (guess > 0 || excess > -0.2))
      return trial;
    gr = sqrt(fmax(0, ace_square(trial.fit.gr) + excess / rate));
  }
  return kernel;
}

/* A charge also feels the error in its own field, however far away the others are. */
double ace_squared_charge_with_self(const ace_density *density, double g) {
  return density->squared_charge + own_weight * ace_square(density->mean_q2) * g * g * g;
}

/* By Parseval, the squared gradient of erf(g r)/r sums to 4 sqrt(2 pi) g over space. */
static double coulomb_force(const ace_density *density, double g) {
  return sqrt(4 * sqrt(2 * ACE_PI) * g * ace_squared_charge_with_self(density, g));
}

/* Screening is not counted on. Dispersion has less than if all its Gaussians weighed as the last.
 */
double ace_estimate_force(const ace_density *density, ace_kernel kernel) {
  kernel.kappa = 0;
  return ace_gaussian_weight(kernel, kernel.g) * coulomb_force(density, kernel.g);
}

double ace_estimate_force_error_for(double energy_error, const ace_density *density, double g,
                                    const ace_lattice *lattice) {
  if (energy_error == 0 || g == 0)
    return INFINITY;
  double own_energy = density->mean_q2 * g;
  for (int a = 0; a < lattice->periodic; a++)
    own_energy *= fmax(1, 1 / (g * lattice->vector[a][a]));
  return energy_error / own_energy * coulomb_force(density, g);
}

double ace_estimate_neighbours(const ace_density *density, double distance) {
  return 4 * ACE_PI / 3 * pow(distance, 3) * density->squared_charge / ace_square(density->mean_q2);
}

double ace_estimate_rounding(const ace_density *density, ace_kernel kernel, double cutoff) {
  kernel.g = 3 / cutoff; /* a usual one */
  return float_error * ace_estimate_force(density, kernel);
}
