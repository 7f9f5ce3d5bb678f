#include "separable/stencil.h"

#include "separable/spline.h"

#include "cell/lattice.h"

enum { MOST_FREQUENCIES = 3 * (ACE_MAX_REACH + 1) };

static double frequency(const ace_stencil *stencil, int m) {
  return ACE_PI * (m + 0.5) / stencil->frequencies;
}

/* Long waves weigh more, since a net charge makes them strong. */
static double importance(double theta) {
  return 1 / (theta + 0.2);
}

/* The columns are 2 cos(d theta) for d >= 0, or 2 sin(d theta) for d >= 1. */
static ace_status factor(ace_pool *pool, ace_stencil *stencil, int odd, const double *weight) {
  ace_fit *fit = &stencil->fit[odd];
  ACE_TRY(ace_fit_init(pool, fit, (size_t)stencil->frequencies, (size_t)(stencil->most + 1 - odd)));
  for (int d = odd; d <= stencil->most; d++)
    for (int m = 0; m < stencil->frequencies; m++)
      ace_fit_column(fit, (size_t)(d - odd))[m] =
          weight[m] * (d ? 2 : 1) * (odd ? sin : cos)(d * frequency(stencil, m));
  ace_fit_factor(fit);
  return ACE_OK;
}

/* The transform to be matched is target[0] - i target[1]. */
static void set_target(const ace_stencil *stencil, double sigma, double offset, int power,
                       double target[2][MOST_FREQUENCIES]) {
  for (int m = 0; m < stencil->frequencies; m++) {
    target[0][m] = target[1][m] = 0;
    for (int alias = 0; alias < 2; alias++) {
      const double theta = frequency(stencil, m) - 2 * ACE_PI * alias,
                   v = theta / (sqrt(2) * sigma);
      const double size = stencil->share[m][alias] * ACE_SQRT_PI / sigma * exp(-v * v / 2) *
                          (power == 0 ? 1 : (power == 1 ? v : 1 - v * v));
      const double c = offset == 0 ? 1 : cos(theta * offset);
      const double s = offset == 0 ? 0 : sin(theta * offset);
      target[0][m] += size * (power == 1 ? -s : c);
      target[1][m] += size * (power == 1 ? c : s);
    }
  }
}

static int shortest_reach(const ace_stencil *stencil, double sigma, double tolerance) {
  double target[2][MOST_FREQUENCIES], dropped = 0, allowed = 0;
  set_target(stencil, sigma, 0, 0, target);
  for (int m = 0; m < stencil->frequencies; m++)
    allowed += ace_square(tolerance * target[0][m]);
  int reach = stencil->most;
  for (; reach > 1; reach--) {
    dropped += ace_square(ace_fit_gain(&stencil->fit[0], (size_t)reach, target[0]));
    if (dropped > allowed)
      break;
  }
  return reach;
}

ace_status ace_stencil_init(ace_pool *pool, ace_stencil *stencil, int spline, double sigma,
                            double tolerance) {
  const double widest = (1 - ace_most_strain) * sigma; /* in a cell that has shrunk */
  const int most = (int)fmin(ACE_MAX_REACH, sqrt(-log(tolerance)) / widest + 4);
  *stencil = (ace_stencil){.most = most, .frequencies = 3 * (most + 1)};
  ACE_RESERVE(pool, stencil->share, stencil->frequencies);
  double weight[MOST_FREQUENCIES] = {0};
  for (int m = 0; m < stencil->frequencies; m++) {
    const double theta = frequency(stencil, m),
                 own = ace_spline_power((ace_spline){spline, 0}, theta);
    const double alias = ace_spline_power((ace_spline){spline, 0}, theta - 2 * ACE_PI);
    weight[m] = importance(theta) * (own + alias);
    stencil->share[m][0] = importance(theta) * own / (own + alias);
    stencil->share[m][1] = importance(theta) * alias / (own + alias);
  }
  for (int odd = 0; odd < 2; odd++)
    ACE_TRY(factor(pool, stencil, odd, weight));
  stencil->reach = ace_imin(most, shortest_reach(stencil, widest, tolerance) + 1);
  return ACE_OK;
}

void ace_stencil_fit(const ace_stencil *stencil, double sigma, double offset, int power,
                     double *coefficient) {
  double target[2][MOST_FREQUENCIES], part[2][ACE_MAX_REACH + 1] = {{0}};
  ACE_ASSERT(fabs(offset) <= 0.5 && power <= 2 && stencil->reach <= ACE_MAX_REACH);
  set_target(stencil, sigma, offset, power, target);
  for (int odd = 0; odd < 2; odd++)
    ace_fit_solve(&stencil->fit[odd], (size_t)(stencil->reach + 1 - odd), target[odd],
                  part[odd] + odd);
  for (int d = 0; d <= stencil->reach; d++) {
    coefficient[stencil->reach + d] = part[0][d] + part[1][d];
    coefficient[stencil->reach - d] = part[0][d] - part[1][d];
  }
}
