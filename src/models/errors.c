#include "models/errors.h"

/* The range of g times the cutoff: erfc falls from 3e-2 to 1e-29 across it. */
static const double least_gr = 1.5, most_gr = 8;
/* The weight of a charge's own field, and that of a leaf's first missing term. Both are fitted. */
static const double own_weight = 0.1, leaf_weight = 1.4;
/* A tolerance that is this share of the relative error adds a few percent to it. */
static const double tolerance_share = 0.27;
/* Float's error over the long-range force, with a margin of two or more. */
static const double float_error = 2.5e-6;

double ace_estimate_tail(const ace_density *census, ace_split split, double cutoff) {
  /* The squared force falls as exp(-2 decay r), and is summed over space. However dilute the
   * system, a neighbour may come to stand right at the cutoff. */
  const double force = ace_short_range(split, cutoff).slope * cutoff, step = 1.001;
  const double beyond = ace_short_range(split, step * cutoff).slope * step * cutoff;
  if (!(beyond > 0))
    return 0;
  const double decay = fmax(log(force / (step * step * beyond)), 1e-9) / ((step - 1) * cutoff);
  const double shell = 4 * ACE_PI * cutoff * cutoff / (2 * decay + 1 / cutoff);
  return force * sqrt(fmax(census->load * shell, ace_square(census->mean_q2)));
}

double ace_estimate_g(const ace_density *census, double kappa, double cutoff, double error) {
  if (kappa * cutoff > 3 && ace_estimate_tail(census, (ace_split){0, kappa}, cutoff) <= error)
    return 0;
  double low = least_gr / cutoff, high = most_gr / cutoff;
  for (int halving = 0; halving < 24; halving++) {
    const double g = (low + high) / 2;
    *(ace_estimate_tail(census, (ace_split){g, kappa}, cutoff) > error ? &low : &high) = g;
  }
  return ace_round_up_log(high, 128);
}

/* A charge also feels the error in its own field, however far away the others are. */
static double load_with_self(const ace_density *census, double g) {
  return census->load + own_weight * ace_square(census->mean_q2) * g * g * g;
}

/* By Parseval, the squared gradient of erf(g r)/r sums to 4 sqrt(2 pi) g over space. */
double ace_estimate_force(const ace_density *census, double g) {
  return sqrt(4 * sqrt(2 * ACE_PI) * g * load_with_self(census, g));
}

double ace_estimate_force_error_for(double energy_error, const ace_density *census, double g,
                                    const ace_lattice *lattice) {
  if (energy_error == 0 || g == 0)
    return INFINITY;
  double own_energy = census->mean_q2 * g;
  for (int a = 0; a < lattice->periodic; a++)
    own_energy *= fmax(1, 1 / (g * lattice->vector[a][a]));
  return energy_error / own_energy * ace_estimate_force(census, g);
}

/* The squared error, relative to k^2, in the slope of exp(i k x) across a leaf: z = k * edge/2.
 * It is the first Legendre term left out, (2p - 1) j_(p-1)(z)^2. */
static double leaf_error(int order, double z) {
  double bessel = exp(-z * z / (4 * order + 2));
  for (int n = 1; n < order; n++)
    bessel *= z / (2 * n + 1);
  return z > order ? 1 : fmin(1, (2 * order - 1) * bessel * bessel);
}

/* The same from the alias of the splines, at theta = k * spacing, on the source and the target. */
static double spline_error(int order, double theta) {
  if (theta >= ACE_PI)
    return 1;
  const double alias = 2 * ACE_PI - theta;
  return pow(theta / alias, 2 * order) * (1 + ace_square(alias / theta));
}

/* The spectrum of the long range is 4 pi exp(-x/2)/alpha^2, with x = alpha^2/(2 g^2) and
 * alpha^2 = k^2 + kappa^2. Its square, summed across two axes, has the exponential integral
 * E_2(x), which is close to exp(-x)/(x + 1.6) where the errors are. Three axes, two signs of k and
 * the factor 2 that is left of the integral make 12. */
double ace_estimate_tree(const ace_density *census, ace_split split, const ace_mesh *mesh,
                         double spacing) {
  enum { NODES = 24 }; /* up to k = 12 g, where exp(-x) is 5e-32 */
  const double step = 12 * split.g / NODES, edge = spacing * ACE_EDGE / mesh->tile_leaves;
  double sum = 0;
  for (int n = 0; n < NODES; n++) {
    const double k = (n + 0.5) * step, alpha2 = k * k + ace_square(split.kappa);
    const double x = alpha2 / (2 * ace_square(split.g));
    sum += step * k * k / alpha2 * exp(-x) / (x + 1.6) *
           ((mesh->is_direct ? 0 : leaf_weight * leaf_error(mesh->order, k * edge / 2)) +
            spline_error(ace_mesh_spline(mesh), k * spacing));
  }
  return sqrt(12 * load_with_self(census, split.g) * sum);
}

double ace_estimate_tolerance(const ace_density *census, double g, double error) {
  const double tightest = 1e-15, loosest = 1e-3; /* rounding, and the least that the taps can fit */
  const double tolerance =
      ace_round_up_log(tolerance_share * error / ace_estimate_force(census, g), 3);
  return fmin(fmax(tolerance, tightest), loosest);
}

double ace_estimate_neighbours(const ace_density *census, double distance) {
  return 4 * ACE_PI / 3 * pow(distance, 3) * census->load / ace_square(census->mean_q2);
}

double ace_estimate_rounding(const ace_density *census, double cutoff) {
  return float_error * ace_estimate_force(census, 3 / cutoff); /* a usual g */
}
