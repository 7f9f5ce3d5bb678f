/* Sends records to ranks that do not know in advance what they will get. This is all-to-all. */
#pragma once

#include "parallel/comm.h"

typedef struct {
  void *data;
  size_t count, bytes;
} ace_records;

static inline void *ace_record_at(ace_records records, size_t i) {
  return (char *)records.data + i * records.bytes;
}

/* A copy of a record is to go to a rank. */
typedef struct {
  size_t record;
  int rank;
} ace_destination;

typedef struct {
  ace_peers to, from;
  size_t *sent;         /* the number of each record that was sent, in the order of `to` */
  ace_records received; /* in the order of `from` */
} ace_sparse_exchange;

/* Collective. All that `exchange` holds is new, and from `pool`. */
ace_status ace_sparse_send(ace_pool *pool, ace_records records, const ace_destination *destination,
                           size_t destinations, ace_sparse_exchange *exchange);
