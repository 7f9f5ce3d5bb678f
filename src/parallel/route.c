#include "parallel/route.h"

static size_t rows_in(const ace_parcel *parcel) {
  return parcel->size[0] * parcel->size[1] * parcel->size[2] / ACE_EDGE;
}

ace_status ace_parcels_add(ace_pool *pool, ace_parcels *parcels, ace_parcel parcel) {
  ACE_RESERVE(pool, parcels->parcel, parcels->count + 1);
  parcels->parcel[parcels->count] = parcel;
  parcels->count += rows_in(&parcel) > 0;
  return ACE_OK;
}

/* Lays the parcels out in a buffer, which takes the place of their other end. */
static ace_status lay_out(ace_pool *pool, const ace_route *route, const ace_parcels *parcels,
                          bool are_sent, ace_peers *peers, void *buffer) {
  size_t rows = 0;
  for (size_t n = 0, peer = 0; n < parcels->count; n++) {
    ace_parcel *p = &parcels->parcel[n];
    *(are_sent ? &p->there : &p->here) =
        (ace_place){ACE_EDGE * rows, {p->size[1] * p->size[2], p->size[2]}};
    rows += rows_in(p);
    if (n + 1 == peers->first[peer + 1]) /* it counted parcels so far */
      peers->first[++peer] = rows;
  }
  return ace_reserve(pool, buffer, ACE_EDGE * rows, route->kernels->width);
}

ace_status ace_route_build(ace_pool *pool, ace_route *route, const ace_kernels *kernels,
                           const ace_parcels *parcels, const ace_set *blocks, size_t block_size) {
  ace_letter *letter = NULL;
  size_t letters = 0;
  *route = (ace_route){.kernels = kernels};
  ACE_RESERVE(pool, letter, parcels->count);
  for (size_t n = 0; n < parcels->count; n++)
    if (parcels->parcel[n].rank == pool->context->rank)
      ACE_TRY(ace_parcels_add(pool, &route->local, parcels->parcel[n]));
    else
      letter[letters++] = (ace_letter){n, parcels->parcel[n].rank};

  ace_mail mail;
  ACE_TRY(ace_mail_send(pool, (ace_records){parcels->parcel, parcels->count, sizeof(ace_parcel)},
                        letter, letters, &mail));
  for (size_t n = 0; n < letters; n++)
    ACE_TRY(ace_parcels_add(pool, &route->sent, parcels->parcel[mail.sent[n]]));
  route->received = (ace_parcels){mail.received.count, mail.received.data};
  for (size_t n = 0; n < route->received.count && blocks; n++) {
    ace_parcel *p = &route->received.parcel[n];
    p->there.start += (size_t)ace_set_find(blocks, p->block) * block_size;
  }
  route->to = mail.to;
  route->from = mail.from;
  ACE_TRY(lay_out(pool, route, &route->sent, true, &route->to, &route->sent_data));
  return lay_out(pool, route, &route->received, false, &route->from, &route->received_data);
}

static void carry_there(const ace_route *route, const ace_parcels *parcels, int threads,
                        const void *here, void *there, bool add) {
  const size_t width = route->kernels->width;
  ACE_PARALLEL_FOR(threads)
  for (int thread = 0; thread < threads; thread++)
    for (size_t n = 0; n < parcels->count; n++) {
      const ace_parcel *p = &parcels->parcel[n];
      if ((int)(p->share * threads) == thread)
        route->kernels->move(ace_real_at(there, width, p->there.start), p->there.stride,
                             ace_real_at(here, width, p->here.start), p->here.stride, p->size, add);
    }
}

static void carry_back(const ace_route *route, const ace_parcels *parcels, int threads, void *here,
                       const void *there) {
  const size_t width = route->kernels->width;
  ACE_PARALLEL_FOR(threads)
  for (size_t n = 0; n < parcels->count; n++) {
    const ace_parcel *p = &parcels->parcel[n];
    route->kernels->move(ace_real_at(here, width, p->here.start), p->here.stride,
                         ace_real_at(there, width, p->there.start), p->there.stride, p->size,
                         false);
  }
}

static int threads_for(const ace_context *context, const ace_parcels *parcels) {
  enum { WORTH_A_THREAD = 64 };
  return parcels->count > WORTH_A_THREAD ? context->threads : 1;
}

void ace_route_deliver(ace_context *context, const ace_route *route, const void *here, void *there,
                       bool add) {
  carry_there(route, &route->sent, 1, here, route->sent_data, false);
  ace_exchange_start(context, &route->to, route->sent_data, &route->from, route->received_data,
                     ACE_EDGE * route->kernels->width);
  carry_there(route, &route->local, threads_for(context, &route->local), here, there, add);
  ace_exchange_finish(context);
  carry_there(route, &route->received, threads_for(context, &route->received), route->received_data,
              there, add);
}

void ace_route_fetch(ace_context *context, const ace_route *route, void *here, const void *there) {
  carry_back(route, &route->received, threads_for(context, &route->received), route->received_data,
             there);
  ace_exchange_start(context, &route->from, route->received_data, &route->to, route->sent_data,
                     ACE_EDGE * route->kernels->width);
  carry_back(route, &route->local, threads_for(context, &route->local), here, there);
  ace_exchange_finish(context);
  carry_back(route, &route->sent, threads_for(context, &route->sent), here, route->sent_data);
}
