/* Questions about boxes that several ranks know of. Each key has a home rank, given by its hash,
 * where all that is said about it meets. These calls are all-to-all, so a backend
 * makes them only when its tree changes. */
#pragma once

#include "base/set.h"
#include "parallel/sparse_exchange.h"

static inline ace_records ace_records_of_keys(const ace_set *keys) {
  return (ace_records){keys->key, (size_t)keys->count, sizeof *keys->key};
}

/* For a record that starts with one. */
static inline ace_key ace_key_of(ace_records records, size_t i) {
  ace_key key;
  memcpy(&key, ace_record_at(records, i), sizeof key);
  return key;
}

/* Sends each record to the home of its key. */
ace_status ace_send_home(ace_pool *pool, ace_records records, ace_sparse_exchange *exchange);

/* Replaces value[k][0..width) by its sum over all ranks that have key k. */
ace_status ace_directory_sum(ace_pool *scratch, const ace_set *keys, double *value, int columns);

/* owner[k] = the rank with the largest positive bid[k] for key k, or -1. */
ace_status ace_directory_owners(ace_pool *scratch, const ace_set *keys, const double *weight,
                                int *owner);
