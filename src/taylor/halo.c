#include "taylor/halo.h"

#include "parallel/fetch.h"

typedef struct {
  ace_pool scratch, *pool; /* the second is the tree's */
  ace_halo *halo;
  const ace_grid *grid;
  ace_octree *tree;
  const ace_expansions *expansions;
} connection;

/* The first keys are this rank's boxes. Lots decide, so every election has the same outcome. */
static ace_status elect(connection *c, const ace_set *keys, int **owner) {
  double *bid = NULL;
  ACE_RESERVE(&c->scratch, bid, keys->count);
  ACE_RESERVE(&c->scratch, *owner, keys->count);
  for (int b = 0; b < c->tree->own; b++)
    bid[b] = 1;
  return ace_directory_elect(&c->scratch, keys, bid, *owner);
}

static ace_status add_parcel(connection *c, ace_parcels *parcels, ace_key key, int owner) {
  const size_t stride = c->expansions->stride;
  int box;
  if (owner < 0 || owner == c->scratch.context->rank)
    return ACE_OK;
  ACE_TRY(ace_set_add(c->pool, &c->tree->boxes, key, &box));
  return ace_parcels_add(&c->scratch, parcels,
                         (ace_parcel){.rank = owner,
                                      .size = {1, 1, stride},
                                      .here.start = (size_t)box * stride,
                                      .block = key,
                                      .share = ace_key_hash(key) / 0x1p32});
}

static ace_status build_route(connection *c, ace_route *route, const ace_parcels *parcels) {
  return ace_route_build(&c->halo->pool, route, c->expansions->kernels, parcels, &c->tree->boxes,
                         c->expansions->stride);
}

static ace_status connect_to_owners(connection *c, ace_interactions *lists) {
  int *owner = NULL;
  bool *is_owned = NULL;
  ace_parcels parcels = {0};
  ACE_TRY(elect(c, &c->tree->boxes, &owner));
  ACE_RESERVE(&c->scratch, is_owned, c->tree->own);
  for (int b = 0; b < c->tree->own; b++) {
    is_owned[b] = owner[b] == c->scratch.context->rank;
    ACE_TRY(add_parcel(c, &parcels, c->tree->boxes.key[b], owner[b]));
  }
  ACE_TRY(build_route(c, &c->halo->home, &parcels));
  return ace_interactions_aim(c->pool, lists, c->grid, c->tree, is_owned);
}

static ace_status connect_to_sources(connection *c, const ace_interactions *lists) {
  ace_set wanted = {0}, all = {0};
  int *owner = NULL;
  ace_parcels parcels = {0};
  ACE_TRY(ace_interactions_want(&c->scratch, lists, c->grid, c->tree, &wanted));
  for (int b = 0; b < c->tree->own; b++)
    ACE_TRY(ace_set_add(&c->scratch, &all, c->tree->boxes.key[b], NULL));
  for (int w = 0; w < wanted.count; w++)
    ACE_TRY(ace_set_add(&c->scratch, &all, wanted.key[w], NULL));
  ACE_TRY(elect(c, &all, &owner));
  for (int w = 0; w < wanted.count; w++)
    ACE_TRY(add_parcel(c, &parcels, wanted.key[w], owner[ace_set_find(&all, wanted.key[w])]));
  return build_route(c, &c->halo->sources, &parcels);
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
  ace_halo *halo = c->halo;
  const size_t leaves = (size_t)(tree->own - tree->first_leaf);
  ace_set wanted = {0};
  offer *own = NULL;
  ace_records found;
  ACE_TRY(ace_neighbours_want(&c->scratch, neighbours, c->grid, tree, &wanted));
  ACE_RESERVE(&c->scratch, own, leaves);
  for (size_t n = 0; n < leaves; n++)
    own[n] = (offer){tree->boxes.key[(size_t)tree->first_leaf + n], c->scratch.context->rank};
  ACE_TRY(ace_fetch(&c->scratch, (ace_records){own, leaves, sizeof *own}, &wanted, &found));

  const offer *theirs = found.data;
  ace_letter *letter = NULL;
  size_t letters = 0;
  ace_mail mail;
  ACE_RESERVE(&c->scratch, letter, found.count);
  for (size_t n = 0; n < found.count; n++)
    if (theirs[n].rank != c->scratch.context->rank)
      letter[letters++] = (ace_letter){n, theirs[n].rank};
  ACE_TRY(ace_mail_send(&halo->pool, found, letter, letters, &mail));
  ACE_TRY(lay_out(&halo->pool, &halo->received, mail.to));
  ACE_TRY(lay_out(&halo->pool, &halo->sent, mail.from));
  for (size_t n = 0; n < letters; n++)
    ACE_TRY(ace_set_add(c->pool, &tree->boxes, theirs[mail.sent[n]].leaf, &halo->received.box[n]));
  for (size_t n = 0; n < mail.received.count; n++)
    halo->sent.box[n] = ace_set_find(&tree->boxes, ace_key_of(mail.received, n));
  ACE_RESERVE(&halo->pool, halo->points_in, tree->own);
  return ACE_OK;
}

static ace_status connect(connection *c, ace_interactions *lists,
                          const ace_neighbours *neighbours) {
  ACE_TRY(connect_to_owners(c, lists));
  ACE_TRY(connect_to_sources(c, lists));
  return connect_to_neighbours(c, neighbours);
}

ace_status ace_halo_connect(ace_pool *pool, ace_halo *halo, const ace_grid *grid, ace_octree *tree,
                            const ace_expansions *expansions, ace_interactions *lists,
                            const ace_neighbours *neighbours) {
  ace_pool_free(&halo->pool);
  *halo = (ace_halo){.pool.context = pool->context};
  connection c = {{.context = pool->context}, pool, halo, grid, tree, expansions};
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

ace_status ace_halo_trade_points(ace_halo *halo, const ace_octree *tree, const ace_leaf_points *own,
                                 size_t width) {
  ace_context *context = halo->pool.context;
  ace_leaf_traffic *sent = &halo->sent, *received = &halo->received;
  ace_leaf_points *around = &halo->around;
  memset(halo->points_in, 0, (size_t)tree->own * sizeof *halo->points_in);
  for (size_t i = 0; i < own->count; i++)
    halo->points_in[own->box[i]]++;
  for (size_t n = 0; n < ace_peers_items(&sent->of_leaves); n++)
    sent->count[n] = halo->points_in[sent->box[n]];
  ace_exchange(context, &sent->of_leaves, sent->count, &received->of_leaves, received->count,
               sizeof *sent->count);

  around->count = own->count + count_points(received);
  ACE_RESERVE(&halo->pool, around->point, around->count);
  ACE_RESERVE(&halo->pool, around->box, around->count);
  ACE_RESERVE(&halo->pool, halo->by_leaf, own->first[tree->own]);
  ACE_RESERVE(&halo->pool, halo->outgoing, count_points(sent));
  ACE_TRY(ace_agree(context, NULL));
  for (size_t i = 0; i < own->count; i++) {
    around->point[i] = halo->by_leaf[own->slot[i]] = own->point[i];
    around->box[i] = own->box[i];
  }
  for (size_t n = 0, at = 0; n < ace_peers_items(&sent->of_leaves); at += sent->count[n++])
    memcpy(halo->outgoing + at, halo->by_leaf + own->first[sent->box[n]],
           sent->count[n] * sizeof *halo->outgoing);
  ace_exchange(context, &sent->of_points, halo->outgoing, &received->of_points,
               around->point + own->count, sizeof *around->point);
  for (size_t n = 0, at = own->count; n < ace_peers_items(&received->of_leaves); n++)
    for (size_t k = 0; k < received->count[n]; k++)
      around->box[at++] = received->box[n];
  return ace_points_sort(&halo->pool, around, tree->boxes.count, width);
}

void ace_halo_trade_moments(const ace_halo *halo, const ace_expansions *e) {
  void *moments = ace_tensor_at(e, e->moments, 0, 0);
  ace_route_deliver(halo->pool.context, &halo->home, moments, moments, true);
  ace_route_fetch(halo->pool.context, &halo->sources, moments, moments);
}

void ace_halo_trade_locals(const ace_halo *halo, const ace_expansions *e) {
  void *locals = ace_tensor_at(e, e->locals, 0, 0);
  ace_route_fetch(halo->pool.context, &halo->home, locals, locals);
}
