/* The Gaussians of the levels, and what they leave to the coarsest grid, add up to the long range.
 */
#include "support.h"

#include "kernel/gaussians.h"

static const double g = 0.37;

static double long_range(double kappa, double r) {
  const double y = kappa / (2 * g), rising = g * r + y < 25 ? exp(kappa * r) * erfc(g * r + y) : 0;
  return (exp(-kappa * r) * erfc(y - g * r) - rising) / (2 * r);
}

/* The inverse transform, by the midpoint rule */
static double of_coarsest_grid(const ace_gaussians *gaussians, double band, double r) {
  enum { NODES = 200 };
  double sum = 0;
  for (int n = 0; n < NODES; n++) {
    const double k = band * (n + 0.5) / NODES, alpha2 = k * k + pow(gaussians->kernel.kappa, 2);
    sum += k * sin(k * r) / (r * alpha2) * exp(-alpha2 / (4 * g * g)) *
           ace_gaussians_remainder(gaussians, k * k).value;
  }
  return 2 / ACE_PI * band / NODES * sum;
}

static void add_up(int levels, double tolerance, bool is_screened) {
  const double s = ldexp(g, 1 - levels), kappa = is_screened ? uniform(1, 3) * s : 0;
  ace_context context = {0};
  ace_gaussians gaussians;
  check(ace_gaussians_fit(&context, &gaussians, (ace_kernel){kappa, .g = g}, levels - 1,
                          tolerance) == ACE_OK,
        "a fit");

  double worst = 0, largest_share = 0;
  for (int step = 0; step < 2 * levels + 11; step++) { /* up to 6/s */
    const double r = 0.1 / g * exp2(step / 2.0);
    double sum = of_coarsest_grid(&gaussians, 2 * s * sqrt(-log(tolerance)), r);
    for (int l = 0; l < levels - 1; l++)
      sum += ace_gaussians_at(&gaussians, l, r * r).value;
    const double error = fabs(sum - long_range(kappa, r)) * (r + 1 / g);
    worst = error > worst || isnan(error) ? error : worst;
  }
  check_below(worst / tolerance, 2, "%d levels at %.1e, kappa %g", levels, tolerance, kappa);
  for (int n = 0; n < (levels - 1) * gaussians.count; n++)
    largest_share =
        fmax(largest_share, fabs(gaussians.share[n / gaussians.count][n % gaussians.count]));
  check_below(largest_share, log(2), "no Gaussian weighs more than its octave");

  const double alpha2 = pow(uniform(0.5, 3) * s, 2), h = 1e-5 * alpha2;
  const double rise = ace_gaussians_remainder(&gaussians, alpha2 + h).value -
                      ace_gaussians_remainder(&gaussians, alpha2 - h).value;
  check_below(ace_gaussians_remainder(&gaussians, alpha2).slope * h - rise / 2, 1e-12, "the slope");
}

static void random_case(int number) {
  static const int levels[] = {1, 2, 3, 4, 7};
  seed((uint64_t)number);
  add_up(levels[number % COUNT(levels)], pow(10, uniform(-13, -3)), number % 2);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  for (int number = 0; number < 200; number++)
    CASE(random_case(number));
  CASE(add_up(ACE_MAX_LEVELS, 1e-5, false));
  CASE(add_up(ACE_MAX_LEVELS, 1e-12, true));
  return verdict();
}
