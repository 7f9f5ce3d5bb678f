/* Regenerates the timings of Baczewski and Shanker, at order 7, as lines of comma-separated values.
 *
 *     scaling, case, N, levels, operators, then seconds: to set up, for the far part, for both
 *         parts, to sum the far pairs by Ewald sums, and to apply them as a stored matrix
 *     break-even, case, N at which the tree overtakes the stored matrix
 *     leaf, case, points in a leaf, seconds per point for both parts */
#include "problem.h"

#include <time.h>

enum { ORDER = 7, LEAF = 64, MOST_STORED = 4096 };

static double now(void) {
  struct timespec time;
  (void)timespec_get(&time, TIME_UTC);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double best_time(int parts, size_t repeats) {
  double best = INFINITY;
  while (repeats--) {
    const double before = now();
    require(ace_convolution_apply(convolution, parts, strength[0], potential[0], NULL));
    best = fmin(best, now() - before);
  }
  return best;
}

/* The share of the pairs that are not in neighbouring leaves */
static double far_share(const problem *p) {
  const double boxes = 1 << (p->options.levels - 1);
  return 1 - pow(3 / boxes, p->periodic) *
                 pow((3 * boxes - 2) / (boxes * boxes), p->filled - p->periodic);
}

/* A product with a dense matrix of as many entries. Its values do not matter to the time. */
static double time_stored(const problem *p, size_t count) {
  static double matrix[2 * MOST_STORED * MOST_STORED], vector[2 * MOST_STORED];
  const size_t rows = count < MOST_STORED ? count : MOST_STORED;
  const size_t row = (size_t)(far_share(p) * (double)rows) * (p->options.wavenumber > 0 ? 2 : 1);
  double best = INFINITY;
  for (size_t k = 0; k < rows * row; k++)
    matrix[k] = vector[k % row] = strength[k % count][0];
  for (int repeat = 0; repeat < 10; repeat++) {
    const double before = now();
    for (size_t i = 0; i < rows; i++) {
      double sum = 0;
#pragma omp simd simdlen(8) reduction(+ : sum)
      for (size_t j = 0; j < row; j++)
        sum += matrix[i * row + j] * vector[j];
      potential[i][0] = sum;
    }
    best = fmin(best, now() - before);
  }
  return best * pow((double)count / (double)rows, 2);
}

/* From a sample of the targets */
static double time_ewald(problem p, size_t count) {
  const size_t targets = 1 + 20000 / count;
  p.options.backend = ACE_EWALD;
  set(p, count, targets);
  return best_time(ACE_FAR, 1) * (double)count / (double)targets;
}

static void scaling(problem p, const char *name) {
  for (size_t count = (size_t)LEAF << 2 * p.filled; count <= MOST_POINTS; count <<= p.filled) {
    ace_convolution_info info = {.size = sizeof info};
    scatter(&p, count);
    const double before = now();
    set(p, count, count);
    const double setting_up = now() - before;
    ace_convolution_describe(convolution, &info);
    printf("scaling,%s,%zu,%d,%lld,%.3g", name, count, p.options.levels, (long long)info.operators,
           setting_up);
    printf(",%.3g", best_time(ACE_FAR, 3 + 200000 / count));
    printf(",%.3g", best_time(ACE_NEAR | ACE_FAR, 2));
    printf(",%.3g,%.3g\n", time_ewald(p, count), time_stored(&p, count));
    p.options.levels++;
  }
}

static void break_even(problem p, const char *name) {
  size_t count = 100;
  do {
    count += count / 20;
    scatter(&p, count);
    set(p, count, count);
  } while (best_time(ACE_FAR, 20) > time_stored(&p, count));
  printf("break-even,%s,%zu\n", name, count);
}

static void leaf_sizes(problem p, const char *name) {
  p.options.levels = 1 + 12 / p.filled;
  for (size_t leaf = 5; leaf <= 80; leaf += leaf / 3 + 1) {
    scatter(&p, leaf << 12);
    set(p, leaf << 12, leaf << 12);
    printf("leaf,%s,%zu,%.3g\n", name, leaf,
           best_time(ACE_NEAR | ACE_FAR, 5) / (double)(leaf << 12));
  }
}

int main(void) {
  static const char *const name[] = {"Yukawa 1D", "Helmholtz 2D", "Coulomb 3D"};
  problem cases[] = {with_kernel(YUKAWA, 2 * PI / 10, 1, 2), with_kernel(HELMHOLTZ, 2 * PI, 2, 2),
                     with_kernel(COULOMB, 0, 3, 3)};
  convolution = ace_convolution_create();
  for (int c = 0; c < 3; c++) {
    cases[c].options.order = ORDER;
    cases[c].options.levels = LEVELS;
    scaling(cases[c], name[c]);
    break_even(cases[c], name[c]);
    leaf_sizes(cases[c], name[c]);
  }
  ace_convolution_destroy(convolution);
  return EXIT_SUCCESS;
}
