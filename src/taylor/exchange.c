#include "taylor/exchange.h"

#include "parallel/directory.h"

typedef struct {
  ace_pool *scratch, *pool; /* the second is the tree's */
  ace_octree *tree;
  const ace_expansions *expansions;
} connection;

/* The first keys are this rank's boxes. Every rank that holds a box has the same weight, and a hash
 * breaks the tie. So every call finds the same owners. */
static ace_status find_owners(connection *c, const ace_set *keys, int **owner) {
  double *weight = NULL;
  ACE_RESERVE(c->scratch, weight, keys->count);
  ACE_RESERVE(c->scratch, *owner, keys->count);
  for (int b = 0; b < c->tree->own; b++)
    weight[b] = 1;
  return ace_directory_owners(c->pool->context, keys, weight, *owner);
}

/* Links each of `count` boxes to its owner, if that is another rank, and adds it to the tree. */
static ace_status link_to_owners(connection *c, const ace_key *key, int count, const ace_set *known,
                                 const int *owners, ace_pool *pool, ace_grid_exchange *exchange) {
  const size_t stride = c->expansions->stride;
  ace_patches patches = {0};
  for (int n = 0, box; n < count; n++) {
    const int owner = owners[ace_set_find(known, key[n])];
    if (owner < 0 || owner == pool->context->rank)
      continue;
    ACE_TRY(ace_set_add(c->pool, &c->tree->boxes, key[n], &box));
    const ace_patch patch = {owner,
                             {1, 1, stride},
                             .near_end.start = (size_t)box * stride,
                             .block = key[n],
                             .share = ace_key_hash(key[n]) / 0x1p32};
    ACE_TRY(ace_patches_add(c->scratch, &patches, patch));
  }
  return ace_grid_exchange_build(pool, exchange, c->expansions->simd, &patches, &c->tree->boxes,
                                 stride);
}

ace_status ace_taylor_connect(ace_pool *pool, ace_taylor_exchange *x, const ace_grid *grid,
                              ace_octree *tree, const ace_expansions *expansions,
                              ace_interactions *lists, const ace_neighbours *neighbours) {
  ACE_SCRATCH(scratch, pool->context);
  connection c = {&scratch, pool, tree, expansions};
  ace_set known = {0}, sources = {0};
  int *owner = NULL;
  bool *is_owned = NULL;
  ace_pool_free(&x->pool);
  ACE_RESERVE(&scratch, is_owned, tree->own);
  for (int b = 0; b < tree->own; b++)
    ACE_TRY(ace_set_add(&scratch, &known, tree->boxes.key[b], NULL));
  ACE_TRY(find_owners(&c, &known, &owner));
  for (int b = 0; b < tree->own; b++)
    is_owned[b] = owner[b] == pool->context->rank;
  ACE_TRY(link_to_owners(&c, known.key, tree->own, &known, owner, &x->pool, &x->to_owners));

  ACE_TRY(ace_interactions_set_targets(pool, lists, grid, tree, is_owned));
  ACE_TRY(ace_interactions_list_sources(&scratch, lists, grid, tree, &sources));
  for (int n = 0; n < sources.count; n++)
    ACE_TRY(ace_set_add(&scratch, &known, sources.key[n], NULL));
  ACE_TRY(ace_neighbours_list_near(&scratch, neighbours, grid, tree, &known));
  ACE_TRY(find_owners(&c, &known, &owner));
  ACE_TRY(link_to_owners(&c, sources.key, sources.count, &known, owner, &x->pool, &x->sources));
  for (int n = 0; n < known.count; n++) /* this adds the near leaves that any rank has */
    if (owner[n] >= 0)
      ACE_TRY(ace_set_add(pool, &tree->boxes, known.key[n], NULL));
  return ACE_OK;
}

ace_status ace_taylor_build_halo(ace_pool *pool, ace_taylor_exchange *x, const ace_grid *grid,
                                 const ace_neighbours *neighbours, const ace_system *system) {
  ace_halo_group all = {0, system->count, {0}};
  for (int a = 0; a < 3; a++) {
    const double leaf =
        a < system->lattice.periodic ? 1.0 / grid->layout.leaves[a] : grid->layout.unit;
    for (int o = 0; o < neighbours->offsets; o++)
      all.margin[a] = fmax(all.margin[a], (neighbours->offset[o][a] + 1.001) * leaf);
  }
  x->halo.rule = ACE_HALO_NO_IMAGES; /* the lists of near leaves supply the images */
  ACE_TRY(ace_halo_build(pool, &x->halo, system, &all, 1));
  /* With its exact position, a point on a face falls into the same leaf on every rank. */
  for (size_t i = 0; i < system->count; i++)
    memcpy(x->halo.point[i].x, system->x[i], sizeof system->x[i]);
  return ACE_OK;
}

ace_status ace_taylor_exchange_points(ace_pool *pool, ace_taylor_exchange *x, const ace_grid *grid,
                                      const ace_octree *tree, const double *q) {
  ace_halo *halo = &x->halo;
  ace_halo_exchange(pool->context, halo, &halo->lattice, q);
  const double *numbers = (const double *)halo->point;
  ACE_TRY(ace_points_locate(pool, &x->around, grid, numbers, ACE_HALO_STRIDE, halo->count));
  ace_points_find(pool->context, &x->around, tree, tree->boxes.count);
  ACE_TRY(ace_points_sort(pool, &x->around, tree->boxes.count, grid->layout.precision));
  ace_points_set_strengths(&x->around, grid->layout.precision, numbers + 3, ACE_HALO_STRIDE);
  return ACE_OK;
}
