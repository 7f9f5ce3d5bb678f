#include "separable/coarsest/reciprocal.h"

/* Columns that are transformed at a time, to stay in the L1 cache. The last chunk may be wider. */
enum { COLUMNS = 48, MOST_COLUMNS = 64 };

static ace_level *level_of(const ace_reciprocal *self) {
  return &self->tree->level[self->tree->mesh.levels - 1];
}

static void *at(const ace_reciprocal *self, const void *array, size_t i) {
  return ace_real_at(array, self->tree->mesh.precision, i);
}

static ace_status reserve(ace_reciprocal *self, void *array, size_t count) {
  return ace_reserve(&self->tree->pool, array, count, self->tree->mesh.precision);
}

static size_t half_of(const ace_reciprocal *self, int axis) {
  return self->pencils.grid_points[axis] / 2;
}

static size_t padded_half_z(const ace_reciprocal *self) {
  return (size_t)ace_round_up((int)half_of(self, 2), ACE_EDGE);
}

typedef struct {
  size_t modes, values;
  double first, turns; /* the place of the first value, and the turns of mode 1 per value */
  size_t stride[3];    /* of the mode, from cosine to sine, and of the value */
} waves;

static ace_status set_waves(ace_reciprocal *self, void *array, size_t precision, waves w) {
  void *table;
  ACE_TRY(ace_reserve(&self->tree->pool, array, 2 * w.modes * w.values, precision));
  memcpy(&table, array, sizeof table);
  for (size_t i = 0; i < w.values; i++) {
    const double angle = 2 * ACE_PI * remainder(w.turns * (w.first + (double)i), 1);
    const double step_c = cos(angle), step_s = sin(angle);
    double c = 1, s = 0;
    for (size_t m = 0; m < w.modes; m++) {
      ace_real_set(table, precision, m * w.stride[0] + i * w.stride[2], c);
      ace_real_set(table, precision, m * w.stride[0] + w.stride[1] + i * w.stride[2], s);
      const double next = c * step_c - s * step_s;
      s = s * step_c + c * step_s;
      c = next;
    }
  }
  return ACE_OK;
}

/* A thread's scratch */
typedef struct {
  void *columns;  /* [x or y][MOST_COLUMNS] */
  void *lines;    /* [4 rows][z] */
  void *parts;    /* [4 rows][even, odd][padded half] */
  void *filtered; /* [4 rows][cos, sin][l] */
  size_t reals;
} workspace;

static workspace workspace_of(const ace_reciprocal *self, void *start) {
  const size_t *n = self->pencils.grid_points, lines = 4 * (size_t)self->influence.most_rows;
  const size_t first = MOST_COLUMNS * (n[0] > n[1] ? n[0] : n[1]), second = first + lines * n[2];
  const size_t third = second + lines * 2 * padded_half_z(self);
  const size_t reals = third + lines * 2 * self->influence.row_length;
  if (!start)
    return (workspace){.reals = reals};
  return (workspace){start, at(self, start, first), at(self, start, second), at(self, start, third),
                     reals};
}

static workspace own_workspace(const ace_reciprocal *self) {
  return workspace_of(self, at(self, self->scratch, ace_thread() * self->scratch_reals));
}

ace_status ace_reciprocal_connect(ace_reciprocal *self) {
  ace_tree *tree = self->tree;
  const ace_influence *s = &self->influence;
  ACE_TRY(ace_pencils_connect(&tree->lists, &self->pencils, tree->simd, &tree->mesh, s,
                              level_of(self)));
  const size_t precision = tree->mesh.precision,
               modes[3] = {(size_t)s->planes, (size_t)s->most_rows, s->row_length};
  for (int a = 0; a < 3; a++) {
    const size_t n = a < 2 ? half_of(self, a) : padded_half_z(self);
    waves w = {modes[a], n, 0.5, s->spacing[a] / s->box.vector[a][a], {2 * n, n, 1}};
    if (a == 2) {
      memcpy(w.stride, (size_t[]){1, s->row_length, 2 * s->row_length}, sizeof w.stride);
      ACE_TRY(set_waves(self, &self->wave_z_transposed, precision, w));
      memcpy(w.stride, (size_t[]){n, s->row_length * n, 1}, sizeof w.stride);
    }
    ACE_TRY(set_waves(self, &self->wave[a], precision, w));
  }
  self->scratch_reals = workspace_of(self, NULL).reals;
  ACE_TRY(reserve(self, &self->scratch, (size_t)tree->pool.context->threads * self->scratch_reals));
  ACE_RESERVE(&tree->pool, self->plane_virial, s->own_planes);
  return reserve(self, &self->modes, 8 * s->row_length * s->first_row[s->own_planes]);
}

ace_status ace_reciprocal_set_tilt(ace_reciprocal *self) {
  const ace_influence *s = &self->influence;
  if (s->signs == 1)
    return ACE_OK;
  double along_y[3], along_z[3]; /* what one spacing adds to the fractional coordinates */
  ace_to_fraction(&s->box, (double[]){0, s->spacing[1], 0}, along_y);
  ace_to_fraction(&s->box, (double[]){0, 0, s->spacing[2]}, along_z);
  const size_t precision = self->tree->mesh.precision, planes = (size_t)s->planes;
  const size_t ny = self->pencils.grid_points[1], nz = self->pencils.own_z;
  const double z = (double)self->pencils.first_z;
  ACE_TRY(set_waves(self, &self->h_by_y, sizeof(double),
                    (waves){planes, ny, 0, along_y[0], {2 * ny, 1, 2}}));
  ACE_TRY(set_waves(self, &self->h_by_z, precision,
                    (waves){planes, nz, z, along_z[0], {2 * nz, nz, 1}}));
  return set_waves(self, &self->k_by_z, precision,
                   (waves){(size_t)s->most_rows, nz, z, along_z[1], {2 * nz, nz, 1}});
}

/* Rows of a matrix */
typedef struct {
  void *data;
  size_t stride;
} rows;

static size_t chunks_in(size_t columns) {
  return columns <= MOST_COLUMNS ? columns > 0 : 2 + (columns - MOST_COLUMNS - 1) / COLUMNS;
}

/* Transforms one chunk of columns along x or y, between values[point][column] and modes[mode][cos,
 * sin][column]. The two may be one array. */
static void transform(const ace_reciprocal *self, int axis, rows values, rows modes, size_t count,
                      size_t columns, size_t chunk, bool to_modes) {
  const ace_simd *simd = self->tree->simd;
  const size_t half = half_of(self, axis), first = chunk * COLUMNS;
  const size_t some = chunk + 1 < chunks_in(columns) ? COLUMNS : columns - first;
  void *scratch = own_workspace(self).columns;
  const ace_rows_at parts[2] = {{scratch, (ptrdiff_t)some},
                                {at(self, scratch, half * some), (ptrdiff_t)some}};
  const ace_rows_at sides[2] = {
      {at(self, values.data, half * values.stride + first), (ptrdiff_t)values.stride},
      {at(self, values.data, (half - 1) * values.stride + first), -(ptrdiff_t)values.stride}};
  if (to_modes)
    simd->butterfly(parts, sides, half, some);
  for (size_t odd = 0; odd < 2; odd++) {
    void *mode = at(self, modes.data, odd * modes.stride + first);
    const void *wave = at(self, self->wave[axis], odd * half);
    if (to_modes)
      simd->multiply(mode, 2 * modes.stride, (ace_matrix){wave, 2 * half, 1}, parts[odd].first,
                     some, count, some, half);
    else
      simd->multiply(parts[odd].first, some, (ace_matrix){wave, 1, 2 * half}, mode,
                     2 * modes.stride, half, some, count);
  }
  if (!to_modes)
    simd->butterfly(sides, parts, half, some);
}

static void transform_x(const ace_reciprocal *self, bool to_modes) {
  const ace_pencils *p = &self->pencils;
  const rows lines = {p->along_x, p->x_stride};
  ACE_PARALLEL_FOR(self->tree->pool.context->threads)
  for (size_t chunk = 0; chunk < chunks_in(p->own_y * p->own_z); chunk++)
    transform(self, 0, lines, lines, (size_t)self->influence.planes, p->own_y * p->own_z, chunk,
              to_modes);
}

static void shift_phase_of_plane(const ace_reciprocal *self, void *plane, size_t h, int sense) {
  const size_t ny = self->pencils.grid_points[1], nz = self->pencils.own_z;
  for (size_t y = 0; y < ny && self->influence.signs > 1; y++)
    self->tree->simd->rotate(
        at(self, plane, y * nz), at(self, plane, self->pencils.y_stride + y * nz),
        at(self, self->h_by_z, 2 * h * nz), at(self, self->h_by_z, (2 * h + 1) * nz),
        self->h_by_y[h * ny + y], sense, nz);
}

static void shift_phase_of_lines(const ace_reciprocal *self, void *lines, size_t count, int sense) {
  const size_t nz = self->pencils.own_z;
  for (size_t row = 0; row < 2 * count && self->influence.box.vector[2][1] != 0; row++)
    self->tree->simd->rotate(at(self, lines, 2 * row * nz), at(self, lines, (2 * row + 1) * nz),
                             at(self, self->k_by_z, 2 * (row % count) * nz),
                             at(self, self->k_by_z, (2 * (row % count) + 1) * nz), (double[]){1, 0},
                             sense, nz);
}

static bool is_z_shared(const ace_reciprocal *self) {
  return self->influence.pencils[1] > 1;
}

/* Transforms own plane i along y. */
static void transform_y(const ace_reciprocal *self, int i, bool to_modes) {
  const ace_pencils *p = &self->pencils;
  const size_t h = ace_influence_plane(&self->influence, i), count = self->influence.rows[h];
  void *plane = at(self, p->along_y, 2 * (size_t)i * p->y_stride);
  void *lines = is_z_shared(self) ? at(self, p->after_y, 4 * p->first_row[i] * p->own_z)
                                  : own_workspace(self).lines;
  if (to_modes)
    shift_phase_of_plane(self, plane, h, 1);
  else
    shift_phase_of_lines(self, lines, count, -1);
  for (size_t odd = 0; odd < 2; odd++)
    for (size_t chunk = 0; chunk < chunks_in(p->own_z); chunk++)
      transform(self, 1, (rows){at(self, plane, odd * p->y_stride), p->own_z},
                (rows){at(self, lines, odd * 2 * count * p->own_z), p->own_z}, count, p->own_z,
                chunk, to_modes);
  if (to_modes)
    shift_phase_of_lines(self, lines, count, 1);
  else
    shift_phase_of_plane(self, plane, h, -1);
}

static void *modes_of(const ace_reciprocal *self, int i) {
  return at(self, self->modes, 8 * self->influence.row_length * self->influence.first_row[i]);
}

static void transform_z(const ace_reciprocal *self, int i, void *modes, bool to_modes) {
  const ace_simd *simd = self->tree->simd;
  const ace_influence *s = &self->influence;
  const workspace w = own_workspace(self);
  const size_t count = 4 * ace_influence_own_rows(s, i), half = half_of(self, 2);
  const size_t padded = padded_half_z(self), used = (size_t)s->extent.modes[2];
  void *lines =
      is_z_shared(self) ? at(self, self->pencils.along_z, 4 * s->first_row[i] * 2 * half) : w.lines;
  if (to_modes)
    simd->fold(w.parts, lines, count, half, true);
  for (size_t odd = 0; odd < 2; odd++) {
    void *mode = at(self, modes, odd * s->row_length), *part = at(self, w.parts, odd * padded);
    if (to_modes)
      simd->multiply(mode, 2 * s->row_length, (ace_matrix){part, 2 * padded, 1},
                     at(self, self->wave_z_transposed, odd * s->row_length), 2 * s->row_length,
                     count, s->row_length, half);
    else
      simd->multiply(part, 2 * padded, (ace_matrix){mode, 2 * s->row_length, 1},
                     at(self, self->wave[2], odd * s->row_length * padded), padded, count, padded,
                     used);
  }
  if (!to_modes)
    simd->fold(w.parts, lines, count, half, false);
}

void ace_reciprocal_forward(ace_reciprocal *self) {
  const ace_pencils *p = &self->pencils;
  ace_context *context = self->tree->pool.context;
  ACE_PARALLEL_FOR(context->threads)
  for (int part = 0; part < context->threads; part++) {
    const size_t first = ace_share(p->x_stride, part, context->threads);
    const size_t count = ace_share(p->x_stride, part + 1, context->threads) - first;
    for (size_t x = 0; x < p->grid_points[0]; x++)
      memset(at(self, p->along_x, x * p->x_stride + first), 0, count * self->tree->mesh.precision);
  }
  ace_grid_send(context, &p->from_blocks, level_of(self)->moments, p->along_x, true);
  transform_x(self, true);
  ace_grid_send(context, &p->x_to_y, p->along_x, p->along_y, false);
  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (int i = 0; i < self->influence.own_planes; i++) {
    transform_y(self, i, true);
    if (!is_z_shared(self))
      transform_z(self, i, modes_of(self, i), true);
  }
  if (!is_z_shared(self))
    return;
  ace_grid_send(context, &p->y_to_z, p->after_y, p->along_z, false);
  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (int i = 0; i < self->influence.own_planes; i++)
    transform_z(self, i, modes_of(self, i), true);
}

static void filter_plane(const ace_reciprocal *self, int i, int component, void *filtered) {
  const ace_influence *s = &self->influence;
  for (size_t row = 0; row < ace_influence_own_rows(s, i); row++) {
    const ace_modes modes = ace_influence_modes(s, self->tree->mesh.precision, i, row);
    self->tree->simd->filter(&modes, component,
                             at(self, modes_of(self, i), 4 * row * s->row_length),
                             at(self, filtered, 4 * row * s->row_length));
  }
}

void ace_reciprocal_backward(ace_reciprocal *self, int component) {
  const ace_pencils *p = &self->pencils;
  ace_context *context = self->tree->pool.context;
  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (int i = 0; i < self->influence.own_planes; i++) {
    void *filtered = own_workspace(self).filtered;
    filter_plane(self, i, component, filtered);
    transform_z(self, i, filtered, false);
    if (!is_z_shared(self))
      transform_y(self, i, false);
  }
  if (is_z_shared(self)) {
    ace_grid_fetch(context, &p->y_to_z, p->after_y, p->along_z);
    ACE_PARALLEL_FOR_UNEVEN(context->threads)
    for (int i = 0; i < self->influence.own_planes; i++)
      transform_y(self, i, false);
  }
  ace_grid_fetch(context, &p->x_to_y, p->along_x, p->along_y);
  transform_x(self, false);
  ace_grid_fetch(context, &p->from_blocks, level_of(self)->moments, p->along_x);
}

void ace_reciprocal_virial(ace_reciprocal *self, double virial[6]) {
  const ace_simd *simd = self->tree->simd;
  const ace_influence *s = &self->influence;
  ACE_PARALLEL_FOR_UNEVEN(self->tree->pool.context->threads)
  for (int i = 0; i < s->own_planes; i++) {
    memset(self->plane_virial[i], 0, sizeof self->plane_virial[i]);
    for (size_t row = 0; row < ace_influence_own_rows(s, i); row++) {
      const ace_modes modes = ace_influence_modes(s, simd->precision, i, row);
      simd->mode_virial(&modes, at(self, modes_of(self, i), 4 * row * s->row_length),
                        self->plane_virial[i]);
    }
  }
  for (int i = 0; i < s->own_planes; i++)
    for (int c = 0; c < 6; c++)
      virial[c] += self->plane_virial[i][c];
}
