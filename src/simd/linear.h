/* Small matrix products: every pass through the tree is one of these. */
#include "simd/vector.h"

INLINE void contract_to(const size_t columns, void *result, size_t stride, size_t length,
                        const ace_term *term, int terms, bool add) {
  enum { SUMS = MANY_REGISTERS ? 16 : 8 };
  const size_t parts = columns / LANES, rows = SUMS / parts;
  for (size_t m = 0; m < length; m += rows) {
    real *out = (real *)result + m * stride;
    vec sum[SUMS];
    UNROLL
    for (size_t n = 0; n < SUMS; n++)
      sum[n] = add ? load(out + n / parts * stride + n % parts * LANES) : splat(0);
    for (int t = 0; t < terms; t++) {
      const real *in = (const real *)term[t].in + m, *op = term[t].op;
      for (size_t j = term[t].rows; j > 0; j--, in += length, op += columns) {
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

static void contract_wide(void *result, size_t stride, size_t length, const ace_term *term,
                          int terms) {
  contract_to(16, result, stride, length, term, terms, false);
}

#if LANES == 16
/* A vector holds two output rows, interleaved, so that one broadcast of two inputs feeds both. */
static void contract(void *result, size_t stride, size_t length, const ace_term *term, int terms,
                     bool add) {
  enum { PAIRS = 16 };
  const __m512i twice = _mm512_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7);
  const __m512i apart = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
  for (size_t m = 0; m < length; m += (size_t)2 * PAIRS) {
    vec sum[PAIRS];
    UNROLL
    for (int p = 0; p < PAIRS; p++)
      sum[p] = splat(0);
    for (int t = 0; t < terms; t++) {
      const real *in = (const real *)term[t].in + m, *op = term[t].op;
      for (size_t j = term[t].rows; j > 0; j--, in += length, op += 8) {
        const vec row = _mm512_permutexvar_ps(twice, _mm512_castps256_ps512(load_row(op)));
        UNROLL
        for (size_t p = 0; p < PAIRS; p++) {
          double pair;
          memcpy(&pair, in + 2 * p, sizeof pair);
          sum[p] += row * (vec)_mm512_set1_pd(pair);
        }
      }
    }
    UNROLL
    for (size_t p = 0; p < PAIRS; p++) {
      real *out = (real *)result + (m + 2 * p) * stride;
      const vec rows = _mm512_permutexvar_ps(apart, sum[p]);
      rvec first = _mm512_castps512_ps256(rows), second = _mm512_extractf32x8_ps(rows, 1);
      if (add) {
        first += load_row(out);
        second += load_row(out + stride);
      }
      store_row(out, first);
      store_row(out + stride, second);
    }
  }
}
#else
static void contract(void *result, size_t stride, size_t length, const ace_term *term, int terms,
                     bool add) {
  contract_to(8, result, stride, length, term, terms, add);
}
#endif

/* All rows of c, for `parts` vectors of columns. */
INLINE void multiply_strip(real *c, size_t c_stride, ace_matrix a, const real *b, size_t b_stride,
                           size_t rows, size_t depth, const size_t parts) {
  enum { ROWS = MANY_REGISTERS ? 8 : 6 };
  for (size_t m = 0; m < rows; m += ROWS) {
    vec sum[ROWS][3];
    const real *row[ROWS];
    UNROLL
    for (size_t r = 0; r < ROWS; r++) {
      row[r] = (const real *)a.data + (m + r < rows ? m + r : m) * a.row;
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
      for (size_t r = 0; r < ROWS; r++) {
        UNROLL
        for (size_t p = 0; p < parts; p++)
          sum[r][p] += row[r][k * a.column] * factor[p];
      }
    }
    UNROLL
    for (size_t r = 0; r < ROWS; r++) {
      UNROLL
      for (size_t p = 0; p < parts; p++)
        if (m + r < rows)
          store(c + (m + r) * c_stride + p * LANES, sum[r][p]);
    }
  }
}

static void multiply(void *c, size_t c_stride, ace_matrix a, const void *b, size_t b_stride,
                     size_t rows, size_t columns, size_t depth) {
  for (size_t n = 0, parts; n < columns; n += parts * LANES) {
    const size_t left = (columns - n) / LANES;
    real *to = (real *)c + n;
    const real *from = (const real *)b + n;
    parts = left == 1 ? 1 : 2 + (MANY_REGISTERS && left != 2 && left != 4);
    if (MANY_REGISTERS && parts == 3)
      multiply_strip(to, c_stride, a, from, b_stride, rows, depth, 3);
    else if (parts == 2)
      multiply_strip(to, c_stride, a, from, b_stride, rows, depth, 2);
    else
      multiply_strip(to, c_stride, a, from, b_stride, rows, depth, 1);
  }
}

static void move_block(void *to, const size_t t[2], const void *from, const size_t f[2], bool add) {
  const size_t t0 = t[0], t1 = t[1], f0 = f[0], f1 = f[1];
  for (size_t x = 0; x < ACE_EDGE; x++) {
    UNROLL
    for (size_t y = 0; y < ACE_EDGE; y++) {
      UNROLL
      for (size_t z = 0; z < ACE_EDGE; z += ROW_LANES) {
        real *out = (real *)to + x * t0 + y * t1 + z;
        const rvec row = load_row((const real *)from + x * f0 + y * f1 + z);
        store_row(out, add ? load_row(out) + row : row);
      }
    }
  }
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
