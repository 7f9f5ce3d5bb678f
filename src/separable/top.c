#include "separable/top.h"

static ace_level *level_of(const ace_top *top) {
  return &top->tree->level[top->tree->shape.levels - 1];
}

static void *at(const ace_top *top, const void *array, size_t i) {
  return ace_real_at(array, top->tree->shape.width, i);
}

static ace_status reserve(ace_top *top, void *array, size_t count) {
  return ace_reserve(&top->tree->pool, array, count, top->tree->shape.width);
}

/* Rows that are a power of two apart would fight for the same lines of the cache. */
static size_t slab_stride(const ace_top *top) {
  return ACE_EDGE * top->samples[2] + ACE_LANES;
}
static size_t plane_stride(const ace_top *top) {
  return top->samples[1] * top->samples[2] + ACE_LANES;
}

/* Part 0 has the cosines along x, and part 1 the sines. */
static void *plane_row(const ace_top *top, size_t h, size_t part, size_t y) {
  return at(top, top->planes, (2 * h + part) * plane_stride(top) + y * top->samples[2]);
}

/* The place of sample i of this rank along an axis, in spacings. Padding is at 0. */
static double sample_place(const ace_top *top, int axis, size_t i) {
  const ace_set *layers = &top->layers[axis];
  const size_t layer = i / ACE_EDGE, within = i % ACE_EDGE;
  return layer < (size_t)layers->count
             ? ACE_EDGE * (double)layers->key[layer].at[0] + (double)within
             : 0;
}

/* Element m * strides[0] + (0, 1) * strides[1] + i * strides[2] becomes the cosine or sine of
 * 2 pi m * turns * (place of sample i). */
static void fill_waves(const ace_top *top, void *table, size_t width, int axis, size_t modes,
                       double turns, const size_t strides[3]) {
  for (size_t i = 0; i < top->samples[axis]; i++) {
    const double angle = 2 * ACE_PI * remainder(turns * sample_place(top, axis, i), 1);
    const double step_c = cos(angle), step_s = sin(angle);
    double c = 1, s = 0;
    for (size_t m = 0; m < modes; m++) {
      ace_real_set(table, width, m * strides[0] + i * strides[2], c);
      ace_real_set(table, width, m * strides[0] + strides[1] + i * strides[2], s);
      const double next = c * step_c - s * step_s;
      s = s * step_c + c * step_s;
      c = next;
    }
  }
}

static ace_status set_waves(ace_top *top, void *table, size_t width, int axis, size_t modes,
                            double turns) {
  const size_t n = top->samples[axis];
  ACE_TRY(ace_reserve(&top->tree->pool, table, 2 * modes * n, width));
  void *data;
  memcpy(&data, table, sizeof data);
  fill_waves(top, data, width, axis, modes, turns, (size_t[]){2 * n, n, 1});
  return ACE_OK;
}

static ace_status find_layers(ace_top *top) {
  ace_pool *pool = &top->tree->pool;
  const ace_set *blocks = &level_of(top)->blocks;
  size_t cells = 1;
  for (int a = 0; a < 3; a++) {
    ace_set_clear(&top->layers[a]);
    for (int b = 0; b < blocks->count; b++)
      ACE_TRY(ace_set_add(pool, &top->layers[a], (ace_key){{blocks->key[b].at[a]}, 0}, NULL));
    ace_set_sort(&top->layers[a]);
    top->samples[a] = (size_t)ace_round_up(ACE_EDGE * top->layers[a].count, a == 2 ? 16 : 1);
    cells *= (size_t)top->layers[a].count;
  }
  ACE_RESERVE(pool, top->block, cells);
  for (size_t cell = 0; cell < cells; cell++) {
    ace_key key = {{0}, 0};
    size_t rest = cell;
    for (int a = 2; a >= 0; rest /= (size_t)top->layers[a--].count)
      key.at[a] = top->layers[a].key[rest % (size_t)top->layers[a].count].at[0];
    top->block[cell] = ace_set_find(blocks, key);
  }
  return ACE_OK;
}

ace_status ace_top_connect(ace_top *top) {
  ACE_TRY(find_layers(top));
  const ace_spectrum *s = &top->spectrum;
  const size_t *n = top->samples, width = top->tree->shape.width;
  const size_t planes = (size_t)s->planes, rows = (size_t)s->most_rows;
  double turns[3];
  for (int a = 0; a < 3; a++)
    turns[a] = s->spacing[a] / s->box.vector[a][a];
  ACE_TRY(set_waves(top, &top->wave[0], width, 0, planes, turns[0]));
  ACE_TRY(set_waves(top, &top->wave[1], width, 1, rows, turns[1]));
  ACE_TRY(reserve(top, &top->wave[2], 2 * s->width * n[2]));
  ACE_TRY(reserve(top, &top->wave_z_transposed, 2 * s->width * n[2]));
  fill_waves(top, top->wave[2], width, 2, s->width, turns[2], (size_t[]){n[2], s->width * n[2], 1});
  fill_waves(top, top->wave_z_transposed, width, 2, s->width, turns[2],
             (size_t[]){1, s->width, 2 * s->width});

  const size_t for_slab = n[0] * slab_stride(top), for_plane = 4 * rows * (n[2] + 2 * s->width);
  top->scratch_reals = for_slab > for_plane ? for_slab : for_plane;
  ACE_TRY(
      reserve(top, &top->scratch, (size_t)top->tree->pool.context->threads * top->scratch_reals));
  ACE_TRY(reserve(top, &top->planes, 2 * planes * plane_stride(top)));
  ACE_RESERVE(&top->tree->pool, top->plane_virial, planes);
  return reserve(top, &top->modes, 8 * s->width * s->first_row[planes]);
}

ace_status ace_top_set_tilt(ace_top *top) {
  const ace_spectrum *s = &top->spectrum;
  if (s->signs == 1)
    return ACE_OK;
  double along_y[3], along_z[3]; /* what one spacing adds to the fractional coordinates */
  ace_to_fraction(&s->box, (double[]){0, s->spacing[1], 0}, along_y);
  ace_to_fraction(&s->box, (double[]){0, 0, s->spacing[2]}, along_z);
  const size_t width = top->tree->shape.width, planes = (size_t)s->planes, ny = top->samples[1];
  ACE_RESERVE(&top->tree->pool, top->h_by_y, planes * ny);
  fill_waves(top, top->h_by_y, sizeof(double), 1, planes, along_y[0], (size_t[]){2 * ny, 1, 2});
  ACE_TRY(set_waves(top, &top->h_by_z, width, 2, planes, along_z[0]));
  return set_waves(top, &top->k_by_z, width, 2, (size_t)s->most_rows, along_z[1]);
}

static void *scratch_of(const ace_top *top) {
  return at(top, top->scratch, ace_thread() * top->scratch_reals);
}

/* Between the blocks of one y layer and slab[x][8][z]. */
static void move_slab(const ace_top *top, size_t y, void *slab, bool into_slab) {
  const size_t nz = top->samples[2], in_slab[2] = {slab_stride(top), nz};
  const size_t in_block[2] = {(size_t)ACE_EDGE * ACE_EDGE, ACE_EDGE};
  const size_t layers_y = (size_t)top->layers[1].count, layers_z = (size_t)top->layers[2].count;
  for (size_t x = 0; x < (size_t)top->layers[0].count; x++)
    for (size_t z = 0; z < layers_z; z++) {
      const int number = top->block[(x * layers_y + y) * layers_z + z];
      if (number < 0)
        continue;
      void *block = at(top, level_of(top)->moments, (size_t)number * ACE_BLOCK);
      void *part = at(top, slab, ACE_EDGE * (x * in_slab[0] + z));
      if (into_slab)
        top->tree->kernels->move_block(part, in_slab, block, in_block, false);
      else
        top->tree->kernels->move_block(block, in_block, part, in_slab, false);
    }
}

static void turn_plane(const ace_top *top, size_t h, int sense) {
  const size_t ny = top->samples[1], nz = top->samples[2];
  for (size_t y = 0; y < ny && top->spectrum.signs > 1; y++)
    top->tree->kernels->rotate(
        plane_row(top, h, 0, y), plane_row(top, h, 1, y), at(top, top->h_by_z, 2 * h * nz),
        at(top, top->h_by_z, (2 * h + 1) * nz), top->h_by_y[h * ny + y], sense, nz);
}

static void turn_rows(const ace_top *top, void *lines, size_t rows, int sense) {
  const size_t nz = top->samples[2];
  for (size_t row = 0; row < 2 * rows && top->spectrum.box.vector[2][1] != 0; row++)
    top->tree->kernels->rotate(at(top, lines, 2 * row * nz), at(top, lines, (2 * row + 1) * nz),
                               at(top, top->k_by_z, 2 * (row % rows) * nz),
                               at(top, top->k_by_z, (2 * (row % rows) + 1) * nz), (double[]){1, 0},
                               sense, nz);
}

static void *modes_of(const ace_top *top, int h) {
  return at(top, top->modes, 8 * top->spectrum.width * top->spectrum.first_row[h]);
}

void ace_top_analyse(ace_top *top) {
  const ace_kernels *kernels = top->tree->kernels;
  const ace_spectrum *s = &top->spectrum;
  const size_t nx = top->samples[0], ny = top->samples[1], nz = top->samples[2];
  ace_context *context = top->tree->pool.context;

  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (size_t y = 0; y < ny; y += ACE_EDGE) {
    void *slab = memset(scratch_of(top), 0, nx * slab_stride(top) * kernels->width);
    move_slab(top, y / ACE_EDGE, slab, true);
    kernels->multiply(plane_row(top, 0, 0, y), plane_stride(top), (ace_matrix){top->wave[0], nx, 1},
                      slab, slab_stride(top), 2 * (size_t)s->planes, ACE_EDGE * nz, nx);
  }
  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (int h = 0; h < s->planes; h++) {
    const size_t rows = ace_spectrum_rows(s, h);
    void *lines = scratch_of(top);
    turn_plane(top, (size_t)h, 1);
    for (size_t part = 0; part < 2; part++)
      kernels->multiply(at(top, lines, part * 2 * rows * nz), nz, (ace_matrix){top->wave[1], ny, 1},
                        plane_row(top, (size_t)h, part, 0), nz, 2 * rows, nz, ny);
    turn_rows(top, lines, rows, 1);
    kernels->multiply(modes_of(top, h), 2 * s->width, (ace_matrix){lines, nz, 1},
                      top->wave_z_transposed, 2 * s->width, 4 * rows, 2 * s->width,
                      ACE_EDGE * (size_t)top->layers[2].count);
  }
  ace_sum_reals(context, top->modes, 8 * s->width * s->first_row[s->planes], kernels->width);
}

void ace_top_synthesise(ace_top *top, int component) {
  const ace_kernels *kernels = top->tree->kernels;
  const ace_spectrum *s = &top->spectrum;
  const size_t nx = top->samples[0], ny = top->samples[1], nz = top->samples[2];
  const int threads = top->tree->pool.context->threads;

  ACE_PARALLEL_FOR_UNEVEN(threads)
  for (int h = 0; h < (nx ? s->planes : 0); h++) {
    const size_t rows = ace_spectrum_rows(s, h);
    void *lines = scratch_of(top), *filtered = at(top, lines, 4 * rows * nz);
    for (size_t k = 0; k < rows; k++) {
      const ace_modes modes = ace_spectrum_modes(s, kernels->width, h, k);
      kernels->filter(&modes, component, at(top, modes_of(top, h), 4 * k * s->width),
                      at(top, filtered, 4 * k * s->width));
    }
    kernels->multiply(lines, nz, (ace_matrix){filtered, 2 * s->width, 1}, top->wave[2], nz,
                      4 * rows, nz, 2 * s->width);
    turn_rows(top, lines, rows, -1);
    for (size_t part = 0; part < 2; part++)
      kernels->multiply(plane_row(top, (size_t)h, part, 0), nz, (ace_matrix){top->wave[1], 1, ny},
                        at(top, lines, part * 2 * rows * nz), nz, ny, nz, 2 * rows);
    turn_plane(top, (size_t)h, -1);
  }
  ACE_PARALLEL_FOR_UNEVEN(threads)
  for (size_t y = 0; y < ny; y += ACE_EDGE) {
    void *slab = scratch_of(top);
    kernels->multiply(slab, slab_stride(top), (ace_matrix){top->wave[0], 1, nx},
                      plane_row(top, 0, 0, y), plane_stride(top), nx, ACE_EDGE * nz,
                      2 * (size_t)s->planes);
    move_slab(top, y / ACE_EDGE, slab, false);
  }
}

void ace_top_virial(ace_top *top, double virial[6]) {
  const ace_kernels *kernels = top->tree->kernels;
  const ace_spectrum *s = &top->spectrum;
  const ace_context *context = top->tree->pool.context;
  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (int h = context->rank; h < s->planes; h += context->ranks) {
    memset(top->plane_virial[h], 0, sizeof top->plane_virial[h]);
    for (size_t k = 0; k < ace_spectrum_rows(s, h); k++) {
      const ace_modes modes = ace_spectrum_modes(s, kernels->width, h, k);
      kernels->mode_virial(&modes, at(top, modes_of(top, h), 4 * k * s->width),
                           top->plane_virial[h]);
    }
  }
  for (int h = context->rank; h < s->planes; h += context->ranks)
    for (int c = 0; c < 6; c++)
      virial[c] += top->plane_virial[h][c];
}
