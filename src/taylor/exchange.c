#include "taylor/exchange.h"

#include "parallel/fetch.h"

typedef struct {
  ace_pool scratch, *pool; /* the second is the tree's */
  ace_taylor_exchange *exchanges;
  const ace_grid *grid;
  ace_octree *tree;
  const ace_expansions *expansions;
} connection;

/* The first keys are this rank's boxes. Lots decide, so every election has the same outcome. */
static ace_status find_owners(connection *c, const ace_set *keys, int **owner) {
  double *weight = NULL;
  ACE_RESERVE(&c->scratch, weight, keys->count);
  ACE_RESERVE(&c->scratch, *owner, keys->count);
  for (int b = 0; b < c->tree->own; b++)
    weight[b] = 1;
  return ace_directory_owners(&c->scratch, keys, weight, *owner);
}

static ace_status add_patch(connection *c, ace_patches *patches, ace_key key, int owner) {
  const size_t stride = c->expansions->stride;
  int box;
  if (owner < 0 || owner == c->scratch.context->rank)
    return ACE_OK;
  ACE_TRY(ace_set_add(c->pool, &c->tree->boxes, key, &box));
  return ace_patches_add(&c->scratch, patches,
                         (ace_patch){.rank = owner,
                                     .size = {1, 1, stride},
                                     .near_end.start = (size_t)box * stride,
                                     .block = key,
                                     .share = ace_key_hash(key) / 0x1p32});
}

static ace_status build_exchange(connection *c, ace_grid_exchange *exchange,
                                 const ace_patches *patches) {
  return ace_grid_exchange_build(&c->exchanges->pool, exchange, c->expansions->simd, patches,
                                 &c->tree->boxes, c->expansions->stride);
}

static ace_status connect_to_owners(connection *c, ace_interactions *lists) {
  int *owner = NULL;
  bool *is_owned = NULL;
  ace_patches patches = {0};
  ACE_TRY(find_owners(c, &c->tree->boxes, &owner));
  ACE_RESERVE(&c->scratch, is_owned, c->tree->own);
  for (int b = 0; b < c->tree->own; b++) {
    is_owned[b] = owner[b] == c->scratch.context->rank;
    ACE_TRY(add_patch(c, &patches, c->tree->boxes.key[b], owner[b]));
  }
  ACE_TRY(build_exchange(c, &c->exchanges->home, &patches));
  return ace_interactions_set_targets(c->pool, lists, c->grid, c->tree, is_owned);
}

static ace_status connect_to_sources(connection *c, const ace_interactions *lists) {
  ace_set wanted = {0}, all = {0};
  int *owner = NULL;
  ace_patches patches = {0};
  ACE_TRY(ace_interactions_list_sources(&c->scratch, lists, c->grid, c->tree, &wanted));
  for (int b = 0; b < c->tree->own; b++)
    ACE_TRY(ace_set_add(&c->scratch, &all, c->tree->boxes.key[b], NULL));
  for (int w = 0; w < wanted.count; w++)
    ACE_TRY(ace_set_add(&c->scratch, &all, wanted.key[w], NULL));
  ACE_TRY(find_owners(c, &all, &owner));
  for (int w = 0; w < wanted.count; w++)
    ACE_TRY(add_patch(c, &patches, wanted.key[w], owner[ace_set_find(&all, wanted.key[w])]));
  return build_exchange(c, &c->exchanges->sources, &patches);
}

static ace_status lay_out(ace_pool *pool, ace_leaf_traffic *traffic, ace_peers peers) {
  traffic->of_leaves = traffic->of_points = peers;
  traffic->of_points.first = NULL;
  ACE_RESERVE(pool, traffic->of_points.first, peers.count + 1);
  ACE_RESERVE(pool, traffic->box, ace_peers_items(&peers));
  ACE_RESERVE(pool, traffic->count, ace_peers_items(&peers));
  return ACE_OK;
}

/* Finds the ranks that hold each near leaf, and asks them for its points. */
static ace_status connect_to_neighbours(connection *c, const ace_neighbours *neighbours) {
  typedef struct {
    ace_key leaf;
    int rank;
  } offer;
  ace_octree *tree = c->tree;
  ace_taylor_exchange *exchanges = c->exchanges;
  const size_t leaves = (size_t)(tree->own - tree->first_leaf);
  ace_set wanted = {0};
  offer *own = NULL;
  ace_records found;
  ACE_TRY(ace_neighbours_list_near(&c->scratch, neighbours, c->grid, tree, &wanted));
  ACE_RESERVE(&c->scratch, own, leaves);
  for (size_t n = 0; n < leaves; n++)
    own[n] = (offer){tree->boxes.key[(size_t)tree->first_leaf + n], c->scratch.context->rank};
  ACE_TRY(ace_fetch(&c->scratch, (ace_records){own, leaves, sizeof *own}, &wanted, &found));

  const offer *theirs = found.data;
  ace_destination *destination = NULL;
  size_t destinations = 0;
  ace_sparse_exchange exchange;
  ACE_RESERVE(&c->scratch, destination, found.count);
  for (size_t n = 0; n < found.count; n++)
    if (theirs[n].rank != c->scratch.context->rank)
      destination[destinations++] = (ace_destination){n, theirs[n].rank};
  ACE_TRY(ace_sparse_send(&exchanges->pool, found, destination, destinations, &exchange));
  ACE_TRY(lay_out(&exchanges->pool, &exchanges->received, exchange.to));
  ACE_TRY(lay_out(&exchanges->pool, &exchanges->sent, exchange.from));
  for (size_t n = 0; n < destinations; n++)
    ACE_TRY(ace_set_add(c->pool, &tree->boxes, theirs[exchange.sent[n]].leaf,
                        &exchanges->received.box[n]));
  for (size_t n = 0; n < exchange.received.count; n++)
    exchanges->sent.box[n] = ace_set_find(&tree->boxes, ace_key_of(exchange.received, n));
  ACE_RESERVE(&exchanges->pool, exchanges->points_in, tree->own);
  return ACE_OK;
}

static ace_status connect(connection *c, ace_interactions *lists,
                          const ace_neighbours *neighbours) {
  ACE_TRY(connect_to_owners(c, lists));
  ACE_TRY(connect_to_sources(c, lists));
  return connect_to_neighbours(c, neighbours);
}

ace_status ace_taylor_connect(ace_pool *pool, ace_taylor_exchange *exchanges, const ace_grid *grid,
                              ace_octree *tree, const ace_expansions *expansions,
                              ace_interactions *lists, const ace_neighbours *neighbours) {
  ace_pool_free(&exchanges->pool);
  *exchanges = (ace_taylor_exchange){.pool.context = pool->context};
  connection c = {{.context = pool->context}, pool, exchanges, grid, tree, expansions};
  const ace_status status = connect(&c, lists, neighbours);
  ace_pool_free(&c.scratch);
  return status;
}

/* Returns the points of all peers. */
static size_t count_points(ace_leaf_traffic *traffic) {
  const ace_peers *peers = &traffic->of_leaves;
  size_t points = 0;
  for (int peer = 0; peer < peers->count; peer++) {
    for (size_t n = peers->first[peer]; n < peers->first[peer + 1]; n++)
      points += traffic->count[n];
    traffic->of_points.first[peer + 1] = points;
  }
  return points;
}

ace_status ace_taylor_exchange_points(ace_taylor_exchange *exchanges, const ace_octree *tree,
                                      const ace_leaf_points *own, size_t precision) {
  ace_context *context = exchanges->pool.context;
  ace_leaf_traffic *sent = &exchanges->sent, *received = &exchanges->received;
  ace_leaf_points *around = &exchanges->around;
  memset(exchanges->points_in, 0, (size_t)tree->own * sizeof *exchanges->points_in);
  for (size_t i = 0; i < own->count; i++)
    exchanges->points_in[own->box[i]]++;
  for (size_t n = 0; n < ace_peers_items(&sent->of_leaves); n++)
    sent->count[n] = exchanges->points_in[sent->box[n]];
  ace_exchange(context, &sent->of_leaves, sent->count, &received->of_leaves, received->count,
               sizeof *sent->count);

  around->count = own->count + count_points(received);
  ACE_RESERVE(&exchanges->pool, around->point, around->count);
  ACE_RESERVE(&exchanges->pool, around->box, around->count);
  ACE_RESERVE(&exchanges->pool, exchanges->by_leaf, own->first[tree->own]);
  ACE_RESERVE(&exchanges->pool, exchanges->outgoing, count_points(sent));
  ACE_TRY(ace_agree(context, NULL));
  for (size_t i = 0; i < own->count; i++) {
    around->point[i] = exchanges->by_leaf[own->slot[i]] = own->point[i];
    around->box[i] = own->box[i];
  }
  for (size_t n = 0, at = 0; n < ace_peers_items(&sent->of_leaves); at += sent->count[n++])
    memcpy(exchanges->outgoing + at, exchanges->by_leaf + own->first[sent->box[n]],
           sent->count[n] * sizeof *exchanges->outgoing);
  ace_exchange(context, &sent->of_points, exchanges->outgoing, &received->of_points,
               around->point + own->count, sizeof *around->point);
  for (size_t n = 0, at = own->count; n < ace_peers_items(&received->of_leaves); n++)
    for (size_t k = 0; k < received->count[n]; k++)
      around->box[at++] = received->box[n];
  return ace_points_sort(&exchanges->pool, around, tree->boxes.count, precision);
}

void ace_taylor_exchange_moments(const ace_taylor_exchange *exchanges, const ace_expansions *e) {
  void *moments = ace_tensor_at(e, e->moments, 0, 0);
  ace_grid_send(exchanges->pool.context, &exchanges->home, moments, moments, true);
  ace_grid_fetch(exchanges->pool.context, &exchanges->sources, moments, moments);
}

void ace_taylor_exchange_locals(const ace_taylor_exchange *exchanges, const ace_expansions *e) {
  void *locals = ace_tensor_at(e, e->locals, 0, 0);
  ace_grid_fetch(exchanges->pool.context, &exchanges->home, locals, locals);
}
