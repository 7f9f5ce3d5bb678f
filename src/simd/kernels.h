/* The table of vector kernels. kernels.c is compiled once for each instruction set and precision;
 * `void *` stands for an array of that precision. */
#pragma once

#include "base/context.h"

enum {
  ACE_EDGE = 8,                               /* grid values along a block */
  ACE_BLOCK = ACE_EDGE * ACE_EDGE * ACE_EDGE, /* grid values in a block */
  ACE_WINDOW = 2 * ACE_EDGE,                  /* those that a tile's points reach along an axis */
  ACE_LANES = 16,                             /* in the widest vector */
  ACE_MAX_ORDER = 16
};

/* One summand of `contract`: rows of `in`, and as many rows of 16 in `op`. */
typedef struct {
  const void *in, *op;
  size_t rows;
} ace_term;

/* One summand of `sweep_block`: rows of 64 that run forwards from `in` and backwards from `mirror`,
 * and as many rows of 8 in `op`. */
typedef struct {
  const void *in, *mirror, *op;
  size_t rows;
} ace_mirrored_term;

typedef struct {
  void *out;
  const ace_mirrored_term *term;
  int terms, parity; /* 1 or -1 */
  bool add;
  const void *next_in, *next_out; /* two blocks to bring into the cache meanwhile */
} ace_block_job;

/* A matrix with element (i, j) at data[i * row + j * column]. */
typedef struct {
  const void *data;
  size_t row, column;
} ace_matrix;

/* How `locate` cuts the brick of cell/lattice.h into cells, one spacing wide, and leaves. */
typedef struct {
  double corner[3], vector[3][3], per_spacing[3];
  int periodic, cells[3], leaf_edge;
} ace_leaf_grid;

/* The points of one leaf: local[order[k]] = (x, y, z in [-1, 1], charge) for k < count. */
typedef struct {
  const void *local;
  const uint32_t *order;
  size_t count;
  const uint16_t *corner; /* direct leaves: each point's first grid value in the window */
} ace_leaf;

/* Consecutive grid values along an axis */
typedef struct {
  size_t first, count;
} ace_interval;

/* Rows that start `stride` apart, forwards or backwards. */
typedef struct {
  void *first;
  ptrdiff_t stride;
} ace_rows_at;

/* Where L2O adds its results, and their units. Either array may be NULL. */
typedef struct {
  double *potential, (*field)[3];
  double potential_unit, field_unit[3];
} ace_observers;

/* The modes (h, +-k, +-l) of the coarsest grid for one h and k, as products of cosines (0) and
 * sines (1). Element [x][y][z][l] is at x * plane + (2 y + z) * row_length + l. */
typedef struct {
  size_t plane, row_length;
  /* The influence function T, and twice its derivatives by k^2 along periodic and along open axes.
   * The signs (sk, sl), 0 for plus, are at (2 sk + sl) * sign_stride. */
  const void *green, *periodic_slope, *open_slope;
  size_t sign_stride;
  int periodic;
  double kx, ky[2], kz[2], kz_step; /* k = (kx, ky[sk], kz[sk] +- l kz_step) */
} ace_modes;

typedef struct {
  const char *name;
  size_t precision; /* bytes in a real */
  int lanes;
  const struct ace_simd_near *near;
  const struct ace_simd_taylor *taylor;
  const struct ace_simd_bonded *bonded; /* in double alone */

  /* For i < 4 and m < 64, with sums over the terms and their rows j,
   *     s = sum of (in[j][m] + mirror[-j][m]) op[j][i],        out[m][i] (+)= s + d,
   *     d = sum of (in[j][m] - mirror[-j][m]) op[j][4 + i],    out[m][7 - i] (+)= parity (s - d).
   * The contracted index moves last, so three calls restore the layout. */
  void (*sweep_block)(const ace_block_job *job);
  /* out[m * stride + i] = sum over terms and rows j of in[j * length + m] * op[j * 16 + i],
   * for i < 16 and m < length, a multiple of 16. */
  void (*contract)(void *out, size_t stride, size_t length, const ace_term *term, int terms);
  /* c[m][n] = sum_k a(m, k) * b[k][n], with `columns` a multiple of 8 */
  void (*multiply)(void *c, size_t c_stride, ace_matrix a, const void *b, size_t b_stride,
                   size_t rows, size_t columns, size_t depth);
  /* out[0] = in[0] + in[1] and out[1] = in[0] - in[1], with `columns` a multiple of 8 */
  void (*butterfly)(const ace_rows_at out[2], const ace_rows_at in[2], size_t rows, size_t columns);
  /* Converts between lines of 2 * half values and their even and odd parts about the middle, which
   * are parts[line][0, 1][half rounded up to 8]. Each direction is the transpose of the other. */
  void (*fold)(void *parts, void *lines, size_t count, size_t half, bool into_parts);
  /* to[x * t[0] + y * t[1] + z] (+)= from[x * f[0] + y * f[1] + z]; size[2] is a multiple of 8 */
  void (*move)(void *to, const size_t t[2], const void *from, const size_t f[2],
               const size_t size[3], bool add);
  /* for `count` a multiple of 512 */
  double (*dot)(const void *a, const void *b, size_t count);

  /* Wraps points into the brick, and finds their cells and their places in their leaves. */
  void (*locate)(const ace_leaf_grid *grid, const double (*x)[3], size_t count, int32_t (*cell)[3],
                 void *local);
  /* moments[i][j][k] = sum of q T_i(x) T_j(y) T_k(z), for Chebyshev polynomials below `order`.
   * Rows are 8 long up to order 8, and 16 beyond. */
  void (*c2m)(int order, ace_leaf leaf, void *moments);
  /* Adds the expansion sum of local[i][j][k] T_i(x) T_j(y) T_k(z), and its gradient.
   * Its rows are always 16 long. */
  void (*l2o)(int order, ace_leaf leaf, const void *local, const ace_observers *observers);
  /* Charge assignment and force interpolation, between a tile with direct leaves and its
   * window[16][16][16]. The order is 4 to 8. Spline weight j is the sum of coefficient[k][j]
   * t^k, for t in [-1, 1], and each row of 8 coefficients is stored twice. `spread` needs one point
   * or more, sorted by slices. It overwrites the rows that they may `reach` along x and y. */
  void (*spread)(int order, const void *coefficient, ace_leaf tile, const ace_interval reach[2],
                 void *window);
  void (*gather)(int order, const void *coefficient, ace_leaf tile, const void *window,
                 const ace_observers *observers);

  /* (c[i] + i s[i]) *= (cosine[i] + i sense sine[i]) * exp(i sense phase) */
  void (*rotate)(void *c, void *s, const void *cosine, const void *sine, const double phase[2],
                 int sense, size_t count);
  /* Multiplies each mode by T, or for a component ab >= 0 by delta_ab T + slope k_a k_b. */
  void (*filter)(const ace_modes *modes, int component, const void *in, void *out);
  /* virial[ab] += sum of |mode|^2 (delta_ab T + slope k_a k_b) */
  void (*mode_virial)(const ace_modes *modes, const void *in, double virial[6]);
} ace_simd;

/* The fastest kernels that this processor runs, or those that ACE_PERIODIC_ISA names. */
ace_status ace_simd_choose(ace_context *context, size_t precision, const ace_simd **simd);

/* The thickness of a slice: a power of two of grid cells along z, whose points together reach at
 * most 8 grid values. */
static inline int ace_slice_of(int order) {
  return order <= 5 ? 4 : (order <= 7 ? 2 : 1);
}

static inline size_t ace_leaf_row(int order) {
  return order <= 8 ? 8 : 16;
}
