/* M2M, M2L and L2L of the taylor backend, equations (9) and (10) of docs/method.md. Boxes that
 * share an operator lie across the lanes, so each is a matrix product. */
#include "simd/taylor_kernels.h"
#include "simd/vector.h"

enum {
  WIDE = ACE_BATCH / LANES,                     /* vectors in a row of a panel */
  MOST_ROWS = WIDE > 4 ? 1 : (WIDE > 2 ? 3 : 6) /* whose sums stay in 12 registers */
};

/* panel[k] += sum over j > 0 of step^j/j! times the element j further along an axis.
 * Each element is changed before those that it reads. */
static void shift(const ace_tensors *tensors, const double step[3], bool are_locals, void *panel) {
  vec(*row)[WIDE] = panel;
  for (int a = 0; a < 3; a++) {
    double factor[ACE_MAX_TAYLOR_ORDER + 1] = {1};
    for (int j = 1; j <= tensors->order; j++)
      factor[j] = factor[j - 1] * step[a] / j;
    for (int i = 0; i < tensors->count && step[a] != 0; i++) {
      const int k = are_locals ? i : tensors->count - 1 - i;
      vec sum[WIDE] = {{0}};
      for (int from = k, j = 0; from >= 0; j++) {
        UNROLL
        for (int v = 0; v < WIDE; v++)
          sum[v] += (real)factor[j] * row[from][v];
        from = are_locals ? tensors->element[from].above[a] : tensors->element[from].below[a];
      }
      memcpy(row[k], sum, sizeof sum);
    }
  }
}

static void rescale(int degree, double factor, double ratio, void *panel) {
  vec *v = panel;
  for (int d = 0; d <= degree; d++) {
    for (int k = WIDE * ace_terms(d - 1); k < WIDE * ace_terms(d); k++)
      v[k] *= (real)factor;
    factor *= ratio;
  }
}

static void unfold(const ace_tensors *tensors, int order, const void *op, int mirror, void *cube) {
  static const real sign_by_flips[8] = {1, -1, -1, 1, -1, 1, 1, -1};
  for (int k = 0; k < ace_terms(order); k++)
    ((real *)cube)[tensors->place[k]] =
        sign_by_flips[mirror & tensors->element[k].odd] * ((const real *)op)[k];
}

/* In the cube, the place of n + m is that of n plus that of m. The small terms come first. */
INLINE void correlate_rows(const int rows, const int *place, const real *cube, int n, int inputs,
                           const vec *in, real sign, vec *out) {
  vec sum[MOST_ROWS][WIDE];
  const real *row[MOST_ROWS];
  UNROLL
  for (int r = 0; r < rows; r++) {
    row[r] = cube + place[n + r];
    UNROLL
    for (int v = 0; v < WIDE; v++)
      sum[r][v] = splat(0);
  }
  for (ptrdiff_t m = inputs - 1; m >= 0; m--) {
    const ptrdiff_t at = place[m];
    UNROLL
    for (int r = 0; r < rows; r++) {
      UNROLL
      for (int v = 0; v < WIDE; v++)
        sum[r][v] += row[r][at] * in[m * WIDE + v];
    }
  }
  UNROLL
  for (int r = 0; r < rows; r++) {
    UNROLL
    for (int v = 0; v < WIDE; v++)
      out[(n + r) * WIDE + v] += sign * sum[r][v];
  }
}

static void correlate(const ace_tensors *tensors, int lowest, int order, const void *cube,
                      const void *in, double sign, void *out) {
  enum { HALF = (MOST_ROWS + 1) / 2 };
  const int *place = tensors->place;
  for (int degree = lowest; degree <= order; degree++) {
    const int inputs = ace_terms(order - degree), end = ace_terms(degree);
    int n = ace_terms(degree - 1);
    for (; n + MOST_ROWS <= end; n += MOST_ROWS)
      correlate_rows(MOST_ROWS, place, cube, n, inputs, in, (real)sign, out);
    for (; n + HALF <= end; n += HALF)
      correlate_rows(HALF, place, cube, n, inputs, in, (real)sign, out);
    for (; n < end; n++)
      correlate_rows(1, place, cube, n, inputs, in, (real)sign, out);
  }
}

static void to_lanes(const void *const row[ACE_BATCH], size_t count, void *panel) {
  for (size_t v = 0; v < WIDE; v++)
    for (size_t k = 0; k < count; k += LANES) {
      vec square[LANES];
      UNROLL
      for (size_t lane = 0; lane < LANES; lane++)
        square[lane] = load((const real *)row[v * LANES + lane] + k);
      transpose(LANES, square);
      UNROLL
      for (size_t i = 0; i < LANES; i++)
        ((vec *)panel)[(k + i) * WIDE + v] = square[i];
    }
}

static void from_lanes(const void *panel, size_t count, void *const row[ACE_BATCH]) {
  for (size_t v = 0; v < WIDE; v++)
    for (size_t k = 0; k < count; k += LANES) {
      vec square[LANES];
      UNROLL
      for (size_t i = 0; i < LANES; i++)
        square[i] = k + i < count ? ((const vec *)panel)[(k + i) * WIDE + v] : splat(0);
      transpose(LANES, square);
      for (size_t lane = 0; lane < LANES; lane++) {
        real *to = row[v * LANES + lane];
        if (to)
          store(to + k, load(to + k) + square[lane]);
      }
    }
}
