#include "parallel/comm.h"

#include <stdlib.h>

/* The one message of ace_agree. It sums tally.sum, and takes the maximum of all else. */
enum { FAILED, DIGEST, MINUS_DIGEST, WANTED, FLAGS = WANTED + 3 };
typedef struct {
  ace_tally tally;
  double flag[FLAGS];
} reduction;

/* A collective counts as one message. */
static void count_message(ace_context *context, size_t bytes) {
  context->messages_sent += context->comm != NULL;
  context->bytes_sent += context->comm ? (int64_t)bytes : 0;
}

#ifdef ACE_HAVE_MPI
#include <limits.h>
#include <mpi.h>

struct ace_comm {
  MPI_Comm world; /* a private duplicate, so that no message meets the caller's */
  MPI_Datatype reduction_type;
  MPI_Op merge_reductions;
  int requests;
  MPI_Request request[];
};

// NOLINTNEXTLINE(readability-non-const-parameter): MPI sets the signature
static void merge_reductions(void *some, void *all, int *count, MPI_Datatype *type) {
  (void)type;
  const reduction *from = some;
  for (reduction *to = all; to < (reduction *)all + *count; to++, from++) {
    for (int n = 0; n < ACE_TALLY_LENGTH; n++) {
      to->tally.sum[n] += from->tally.sum[n];
      to->tally.most[n] = fmax(to->tally.most[n], from->tally.most[n]);
    }
    for (int n = 0; n < FLAGS; n++)
      to->flag[n] = fmax(to->flag[n], from->flag[n]);
  }
}

ace_status ace_comm_open(ace_context *context, const void *communicator) {
  MPI_Comm theirs = communicator ? *(const MPI_Comm *)communicator : MPI_COMM_NULL;
  int relation = MPI_UNEQUAL, ranks = 1, started = 1, ended = 0;
  if (communicator) {
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
  }
  if (communicator && (theirs == MPI_COMM_NULL || !started || ended)) {
    ace_comm_close(context);
    return ACE_REFUSE(context, "%s; for this process alone, leave the pointer NULL",
                      started && !ended ? "the communicator is MPI_COMM_NULL"
                                        : "there is a communicator, but MPI is not running");
  }
  if (context->comm && communicator)
    MPI_Comm_compare(theirs, context->comm->world, &relation);
  if (relation == MPI_CONGRUENT || (!communicator && !context->comm))
    return ACE_OK;
  ace_comm_close(context);
  if (communicator)
    MPI_Comm_size(theirs, &ranks);
  if (ranks == 1)
    return ACE_OK;

  struct ace_comm *comm = malloc(sizeof *comm + 2 * (size_t)ranks * sizeof(MPI_Request));
  int failed = !comm;
  MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, theirs);
  if (failed || !comm) {
    free(comm);
    return ACE_FAIL(context, ACE_NO_MEMORY, "cannot allocate a communicator");
  }
  MPI_Comm_dup(theirs, &comm->world);
  MPI_Comm_rank(comm->world, &context->rank);
  MPI_Type_contiguous(sizeof(reduction) / sizeof(double), MPI_DOUBLE, &comm->reduction_type);
  MPI_Type_commit(&comm->reduction_type);
  MPI_Op_create(merge_reductions, 1, &comm->merge_reductions);
  context->ranks = ranks;
  context->comm = comm;
  context->comm_changes++;
  MPI_Comm node;
  MPI_Comm_split_type(theirs, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &context->ranks_on_node);
  MPI_Comm_free(&node);
  return ACE_OK;
}

void ace_comm_close(ace_context *context) {
  int finalized = 1;
  if (context->comm)
    MPI_Finalized(&finalized);
  if (!finalized) {
    MPI_Comm_free(&context->comm->world);
    MPI_Type_free(&context->comm->reduction_type);
    MPI_Op_free(&context->comm->merge_reductions);
  }
  context->comm_changes += context->comm != NULL;
  free(context->comm);
  context->comm = NULL;
  context->rank = 0;
  context->ranks = context->ranks_on_node = 1;
  context->most_bytes = 0;
}

static void start_exchange(ace_context *context, const ace_peers *to, const char *outgoing,
                           const ace_peers *from, char *incoming, size_t bytes) {
  struct ace_comm *comm = context->comm;
  MPI_Datatype unit = MPI_BYTE;
  size_t units = bytes; /* in an item; counting items, not bytes, lets a message pass 2 GB */
  if ((ace_peers_items(to) + ace_peers_items(from)) * bytes > INT_MAX) {
    MPI_Type_contiguous((int)bytes, MPI_BYTE, &unit);
    MPI_Type_commit(&unit);
    units = 1;
  }
  comm->requests = 0;
  for (int k = 0; k < from->count; k++)
    MPI_Irecv(incoming + from->first[k] * bytes,
              (int)((from->first[k + 1] - from->first[k]) * units), unit, from->rank[k], 0,
              comm->world, &comm->request[comm->requests++]);
  for (int k = 0; k < to->count; k++) {
    const size_t items = to->first[k + 1] - to->first[k];
    if (to->rank[k] != context->rank)
      count_message(context, items * bytes);
    MPI_Isend(outgoing + to->first[k] * bytes, (int)(items * units), unit, to->rank[k], 0,
              comm->world, &comm->request[comm->requests++]);
  }
  if (unit != MPI_BYTE)
    MPI_Type_free(&unit);
}

static void wait_for_requests(struct ace_comm *comm) {
  for (int k = 0; k < comm->requests; k++)
    MPI_Wait(&comm->request[k], MPI_STATUS_IGNORE);
}

/* Makes an MPI call, unless this rank is alone. */
#define ON_MANY_RANKS(call) (context->comm ? (void)(call) : (void)0)

#else
#define ON_MANY_RANKS(call) (void)context
#pragma GCC diagnostic ignored "-Wunused-parameter"

ace_status ace_comm_open(ace_context *context, const void *communicator) {
  if (communicator)
    return ACE_FAIL(context, ACE_UNSUPPORTED,
                    "this library was built without MPI; pass no communicator, or rebuild it");
  return ACE_OK;
}

void ace_comm_close(ace_context *context) {}
#endif

void ace_sum(ace_context *context, double *values, size_t count) {
  count_message(context, count * sizeof *values);
  ON_MANY_RANKS(
      MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, MPI_SUM, context->comm->world));
}

void ace_broadcast(ace_context *context, void *data, size_t bytes, int root) {
  if (root == context->rank)
    count_message(context, bytes);
  ON_MANY_RANKS(MPI_Bcast(data, (int)bytes, MPI_BYTE, root, context->comm->world));
}

void ace_gather_all(ace_context *context, const void *mine, size_t bytes, void *all) {
  memcpy((char *)all + (size_t)context->rank * bytes, mine, bytes);
  count_message(context, bytes);
  ON_MANY_RANKS(
      MPI_Allgather(MPI_IN_PLACE, 0, MPI_BYTE, all, (int)bytes, MPI_BYTE, context->comm->world));
}

void ace_exchange_start(ace_context *context, const ace_peers *to, const void *outgoing,
                        const ace_peers *from, void *incoming, size_t bytes) {
  ACE_ASSERT(context->comm || ace_peers_items(to) == ace_peers_items(from));
  ON_MANY_RANKS(start_exchange(context, to, outgoing, from, incoming, bytes));
  if (!context->comm && ace_peers_items(to))
    memcpy(incoming, outgoing, ace_peers_items(from) * bytes);
}

void ace_exchange_finish(ace_context *context) {
  ON_MANY_RANKS(wait_for_requests(context->comm));
}

void ace_exchange(ace_context *context, const ace_peers *to, const void *outgoing,
                  const ace_peers *from, void *incoming, size_t bytes) {
  ace_exchange_start(context, to, outgoing, from, incoming, bytes);
  ace_exchange_finish(context);
}

/* Small enough for a double to hold exactly. */
static double hash_of_common_values(const ace_context *context) {
  uint64_t digest = 0;
  for (int c = 0; c < context->common_values; c++) {
    uint64_t bits;
    memcpy(&bits, &context->common[c].value, sizeof bits);
    digest = (digest ^ bits ^ digest >> 29 ^ bits >> 32) * 0x9E3779B97F4A7C15U + 1;
  }
  return (double)(digest >> 12);
}

/* Fails with the first common value on which the ranks differ. */
static void name_the_difference(ace_context *context) {
  double range[ACE_MOST_COMMON_VALUES][2] = {{0}}; /* the largest value, and minus the smallest */
  for (int c = 0; c < context->common_values; c++) {
    range[c][0] = context->common[c].value;
    range[c][1] = -context->common[c].value;
  }
  ON_MANY_RANKS(MPI_Allreduce(MPI_IN_PLACE, range, 2 * ACE_MOST_COMMON_VALUES, MPI_DOUBLE, MPI_MAX,
                              context->comm->world));
  int c = 0;
  while (c < context->common_values && range[c][0] == -range[c][1])
    c++;
  if (c == 0 || c == context->common_values) /* the first is the number of the call */
    ace_record_failure(context, ACE_BAD_INPUT, "the ranks are in different calls of the library");
  else
    ace_record_failure(context, ACE_BAD_INPUT,
                       "the ranks differ in %s, from %.17g to %.17g; all must pass the same",
                       context->common[c].name, 0 - range[c][1], range[c][0]);
}

ace_status ace_agree_and_tally(ace_context *context, ace_tally *tally) {
  if (context->agreed)
    return context->status;
  const double digest = hash_of_common_values(context);
  reduction all = {*tally, {context->status ? context->ranks - context->rank : 0, digest, -digest}};
  double *flag = all.flag;
  for (int w = WANTED; w < FLAGS; w++)
    flag[w] = context->wanted >> (w - WANTED) & 1;
  count_message(context, sizeof all);
  ON_MANY_RANKS(MPI_Allreduce(MPI_IN_PLACE, &all, 1, context->comm->reduction_type,
                              context->comm->merge_reductions, context->comm->world));
  *tally = all.tally;
  for (int w = WANTED; w < FLAGS; w++)
    context->wanted |= (unsigned)flag[w] << (w - WANTED);
  if (flag[FAILED] == 0 && flag[DIGEST] != -flag[MINUS_DIGEST]) {
    name_the_difference(context);
    flag[FAILED] = context->ranks;
  }
  if (flag[FAILED] > 0) {
    const int first = context->ranks - (int)flag[FAILED];
    ace_broadcast(context, &context->status, sizeof context->status, first);
    ace_broadcast(context, context->message, sizeof context->message, first);
    context->agreed = true;
  }
  context->common_values = 0;
  return context->status;
}

ace_status ace_agree(ace_context *context, bool *flag) {
  ace_tally tally = {.sum = {flag && *flag}};
  const ace_status status = ace_agree_and_tally(context, &tally);
  if (flag)
    *flag = tally.sum[0] > 0;
  return status;
}

ace_status ace_peers_from_counts(ace_pool *pool, const size_t *items, ace_peers *peers) {
  int count = 0;
  for (int rank = 0; rank < pool->context->ranks; rank++)
    count += items[rank] > 0;
  ACE_RESERVE(pool, peers->rank, count);
  ACE_RESERVE(pool, peers->first, count + 1);
  peers->count = 0;
  for (int rank = 0; rank < pool->context->ranks; rank++)
    if (items[rank]) {
      peers->rank[peers->count] = rank;
      peers->first[peers->count + 1] = peers->first[peers->count] + items[rank];
      peers->count++;
    }
  return ACE_OK;
}

ace_status ace_find_senders(ace_pool *pool, const ace_peers *to, ace_peers *from) {
  ace_context *context = pool->context;
  ACE_SCRATCH(scratch, context);
  size_t *items = NULL;
  ACE_RESERVE(&scratch, items, context->ranks);
  for (int k = 0; k < to->count; k++)
    items[to->rank[k]] = to->first[k + 1] - to->first[k];
  ACE_TRY(ace_agree(context, NULL));
  count_message(context, (size_t)context->ranks * sizeof *items);
  ON_MANY_RANKS(MPI_Alltoall(MPI_IN_PLACE, sizeof *items, MPI_BYTE, items, sizeof *items, MPI_BYTE,
                             context->comm->world));
  return ace_peers_from_counts(pool, items, from);
}
