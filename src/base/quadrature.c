#include "base/quadrature.h"

#include "base/context.h"

void ace_gauss_legendre(int n, double from, double to, double *node, double *weight) {
  for (int i = 0; i < n; i++) {
    double x = -cos(ACE_PI * (i + 0.75) / (n + 0.5)), slope = 1;
    for (int newton = 0; newton < 6; newton++) {
      double p = 1, below = 0; /* P_k(x) and P_(k-1)(x) */
      for (int k = 1; k <= n; k++) {
        const double next = ((2 * k - 1) * x * p - (k - 1) * below) / k;
        below = p;
        p = next;
      }
      slope = n * (x * p - below) / (x * x - 1);
      x -= p / slope;
    }
    node[i] = from + (to - from) * (x + 1) / 2;
    weight[i] = (to - from) / ((1 - x * x) * slope * slope);
  }
}
