#include "parallel/fetch.h"

typedef struct {
  size_t record;
  int rank;
} address;

static char *record_at(ace_records records, size_t i) {
  return (char *)records.data + i * records.bytes;
}

static ace_key key_of(ace_records records, size_t i) {
  ace_key key;
  memcpy(&key, record_at(records, i), sizeof key);
  return key;
}

static ace_status post(ace_pool *pool, ace_records records, const address *letter, size_t letters,
                       ace_records *received) {
  size_t *next = NULL;
  ace_peers to = {0}, from = {0};
  ace_records outgoing = {NULL, letters, records.bytes};
  ACE_RESERVE(pool, next, pool->context->ranks);
  ACE_TRY(ace_reserve(pool, &outgoing.data, letters, records.bytes));
  for (size_t i = 0; i < letters; i++)
    next[letter[i].rank]++;
  ACE_TRY(ace_peers_from_counts(pool, next, &to));
  for (int peer = 0; peer < to.count; peer++)
    next[to.rank[peer]] = to.first[peer];
  for (size_t i = 0; i < letters; i++)
    memcpy(record_at(outgoing, next[letter[i].rank]++), record_at(records, letter[i].record),
           records.bytes);

  ACE_TRY(ace_introduce(pool, &to, &from));
  *received = (ace_records){NULL, ace_peers_items(&from), records.bytes};
  ACE_TRY(ace_reserve(pool, &received->data, received->count, records.bytes));
  ACE_TRY(ace_agree(pool->context, NULL));
  ace_exchange(pool->context, &to, outgoing.data, &from, received->data, records.bytes);
  return ACE_OK;
}

/* Sends what has come home to each rank that asked for it. */
static ace_status answer(ace_pool *pool, ace_records at_home, const ace_mail *requests,
                         ace_records *found) {
  ace_set known = {0};
  size_t *latest = NULL, *earlier = NULL, letters = 0; /* chains of records, counted from one */
  address *letter = NULL;
  ACE_RESERVE(pool, latest, at_home.count);
  ACE_RESERVE(pool, earlier, at_home.count);
  for (size_t i = 0; i < at_home.count; i++) {
    int k;
    ACE_TRY(ace_set_add(pool, &known, key_of(at_home, i), &k));
    earlier[i] = latest[k];
    latest[k] = i + 1;
  }
  const ace_peers *from = &requests->from;
  for (int peer = 0; peer < from->count; peer++)
    for (size_t r = from->first[peer]; r < from->first[peer + 1]; r++) {
      const int k = ace_set_find(&known, requests->received[r]);
      for (size_t i = k < 0 ? 0 : latest[k]; i > 0; i = earlier[i - 1]) {
        ACE_RESERVE(pool, letter, letters + 1);
        letter[letters++] = (address){i - 1, from->rank[peer]};
      }
    }
  return post(pool, at_home, letter, letters, found);
}

ace_status ace_fetch(ace_pool *scratch, ace_records own, const ace_set *wanted,
                     ace_records *found) {
  ace_mail requests = {0};
  ACE_TRY(ace_mail_home(scratch, wanted, &requests));
  address *letter = NULL;
  ACE_RESERVE(scratch, letter, own.count);
  for (size_t i = 0; i < own.count; i++)
    letter[i] = (address){i, ace_home_of(scratch->context, key_of(own, i))};
  ace_records at_home;
  ACE_TRY(post(scratch, own, letter, own.count, &at_home));
  return answer(scratch, at_home, &requests, found);
}
