#include "base/pool.h"

#include "base/memory.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64 };
/* Bytes that are not worth reading the limits for. */
static const double surely_there = 1e6;

/* Sits just before the array. */
typedef struct ace_allocation {
  struct ace_allocation *next, **link;
  void *start;
  size_t bytes;
} allocation;

static void release(ace_pool *pool, allocation *old) {
  *old->link = old->next;
  if (old->next)
    old->next->link = old->link;
  pool->context->bytes -= old->bytes;
  free(old->start);
}

/* Linux grants more memory than it has, and kills the process later. So the pool checks first. */
static bool fits(ace_context *context, double more) {
  const double total = (double)context->bytes + more;
  if (total < surely_there)
    return true;
  if (context->most_bytes == 0)
    context->most_bytes = ace_memory_limit("") / ace_imax(1, context->ranks_on_node);
  return total < context->most_bytes;
}

/* Many systems give large pages only on request. With small ones, a pass over a large array
 * spends much of its time translating addresses. */
static void ask_for_large_pages(char *start, size_t bytes) {
  const size_t page = (size_t)2 << 20, before = -(uintptr_t)start % page;
  if (bytes >= before + page)
    (void)madvise(start + before, (bytes - before) / page * page, MADV_HUGEPAGE);
}

ace_status ace_reserve(ace_pool *pool, void *array, size_t count, size_t size) {
  char *data;
  memcpy(&data, array, sizeof data);
  allocation *old = data ? (allocation *)data - 1 : NULL;
  const double wanted = (double)count * (double)size;
  if (old && wanted <= (double)old->bytes)
    return ACE_OK;

  const double roomy = old ? 1.2 * wanted : wanted; /* what grew once will grow again */
  char *start = NULL;
  if (fits(pool->context, roomy))
    start = calloc((size_t)roomy + sizeof(allocation) + ALIGNMENT, 1);
  if (!start)
    return ACE_FAIL(pool->context, ACE_NO_MEMORY,
                    "cannot allocate %.0f MB beyond the %.0f MB in use; ask for less accuracy, or "
                    "use more nodes",
                    wanted / 1e6, (double)pool->context->bytes / 1e6);

  ask_for_large_pages(start, (size_t)wanted);
  char *fresh = start + sizeof(allocation);
  fresh += -(uintptr_t)fresh % ALIGNMENT;
  if (old) {
    memcpy(fresh, data, old->bytes);
    release(pool, old);
  }
  allocation *header = (allocation *)fresh - 1;
  *header = (allocation){pool->first, &pool->first, start, (size_t)roomy};
  if (header->next)
    header->next->link = &header->next;
  pool->first = header;
  pool->context->bytes += header->bytes;
  memcpy(array, &fresh, sizeof fresh);
  return ACE_OK;
}

void ace_pool_free(ace_pool *pool) {
  for (allocation *next, *old = pool->first; old; old = next) {
    next = old->next;
    pool->context->bytes -= old->bytes;
    free(old->start);
  }
  pool->first = NULL;
}
