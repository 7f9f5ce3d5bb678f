/* Tests the candidates of a cluster against each of its points, by the true distances. */
#include "simd/clusters.h"

/* |a - b|^2 < reach^2 is tested as b.b - 2 a.b < reach^2 - a.a, with the cluster's first point as
 * the origin. This is the rounding of that test in float. */
static const double rounding_of_prune = 3e-5;

enum { AT_ONCE = 16 }; /* candidates */

static void prune(const void *point, uint32_t cluster, const ace_candidate *candidate, size_t count,
                  const double reach[ACE_SECTIONS], uint8_t *const hit[ACE_SECTIONS]) {
  const real *own = (const real *)point + (size_t)cluster * 4 * W;
  rvec factor[3], limit[ACE_SECTIONS], squared = {0};
  for (size_t a = 0; a < 3; a++) {
    const rvec x = row_from(own + a * W, own + a * W);
    factor[a] = -2 * x;
    squared += x * x;
  }
  for (int s = 0; s < ACE_SECTIONS; s++)
    limit[s] = (real)((reach[s] * reach[s] + rounding_of_prune) * FIXED_PER_UNIT2) - squared;

  for (size_t first = 0; first < count; first += AT_ONCE) {
    const size_t some = count - first < AT_ONCE ? count - first : AT_ONCE;
    _Alignas(64) real other[AT_ONCE][4][W]; /* x, y, z and b.b */
    for (size_t n = 0; n < some; n++) {
      const real *b = (const real *)point + (size_t)candidate[first + n].cluster * 4 * W;
      squared = -(rvec){0};
      UNROLL
      for (size_t a = 0; a < 3; a++) {
        const rvec x = row_from(b + a * W, own + a * W);
        store_row(other[n][a], x);
        squared += x * x;
      }
      store_row(other[n][3], squared);
    }
    for (size_t n = 0; n < some; n++) {
      rvec least[W];
      UNROLL
      for (int j = 0; j < W; j++)
        least[j] = other[n][3][j] + factor[0] * other[n][0][j] + factor[1] * other[n][1][j] +
                   factor[2] * other[n][2][j];
      UNROLL
      for (int j = W - 1; j > 0; j--)
        least[j / 2] = smaller_row(least[j / 2], least[j]);
      const unsigned closer = lanes_less(least[0], limit[0]);
      hit[0][first + n] = (uint8_t)closer;
      hit[1][first + n] = (uint8_t)(lanes_less(least[0], limit[1]) & ~closer);
    }
  }
}
