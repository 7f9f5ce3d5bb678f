#include "parallel/grid_exchange.h"

static size_t rows_in(const ace_patch *patch) {
  return patch->size[0] * patch->size[1] * patch->size[2] / ACE_EDGE;
}

ace_status ace_patches_add(ace_pool *pool, ace_patches *patches, ace_patch patch) {
  ACE_ASSERT(patch.size[2] % ACE_EDGE == 0 && patch.share >= 0 && patch.share < 1);
  ACE_RESERVE(pool, patches->patch, patches->count + 1);
  patches->patch[patches->count] = patch;
  patches->count += rows_in(&patch) > 0;
  return ACE_OK;
}

/* Packs the patches into a buffer, which then stands in for their remote end. */
static ace_status lay_out(ace_pool *pool, const ace_grid_exchange *exchange,
                          const ace_patches *patches, bool are_sent, ace_peers *peers,
                          void *buffer) {
  size_t rows = 0;
  for (size_t n = 0, peer = 0; n < patches->count; n++) {
    ace_patch *p = &patches->patch[n];
    *(are_sent ? &p->far_end : &p->near_end) =
        (ace_place){ACE_EDGE * rows, {p->size[1] * p->size[2], p->size[2]}};
    rows += rows_in(p);
    if (n + 1 == peers->first[peer + 1]) /* so far it counted patches, not rows */
      peers->first[++peer] = rows;
  }
  return ace_reserve(pool, buffer, ACE_EDGE * rows, exchange->simd->precision);
}

ace_status ace_grid_exchange_build(ace_pool *pool, ace_grid_exchange *exchange,
                                   const ace_simd *simd, const ace_patches *patches,
                                   const ace_set *blocks, size_t block_size) {
  ace_destination *destination = NULL;
  size_t destinations = 0;
  *exchange = (ace_grid_exchange){.simd = simd};
  ACE_RESERVE(pool, destination, patches->count);
  for (size_t n = 0; n < patches->count; n++)
    if (patches->patch[n].rank == pool->context->rank)
      ACE_TRY(ace_patches_add(pool, &exchange->local, patches->patch[n]));
    else
      destination[destinations++] = (ace_destination){n, patches->patch[n].rank};

  ace_sparse_exchange sparse;
  ACE_TRY(ace_sparse_send(pool, (ace_records){patches->patch, patches->count, sizeof(ace_patch)},
                          destination, destinations, &sparse));
  for (size_t n = 0; n < destinations; n++)
    ACE_TRY(ace_patches_add(pool, &exchange->sent, patches->patch[sparse.sent[n]]));
  exchange->received = (ace_patches){sparse.received.count, sparse.received.data};
  for (size_t n = 0; n < exchange->received.count && blocks; n++) {
    ace_patch *p = &exchange->received.patch[n];
    ACE_ASSERT(ace_set_find(blocks, p->block) >= 0);
    p->far_end.start += (size_t)ace_set_find(blocks, p->block) * block_size;
  }
  exchange->to = sparse.to;
  exchange->from = sparse.from;
  ACE_TRY(lay_out(pool, exchange, &exchange->sent, true, &exchange->to, &exchange->sent_data));
  return lay_out(pool, exchange, &exchange->received, false, &exchange->from,
                 &exchange->received_data);
}

static void copy_to_far_end(const ace_grid_exchange *exchange, const ace_patches *patches,
                            int threads, const void *near_end, void *far_end, bool add) {
  const size_t precision = exchange->simd->precision;
  ACE_PARALLEL_FOR(threads)
  for (int thread = 0; thread < threads; thread++)
    for (size_t n = 0; n < patches->count; n++) {
      const ace_patch *p = &patches->patch[n];
      if ((int)(p->share * threads) == thread)
        exchange->simd->move(ace_real_at(far_end, precision, p->far_end.start), p->far_end.stride,
                             ace_real_at(near_end, precision, p->near_end.start),
                             p->near_end.stride, p->size, add);
    }
}

static void copy_to_near_end(const ace_grid_exchange *exchange, const ace_patches *patches,
                             int threads, void *near_end, const void *far_end) {
  const size_t precision = exchange->simd->precision;
  ACE_PARALLEL_FOR(threads)
  for (size_t n = 0; n < patches->count; n++) {
    const ace_patch *p = &patches->patch[n];
    exchange->simd->move(ace_real_at(near_end, precision, p->near_end.start), p->near_end.stride,
                         ace_real_at(far_end, precision, p->far_end.start), p->far_end.stride,
                         p->size, false);
  }
}

static int threads_for(const ace_context *context, const ace_patches *patches) {
  enum { WORTH_A_THREAD = 64 };
  return patches->count > WORTH_A_THREAD ? context->threads : 1;
}

void ace_grid_send(ace_context *context, const ace_grid_exchange *exchange, const void *near_end,
                   void *far_end, bool add) {
  copy_to_far_end(exchange, &exchange->sent, 1, near_end, exchange->sent_data, false);
  ace_exchange_start(context, &exchange->to, exchange->sent_data, &exchange->from,
                     exchange->received_data, ACE_EDGE * exchange->simd->precision);
  copy_to_far_end(exchange, &exchange->local, threads_for(context, &exchange->local), near_end,
                  far_end, add);
  ace_exchange_finish(context);
  copy_to_far_end(exchange, &exchange->received, threads_for(context, &exchange->received),
                  exchange->received_data, far_end, add);
}

void ace_grid_fetch(ace_context *context, const ace_grid_exchange *exchange, void *near_end,
                    const void *far_end) {
  copy_to_near_end(exchange, &exchange->received, threads_for(context, &exchange->received),
                   exchange->received_data, far_end);
  ace_exchange_start(context, &exchange->from, exchange->received_data, &exchange->to,
                     exchange->sent_data, ACE_EDGE * exchange->simd->precision);
  copy_to_near_end(exchange, &exchange->local, threads_for(context, &exchange->local), near_end,
                   far_end);
  ace_exchange_finish(context);
  copy_to_near_end(exchange, &exchange->sent, threads_for(context, &exchange->sent), near_end,
                   exchange->sent_data);
}
