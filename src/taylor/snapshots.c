#include "taylor/snapshots.h"

#include "base/least_squares.h"

/* Order n of an operator goes as 1/R^(n+1), and its share of the force as about 0.4^n. So the term
 * of degree m in the strain e is about (1.7 e)^m of the force. */
static const double growth = 1.7;
/* The RMS error of a snapshot, from rounding and from the ends of its Ewald sums. */
static const double noise_in_float = 5e-8, noise_in_double = 1e-14;
static const double most_bytes = 256e6;
enum { STRAINS = 6, CUBICS = 84 }; /* monomials in them, of degree 3 or less */

ace_status ace_snapshots_keep(ace_pool *pool, ace_snapshots *s, const ace_lattice *cell,
                              const void *operators, size_t reals, size_t precision) {
  s->count = reals == s->reals ? s->count : 0;
  s->reals = reals;
  s->precision = precision;
  int place = s->count;
  if (place == ACE_MOST_SNAPSHOTS ||
      (place > 0 && (double)place * (double)(reals * precision) > most_bytes)) {
    double strain[STRAINS], farthest = -1;
    for (int n = 0; n < s->count; n++) {
      const double away = ace_lattice_strain_tensor(cell, &s->cell[n], strain);
      place = away > farthest ? n : place;
      farthest = fmax(farthest, away);
    }
  }
  ACE_TRY(ace_reserve(pool, (void *)&s->data[place], reals, precision));
  memcpy(s->data[place], operators, reals * precision);
  s->cell[place] = *cell;
  s->count += place == s->count;
  return ACE_OK;
}

/* A column of the fit: the monomials at snapshot n, and its own row for what a cubic misses. */
static void fill_column(const ace_snapshots *s, int n, const ace_lattice *cell, double *column) {
  double factor[STRAINS + 1] = {1};
  const double away = growth * ace_lattice_strain_tensor(cell, &s->cell[n], factor + 1);
  for (int a = 1; a <= STRAINS; a++)
    factor[a] *= growth;
  int row = 0;
  for (int a = 0; a <= STRAINS; a++)
    for (int b = a; b <= STRAINS; b++)
      for (int c = b; c <= STRAINS; c++)
        column[row++] = factor[a] * factor[b] * factor[c];
  column[CUBICS + n] =
      pow(away, 4) + (s->precision == sizeof(float) ? noise_in_float : noise_in_double);
}

/* At the cell itself all monomials are zero, but for the constant. */
static ace_status fit_weights(ace_pool *scratch, const ace_snapshots *s, const ace_lattice *cell,
                              double *weight, double *error) {
  const size_t count = (size_t)s->count;
  ace_fit fit = {0};
  double miss[CUBICS + ACE_MOST_SNAPSHOTS] = {1};
  ACE_TRY(ace_fit_init(scratch, &fit, CUBICS + count, count));
  for (int n = 0; n < s->count; n++)
    fill_column(s, n, cell, ace_fit_column(&fit, (size_t)n));
  ace_fit_factor(&fit);
  ace_fit_solve(&fit, count, miss, weight);
  for (int n = 0; n < s->count; n++) {
    double column[CUBICS + ACE_MOST_SNAPSHOTS] = {0};
    fill_column(s, n, cell, column);
    for (size_t row = 0; row < fit.rows; row++)
      miss[row] -= weight[n] * column[row];
  }
  double squares = 0;
  for (size_t row = 0; row < fit.rows; row++)
    squares += ace_square(miss[row]);
  *error = sqrt(squares);
  return ACE_OK;
}

static inline void blend(const size_t precision, const ace_snapshots *s, const double *weight,
                         void *operators) {
  enum { CHUNK = 256 };
  for (size_t first = 0; first < s->reals; first += CHUNK) {
    const size_t some = s->reals - first < CHUNK ? s->reals - first : CHUNK;
    double sum[CHUNK] = {0};
    for (int n = 0; n < s->count; n++)
      for (size_t i = 0; i < some; i++)
        sum[i] += weight[n] * ace_real_get(s->data[n], precision, first + i);
    for (size_t i = 0; i < some; i++)
      ace_real_set(operators, precision, first + i, sum[i]);
  }
}

ace_status ace_snapshots_blend(ace_context *context, const ace_snapshots *s,
                               const ace_lattice *cell, double tolerance, void *operators,
                               bool *is_done) {
  ACE_SCRATCH(scratch, context);
  double weight[ACE_MOST_SNAPSHOTS] = {0}, error = INFINITY;
  if (s->count)
    ACE_TRY(fit_weights(&scratch, s, cell, weight, &error));
  *is_done = error <= tolerance;
  if (*is_done && s->precision == sizeof(float))
    blend(sizeof(float), s, weight, operators);
  else if (*is_done)
    blend(sizeof(double), s, weight, operators);
  return ACE_OK;
}
