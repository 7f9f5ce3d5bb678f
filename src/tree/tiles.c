#include "tree/tiles.h"

enum { CHUNK = 256 };

typedef struct {
  ace_tiles *tiles;
  const ace_kernels *kernels;
  const ace_system *system;
  ace_leaf_grid grid;
  int shift; /* log2 of the leaves along a tile */
} mapping;

static size_t locate_chunk(const mapping *m, size_t first, size_t end, int32_t leaf[CHUNK][3]) {
  const size_t count = end - first < CHUNK ? end - first : CHUNK;
  m->kernels->locate(&m->grid, m->system->x + first, m->system->q + first, count, leaf,
                     ace_real_at(m->tiles->local, m->kernels->width, 4 * first));
  return count;
}

static ace_key tile_of(const int32_t leaf[3], int shift) {
  return (ace_key){{leaf[0] >> shift, leaf[1] >> shift, leaf[2] >> shift}, 0};
}

/* Counts some points by leaf. False if one lies in no known tile. */
static bool tally_points(const mapping *m, size_t from, size_t to, uint32_t *tally) {
  const ace_set set = m->tiles->set;
  const int shift = m->shift;
  for (size_t first = from; first < to; first += CHUNK) {
    int32_t leaf[CHUNK][3];
    const size_t count = locate_chunk(m, first, to, leaf);
    uint32_t *leaf_of = m->tiles->leaf_of + first;
    for (size_t i = 0; i < count; i++) {
      const int tile =
          ace_set_look_up(&set, leaf[i][0] >> shift, leaf[i][1] >> shift, leaf[i][2] >> shift);
      if (tile < 0)
        return false;
      const int child = (leaf[i][0] & 1) << 2 | (leaf[i][1] & 1) << 1 | (leaf[i][2] & 1);
      leaf_of[i] = shift ? 8 * (uint32_t)tile + (uint32_t)child : (uint32_t)tile;
      tally[leaf_of[i]]++;
    }
  }
  return true;
}

/* A counting sort, which gives the same order on any number of threads. */
static ace_status sort_points(ace_pool *pool, const mapping *m, bool *complete) {
  ace_tiles *tiles = m->tiles;
  const int parts = pool->context->threads;
  const size_t points = m->system->count, leaves = (size_t)tiles->set.count * (size_t)tiles->leaves;
  ACE_RESERVE(pool, tiles->leaf_first, leaves + 1);
  ACE_RESERVE(pool, tiles->tally, (size_t)parts * (leaves + 1));
  ACE_PARALLEL_FOR(parts)
  for (int part = 0; part < parts; part++) {
    uint32_t *tally = tiles->tally + (size_t)part * (leaves + 1);
    memset(tally, 0, leaves * sizeof *tally);
    tally[leaves] =
        tally_points(m, ace_share(points, part, parts), ace_share(points, part + 1, parts), tally);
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

static ace_status add_tiles(ace_pool *pool, const mapping *m) {
  ace_tiles *tiles = m->tiles;
  for (size_t first = 0; first < m->system->count; first += CHUNK) {
    int32_t leaf[CHUNK][3];
    const size_t count = locate_chunk(m, first, m->system->count, leaf);
    for (size_t i = 0; i < count; i++)
      ACE_TRY(ace_set_add(pool, &tiles->set, tile_of(leaf[i], m->shift), NULL));
  }
  ace_set_sort(&tiles->set);
  ACE_TRY(ace_set_tabulate(pool, &tiles->set));
  ACE_RESERVE(pool, tiles->column_first, tiles->set.count + 1);
  const ace_key *key = tiles->set.key;
  tiles->columns = 0;
  for (int t = 0; t < tiles->set.count; t++)
    if (t == 0 || key[t].at[0] != key[t - 1].at[0] || key[t].at[1] != key[t - 1].at[1])
      tiles->column_first[tiles->columns++] = t;
  tiles->column_first[tiles->columns] = tiles->set.count;
  return ACE_OK;
}

/* Tiles that emptied are kept, since points often come back, until they are half of all. */
static bool is_mostly_empty(const ace_tiles *tiles) {
  int empty = 0;
  for (int t = 0; t < tiles->set.count; t++)
    empty += ace_tiles_points(tiles, t) == 0;
  return empty > tiles->set.count / 2 + 8;
}

ace_status ace_tiles_map(ace_pool *pool, ace_tiles *tiles, const ace_kernels *kernels,
                         const ace_shape *shape, const ace_system *system, bool *changed) {
  mapping m = {tiles, kernels, system, .shift = shape->tile_leaves - 1};
  tiles->leaves = 1 << 3 * m.shift;
  tiles->charge_unit = sqrt(system->q2 / system->charges);
  m.grid.per_charge = 1 / tiles->charge_unit;
  m.grid.periodic = system->lattice.periodic;
  memcpy(m.grid.vector, system->lattice.vector, sizeof m.grid.vector);
  for (int a = 0; a < 3; a++) {
    m.grid.corner[a] = system->anchor[a];
    m.grid.per_leaf[a] =
        shape->tile_leaves / (ACE_EDGE * ace_shape_spacing(shape, &system->lattice, a));
    m.grid.leaves[a] = ace_shape_leaves(shape, a);
  }
  ACE_RESERVE(pool, tiles->order, system->count);
  ACE_RESERVE(pool, tiles->leaf_of, system->count);
  ACE_TRY(ace_reserve(pool, &tiles->local, 4 * system->count, kernels->width));

  bool complete;
  ACE_TRY(sort_points(pool, &m, &complete));
  *changed = !complete || is_mostly_empty(tiles);
  if (!*changed)
    return ACE_OK;
  if (complete)
    ace_set_clear(&tiles->set);
  ACE_TRY(add_tiles(pool, &m));
  return sort_points(pool, &m, &complete);
}
