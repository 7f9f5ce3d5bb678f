/* Questions about boxes that several ranks know of. Each key has a home rank, given by its hash,
 * where all that is said about it meets. These calls are all-to-all, so the separable backend
 * makes them only when its tree changes. */
#ifndef ACE_DIRECTORY_H
#define ACE_DIRECTORY_H

#include "base/set.h"
#include "parallel/comm.h"

/* Keys on their way to other ranks. */
typedef struct {
  ace_peers to, from;
  int *sent;         /* the number, in the sender's set, of each outgoing key */
  ace_key *received; /* in the order of `from` */
} ace_mail;

/* Sends key k of `keys` to rank destination[k], or nowhere if that is negative. */
ace_status ace_mail_send(ace_pool *pool, const ace_set *keys, const int *destination,
                         ace_mail *mail);

static inline int ace_home_of(const ace_context *context, ace_key key) {
  return (int)((uint64_t)ace_key_hash(key) * (uint64_t)context->ranks >> 32);
}

/* Sends each key to its home. */
ace_status ace_mail_home(ace_pool *pool, const ace_set *keys, ace_mail *mail);

/* Replaces value[k][0..width) by its sum over all ranks that have key k. */
ace_status ace_directory_sum(ace_pool *scratch, const ace_set *keys, double *value, int width);

/* owner[k] = the rank with the largest positive bid[k] for key k, or -1. */
ace_status ace_directory_elect(ace_pool *scratch, const ace_set *keys, const double *bid,
                               int *owner);

#endif
