/* Memory. Each part of the library takes its arrays from a pool and frees them all at once. */
#ifndef ACE_POOL_H
#define ACE_POOL_H

#include "base/context.h"

typedef struct {
  ace_context *context;
  struct ace_allocation *first;
} ace_pool;

/* Makes the pointer at `array`, NULL at first, lead to at least count * size bytes, aligned for any
 * vector. It keeps the contents, and new bytes are zero. Cheap when there is room already. */
ace_status ace_reserve(ace_pool *pool, void *array, size_t count, size_t size);
#define ACE_RESERVE(pool, array, count)                                                            \
  ACE_TRY(ace_reserve(pool, (void *)&(array), (size_t)(count), sizeof *(array)))

void ace_pool_free(ace_pool *pool);

/* Arrays whose precision is chosen at run time; `width` is sizeof(float) or sizeof(double). */
static inline void *ace_real_at(const void *array, size_t width, size_t i) {
  return (char *)array + i * width;
}

static inline double ace_real_get(const void *array, size_t width, size_t i) {
  return width == sizeof(float) ? (double)((const float *)array)[i] : ((const double *)array)[i];
}

static inline void ace_real_set(void *array, size_t width, size_t i, double value) {
  if (width == sizeof(float))
    ((float *)array)[i] = (float)value;
  else
    ((double *)array)[i] = value;
}

#endif
