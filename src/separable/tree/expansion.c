#include "separable/tree/expansion.h"

enum { WIDE = ACE_MAX_ORDER, MAX_WINDOW = ACE_MAX_SPAN * ACE_EDGE };
enum { STAGE = MAX_WINDOW * MAX_WINDOW * MAX_WINDOW }; /* reals in a stage of a tile */

/* value[j] = B(x - j + n - 1) for j < MAX_WINDOW. The B-spline B of order n lives on [0, n]. */
static void spline_values(int n, double x, double value[MAX_WINDOW + 1]) {
  const int cell = ace_imin((int)x, ACE_EDGE - 1);
  const double t = x - cell;
  memset(value, 0, (MAX_WINDOW + 1) * sizeof *value);
  double *b = value + cell;
  b[0] = 1;
  for (int k = 1; k < n; k++)
    for (int j = k; j >= 0; j--)
      b[j] = ((j ? (t + k - j) * b[j - 1] : 0) + (j + 1 - t) * b[j]) / k;
}

/* The ends of [-1, 1] and the zeros of P'_(p-1). Neighbouring leaves share the nodes of their
 * common face, so the potential is continuous there. */
static void lobatto_nodes(int p, double *node) {
  for (int i = 0; i < p; i++) {
    double x = -cos(ACE_PI * i / (p - 1));
    for (int newton = 0; newton < 8; newton++) {
      double legendre = x, below = 1;
      for (int k = 2; k < p; k++) {
        const double next = ((2 * k - 1) * x * legendre - (k - 1) * below) / k;
        below = legendre;
        legendre = next;
      }
      x -= (x * legendre - below) / (p * legendre);
    }
    node[i] = x;
  }
}

/* coefficient[k][j]: sum over k of it times T_k interpolates spline j at the nodes of a leaf. */
static void interpolate_splines(const ace_mesh *mesh, int leaf,
                                double coefficient[ACE_MAX_ORDER][MAX_WINDOW]) {
  const int p = mesh->order;
  double node[ACE_MAX_ORDER];
  lobatto_nodes(p, node);
  memset(coefficient, 0, ACE_MAX_ORDER * sizeof *coefficient);
  for (int i = 0; i < p; i++) {
    double spline[MAX_WINDOW + 1];
    spline_values(ace_mesh_spline(mesh).order,
                  (leaf + (node[i] + 1) / 2) * ACE_EDGE / mesh->tile_leaves, spline);
    /* The Lagrange polynomial of node i, analysed at the Chebyshev points. */
    for (int c = 0; c < p; c++) {
      const double angle = ACE_PI * (c + 0.5) / p, x = cos(angle);
      double lagrange = 1;
      for (int other = 0; other < p; other++)
        lagrange *= other == i ? 1 : (x - node[other]) / (node[i] - node[other]);
      for (int k = 0; k < p; k++) {
        const double weight = (k ? 2.0 : 1.0) / p * cos(k * angle) * lagrange;
        for (int j = 0; j < MAX_WINDOW; j++)
          coefficient[k][j] += weight * spline[j];
      }
    }
  }
}

static ace_status set_spline_pieces(ace_pool *pool, ace_expansion *expansion) {
  const size_t precision = expansion->simd->precision, count = (size_t)ACE_EDGE * ACE_WINDOW;
  double piece[ACE_EDGE][ACE_EDGE];
  ace_spline_pieces(ace_mesh_spline(&expansion->mesh), piece);
  ACE_TRY(ace_reserve(pool, &expansion->spline_pieces, count, precision));
  for (size_t n = 0; n < count; n++)
    ace_real_set(expansion->spline_pieces, precision, n, piece[n % ACE_EDGE][n / ACE_WINDOW]);
  return ACE_OK;
}

ace_status ace_expansion_init(ace_pool *pool, ace_expansion *expansion, const ace_simd *simd,
                              const ace_mesh *mesh) {
  const size_t precision = simd->precision;
  *expansion = (ace_expansion){.simd = simd, .mesh = *mesh};
  ACE_TRY(ace_reserve(pool, &expansion->to_grid, (size_t)2 * WIDE * WIDE, precision));
  ACE_TRY(ace_reserve(pool, &expansion->to_polynomials, (size_t)MAX_WINDOW * WIDE, precision));
  ACE_TRY(ace_reserve(pool, &expansion->scratch, (size_t)pool->context->threads * 4 * STAGE,
                      precision));
  if (mesh->is_direct)
    return set_spline_pieces(pool, expansion);
  for (size_t leaf = 0; leaf < (size_t)mesh->tile_leaves; leaf++) {
    double coefficient[ACE_MAX_ORDER][MAX_WINDOW];
    interpolate_splines(mesh, (int)leaf, coefficient);
    for (size_t k = 0; k < (size_t)mesh->order; k++)
      for (size_t j = 0; j < MAX_WINDOW; j++) {
        /* The cube of a smaller number would be subnormal in float, and slow. */
        const double c = precision == 4 && fabs(coefficient[k][j]) < 1e-10 ? 0 : coefficient[k][j];
        const size_t polynomial = 8 * leaf + k;
        ace_real_set(expansion->to_polynomials, precision, j * WIDE + polynomial, c);
        for (size_t panel = j >= WIDE; panel <= (j >= 8); panel++)
          ace_real_set(expansion->to_grid, precision,
                       (panel * WIDE + polynomial) * WIDE + j - 8 * panel, c);
      }
  }
  return ACE_OK;
}

/* The arrays for one tile. Stage 0 holds the leaves' moments, [x][y][z]. Each further stage turns
 * one more axis from polynomials into grid values. Stage 3 is the tile's window on the grid. */
typedef struct {
  const ace_expansion *expansion;
  const ace_tiles *tiles;
  int tile;
  size_t precision, leaves, row, window; /* bytes in a real; then counts along an axis */
  uint32_t reach[2];                     /* a bit for each grid value in use along x and y */
  void *stage[4];
} workspace;

static workspace open_tile(const ace_expansion *expansion, const ace_tiles *tiles, int tile) {
  const ace_mesh *mesh = &expansion->mesh;
  workspace w = {expansion,
                 tiles,
                 tile,
                 expansion->simd->precision,
                 (size_t)mesh->tile_leaves,
                 ace_leaf_row(mesh->order),
                 (size_t)mesh->span * ACE_EDGE,
                 {ace_tiles_reach(tiles, mesh, tile, 0), ace_tiles_reach(tiles, mesh, tile, 1)},
                 {NULL}};
  for (size_t s = 0; s < 4; s++)
    w.stage[s] = ace_real_at(expansion->scratch, w.precision, (4 * ace_thread() + s) * STAGE);
  return w;
}

static void move_window(const workspace *w, void *blocks, bool into_blocks) {
  const size_t span = w->window / ACE_EDGE;
  const size_t in_block[2] = {(size_t)ACE_EDGE * ACE_EDGE, ACE_EDGE};
  const size_t in_window[2] = {w->window * w->window, w->window};
  const int *number = w->tiles->block + (size_t)w->tile * span * span * span;
  for (size_t x = 0; x < w->window; x += ACE_EDGE)
    for (size_t y = 0; y < w->window; y += ACE_EDGE)
      for (size_t z = 0; z < w->window; z += ACE_EDGE, number++) {
        if (*number < 0)
          continue;
        const ace_interval i = ace_interval_of(w->reach[0] >> x & ACE_WHOLE_EDGE);
        const ace_interval j = ace_interval_of(w->reach[1] >> y & ACE_WHOLE_EDGE);
        const size_t size[3] = {i.count, j.count, ACE_EDGE};
        void *block = ace_real_at(blocks, w->precision,
                                  (size_t)*number * ACE_BLOCK + i.first * in_block[0] +
                                      j.first * in_block[1]);
        void *part = ace_real_at(w->stage[3], w->precision,
                                 (x + i.first) * in_window[0] + (y + j.first) * in_window[1] + z);
        if (into_blocks)
          w->expansion->simd->move(block, in_block, part, in_window, size, true);
        else
          w->expansion->simd->move(part, in_window, block, in_block, size, false);
      }
}

/* Merges the leaves along one axis: `length` is the size of the other two axes.
 * False if all of them are empty. */
static bool merge(const workspace *w, int stage, size_t length, const bool *filled, void *out) {
  for (size_t panel = 0; 8 * panel + WIDE <= w->window; panel++) {
    ace_term term[2];
    int terms = 0;
    for (size_t leaf = 0; leaf < w->leaves; leaf++)
      if (filled[leaf])
        term[terms++] = (ace_term){
            ace_real_at(w->stage[stage], w->precision, leaf * w->row * length),
            ace_real_at(w->expansion->to_grid, w->precision, (panel * WIDE + 8 * leaf) * WIDE),
            (size_t)w->expansion->mesh.order};
    if (!terms)
      return false;
    w->expansion->simd->contract(ace_real_at(out, w->precision, 8 * panel), w->window, length, term,
                                 terms);
  }
  return true;
}

static ace_leaf leaf_at(const workspace *w, size_t x, size_t y, size_t z) {
  return ace_tiles_leaves(w->tiles, w->tile, (int)(4 * x + 2 * y + z), 1);
}

static ace_leaf whole_tile(const workspace *w) {
  return ace_tiles_leaves(w->tiles, w->tile, 0, w->tiles->leaves);
}

static void tile_c2m(const workspace *w, void *blocks) {
  const size_t row = w->row, window = w->window;
  if (w->expansion->mesh.is_direct) {
    const ace_interval reach[2] = {ace_interval_of(w->reach[0]), ace_interval_of(w->reach[1])};
    w->expansion->simd->spread(w->expansion->mesh.order, w->expansion->spline_pieces, whole_tile(w),
                               reach, w->stage[3]);
    move_window(w, blocks, true);
    return;
  }
  bool plane[2] = {0}, line[2] = {0}, filled[2] = {0};
  for (size_t z = 0; z < w->leaves; z++) {
    for (size_t y = 0; y < w->leaves; y++) {
      for (size_t x = 0; x < w->leaves; x++) {
        const ace_leaf leaf = leaf_at(w, x, y, z);
        filled[x] = leaf.count > 0;
        w->expansion->simd->c2m(w->expansion->mesh.order, leaf,
                                ace_real_at(w->stage[0], w->precision, x * row * row * row));
      }
      line[y] = merge(w, 0, row * row, filled,
                      ace_real_at(w->stage[1], w->precision, y * row * row * window));
    }
    plane[z] = merge(w, 1, row * window, line,
                     ace_real_at(w->stage[2], w->precision, z * row * window * window));
  }
  if (merge(w, 2, window * window, plane, w->stage[3]))
    move_window(w, blocks, true);
}

static void tile_l2o(const workspace *w, const void *blocks, const ace_observers *observers) {
  const ace_simd *simd = w->expansion->simd;
  const size_t window = w->window,
               length[3] = {window * window, window * WIDE, (size_t)WIDE * WIDE};
  move_window(w, (void *)blocks, false);
  if (w->expansion->mesh.is_direct) {
    simd->gather(w->expansion->mesh.order, w->expansion->spline_pieces, whole_tile(w), w->stage[3],
                 observers);
    return;
  }
  for (int axis = 0; axis < 3; axis++) /* alternates between two stages, to stay in the cache */
    simd->contract(w->stage[axis % 2 ? 3 : 2], WIDE, length[axis],
                   &(ace_term){w->stage[axis % 2 ? 2 : 3], w->expansion->to_polynomials, window},
                   1);
  for (size_t n = 0; n < w->leaves * w->leaves * w->leaves; n++) {
    const size_t x = n / 4, y = n / 2 % 2, z = n % 2;
    simd->l2o(w->expansion->mesh.order, leaf_at(w, x, y, z),
              ace_real_at(w->stage[2], w->precision, 8 * ((x * WIDE + y) * WIDE + z)), observers);
  }
}

static bool has_colour(const ace_tiles *tiles, int column, int colour, int span) {
  const int32_t *at = tiles->set.key[tiles->column_first[column]].at;
  return (at[2] - colour / span) % span == 0 && (at[1] - colour) % span == 0;
}

/* Runs L2O, or without `observers` C2M, on the columns of one colour. Each thread takes an equal
 * run of them, and so keeps to about the same points and grid values. */
static void run_colour(const ace_expansion *expansion, const ace_tiles *tiles, int threads,
                       int colour, int span, void *blocks, const ace_observers *observers) {
  size_t all = 0;
  for (int column = 0; column < tiles->columns; column++)
    all += has_colour(tiles, column, colour, span) ? ace_tiles_weight(tiles, column) : 0;
  if (!all)
    return;
  ACE_PARALLEL_FOR(threads)
  for (int part = 0; part < threads; part++) {
    size_t before = 0;
    for (int column = 0; column < tiles->columns; column++) {
      if (!has_colour(tiles, column, colour, span))
        continue;
      const size_t weight = ace_tiles_weight(tiles, column);
      const bool is_mine = (before + weight / 2) * (size_t)threads / all == (size_t)part;
      before += weight;
      for (int tile = tiles->column_first[column];
           is_mine && tile < tiles->column_first[column + 1]; tile++) {
        if (!ace_tiles_points(tiles, tile))
          continue;
        const workspace w = open_tile(expansion, tiles, tile);
        observers ? tile_l2o(&w, blocks, observers) : tile_c2m(&w, blocks);
      }
    }
  }
}

/* Columns of one colour share no block. So threads never collide, and sums repeat exactly. */
void ace_expansion_c2m(const ace_expansion *expansion, const ace_tiles *tiles, int threads,
                       void *blocks) {
  const int span = threads > 1 ? expansion->mesh.span : 1;
  for (int colour = 0; colour < span * span; colour++)
    run_colour(expansion, tiles, threads, colour, span, blocks, NULL);
}

void ace_expansion_l2o(const ace_expansion *expansion, const ace_tiles *tiles, int threads,
                       const void *blocks, const ace_observers *observers) {
  run_colour(expansion, tiles, threads, 0, 1, (void *)blocks, observers);
}
