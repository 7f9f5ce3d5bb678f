/* What every part of the library needs: a way to fail, its ranks and its threads. */
#pragma once

#include "ace_periodic.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#define ACE_PI 3.14159265358979323846
#define ACE_SQRT_PI 1.77245385090551602730
#define ACE_EULER_GAMMA 0.57721566490153286061

enum { ACE_MESSAGE_LENGTH = 400, ACE_MOST_COMMON_VALUES = 24 };

/* A number that all ranks must have been given alike. */
typedef struct {
  const char *name;
  double value;
} ace_common_value;

typedef struct {
  ace_status status;
  bool agreed; /* all ranks know of the failure */
  char message[ACE_MESSAGE_LENGTH];

  struct ace_comm *comm; /* NULL on a single rank */
  int64_t comm_changes;  /* how often one was opened or closed */
  int rank, ranks, ranks_on_node, threads;
  /* The next ace_agree checks that `common` is the same on all ranks, and ORs `wanted`. */
  ace_common_value common[ACE_MOST_COMMON_VALUES];
  int common_values;
  unsigned wanted; /* three bits */

  size_t bytes;
  double most_bytes; /* this rank's share of its node's memory; 0: not looked up yet */
  int64_t messages_sent, bytes_sent;
  int64_t operator_builds, interaction_list_builds, near_list_builds, near_list_prunings;
} ace_context;

void ace_record_failure(ace_context *context, ace_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Records the cause and yields the status: `return ACE_FAIL(context, status, "...", ...)`. */
#define ACE_FAIL(context, status, ...) (ace_record_failure(context, status, __VA_ARGS__), status)
#define ACE_REFUSE(context, ...) ACE_FAIL(context, ACE_BAD_INPUT, __VA_ARGS__)

#define ACE_TRY(call)                                                                              \
  do {                                                                                             \
    const ace_status tried = (call);                                                               \
    if (tried != ACE_OK)                                                                           \
      return tried;                                                                                \
  } while (0)

/* An invariant. Only the sanitizer build checks it, so a user's library never aborts. */
#ifdef ACE_CHECKED
#undef NDEBUG
#include <assert.h>
#define ACE_ASSERT(condition) assert(condition)
#else
#define ACE_ASSERT(condition) ((void)sizeof(condition))
#endif

void ace_clear_failure(ace_context *context);

static inline void ace_must_match(ace_context *context, const char *name, double value) {
  ACE_ASSERT(context->common_values < ACE_MOST_COMMON_VALUES);
  context->common[context->common_values++] = (ace_common_value){name, value + 0.0}; /* no -0 */
}

typedef struct {
  const char *name;
  double value, low, high;
} ace_limits;

/* Refuses the first value that is not within its limits. */
ace_status ace_check_limits(ace_context *context, const ace_limits *limits, size_t count);

/* Fails for `count` atoms that are not finite or absurdly far away. `id` at `x` is one of them. */
ace_status ace_refuse_runaways(ace_context *context, size_t count, int64_t id, const double x[3]);

/* Copies a caller's struct, of any release, into ours. Members that it lacks become zero. */
ace_status ace_read_struct(ace_context *context, const char *name, const void *theirs, void *ours,
                           size_t our_size);
/* The reverse: copies as much of ours as the caller's struct holds. */
void ace_write_struct(const void *ours, size_t our_size, void *theirs);

/* A loop over `threads` threads, which take equal runs of the iterations, or one at a time. */
#ifdef _OPENMP
#include <omp.h>
#define ACE_PRAGMA(text) _Pragma(#text)
#define ACE_PARALLEL_FOR(threads)                                                                  \
  ACE_PRAGMA(omp parallel for schedule(static) num_threads(threads) if ((threads) > 1))
#define ACE_PARALLEL_FOR_UNEVEN(threads)                                                           \
  ACE_PRAGMA(omp parallel for schedule(dynamic) num_threads(threads) if ((threads) > 1))
static inline size_t ace_thread(void) {
  return (size_t)omp_get_thread_num();
}
#else
#define ACE_PARALLEL_FOR(threads) (void)(threads);
#define ACE_PARALLEL_FOR_UNEVEN(threads) (void)(threads);
static inline size_t ace_thread(void) {
  return 0;
}
#endif

/* Where part `part` of `parts` equal ones starts, among `count` items. */
static inline size_t ace_share(size_t count, int part, int parts) {
  return count * (size_t)part / (size_t)parts;
}

static inline double ace_square(double x) {
  return x * x;
}
static inline int ace_imin(int a, int b) {
  return a < b ? a : b;
}
static inline int ace_imax(int a, int b) {
  return a > b ? a : b;
}
static inline int ace_floor_div(int a, int b) {
  return a / b - (a % b < 0);
}
static inline int ace_round_up(int a, int multiple) {
  return (a + multiple - 1) / multiple * multiple;
}

/* The axes of the six components of a symmetric tensor: xx, yy, zz, xy, xz, yz. */
static const int ace_tensor_axes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
