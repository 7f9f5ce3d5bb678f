/* Small linear fits, by QR factors. */
#pragma once

#include "base/pool.h"

typedef struct {
  size_t rows, columns;
  double *q; /* [column][row]: the matrix, and then Q */
  double *r; /* [column][column] */
} ace_fit;

/* `fit` must be zeroed. Its matrix starts as zeros. */
ace_status ace_fit_init(ace_pool *pool, ace_fit *fit, size_t rows, size_t columns);

static inline double *ace_fit_column(const ace_fit *fit, size_t column) {
  return fit->q + column * fit->rows;
}

/* Once the matrix is filled. */
void ace_fit_factor(ace_fit *fit);

/* The size of what a column adds to the fit of `target` by those before it. */
double ace_fit_gain(const ace_fit *fit, size_t column, const double *target);

/* The best factors x for the first `columns` columns. */
void ace_fit_solve(const ace_fit *fit, size_t columns, const double *target, double *x);
