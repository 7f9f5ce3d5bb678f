#include "separable/tree/tiles.h"

enum { CHUNK = 256 };

typedef struct {
  ace_tiles *tiles;
  const ace_simd *simd;
  ace_level_points points;
  ace_leaf_grid grid;
  int slice_shift; /* a tile's leaves along z are 2^this cells wide */
  int upper_half;  /* the bit of a cell that tells two leaves along x or y apart, or zero */
} mapping;

static size_t locate_chunk(const mapping *m, size_t first, size_t end, int32_t cell[CHUNK][3]) {
  const size_t count = end - first < CHUNK ? end - first : CHUNK;
  m->simd->locate(&m->grid, m->points.x + first, count, cell,
                  ace_real_at(m->tiles->local, m->simd->precision, 4 * first));
  return count;
}

/* Counts some points by leaf. False if one lies in no known tile, or in no allowed cell. */
static bool tally_points(const mapping *m, size_t from, size_t to, bool checks_cells,
                         uint32_t *tally) {
  const ace_set set = m->tiles->set;
  const int leaves = m->tiles->leaves, half = m->upper_half, shift = m->slice_shift;
  for (size_t first = from; first < to; first += CHUNK) {
    int32_t cell[CHUNK][3];
    const size_t count = locate_chunk(m, first, to, cell);
    uint32_t *leaf_of = m->tiles->leaf_of + first;
    uint16_t *corner = m->tiles->corner + first;
    for (size_t i = 0; i < count; i++) {
      const int32_t x = cell[i][0], y = cell[i][1], z = cell[i][2];
      const int tile = ace_set_look_up(&set, x >> 3, y >> 3, z >> 3);
      if (tile < 0 || (checks_cells && (1U << (x & 7) | 0x100U << (y & 7) | 0x10000U << (z & 7)) &
                                           ~m->tiles->allowed[tile]))
        return false;
      corner[i] = (uint16_t)(((x & 7) * ACE_WINDOW + (y & 7)) * ACE_WINDOW + (z & 7));
      leaf_of[i] = (uint32_t)(leaves * tile + (x & half) + (y & half) / 2 + ((z & 7) >> shift));
      tally[leaf_of[i]]++;
    }
  }
  return true;
}

/* A counting sort, which gives the same order on any number of threads. */
static ace_status sort_points(ace_pool *pool, const mapping *m, bool *complete) {
  ace_tiles *tiles = m->tiles;
  const int parts = pool->context->threads;
  const size_t points = m->points.count, leaves = (size_t)tiles->set.count * (size_t)tiles->leaves;
  ACE_RESERVE(pool, tiles->leaf_first, leaves + 1);
  ACE_RESERVE(pool, tiles->tally, (size_t)parts * (leaves + 1));
  ACE_PARALLEL_FOR(parts)
  for (int part = 0; part < parts; part++) {
    uint32_t *tally = tiles->tally + (size_t)part * (leaves + 1);
    memset(tally, 0, leaves * sizeof *tally);
    tally[leaves] =
        tally_points(m, ace_share(points, part, parts), ace_share(points, part + 1, parts),
                     pool->context->ranks > 1, tally);
  }
  *complete = true;
  for (int part = 0; part < parts; part++)
    *complete &= tiles->tally[(size_t)part * (leaves + 1) + leaves] != 0;
  if (!*complete)
    return ACE_OK;

  uint32_t next = 0;
  for (size_t leaf = 0; leaf < leaves; leaf++) {
    tiles->leaf_first[leaf] = next;
    for (int part = 0; part < parts; part++) {
      uint32_t *tally = tiles->tally + (size_t)part * (leaves + 1) + leaf;
      next += *tally;
      *tally = next - *tally;
    }
  }
  ACE_ASSERT(next == points);
  tiles->leaf_first[leaves] = next;
  ACE_PARALLEL_FOR(parts)
  for (int part = 0; part < parts; part++) {
    uint32_t *place = tiles->tally + (size_t)part * (leaves + 1);
    const size_t end = ace_share(points, part + 1, parts);
    for (size_t i = ace_share(points, part, parts); i < end; i++)
      tiles->order[place[tiles->leaf_of[i]]++] = (uint32_t)i;
  }
  return ACE_OK;
}

static int wrapped(const mapping *m, int axis, int cell) {
  const int cells = m->grid.cells[axis];
  return axis < m->grid.periodic ? cell - cells * ace_floor_div(cell, cells) : cell;
}

/* The cells of a tile that this rank allows for. They go one beyond those where it has seen a
 * point, since atoms stray over the faces of their subdomain. A single rank allows all. */
static uint32_t allowed_along(const mapping *m, int axis, int layer, bool is_alone) {
  uint32_t allowed = 0;
  for (int c = 0, cell = ACE_EDGE * layer; c < ACE_EDGE && wrapped(m, axis, cell) == cell;
       c++, cell++)
    for (int next = cell - 1; next <= cell + 1; next++)
      if (is_alone ||
          ace_set_find(&m->tiles->seen[axis], (ace_key){{wrapped(m, axis, next)}, 0}) >= 0)
        allowed |= 1U << c;
  return allowed;
}

/* The corners of a subdomain reach into tiles that an atom enters only now and then. Each entry
 * would make all ranks rebuild their lists, so a compact subdomain adds them all at once. */
static ace_status add_corners(ace_pool *pool, const mapping *m) {
  enum { POINTS_PER_TILE = 8, SLIVERS = 64 };
  ACE_SCRATCH(scratch, pool->context);
  ace_set layers[3] = {{0}}, *tiles = &m->tiles->set;
  double all = 1;
  for (int a = 0; a < 3; a++) {
    const ace_set *seen = &m->tiles->seen[a];
    for (int n = 0; n < 3 * seen->count; n++) {
      const int cell = wrapped(m, a, seen->key[n / 3].at[0] + n % 3 - 1);
      ACE_TRY(ace_set_add(&scratch, &layers[a], (ace_key){{cell >> 3}, 0}, NULL));
    }
    all *= layers[a].count;
  }
  if (!layers[0].count || !layers[1].count || !layers[2].count ||
      all * POINTS_PER_TILE > (double)m->points.count || all > 1.5 * tiles->count + SLIVERS)
    return ACE_OK;
  for (int n = 0; n < (int)all; n++) {
    ace_key key = {{0}, 0};
    for (int a = 0, rest = n; a < 3; rest /= layers[a++].count)
      key.at[a] = layers[a].key[rest % layers[a].count].at[0];
    ACE_TRY(ace_set_add(pool, tiles, key, NULL));
  }
  return ACE_OK;
}

/* Adds the tiles that are within half a spacing of a point. */
static ace_status add_around(ace_pool *pool, const mapping *m, size_t point,
                             const int32_t cell[3]) {
  const int edge = m->grid.leaf_edge;
  int32_t layer[3][2];
  int twofold = 0; /* a bit for each axis */
  for (int a = 0; a < 3; a++) {
    const double in_leaf = ace_real_get(m->tiles->local, m->simd->precision, 4 * point + (size_t)a);
    const double in_cell = (in_leaf + 1) * edge / 2 - (cell[a] & (edge - 1));
    layer[a][0] = cell[a] >> 3;
    layer[a][1] = wrapped(m, a, cell[a] + (in_cell < 0.5 ? -1 : 1)) >> 3;
    twofold |= (layer[a][1] != layer[a][0]) << a;
  }
  for (int n = 1; n <= twofold; n++) {
    const ace_key tile = {{layer[0][n & 1], layer[1][n >> 1 & 1], layer[2][n >> 2]}, 0};
    if (!(n & ~twofold))
      ACE_TRY(ace_set_add(pool, &m->tiles->set, tile, NULL));
  }
  return ACE_OK;
}

static ace_status add_tiles(ace_pool *pool, const mapping *m, bool with_margin) {
  ace_tiles *tiles = m->tiles;
  const bool is_alone = pool->context->ranks == 1;
  for (size_t first = 0; first < m->points.count; first += CHUNK) {
    int32_t cell[CHUNK][3];
    const size_t count = locate_chunk(m, first, m->points.count, cell);
    for (size_t i = 0; i < count; i++) {
      const ace_key tile = {{cell[i][0] >> 3, cell[i][1] >> 3, cell[i][2] >> 3}, 0};
      ACE_TRY(ace_set_add(pool, &tiles->set, tile, NULL));
      if (with_margin)
        ACE_TRY(add_around(pool, m, first + i, cell[i]));
      for (int a = 0; a < 3 && !is_alone; a++)
        ACE_TRY(ace_set_add(pool, &tiles->seen[a], (ace_key){{cell[i][a]}, 0}, NULL));
    }
  }
  return add_corners(pool, m);
}

static ace_status arrange_tiles(ace_pool *pool, const mapping *m) {
  ace_tiles *tiles = m->tiles;
  ace_set_sort_along(&tiles->set, 0);
  ACE_TRY(ace_set_tabulate(pool, &tiles->set));
  ACE_RESERVE(pool, tiles->column_first, tiles->set.count + 1);
  ACE_RESERVE(pool, tiles->allowed, tiles->set.count);
  const ace_key *key = tiles->set.key;
  tiles->columns = 0;
  for (int t = 0; t < tiles->set.count; t++) {
    if (t == 0 || key[t].at[2] != key[t - 1].at[2] || key[t].at[1] != key[t - 1].at[1])
      tiles->column_first[tiles->columns++] = t;
    tiles->allowed[t] = 0;
    for (int a = 0; a < 3; a++)
      tiles->allowed[t] |= allowed_along(m, a, key[t].at[a], pool->context->ranks == 1)
                           << ACE_EDGE * a;
  }
  tiles->column_first[tiles->columns] = tiles->set.count;
  return ACE_OK;
}

static int empty_tiles(const ace_tiles *tiles) {
  int empty = 0;
  for (int t = 0; t < tiles->set.count; t++)
    empty += ace_tiles_points(tiles, t) == 0;
  return empty;
}

ace_status ace_tiles_map(ace_pool *pool, ace_tiles *tiles, const ace_simd *simd,
                         const ace_mesh *mesh, int level, const ace_system *system,
                         ace_level_points points, bool *changed) {
  const int edge = ace_mesh_leaf_edge(mesh);
  const int slice = mesh->is_direct ? ace_slice_of(mesh->order) : edge;
  mapping m = {tiles,
               simd,
               points,
               .grid.leaf_edge = edge,
               .slice_shift = __builtin_ctz((unsigned)slice),
               .upper_half = mesh->tile_leaves == 2 ? edge : 0};
  tiles->leaves = mesh->tile_leaves * mesh->tile_leaves * ACE_EDGE / slice;
  m.grid.periodic = system->lattice.periodic;
  memcpy(m.grid.vector, system->lattice.vector, sizeof m.grid.vector);
  for (int a = 0; a < 3; a++) {
    m.grid.corner[a] = system->anchor[a];
    m.grid.per_spacing[a] = ldexp(1 / ace_mesh_spacing(mesh, &system->lattice, a), -level);
    m.grid.cells[a] = ace_mesh_cells(mesh, a, level);
  }
  ACE_RESERVE(pool, tiles->order, points.count);
  ACE_RESERVE(pool, tiles->leaf_of, points.count);
  ACE_RESERVE(pool, tiles->corner, points.count);
  ACE_TRY(ace_reserve(pool, &tiles->local, 4 * points.count, simd->precision));

  /* Tiles that emptied are kept, since points often come back, until they are half of all. */
  bool complete;
  ACE_TRY(sort_points(pool, &m, &complete));
  if (complete && 2 * empty_tiles(tiles) <= tiles->set.count + tiles->spare + 16)
    return ACE_OK;
  *changed = true;
  const bool is_first = tiles->set.count == 0, is_fresh = complete || is_first;
  for (int a = 0; a < 4 && is_fresh; a++)
    ace_set_clear(a < 3 ? &tiles->seen[a] : &tiles->set);
  /* Points that have left their tiles once will do so again. So add a margin of half a spacing. */
  ACE_TRY(add_tiles(pool, &m, !is_first));
  ACE_TRY(arrange_tiles(pool, &m));
  ACE_TRY(sort_points(pool, &m, &complete));
  ACE_ASSERT(complete);
  tiles->spare = is_fresh ? empty_tiles(tiles) : tiles->spare;
  return ACE_OK;
}

void ace_tiles_set_strengths(const ace_context *context, ace_tiles *tiles, size_t precision,
                             const double *q, size_t count, double scale) {
  void *const local = tiles->local;
  ACE_PARALLEL_FOR(context->threads)
  for (size_t i = 0; i < count; i++)
    ace_real_set(local, precision, 4 * i + 3, q[i] * scale);
}
