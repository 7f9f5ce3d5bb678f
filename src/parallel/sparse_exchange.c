#include "parallel/sparse_exchange.h"

ace_status ace_sparse_send(ace_pool *pool, ace_records records, const ace_destination *destination,
                           size_t destinations, ace_sparse_exchange *exchange) {
  size_t *next = NULL;
  ace_records outgoing = {NULL, destinations, records.bytes};
  *exchange = (ace_sparse_exchange){.received.bytes = records.bytes};
  ACE_RESERVE(pool, next, pool->context->ranks);
  ACE_RESERVE(pool, exchange->sent, destinations);
  ACE_TRY(ace_reserve(pool, &outgoing.data, destinations, records.bytes));
  for (size_t i = 0; i < destinations; i++)
    next[destination[i].rank]++;
  ACE_TRY(ace_peers_from_counts(pool, next, &exchange->to));
  for (int peer = 0; peer < exchange->to.count; peer++)
    next[exchange->to.rank[peer]] = exchange->to.first[peer];
  for (size_t i = 0; i < destinations; i++) {
    ACE_ASSERT(destination[i].record < records.count);
    const size_t place = next[destination[i].rank]++;
    exchange->sent[place] = destination[i].record;
    memcpy(ace_record_at(outgoing, place), ace_record_at(records, destination[i].record),
           records.bytes);
  }

  ACE_TRY(ace_find_senders(pool, &exchange->to, &exchange->from));
  exchange->received.count = ace_peers_items(&exchange->from);
  ACE_TRY(ace_reserve(pool, &exchange->received.data, exchange->received.count, records.bytes));
  ACE_TRY(ace_agree(pool->context, NULL));
  ace_exchange(pool->context, &exchange->to, outgoing.data, &exchange->from,
               exchange->received.data, records.bytes);
  return ACE_OK;
}
