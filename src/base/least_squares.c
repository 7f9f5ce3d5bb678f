#include "base/least_squares.h"

static double dot(const double *a, const double *b, size_t count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t m = 0; m < count; m++)
    sum += a[m] * b[m];
  return sum;
}

ace_status ace_fit_init(ace_pool *pool, ace_fit *fit, size_t rows, size_t columns) {
  fit->rows = rows;
  fit->columns = columns;
  ACE_RESERVE(pool, fit->q, columns * rows);
  ACE_RESERVE(pool, fit->r, columns * columns);
  return ACE_OK;
}

/* Gram-Schmidt, twice over, which leaves Q orthogonal to rounding. */
void ace_fit_factor(ace_fit *fit) {
  for (size_t column = 0; column < fit->columns; column++) {
    double *q = ace_fit_column(fit, column);
    for (int again = 0; again < 2; again++)
      for (size_t earlier = 0; earlier < column; earlier++) {
        const double *other = ace_fit_column(fit, earlier), overlap = dot(other, q, fit->rows);
        fit->r[earlier * fit->columns + column] += overlap;
        for (size_t m = 0; m < fit->rows; m++)
          q[m] -= overlap * other[m];
      }
    const double norm = fit->r[column * fit->columns + column] = sqrt(dot(q, q, fit->rows));
    for (size_t m = 0; m < fit->rows; m++)
      q[m] /= norm;
  }
}

double ace_fit_gain(const ace_fit *fit, size_t column, const double *target) {
  return dot(ace_fit_column(fit, column), target, fit->rows);
}

void ace_fit_solve(const ace_fit *fit, size_t columns, const double *target, double *x) {
  for (size_t n = columns; n-- > 0;) {
    const double *r = fit->r + n * fit->columns + n;
    x[n] = (ace_fit_gain(fit, n, target) - dot(r + 1, x + n + 1, columns - n - 1)) / r[0];
  }
}
