/* From points to the expansions of their leaves, and back. */
#include "simd/vector.h"

static void locate(const ace_leaf_grid *grid, const double (*restrict x)[3], size_t count,
                   int32_t (*restrict cell)[3], void *places) {
  real(*restrict local)[4] = places;
  const ace_leaf_grid g = *grid;
  const double per_half_leaf = 2.0 / g.leaf_edge;
  double per_period[3], first[3], last[3];
  for (int a = 0; a < 3; a++) {
    per_period[a] = a < g.periodic ? 1 / g.vector[a][a] : 0;
    first[a] = a < g.periodic ? 0 : -0x1p30;
    last[a] = a < g.periodic ? g.cells[a] - 1 : 0x1p30;
  }
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    double u0 = x[i][0] - g.corner[0], u1 = x[i][1] - g.corner[1], u2 = x[i][2] - g.corner[2];
    const double n2 = floor(u2 * per_period[2]);
    u2 -= n2 * g.vector[2][2];
    u1 -= n2 * g.vector[2][1];
    const double n1 = floor(u1 * per_period[1]);
    u1 -= n1 * g.vector[1][1];
    u0 -= n2 * g.vector[2][0] + n1 * g.vector[1][0];
    u0 -= floor(u0 * per_period[0]) * g.vector[0][0];
    UNROLL
    for (int a = 0; a < 3; a++) {
      const double t = (a == 0 ? u0 : (a == 1 ? u1 : u2)) * g.per_spacing[a];
      double box = floor(t); /* rounding may leave a point just outside the brick */
      box = box < first[a] ? first[a] : box;
      box = box > last[a] ? last[a] : box;
      cell[i][a] = (int32_t)box;
      local[i][a] = (real)((t - ((int32_t)box & -g.leaf_edge)) * per_half_leaf - 1);
    }
    local[i][3] = 0; /* the strength comes later */
  }
}

/* Coordinates and charges of up to LANES points, from `first` on. Spare lanes get no charge. */
INLINE size_t gather(ace_leaf leaf, size_t first, vec point[4]) {
  const size_t count = leaf.count - first < LANES ? leaf.count - first : LANES;
  gather_records(leaf.local, leaf.order + first, count, point);
  return count;
}

/* t[k] = first * T_k(x) */
INLINE void chebyshev(const int order, vec x, vec first, vec *t) {
  t[0] = first;
  t[1] = first * x;
  UNROLL
  for (int k = 2; k < order; k++)
    t[k] = (x + x) * t[k - 1] - t[k - 2];
}

/* d[k] = T_k'(x) = k U_(k-1)(x) */
INLINE void chebyshev_slope(const int order, vec x, vec *d) {
  vec u = splat(1), below = splat(0);
  d[0] = below;
  UNROLL
  for (int k = 1; k < order; k++) {
    d[k] = (real)k * u;
    const vec next = (x + x) * u - below;
    below = u;
    u = next;
  }
}

enum { BATCH = 64 }; /* points whose polynomials C2M holds at a time */

/* The polynomials of a batch. x and y are read one number at a time, and z as rows. */
typedef struct {
  _Alignas(64) real x[ACE_MAX_ORDER][BATCH], y[ACE_MAX_ORDER][BATCH], z[BATCH * ACE_MAX_ORDER];
} batch;

/* T_j(y) T_k(z) of one point, for the vector that starts at element jk = j * row + k. */
INLINE vec outer_product(const size_t row, const batch *b, size_t point, size_t jk) {
  const size_t j = jk / row;
#if LANES == 16
  if (row == 8)
    return scale_row_twice(b->y[j][point], b->y[j + 1][point], load_row(b->z + point * row));
#endif
  return b->y[j][point] * load(b->z + point * row + jk % row);
}

/* moments[i][jk] (+)= sum over the batch, for 8 values of i and VECTORS vectors of jk */
enum { VECTORS = MANY_REGISTERS ? 2 : 1 };
INLINE void add_moments(const size_t row, const batch *b, size_t count, size_t i, size_t jk,
                        real *moments, bool add) {
  vec sum[8][VECTORS];
  real *out = moments + i * row * row + jk;
  UNROLL
  for (size_t n = 0; n < (size_t)8 * VECTORS; n++)
    sum[n % 8][n / 8] = add ? load(out + n % 8 * row * row + n / 8 * LANES) : splat(0);
  for (size_t point = 0; point < count; point++) {
    UNROLL
    for (size_t p = 0; p < VECTORS; p++) {
      const vec yz = outer_product(row, b, point, jk + p * LANES);
      UNROLL
      for (size_t r = 0; r < 8; r++)
        sum[r][p] += b->x[i + r][point] * yz;
    }
  }
  UNROLL
  for (size_t n = 0; n < (size_t)8 * VECTORS; n++)
    store(out + n % 8 * row * row + n / 8 * LANES, sum[n % 8][n / 8]);
}

INLINE void c2m_rows(const size_t row, size_t order, ace_leaf leaf, real *moments) {
  batch b;
  for (size_t first = 0; first < leaf.count; first += BATCH) {
    size_t count = 0;
    while (count < BATCH && first + count < leaf.count) {
      vec point[4], t[ACE_MAX_ORDER];
      const size_t fresh = gather(leaf, first + count, point);
      UNROLL
      for (int a = 0; a < 2; a++) {
        chebyshev((int)row, point[a], a == 0 ? point[3] : splat(1), t);
        UNROLL
        for (size_t k = 0; k < row; k++)
          store((a == 0 ? b.x : b.y)[k] + count, t[k]);
      }
      chebyshev((int)row, point[2], splat(1), t);
      transpose(row, t);
      UNROLL
      for (size_t k = 0; k < row; k++)
        store(b.z + count * row + k * LANES, t[k]);
      count += fresh;
    }
    for (size_t i = 0; i < row; i += 8)
      for (size_t jk = 0; jk < order * row; jk += (size_t)VECTORS * LANES)
        add_moments(row, &b, count, i, jk, moments, first > 0);
  }
}

static void c2m(int order, ace_leaf leaf, void *moments) {
  if (order <= 8)
    c2m_rows(8, (size_t)order, leaf, moments);
  else
    c2m_rows(16, (size_t)order, leaf, moments);
}

/* Points lie across the lanes. `padded` >= order is a constant; coefficients between are zero. */
INLINE void l2o_padded(const int padded, int order, ace_leaf leaf, const real *local,
                       const ace_observers *out) {
  const size_t row = ACE_MAX_ORDER;
  for (size_t first = 0; first < leaf.count; first += LANES) {
    vec point[4], t[2][ACE_MAX_ORDER], d[2][ACE_MAX_ORDER], tz[ACE_MAX_ORDER], dz[ACE_MAX_ORDER];
    const size_t count = gather(leaf, first, point);
    UNROLL
    for (int a = 0; a < 3; a++) {
      chebyshev(padded, point[a], splat(1), a < 2 ? t[a] : tz);
      chebyshev_slope(padded, point[a], a < 2 ? d[a] : dz);
    }
    vec value = {0}, gradient[3] = {{0}};
    for (size_t i = 0; i < (size_t)order; i++) {
      vec plane = {0}, plane_y = {0}, plane_z = {0};
      for (size_t j = 0; j < (size_t)order; j++) {
        const real *c = local + (i * row + j) * row;
        vec line = c[0] + c[1] * tz[1], line_z = splat(c[1]);
        UNROLL
        for (int k = 2; k < padded; k++) {
          line += c[k] * tz[k];
          line_z += c[k] * dz[k];
        }
        plane += line * t[1][j];
        plane_y += line * d[1][j];
        plane_z += line_z * t[1][j];
      }
      value += plane * t[0][i];
      gradient[0] += plane * d[0][i];
      gradient[1] += plane_y * t[0][i];
      gradient[2] += plane_z * t[0][i];
    }
    const ace_observers o = *out;
    for (size_t lane = 0; lane < count; lane++) {
      const size_t index = leaf.order[first + lane];
      if (o.potential)
        o.potential[index] += o.potential_unit * value[lane];
      UNROLL
      for (int a = 0; a < 3; a++)
        if (o.field)
          o.field[index][a] += o.field_unit[a] * gradient[a][lane];
    }
  }
}

static void l2o(int order, ace_leaf leaf, const void *local, const ace_observers *observers) {
  if (order <= 6)
    l2o_padded(6, order, leaf, local, observers);
  else if (order <= 8)
    l2o_padded(8, order, leaf, local, observers);
  else if (order <= 12)
    l2o_padded(12, order, leaf, local, observers);
  else
    l2o_padded(16, order, leaf, local, observers);
}
