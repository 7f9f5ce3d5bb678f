/* All MPI traffic. On a single rank every call is a copy or nothing.
 *
 * Failures follow one rule: after anything that can fail on one rank alone, the next collective
 * call is ace_agree. A rank that failed returns to the public entry point, which calls it too. */
#pragma once

#include "base/pool.h"

/* `communicator` points to an MPI_Comm, or is NULL. */
ace_status ace_comm_open(ace_context *context, const void *communicator);
void ace_comm_close(ace_context *context);

/* Gives every rank the failure of the first rank that has one. `flag`, unless NULL, becomes true if
 * it is true on any rank. It also fails if the ranks differ in a value given to ace_must_match. */
ace_status ace_agree(ace_context *context, bool *flag);

/* The same, and in the same message the sums and the maxima of a few numbers. */
enum { ACE_TALLY_LENGTH = 8 };
typedef struct {
  double sum[ACE_TALLY_LENGTH], most[ACE_TALLY_LENGTH];
} ace_tally;
ace_status ace_agree_and_tally(ace_context *context, ace_tally *tally);

void ace_sum(ace_context *context, double *values, size_t count);
void ace_broadcast(ace_context *context, void *data, size_t bytes, int root);
void ace_gather_all(ace_context *context, const void *mine, size_t bytes, void *all);

/* Items first[k] to first[k + 1] - 1 of a buffer go to, or come from, rank[k]. */
typedef struct {
  int count;
  int *rank;
  size_t *first;
} ace_peers;

/* Makes `peers` hold the ranks r with items[r] > 0. */
ace_status ace_peers_from_counts(ace_pool *pool, const size_t *items, ace_peers *peers);
static inline size_t ace_peers_items(const ace_peers *peers) {
  return peers->count ? peers->first[peers->count] : 0;
}

/* Tells each rank who will send to it, and how much. This is all-to-all: not for every step. */
ace_status ace_find_senders(ace_pool *pool, const ace_peers *to, ace_peers *from);

/* Sends to `to` and receives from `from`, in items of `bytes` bytes. */
void ace_exchange(ace_context *context, const ace_peers *to, const void *outgoing,
                  const ace_peers *from, void *incoming, size_t bytes);
/* The same in two halves, for other work in between. */
void ace_exchange_start(ace_context *context, const ace_peers *to, const void *outgoing,
                        const ace_peers *from, void *incoming, size_t bytes);
void ace_exchange_finish(ace_context *context);
