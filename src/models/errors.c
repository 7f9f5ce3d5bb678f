#include "models/errors.h"

/* The range of g times the cutoff: erfc falls from 3e-2 to 1e-29 across it. */
static const double least_gr = 1.5, most_gr = 8;
/* The weight of a charge's own field among those of its neighbours. It is fitted. */
static const double own_weight = 0.1;
/* Float's error over the long-range force, with a margin of two or more. */
static const double float_error = 2.5e-6;

double ace_estimate_real_space(const ace_density *density, ace_kernel kernel, double cutoff) {
  /* The squared force falls as exp(-2 decay r), and is summed over space. However dilute the
   * system, a neighbour may come to stand right at the cutoff. */
  const double force = ace_short_range(kernel, cutoff).slope * cutoff, step = 1.001;
  const double beyond = ace_short_range(kernel, step * cutoff).slope * step * cutoff;
  if (!(beyond > 0))
    return 0;
  const double decay = fmax(log(force / (step * step * beyond)), 1e-9) / ((step - 1) * cutoff);
  const double shell = 4 * ACE_PI * cutoff * cutoff / (2 * decay + 1 / cutoff);
  return force * sqrt(fmax(density->squared_charge * shell, ace_square(density->mean_q2)));
}

double ace_estimate_g(const ace_density *density, ace_kernel kernel, double cutoff, double error) {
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

/* A charge also feels the error in its own field, however far away the others are. */
double ace_squared_charge_with_self(const ace_density *density, double g) {
  return density->squared_charge + own_weight * ace_square(density->mean_q2) * g * g * g;
}

/* By Parseval, the squared gradient of erf(g r)/r sums to 4 sqrt(2 pi) g over space. */
double ace_estimate_force(const ace_density *density, double g) {
  return sqrt(4 * sqrt(2 * ACE_PI) * g * ace_squared_charge_with_self(density, g));
}

double ace_estimate_force_error_for(double energy_error, const ace_density *density, double g,
                                    const ace_lattice *lattice) {
  if (energy_error == 0 || g == 0)
    return INFINITY;
  double own_energy = density->mean_q2 * g;
  for (int a = 0; a < lattice->periodic; a++)
    own_energy *= fmax(1, 1 / (g * lattice->vector[a][a]));
  return energy_error / own_energy * ace_estimate_force(density, g);
}

double ace_estimate_neighbours(const ace_density *density, double distance) {
  return 4 * ACE_PI / 3 * pow(distance, 3) * density->squared_charge / ace_square(density->mean_q2);
}

double ace_estimate_rounding(const ace_density *density, double cutoff) {
  return float_error * ace_estimate_force(density, 3 / cutoff); /* a usual g */
}
