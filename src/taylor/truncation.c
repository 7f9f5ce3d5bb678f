#include "taylor/truncation.h"

/* The mean of (x - y)^2n, for x and y spread evenly over widths a <= b about one centre */
static double moment_along(double a, double b, int n) {
  return 2 * (pow((a + b) / 2, 2 * n + 2) - pow((b - a) / 2, 2 * n + 2)) /
         (a * b * (2 * n + 1) * (2 * n + 2));
}

static double binomial(int n, int k) {
  double product = 1;
  for (int i = 1; i <= k; i++)
    product *= (n - k + i) / (double)i;
  return product;
}

ace_truncation ace_truncation_on(const ace_grid_level *level, bool from_parent, int highest) {
  const double(*edge)[3] = level->initial.edge, wider = from_parent ? 2 : 1;
  /* A leaning box counts as an upright one with its longest diagonal. */
  const double stretch =
      ace_grid_diagonal(&level->initial) /
      sqrt(ace_dot(edge[0], edge[0]) + ace_dot(edge[1], edge[1]) + ace_dot(edge[2], edge[2]));
  ace_truncation t = {.volume = 1, .spread = {1}};
  for (int a = 0; a < 3; a++) {
    const double length = stretch * ace_length(edge[a]);
    double along[ACE_MAX_TAYLOR_ORDER + 1];
    for (int n = 1; n <= highest; n++)
      along[n] = moment_along(length, wider * length, n);
    for (int p = highest; p > 0; p--) /* the binomial theorem adds this axis */
      for (int n = 1; n <= p; n++)
        t.spread[p] += binomial(p, n) * along[n] * t.spread[p - n];
    t.volume *= wider * edge[a][a];
  }
  return t;
}

double ace_truncation_error(const ace_truncation *t, int order, double distance) {
  return t->volume * (order + 1) * t->spread[order] / pow(distance, 2 * order + 4);
}

int ace_truncation_order(const ace_truncation *t, double distance, double tolerance, int highest) {
  enum { LOWEST = 3 }; /* a background is of degree 2, and the virial loses two */
  if (tolerance == 0)
    return highest;
  int order = ace_imin(LOWEST, highest);
  while (order <= highest &&
         ace_truncation_error(t, order, distance) > tolerance * binomial(order + 5, 5))
    order++;
  return order;
}

double ace_translation_work(int order) {
  const double per_element = 8;
  return binomial(order + 6, 6) + per_element * ace_terms(order);
}
