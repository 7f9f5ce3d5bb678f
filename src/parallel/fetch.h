/* Looks up records that any rank may hold. It is all-to-all, through the keys' home ranks. */
#ifndef ACE_FETCH_H
#define ACE_FETCH_H

#include "parallel/directory.h"

/* Each record starts with an ace_key. */
typedef struct {
  void *data;
  size_t count, bytes;
} ace_records;

/* Collective: `found` gets every rank's records, this one's too, whose keys are `wanted`. */
ace_status ace_fetch(ace_pool *scratch, ace_records own, const ace_set *wanted, ace_records *found);

#endif
