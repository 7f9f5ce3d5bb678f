#include "separable/tree/level.h"

#include "parallel/directory.h"

ace_patch ace_contribution_patch(ace_contribution contribution) {
  const ace_interval x = ace_interval_of(contribution.bits[0]),
                     y = ace_interval_of(contribution.bits[1]);
  const ace_place place = {ACE_EDGE * (ACE_EDGE * x.first + y.first),
                           {(size_t)ACE_EDGE * ACE_EDGE, ACE_EDGE}};
  return (ace_patch){.size = {x.count, y.count, ACE_EDGE}, .near_end = place, .far_end = place};
}

/* Adds to `held` the blocks among `keys` that other ranks own, and builds the exchange with those
 * ranks. Without `contribution`, whole blocks are exchanged. */
static ace_status add_remote_blocks(ace_pool *pool, const ace_simd *simd, ace_set *held,
                                    const ace_set *keys, const int *owner,
                                    const ace_contribution *contribution,
                                    ace_grid_exchange *exchange) {
  const ace_patch whole = {.size = {1, 1, ACE_BLOCK}};
  ace_patches patches = {0};
  for (int k = 0, b; k < keys->count; k++) {
    if (owner[k] < 0 || owner[k] == pool->context->rank)
      continue;
    ACE_TRY(ace_set_add(pool, held, keys->key[k], &b));
    ace_patch patch = contribution ? ace_contribution_patch(contribution[k]) : whole;
    patch.rank = owner[k];
    patch.block = keys->key[k];
    patch.share = ace_key_hash(patch.block) / 0x1p32;
    patch.near_end.start += (size_t)b * ACE_BLOCK;
    ACE_TRY(ace_patches_add(pool, &patches, patch));
  }
  return ace_grid_exchange_build(pool, exchange, simd, &patches, held, ACE_BLOCK);
}

static ace_status keep_owned(ace_pool *pool, const ace_set *keys, const int *owner,
                             ace_set *owned) {
  for (int k = 0; k < keys->count; k++)
    if (owner[k] == pool->context->rank)
      ACE_TRY(ace_set_add(pool, owned, keys->key[k], NULL));
  return ACE_OK;
}

ace_status ace_level_divide(ace_pool *pool, ace_level *level, const ace_simd *simd,
                            const ace_set *touched, const ace_contribution *contribution) {
  double *weight = NULL;
  int *owner = NULL;
  ACE_RESERVE(pool, weight, touched->count);
  ACE_RESERVE(pool, owner, touched->count);
  for (int k = 0; k < touched->count; k++)
    weight[k] = contribution[k].weight;
  ACE_TRY(ace_directory_owners(pool->context, touched, weight, owner));
  ACE_TRY(keep_owned(pool, touched, owner, &level->blocks));
  level->owned = level->blocks.count;
  return add_remote_blocks(pool, simd, &level->blocks, touched, owner, contribution,
                           &level->to_owners);
}

/* Finds an owner for each block of `want`. A rank has the weight one for the first `count` blocks
 * of `held`, and `otherwise` for the rest. A block's holder always wants it too. */
static ace_status find_owners(ace_pool *pool, const ace_set *want, const ace_set *held, int count,
                              double otherwise, int **owner) {
  double *weight = NULL;
  *owner = NULL;
  ACE_RESERVE(pool, weight, want->count);
  ACE_RESERVE(pool, *owner, want->count);
  for (int k = 0; k < want->count; k++) {
    ace_key key = want->key[k];
    key.tag = otherwise > 0 ? 0 : key.tag;
    const int number = ace_set_find(held, key);
    weight[k] = number >= 0 && number < count ? 1 : otherwise;
  }
  return ace_directory_owners(pool->context, want, weight, *owner);
}

/* Does what ace_sweep_build does, across ranks. A block between two passes is computed by the owner
 * of the block at that place, or else by one of the ranks that need it. */
ace_status ace_level_connect(ace_pool *pool, ace_level *level, const ace_simd *simd,
                             ace_list_rule m2l) {
  ace_pass *pass = level->m2l.pass;
  ace_set want[3], to_make[2] = {{0}}, made[2] = {{0}};
  int *owner;
  ACE_TRY(ace_pass_build(pool, &pass[2], 2, level->blocks.key, level->owned, m2l, &want[2]));
  for (int axis = 1; axis >= 0; axis--) {
    ACE_TRY(find_owners(pool, &want[axis + 1], &level->blocks, level->owned, 0.5, &owner));
    ACE_TRY(keep_owned(pool, &want[axis + 1], owner, &to_make[axis]));
    ace_set_sort_along(&to_make[axis], axis); /* their inputs then stay in the cache */
    ACE_TRY(ace_pass_build(pool, &pass[axis], axis, to_make[axis].key, to_make[axis].count, m2l,
                           &want[axis]));
  }
  for (int axis = 0; axis < 3; axis++) {
    ace_set *held = axis ? &made[axis - 1] : &level->blocks;
    ACE_TRY(find_owners(pool, &want[axis], held, axis ? held->count : level->owned, 0, &owner));
    ACE_TRY(add_remote_blocks(pool, simd, held, &want[axis], owner, NULL, &level->halo[axis]));
    level->inputs[axis] = held->count;
    ACE_TRY(ace_pass_bind(pool, &pass[axis], &want[axis], held, held->count,
                          axis < 2 ? to_make[axis].key : NULL, axis < 2 ? &made[axis] : NULL));
  }
  return ACE_OK;
}
