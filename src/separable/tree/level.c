#include "separable/tree/level.h"

#include "parallel/directory.h"

ace_parcel ace_touched_part(ace_touch touch) {
  const ace_hull x = ace_hull_of(touch.samples[0]), y = ace_hull_of(touch.samples[1]);
  const ace_place place = {ACE_EDGE * (ACE_EDGE * x.first + y.first),
                           {(size_t)ACE_EDGE * ACE_EDGE, ACE_EDGE}};
  return (ace_parcel){.size = {x.count, y.count, ACE_EDGE}, .here = place, .there = place};
}

/* Adds to `held` the blocks among `keys` that other ranks own, and builds the route to them.
 * Without `touch` they travel whole. */
static ace_status borrow(ace_pool *pool, const ace_kernels *kernels, ace_set *held,
                         const ace_set *keys, const int *owner, const ace_touch *touch,
                         ace_route *route) {
  const ace_parcel whole = {.size = {1, 1, ACE_BLOCK}};
  ace_parcels parcels = {0};
  for (int k = 0, b; k < keys->count; k++) {
    if (owner[k] < 0 || owner[k] == pool->context->rank)
      continue;
    ACE_TRY(ace_set_add(pool, held, keys->key[k], &b));
    ace_parcel parcel = touch ? ace_touched_part(touch[k]) : whole;
    parcel.rank = owner[k];
    parcel.block = keys->key[k];
    parcel.share = ace_key_hash(parcel.block) / 0x1p32;
    parcel.here.start += (size_t)b * ACE_BLOCK;
    ACE_TRY(ace_parcels_add(pool, &parcels, parcel));
  }
  return ace_route_build(pool, route, kernels, &parcels, held, ACE_BLOCK);
}

static ace_status keep_won(ace_pool *pool, const ace_set *keys, const int *owner, ace_set *won) {
  for (int k = 0; k < keys->count; k++)
    if (owner[k] == pool->context->rank)
      ACE_TRY(ace_set_add(pool, won, keys->key[k], NULL));
  return ACE_OK;
}

ace_status ace_level_divide(ace_pool *pool, ace_level *level, const ace_kernels *kernels,
                            const ace_set *touched, const ace_touch *touch) {
  double *bid = NULL;
  int *owner = NULL;
  ACE_RESERVE(pool, bid, touched->count);
  ACE_RESERVE(pool, owner, touched->count);
  for (int k = 0; k < touched->count; k++)
    bid[k] = touch[k].bid;
  ACE_TRY(ace_directory_elect(pool, touched, bid, owner));
  ACE_TRY(keep_won(pool, touched, owner, &level->blocks));
  level->owned = level->blocks.count;
  return borrow(pool, kernels, &level->blocks, touched, owner, touch, &level->to_owners);
}

/* A rank bids one for each block of `want` that is among the first `count` of `held`, and
 * `otherwise` for the rest. Every block reaches itself, so its holder always takes part. */
static ace_status elect(ace_pool *pool, const ace_set *want, const ace_set *held, int count,
                        double otherwise, int **owner) {
  double *bid = NULL;
  *owner = NULL;
  ACE_RESERVE(pool, bid, want->count);
  ACE_RESERVE(pool, *owner, want->count);
  for (int k = 0; k < want->count; k++) {
    ace_key key = want->key[k];
    key.tag = otherwise > 0 ? 0 : key.tag;
    const int number = ace_set_find(held, key);
    bid[k] = number >= 0 && number < count ? 1 : otherwise;
  }
  return ace_directory_elect(pool, want, bid, *owner);
}

/* As ace_sweep_draw. What lies between two passes is made by the owner of the block at that place,
 * or else by any rank that wants it. */
ace_status ace_level_connect(ace_pool *pool, ace_level *level, const ace_kernels *kernels,
                             ace_stencil m2l) {
  ace_pass *pass = level->m2l.pass;
  ace_set want[3], to_make[2] = {{0}}, made[2] = {{0}};
  int *owner;
  ACE_TRY(ace_pass_draw(pool, &pass[2], 2, level->blocks.key, level->owned, m2l, &want[2]));
  for (int axis = 1; axis >= 0; axis--) {
    ACE_TRY(elect(pool, &want[axis + 1], &level->blocks, level->owned, 0.5, &owner));
    ACE_TRY(keep_won(pool, &want[axis + 1], owner, &to_make[axis]));
    ace_set_sort_along(&to_make[axis], axis); /* their inputs then stay in the cache */
    ACE_TRY(ace_pass_draw(pool, &pass[axis], axis, to_make[axis].key, to_make[axis].count, m2l,
                          &want[axis]));
  }
  for (int axis = 0; axis < 3; axis++) {
    ace_set *held = axis ? &made[axis - 1] : &level->blocks;
    ACE_TRY(elect(pool, &want[axis], held, axis ? held->count : level->owned, 0, &owner));
    ACE_TRY(borrow(pool, kernels, held, &want[axis], owner, NULL, &level->halo[axis]));
    level->inputs[axis] = held->count;
    ACE_TRY(ace_pass_bind(pool, &pass[axis], &want[axis], held, held->count,
                          axis < 2 ? to_make[axis].key : NULL, axis < 2 ? &made[axis] : NULL));
  }
  return ACE_OK;
}
