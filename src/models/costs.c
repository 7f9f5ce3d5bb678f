#include "models/costs.h"

#include "parallel/comm.h"
#include "simd/kernels.h"

/* Nanoseconds in float, by `models prices` of examples/benchmarks. The first two columns are from
 * an AMD Zen 3. The last is the mean of a Zen 5 and an Intel Emerald Rapids. Messages and bytes are
 * those of a network with a latency of 1 us and 5 GB/s, plus their packing. */
static const struct {
  double baseline, avx2, avx512;
} prices[ACE_KINDS_OF_WORK] = {
    [ACE_POINTS] = {38, 15, 15},
    [ACE_SPLINE_ROWS] = {3.3, 1.25, 1.25},
    [ACE_WINDOW_ROWS] = {5.3, 4.0, 4.0},
    [ACE_LEAF_PRODUCTS] = {0.071, 0.027, 0.015},
    [ACE_SWEEP_PRODUCTS] = {0.115, 0.044, 0.040},
    [ACE_TRANSFORM_PRODUCTS] = {0.080, 0.032, 0.024},
    [ACE_TRANSFORM_VALUES] = {1.0, 1.0, 1.4},
    [ACE_NEAR_LANES] = {2.6, 0.95, 0.82},
    [ACE_NEAR_POINTS] = {115, 115, 115},
    [ACE_ADAPTIVE_POINTS] = {30, 30, 30},
    [ACE_MISSED_PAIRS] = {45, 45, 45},
    [ACE_MESSAGES] = {1200, 1200, 1200},
    [ACE_BYTES] = {0.3, 0.3, 0.3},
};

/* The share of a lane's cost that goes to its distance, its list and adding up its force. */
static const double share_of_the_visit = 0.65;

ace_status ace_costs_prices(ace_context *context, ace_work *price) {
  const ace_simd *simd;
  ACE_TRY(ace_simd_choose(context, sizeof(float), &simd));
  ace_tally all = {{0}, {-simd->lanes}};
  ACE_TRY(ace_agree_and_tally(context, &all));
  const double lanes = -all.most[0];
  for (int k = 0; k < ACE_KINDS_OF_WORK; k++)
    price->of[k] =
        lanes == 16 ? prices[k].avx512 : (lanes == 8 ? prices[k].avx2 : prices[k].baseline);
  return ACE_OK;
}

double ace_cost_of(const ace_work *price, size_t precision, const ace_work *work) {
  double cost = 0;
  for (int k = 0; k < ACE_KINDS_OF_WORK; k++)
    cost +=
        work->of[k] * price->of[k] * (k < ACE_NEAR_POINTS ? (double)precision / sizeof(float) : 1);
  return cost;
}

/* The lanes in a point's pruned list: half a sphere, widened by the margin and by the clusters. */
static double lanes_within(const ace_density *density, double cutoff) {
  const double with_margin = 1.04 * cutoff, for_clusters = 0.9 / cbrt(density->number);
  return 2 * ACE_PI / 3 * density->number * pow(with_margin + for_clusters, 3);
}

ace_work ace_count_near(const ace_density *density, double points, double cutoff, double shared) {
  const double visited = shared > 0 ? lanes_within(density, fmin(cutoff, shared)) : 0;
  const double lanes = lanes_within(density, cutoff) - share_of_the_visit * visited;
  return (ace_work){{[ACE_NEAR_POINTS] = points, [ACE_NEAR_LANES] = points * lanes}};
}
