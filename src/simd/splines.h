/* Charge assignment and force interpolation with B-splines: C2M and L2O, equation (2) of
 * docs/method.md, for direct leaves. Each point goes straight to the order^3 grid values around it.
 *
 * A tile's window is [16][16][16]. The weights along z are one row of 8, with zeros beyond the
 * order. Points pass through short loops in batches, so that their iterations overlap. */
#include "simd/vector.h"

enum { WINDOW = ACE_WINDOW, SPLINE_BATCH = 32 };

typedef struct {
  _Alignas(64) real value[3][ACE_EDGE], slope[3][ACE_EDGE];
} point_weights;

/* For C2M the weights along z include the charge, and are rotated to put z in lane z % 8. */
INLINE void find_weights(const int order, const bool for_c2m, const real *coefficient,
                         const real *local, size_t corner, point_weights *weights) {
  const real *of_axis[3] = {coefficient, coefficient,
                            coefficient + (for_c2m ? ACE_EDGE - corner % ACE_EDGE : 0)};
  UNROLL
  for (size_t z = 0; z < ACE_EDGE; z += ROW_LANES) {
    rvec value[3], slope[3];
    UNROLL
    for (size_t a = 0; a < 3; a++)
      value[a] = slope[a] = load_row(of_axis[a] + (size_t)(order - 1) * WINDOW + z);
    UNROLL
    for (int k = order - 2; k >= 0; k--) {
      UNROLL
      for (size_t a = 0; a < 3; a++) {
        value[a] = value[a] * local[a] + load_row(of_axis[a] + (size_t)k * WINDOW + z);
        slope[a] = k ? slope[a] * local[a] + value[a] : slope[a];
      }
    }
    UNROLL
    for (size_t a = 0; a < 3; a++) {
      store_row(weights->value[a] + z, for_c2m && a == 2 ? value[a] * local[3] : value[a]);
      if (!for_c2m)
        store_row(weights->slope[a] + z, slope[a]);
    }
  }
}

INLINE size_t find_batch(const int order, const bool for_c2m, const real *coefficient,
                         ace_leaf tile, size_t first, point_weights *weights, size_t *corner) {
  const size_t count = tile.count - first < SPLINE_BATCH ? tile.count - first : SPLINE_BATCH;
  for (size_t n = 0; n < count; n++) {
    const size_t point = tile.order[first + n];
    real local[4];
    memcpy(local, (const real *)tile.local + 4 * point, sizeof local);
    corner[n] = tile.corner[point];
    find_weights(order, for_c2m, coefficient, local, corner[n], &weights[n]);
  }
  return count;
}

/* C2M. Unaligned rows are slow to store and to load again. So all sums go to the upper half of a
 * window's row, where z and z + 8 share a lane. The points come in slices of rising z. After a
 * slice, its lowest grid values are complete, and are saved in the lower half. At the end they are
 * subtracted from the upper half, which leaves the values at z + 8. */

INLINE void add_point(const int order, const point_weights *weights, real *sums) {
  UNROLL
  for (size_t z = 0; z < ACE_EDGE; z += ROW_LANES) {
    rvec plane[ACE_EDGE];
    UNROLL
    for (int j = 0; j < order; j++)
      plane[j] = weights->value[1][j] * load_row(weights->value[2] + z);
    UNROLL
    for (size_t i = 0; i < (size_t)order; i++) {
      const real along_x = weights->value[0][i];
      UNROLL
      for (size_t j = 0; j < (size_t)order; j++) {
        real *row = sums + (i * WINDOW + j) * WINDOW + z;
        store_row(row, load_row(row) + along_x * plane[j]);
      }
    }
  }
}

/* The three things that are done to each row. `done` lanes have been saved so far. */
enum { CLEAR, SAVE, SEPARATE };
INLINE void treat_row(const int task, const size_t slice, size_t done, real *row) {
  static const real step[WINDOW] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};
  if (task == SAVE)
    memcpy(row + done, row + ACE_EDGE + done, slice * sizeof *row);
  for (size_t z = 0; z < WINDOW && task == CLEAR; z += LANES)
    store(row + z, splat(0));
  for (size_t z = 0; z < ACE_EDGE && task == SEPARATE; z += ROW_LANES) {
    const rvec both = load_row(row + ACE_EDGE + z);
    const rvec lower = load_row(row + z) + load_row(step + ACE_EDGE - done + z) * both;
    store_row(row + z, lower);
    store_row(row + ACE_EDGE + z, both - lower);
  }
}

INLINE void treat_rows(const int task, const size_t slice, size_t done, const ace_interval reach[2],
                       real *window) {
  const ace_interval x = reach[0], y = reach[1];
  for (size_t i = x.first; i < x.first + x.count; i++) {
    _Pragma("GCC unroll 4") for (size_t j = y.first; j < y.first + y.count; j++) {
      treat_row(task, slice, done, window + (i * WINDOW + j) * WINDOW);
    }
  }
}

INLINE void spread_order(const int order, const real *coefficient, ace_leaf tile,
                         const ace_interval reach[2], real *window) {
  const size_t slice = (size_t)ace_slice_of(order);
  point_weights weights[SPLINE_BATCH];
  size_t corner[SPLINE_BATCH], done = tile.corner[tile.order[0]] % ACE_EDGE / slice * slice;
  treat_rows(CLEAR, slice, done, reach, window);
  for (size_t first = 0; first < tile.count; first += SPLINE_BATCH) {
    const size_t count = find_batch(order, true, coefficient, tile, first, weights, corner);
    for (size_t n = 0; n < count; n++) {
      const size_t z = corner[n] % ACE_EDGE;
      for (; done + slice <= z; done += slice)
        treat_rows(SAVE, slice, done, reach, window);
      add_point(order, &weights[n], window + corner[n] - z + ACE_EDGE);
    }
  }
  treat_rows(SEPARATE, slice, done, reach, window);
}

/* L2O */

enum { VALUE, ALONG_X, ALONG_Y, LINES };

/* Sums the grid values around a point along x and y, in as many rows as the registers hold. */
INLINE void gather_lines(const int order, const point_weights *weights, const real *grid,
                         real line[LINES][ACE_EDGE]) {
  const size_t rows = (size_t)(order < ACE_EDGE || MANY_REGISTERS ? order : order / 2);
  ROLLED
  for (size_t z = 0; z < (size_t)order; z += ROW_LANES) {
    rvec sum[LINES] = {{0}};
    ROLLED
    for (size_t first = 0; first < (size_t)order; first += rows) {
      rvec value[ACE_EDGE], slope[ACE_EDGE];
      const real *plane = grid + first * WINDOW + z;
      UNROLL
      for (size_t j = 0; j < rows; j++) {
        const rvec row = in_register(load_row(plane + j * WINDOW));
        value[j] = weights->value[0][0] * row;
        slope[j] = weights->slope[0][0] * row;
      }
      ROLLED
      for (size_t i = 1; i < (size_t)order; i++) {
        UNROLL
        for (size_t j = 0; j < rows; j++) {
          const rvec row = in_register(load_row(plane + (i * WINDOW + j) * WINDOW));
          value[j] += weights->value[0][i] * row;
          slope[j] += weights->slope[0][i] * row;
        }
      }
      UNROLL
      for (size_t j = 0; j < rows; j++) {
        sum[ALONG_X] += weights->value[1][first + j] * slope[j];
        sum[VALUE] += weights->value[1][first + j] * value[j];
        sum[ALONG_Y] += weights->slope[1][first + j] * value[j];
      }
    }
    UNROLL
    for (size_t l = 0; l < LINES; l++)
      store_row(line[l] + z, sum[l]);
  }
}

/* result = the gradient and the value */
INLINE void gather_along_z(const int order, const point_weights *weights,
                           real line[LINES][ACE_EDGE], real result[4]) {
  rvec total[4] = {-(rvec){0}, -(rvec){0}, -(rvec){0}, -(rvec){0}};
  UNROLL
  for (size_t z = 0; z < (size_t)order; z += ROW_LANES) {
    const rvec value = load_row(weights->value[2] + z);
    total[0] += load_row(line[ALONG_X] + z) * value;
    total[1] += load_row(line[ALONG_Y] + z) * value;
    total[2] += load_row(line[VALUE] + z) * load_row(weights->slope[2] + z);
    total[3] += load_row(line[VALUE] + z) * value;
  }
  sum_rows(total, result);
}

INLINE void gather_order(const int order, const real *coefficient, ace_leaf tile,
                         const real *window, const ace_observers *observers) {
  const ace_observers o = *observers;
  point_weights weights[SPLINE_BATCH];
  size_t corner[SPLINE_BATCH];
  for (size_t first = 0; first < tile.count; first += SPLINE_BATCH) {
    const size_t count = find_batch(order, false, coefficient, tile, first, weights, corner);
    const uint32_t *point = tile.order + first;
    _Alignas(64) real line[SPLINE_BATCH][LINES][ACE_EDGE], result[SPLINE_BATCH][4];
    for (size_t n = 0; n < count; n++) {
      __builtin_prefetch(o.field ? o.field[point[n]] : o.potential + point[n]);
      gather_lines(order, &weights[n], window + corner[n], line[n]);
    }
    for (size_t n = 0; n < count; n++)
      gather_along_z(order, &weights[n], line[n], result[n]);
    for (size_t n = 0; n < count && o.potential; n++)
      o.potential[point[n]] += o.potential_unit * result[n][3];
    for (size_t n = 0; n < count && o.field; n++) {
      UNROLL
      for (int a = 0; a < 3; a++)
        o.field[point[n]][a] += o.field_unit[a] * result[n][a];
    }
  }
}

#define FOR_EACH_ORDER(X) X(4) X(5) X(6) X(7) X(8)

#define SPREAD(n)                                                                                  \
  if (order == (n))                                                                                \
    spread_order(n, coefficient, tile, reach, window);
static void spread_points(int order, const void *coefficient, ace_leaf tile,
                          const ace_interval reach[2], void *window) {
  FOR_EACH_ORDER(SPREAD)
}

#define GATHER(n)                                                                                  \
  if (order == (n))                                                                                \
    gather_order(n, coefficient, tile, window, observers);
static void gather_points(int order, const void *coefficient, ace_leaf tile, const void *window,
                          const ace_observers *observers) {
  FOR_EACH_ORDER(GATHER)
}
