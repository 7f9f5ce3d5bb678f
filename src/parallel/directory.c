#include "parallel/directory.h"

ace_status ace_send_home(ace_pool *pool, ace_records records, ace_sparse_exchange *exchange) {
  const uint64_t ranks = (uint64_t)pool->context->ranks;
  ace_destination *destination = NULL;
  ACE_RESERVE(pool, destination, records.count);
  for (size_t i = 0; i < records.count; i++)
    destination[i] =
        (ace_destination){i, (int)(ace_key_hash(ace_key_of(records, i)) * ranks >> 32)};
  return ace_sparse_send(pool, records, destination, records.count, exchange);
}

typedef void combiner(double *total, const double *value, int columns);

static void add(double *total, const double *value, int columns) {
  for (int c = 0; c < columns; c++)
    total[c] += value[c];
}

static void keep_larger(double *total, const double *value, int columns) {
  if (value[0] > total[0])
    memcpy(total, value, (size_t)columns * sizeof *value);
}

/* Sends each value home, combines those of one key there, and sends the outcome back. */
static ace_status meet(ace_pool *scratch, const ace_set *keys, double *value, int columns,
                       combiner *combine) {
  ace_context *context = scratch->context;
  const size_t w = (size_t)columns, bytes = w * sizeof *value;
  int *number = NULL;
  ace_sparse_exchange exchange = {0};
  ACE_TRY(ace_send_home(scratch, ace_records_of_keys(keys), &exchange));

  const size_t sent = (size_t)keys->count, received = ace_peers_items(&exchange.from);
  double *outgoing = NULL, *incoming = NULL, *total = NULL;
  ace_set known = {0};
  ACE_RESERVE(scratch, number, received);
  for (size_t i = 0; i < received; i++)
    ACE_TRY(ace_set_add(scratch, &known, ace_key_of(exchange.received, i), &number[i]));
  ACE_RESERVE(scratch, outgoing, sent * w);
  ACE_RESERVE(scratch, incoming, received * w);
  ACE_RESERVE(scratch, total, (size_t)known.count * w);
  ACE_TRY(ace_agree(context, NULL));

  for (size_t i = 0; i < sent; i++)
    memcpy(outgoing + i * w, value + exchange.sent[i] * w, bytes);
  ace_exchange(context, &exchange.to, outgoing, &exchange.from, incoming, bytes);
  for (size_t i = 0; i < received; i++)
    combine(total + (size_t)number[i] * w, incoming + i * w, columns);
  for (size_t i = 0; i < received; i++)
    memcpy(incoming + i * w, total + (size_t)number[i] * w, bytes);
  ace_exchange(context, &exchange.from, incoming, &exchange.to, outgoing, bytes);
  for (size_t i = 0; i < sent; i++)
    memcpy(value + exchange.sent[i] * w, outgoing + i * w, bytes);
  return ACE_OK;
}

ace_status ace_directory_sum(ace_pool *scratch, const ace_set *keys, double *value, int columns) {
  return scratch->context->ranks > 1 ? meet(scratch, keys, value, columns, add) : ACE_OK;
}

ace_status ace_directory_owners(ace_pool *scratch, const ace_set *keys, const double *weight,
                                int *owner) {
  double(*reduce_all)[2] = NULL; /* bid and bidder */
  ACE_RESERVE(scratch, reduce_all, keys->count);
  const int rank = scratch->context->rank;
  for (int k = 0; k < keys->count; k++) {
    ace_key lot = keys->key[k]; /* ties go by lot, which spreads the load */
    lot.tag = rank;
    reduce_all[k][0] = weight[k] * (1 + 1e-15 * ace_key_hash(lot));
    reduce_all[k][1] = rank;
  }
  if (scratch->context->ranks > 1)
    ACE_TRY(meet(scratch, keys, reduce_all[0], 2, keep_larger));
  for (int k = 0; k < keys->count; k++)
    owner[k] = reduce_all[k][0] > 0 ? (int)reduce_all[k][1] : -1;
  return ACE_OK;
}
