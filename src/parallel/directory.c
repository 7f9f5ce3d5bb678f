#include "parallel/directory.h"

#include "parallel/sparse_exchange.h"

typedef void combiner(double *total, const double *value, int columns);

static void add(double *total, const double *value, int columns) {
  for (int c = 0; c < columns; c++)
    total[c] += value[c];
}

static void keep_larger(double *total, const double *value, int columns) {
  if (value[0] > total[0])
    memcpy(total, value, (size_t)columns * sizeof *value);
}

/* Sends each value to its key's home rank, combines them there, and returns the result. */
static ace_status combine_at_home(ace_context *context, const ace_set *keys, double *value,
                                  int columns, combiner *combine) {
  if (context->ranks == 1)
    return ACE_OK;
  ACE_SCRATCH(scratch, context);
  const size_t w = (size_t)columns, bytes = w * sizeof *value, sent = (size_t)keys->count;
  ace_destination *home = NULL;
  ace_sparse_exchange exchange;
  ACE_RESERVE(&scratch, home, sent);
  for (size_t i = 0; i < sent; i++)
    home[i] =
        (ace_destination){i, (int)(ace_key_hash(keys->key[i]) * (uint64_t)context->ranks >> 32)};
  ACE_TRY(ace_sparse_send(&scratch, (ace_records){keys->key, sent, sizeof *keys->key}, home, sent,
                          &exchange));

  const size_t received = exchange.received.count;
  const ace_key *key = exchange.received.data;
  int *number = NULL;
  double *outgoing = NULL, *incoming = NULL, *total = NULL;
  ace_set known = {0};
  ACE_RESERVE(&scratch, number, received);
  for (size_t i = 0; i < received; i++)
    ACE_TRY(ace_set_add(&scratch, &known, key[i], &number[i]));
  ACE_RESERVE(&scratch, outgoing, sent * w);
  ACE_RESERVE(&scratch, incoming, received * w);
  ACE_RESERVE(&scratch, total, (size_t)known.count * w);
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

ace_status ace_directory_sum(ace_context *context, const ace_set *keys, double *value,
                             int columns) {
  return combine_at_home(context, keys, value, columns, add);
}

ace_status ace_directory_owners(ace_context *context, const ace_set *keys, const double *weight,
                                int *owner) {
  ACE_SCRATCH(scratch, context);
  double(*best)[2] = NULL; /* the weight, and the rank that has it */
  ACE_RESERVE(&scratch, best, keys->count);
  for (int k = 0; k < keys->count; k++) {
    ace_key salted = keys->key[k]; /* a hash breaks ties, which spreads the boxes over the ranks */
    salted.tag = context->rank;
    best[k][0] = weight[k] * (1 + 1e-15 * ace_key_hash(salted));
    best[k][1] = context->rank;
  }
  ACE_TRY(combine_at_home(context, keys, best[0], 2, keep_larger));
  for (int k = 0; k < keys->count; k++)
    owner[k] = best[k][0] > 0 ? (int)best[k][1] : -1;
  return ACE_OK;
}
