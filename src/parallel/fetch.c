#include "parallel/fetch.h"

/* Sends what has come home to each rank that asked for it. */
static ace_status answer(ace_pool *pool, ace_records at_home, const ace_sparse_exchange *requests,
                         ace_records *found) {
  ace_set known = {0};
  size_t *latest = NULL, *earlier = NULL,
         destinations = 0; /* chains of records, counted from one */
  ace_destination *destination = NULL;
  ACE_RESERVE(pool, latest, at_home.count);
  ACE_RESERVE(pool, earlier, at_home.count);
  for (size_t i = 0; i < at_home.count; i++) {
    int k;
    ACE_TRY(ace_set_add(pool, &known, ace_key_of(at_home, i), &k));
    earlier[i] = latest[k];
    latest[k] = i + 1;
  }
  const ace_peers *from = &requests->from;
  for (int peer = 0; peer < from->count; peer++)
    for (size_t r = from->first[peer]; r < from->first[peer + 1]; r++) {
      const int k = ace_set_find(&known, ace_key_of(requests->received, r));
      for (size_t i = k < 0 ? 0 : latest[k]; i > 0; i = earlier[i - 1]) {
        ACE_RESERVE(pool, destination, destinations + 1);
        destination[destinations++] = (ace_destination){i - 1, from->rank[peer]};
      }
    }
  ace_sparse_exchange replies;
  ACE_TRY(ace_sparse_send(pool, at_home, destination, destinations, &replies));
  *found = replies.received;
  return ACE_OK;
}

ace_status ace_fetch(ace_pool *scratch, ace_records own, const ace_set *wanted,
                     ace_records *found) {
  ace_sparse_exchange requests, offers;
  ACE_TRY(ace_send_home(scratch, ace_records_of_keys(wanted), &requests));
  ACE_TRY(ace_send_home(scratch, own, &offers));
  return answer(scratch, offers.received, &requests, found);
}
