/* Small matrix products, for the wide leaves and the coarsest grid. */
#include "simd/vector.h"

static void contract(void *result, size_t stride, size_t length, const ace_term *term, int terms) {
  enum { COLUMNS = 16, SUMS = MANY_REGISTERS ? 16 : 8 };
  const size_t parts = COLUMNS / LANES, rows = SUMS / parts;
  for (size_t m = 0; m < length; m += rows) {
    real *out = (real *)result + m * stride;
    vec sum[SUMS];
    UNROLL
    for (size_t n = 0; n < SUMS; n++)
      sum[n] = splat(0);
    for (int t = 0; t < terms; t++) {
      const real *in = (const real *)term[t].in + m, *op = term[t].op;
      for (size_t j = term[t].rows; j > 0; j--, in += length, op += COLUMNS) {
        UNROLL
        for (size_t n = 0; n < SUMS; n++)
          sum[n] += in[n / parts] * load(op + n % parts * LANES);
      }
    }
    UNROLL
    for (size_t n = 0; n < SUMS; n++)
      store(out + n / parts * stride + n % parts * LANES, sum[n]);
  }
}

/* `rows` rows of c, of which the first `used` exist, for `parts` vectors of columns. */
INLINE void multiply_tile(real *c, size_t c_stride, ace_matrix a, const real *b, size_t b_stride,
                          size_t used, size_t depth, const size_t rows, const size_t parts) {
  vec sum[8][3];
  const real *row[8];
  UNROLL
  for (size_t r = 0; r < rows; r++) {
    row[r] = (const real *)a.data + (r < used ? r : 0) * a.row;
    UNROLL
    for (size_t p = 0; p < parts; p++)
      sum[r][p] = splat(0);
  }
  for (size_t k = 0; k < depth; k++) {
    vec factor[3];
    UNROLL
    for (size_t p = 0; p < parts; p++)
      factor[p] = load(b + k * b_stride + p * LANES);
    UNROLL
    for (size_t r = 0; r < rows; r++) {
      UNROLL
      for (size_t p = 0; p < parts; p++)
        sum[r][p] += row[r][k * a.column] * factor[p];
    }
  }
  UNROLL
  for (size_t r = 0; r < rows; r++) {
    UNROLL
    for (size_t p = 0; p < parts; p++)
      if (r < used)
        store(c + r * c_stride + p * LANES, sum[r][p]);
  }
}

/* All rows of c. A tile's sums take 12 of 16 registers, or up to 24 of 32. */
INLINE void multiply_strip(real *c, size_t c_stride, ace_matrix a, const real *b, size_t b_stride,
                           size_t rows, size_t depth, const size_t parts) {
  const size_t most = MANY_REGISTERS || parts == 1 ? 8 : 12 / parts;
  for (size_t m = 0; m < rows; m += most, c += most * c_stride) {
    const ace_matrix some = {(const real *)a.data + m * a.row, a.row, a.column};
    if (rows - m > most / 2)
      multiply_tile(c, c_stride, some, b, b_stride, rows - m, depth, most, parts);
    else
      multiply_tile(c, c_stride, some, b, b_stride, rows - m, depth, most / 2, parts);
  }
}

/* The last 8 columns, where that is half a vector. */
static void multiply_narrow(real *c, size_t c_stride, ace_matrix a, const real *b, size_t b_stride,
                            size_t rows, size_t depth) {
  enum { ROWS = 8 };
  for (size_t m = 0; m < rows; m += ROWS) {
    rvec sum[ROWS] = {{0}};
    for (size_t k = 0; k < depth; k++) {
      UNROLL
      for (size_t r = 0; r < ROWS; r++)
        sum[r] += ((const real *)a.data)[(m + r < rows ? m + r : m) * a.row + k * a.column] *
                  load_row(b + k * b_stride);
    }
    for (size_t r = 0; r < ROWS && m + r < rows; r++)
      store_row(c + (m + r) * c_stride, sum[r]);
  }
}

static void multiply(void *c, size_t c_stride, ace_matrix a, const void *b, size_t b_stride,
                     size_t rows, size_t columns, size_t depth) {
  for (size_t n = 0, parts; n < columns; n += parts * LANES) {
    const size_t left = (columns - n) / LANES;
    real *to = (real *)c + n;
    const real *from = (const real *)b + n;
    parts = left < 2 ? 1 : (left == 2 || left == 4 ? 2 : 3);
    if (LANES > ROW_LANES && left == 0)
      multiply_narrow(to, c_stride, a, from, b_stride, rows, depth);
    else if (parts == 3)
      multiply_strip(to, c_stride, a, from, b_stride, rows, depth, 3);
    else if (parts == 2)
      multiply_strip(to, c_stride, a, from, b_stride, rows, depth, 2);
    else
      multiply_strip(to, c_stride, a, from, b_stride, rows, depth, 1);
  }
}

static void butterfly(const ace_rows_at out[2], const ace_rows_at in[2], size_t rows,
                      size_t columns) {
  const ace_rows_at sum = out[0], difference = out[1], first = in[0], second = in[1];
  for (ptrdiff_t row = 0; row < (ptrdiff_t)rows; row++)
    for (size_t n = 0; n < columns; n += ROW_LANES) {
      const rvec a = load_row((const real *)first.first + row * first.stride + n);
      const rvec b = load_row((const real *)second.first + row * second.stride + n);
      store_row((real *)sum.first + row * sum.stride + n, a + b);
      store_row((real *)difference.first + row * difference.stride + n, a - b);
    }
}

/* Half a line is a multiple of 4 long. */
typedef real quad __attribute__((vector_size(4 * ACE_PRECISION)));

static void fold(void *parts, void *lines, size_t count, size_t half, bool into_parts) {
  const size_t padded = (half + ACE_EDGE - 1) / ACE_EDGE * ACE_EDGE;
  for (size_t line = 0; line < count; line++) {
    real *even = (real *)parts + 2 * line * padded, *odd = even + padded;
    real *middle = (real *)lines + (2 * line + 1) * half;
    for (size_t i = 0; i < half; i += 4) {
      quad a, b;
      memcpy(&a, into_parts ? middle + i : even + i, sizeof a);
      memcpy(&b, into_parts ? middle - i - 4 : odd + i, sizeof b);
      b = into_parts ? (quad){b[3], b[2], b[1], b[0]} : b;
      const quad sum = a + b, d = a - b;
      const quad difference = into_parts ? d : (quad){d[3], d[2], d[1], d[0]};
      memcpy(into_parts ? even + i : middle + i, &sum, sizeof sum);
      memcpy(into_parts ? odd + i : middle - i - 4, &difference, sizeof difference);
    }
  }
}

INLINE void move_rows(real *to, const size_t t[2], const real *from, const size_t f[2],
                      const size_t size[3], const size_t length, const bool add) {
  const size_t t0 = t[0], t1 = t[1], f0 = f[0], f1 = f[1], planes = size[0], rows = size[1];
  for (size_t x = 0; x < planes; x++) {
    _Pragma("GCC unroll 4") for (size_t y = 0; y < rows; y++) {
      for (size_t z = 0; z < length; z += ROW_LANES) {
        real *out = to + x * t0 + y * t1 + z;
        const rvec row = load_row(from + x * f0 + y * f1 + z);
        store_row(out, add ? load_row(out) + row : row);
      }
    }
  }
}

static void move(void *to, const size_t t[2], const void *from, const size_t f[2],
                 const size_t size[3], bool add) {
  if (size[2] != ACE_EDGE)
    move_rows(to, t, from, f, size, size[2], add);
  else if (add)
    move_rows(to, t, from, f, size, ACE_EDGE, true);
  else
    move_rows(to, t, from, f, size, ACE_EDGE, false);
}

static double dot(const void *a, const void *b, size_t count) {
  double total = 0;
  for (size_t block = 0; block < count; block += ACE_BLOCK) {
    vec sum = splat(0);
    for (size_t i = block; i < block + ACE_BLOCK; i += LANES)
      sum += load((const real *)a + i) * load((const real *)b + i);
    total += sum_lanes(sum);
  }
  return total;
}
