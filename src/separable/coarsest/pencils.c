#include "separable/coarsest/pencils.h"

typedef struct {
  ace_pool *pool;
  ace_pencils *pencils;
  const ace_influence *influence;
  ace_patches patches;
} builder;

static bool is_upright(const ace_lattice *lattice, int axis) {
  return (axis < 1 || lattice->vector[axis][0] == 0) && (axis < 2 || lattice->vector[2][1] == 0);
}

bool ace_pencils_fit(const ace_pencils *p, const ace_lattice *lattice) {
  return (!p->period[1] || is_upright(lattice, 1)) && (!p->period[2] || is_upright(lattice, 2));
}

/* Along an axis, the first grid point of a block that this rank adds to. */
static int start_of(ace_key block, ace_contribution contribution, int axis) {
  return ACE_EDGE * block.at[axis] +
         (axis < 2 ? (int)ace_interval_of(contribution.bits[axis]).first : 0);
}

static ace_status find_extent(ace_context *context, ace_pencils *p, const ace_mesh *mesh,
                              const ace_lattice *lattice, const ace_level *level) {
  ace_tally bounds = {{0}, {-INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY}};
  for (int b = 0; b < level->touched; b++)
    for (int a = 0; a < 3; a++) {
      const double start = start_of(level->blocks.key[b], level->contribution[b], a);
      bounds.most[a] = fmax(bounds.most[a],
                            start + (double)ace_contribution_patch(level->contribution[b]).size[a]);
      bounds.most[3 + a] = fmax(bounds.most[3 + a], -start);
    }
  ACE_TRY(ace_agree_and_tally(context, &bounds));
  for (int a = 0; a < 3; a++) {
    const double period = ldexp(mesh->spacings[a], 1 - mesh->levels);
    const double used = bounds.most[a] + bounds.most[3 + a];
    const bool wraps = a < lattice->periodic && is_upright(lattice, a) && used > period &&
                       fmod(period, a < 2 ? 1 : ACE_EDGE) == 0;
    p->period[a] = wraps ? (int)period : 0;
    p->lowest[a] = wraps ? 0 : -(int)bounds.most[3 + a];
    p->grid_points[a] = (size_t)ace_round_up((int)(wraps ? period : used), 2);
  }
  return ACE_OK;
}

/* Where a pencil starts: along y for axis 0, and along z for axis 1. */
static size_t first_of(const builder *d, int axis, int part) {
  const size_t unit = axis ? ACE_EDGE : 1;
  return unit *
         ace_share(d->pencils->grid_points[1 + axis] / unit, part, d->influence->pencils[axis]);
}

static size_t length_of(const builder *d, int axis, int part) {
  return first_of(d, axis, part + 1) - first_of(d, axis, part);
}

static int part_with(const builder *d, int axis, size_t point) {
  const size_t unit = axis ? ACE_EDGE : 1, parts = (size_t)d->influence->pencils[axis];
  return (int)(((point / unit + 1) * parts - 1) / (d->pencils->grid_points[1 + axis] / unit));
}

static int rank_of(const builder *d, int a, int b) {
  return a * d->influence->pencils[1] + b;
}

/* Avoids strides that are a power of two, whose rows would compete for the same cache lines. */
static size_t padded(size_t reals) {
  return (reals + ACE_LANES - 1) / ACE_LANES * ACE_LANES | ACE_LANES;
}

static size_t index_of(const ace_pencils *p, int axis, int point) {
  const int n = p->period[axis];
  return (size_t)(n ? point - n * ace_floor_div(point, n) : point - p->lowest[axis]);
}

/* How many of `count` grid points from `index` on lie before `end`, and before the axis wraps. */
static size_t run_of(const ace_pencils *p, int axis, size_t index, size_t count, size_t end) {
  end = p->period[axis] && (size_t)p->period[axis] < end ? (size_t)p->period[axis] : end;
  return count < end - index ? count : end - index;
}

/* Cuts a block into patches: where it wraps, and where it passes from one pencil to the next. */
static ace_status cut_block(builder *d, int number, ace_key block, ace_contribution contribution) {
  const ace_pencils *p = d->pencils;
  const ace_patch whole = ace_contribution_patch(contribution);
  const size_t z = index_of(p, 2, start_of(block, contribution, 2));
  const int b = part_with(d, 1, z);
  ace_patch part = whole;
  for (size_t i = 0; i < whole.size[0]; i += part.size[0])
    for (size_t j = 0; j < whole.size[1]; j += part.size[1]) {
      const size_t x = index_of(p, 0, start_of(block, contribution, 0) + (int)i);
      const size_t y = index_of(p, 1, start_of(block, contribution, 1) + (int)j);
      const int a = part_with(d, 0, y);
      const size_t nz = length_of(d, 1, b), stride = padded(length_of(d, 0, a) * nz);
      part.rank = rank_of(d, a, b);
      part.size[0] = run_of(p, 0, x, whole.size[0] - i, p->grid_points[0]);
      part.size[1] = run_of(p, 1, y, whole.size[1] - j, first_of(d, 0, a + 1));
      if (d->influence->pencils[0] == 1) { /* threads add to the lines that they transform next */
        const size_t strip = y - y % ACE_EDGE, end = strip + ACE_EDGE;
        part.size[1] = run_of(p, 1, y, part.size[1], end);
        part.share = (double)strip / (double)p->grid_points[1];
      }
      part.near_end.start =
          (size_t)number * ACE_BLOCK + whole.near_end.start + ACE_EDGE * (ACE_EDGE * i + j);
      part.far_end = (ace_place){x * stride + (y - first_of(d, 0, a)) * nz + z - first_of(d, 1, b),
                                 {stride, nz}};
      ACE_TRY(ace_patches_add(d->pool, &d->patches, part));
    }
  return ACE_OK;
}

static ace_status list_x_to_y(builder *d) {
  const ace_pencils *p = d->pencils;
  const ace_influence *s = d->influence;
  for (size_t h = 0, parts = (size_t)s->pencils[0]; h < (size_t)s->planes && parts > 1; h++) {
    const ace_patch plane = {
        .rank = rank_of(d, (int)(h % parts), s->pencil[1]),
        .size = {2, 1, p->own_y * p->own_z},
        .near_end = {2 * h * p->x_stride, {p->x_stride}},
        .far_end = {h / parts * 2 * p->y_stride + first_of(d, 0, s->pencil[0]) * p->own_z,
                    {p->y_stride}}};
    ACE_TRY(ace_patches_add(d->pool, &d->patches, plane));
  }
  return ACE_OK;
}

static ace_status list_y_to_z(builder *d) {
  const ace_pencils *p = d->pencils;
  const ace_influence *s = d->influence;
  const size_t nz = p->grid_points[2];
  for (int b = 0; b < s->pencils[1] && s->pencils[1] > 1; b++) {
    size_t before = 0; /* rows of b */
    for (int i = 0; i < s->own_planes; i++) {
      const size_t first = ace_influence_first_k(s, i, b), all = s->rows[ace_influence_plane(s, i)];
      const size_t rows = ace_influence_first_k(s, i, b + 1) - first;
      const ace_patch some = {.rank = rank_of(d, s->pencil[0], b),
                              .size = {2, 2 * rows, p->own_z},
                              .near_end = {(4 * p->first_row[i] + 2 * first) * p->own_z,
                                           {2 * all * p->own_z, p->own_z}},
                              .far_end = {4 * before * nz + p->first_z, {2 * rows * nz, nz}}};
      ACE_TRY(ace_patches_add(d->pool, &d->patches, some));
      before += rows;
    }
  }
  return ACE_OK;
}

static ace_status reserve_arrays(const builder *d, size_t precision) {
  ace_pencils *p = d->pencils;
  const ace_influence *s = d->influence;
  const bool takes_part = s->pencil[0] < s->pencils[0];
  p->own_y = takes_part ? length_of(d, 0, s->pencil[0]) : 0;
  p->own_z = takes_part ? length_of(d, 1, s->pencil[1]) : 0;
  p->first_z = first_of(d, 1, s->pencil[1]);
  p->x_stride = padded(p->own_y * p->own_z);
  p->y_stride = padded(p->grid_points[1] * p->own_z);
  const size_t lines = (size_t)ace_imax((int)p->grid_points[0], 2 * s->planes);
  ACE_TRY(ace_reserve(d->pool, &p->along_x, lines * p->x_stride, precision));
  if (s->pencils[0] == 1)
    p->along_y = p->along_x;
  else
    ACE_TRY(ace_reserve(d->pool, &p->along_y, 2 * (size_t)s->own_planes * p->y_stride, precision));
  if (s->pencils[1] == 1)
    return ACE_OK;
  ACE_RESERVE(d->pool, p->first_row, s->own_planes + 1);
  for (int i = 0; i < s->own_planes; i++)
    p->first_row[i + 1] = p->first_row[i] + s->rows[ace_influence_plane(s, i)];
  ACE_TRY(ace_reserve(d->pool, &p->after_y, 4 * p->first_row[s->own_planes] * p->own_z, precision));
  return ace_reserve(d->pool, &p->along_z, 4 * s->first_row[s->own_planes] * p->grid_points[2],
                     precision);
}

static ace_status build(builder *d, const ace_simd *simd, ace_grid_exchange *exchange) {
  ACE_TRY(ace_grid_exchange_build(d->pool, exchange, simd, &d->patches, NULL, 0));
  d->patches.count = 0;
  return ACE_OK;
}

ace_status ace_pencils_connect(ace_pool *pool, ace_pencils *pencils, const ace_simd *simd,
                               const ace_mesh *mesh, const ace_influence *influence,
                               const ace_level *level) {
  builder d = {pool, pencils, influence, {0}};
  *pencils = (ace_pencils){0};
  ACE_TRY(find_extent(pool->context, pencils, mesh, &influence->box, level));
  ACE_TRY(reserve_arrays(&d, mesh->precision));
  for (int b = 0; b < level->touched; b++)
    ACE_TRY(cut_block(&d, b, level->blocks.key[b], level->contribution[b]));
  ACE_TRY(build(&d, simd, &pencils->from_blocks));
  ACE_TRY(list_x_to_y(&d));
  ACE_TRY(build(&d, simd, &pencils->x_to_y));
  ACE_TRY(list_y_to_z(&d));
  return build(&d, simd, &pencils->y_to_z);
}
