/* Memory. Each part of the library takes its arrays from a pool and frees them all at once. */
#pragma once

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

/* Declares a pool that is freed on every way out of its scope. */
#define ACE_SCRATCH(name, owner)                                                                   \
  __attribute__((cleanup(ace_pool_free))) ace_pool name = {.context = (owner)}

/* Arrays whose precision is chosen at run time; `precision` is sizeof(float) or sizeof(double). */
static inline void *ace_real_at(const void *array, size_t precision, size_t i) {
  return (char *)array + i * precision;
}

static inline double ace_real_get(const void *array, size_t precision, size_t i) {
  return precision == sizeof(float) ? (double)((const float *)array)[i]
                                    : ((const double *)array)[i];
}

static inline void ace_real_set(void *array, size_t precision, size_t i, double value) {
  if (precision == sizeof(float))
    ((float *)array)[i] = (float)value;
  else
    ((double *)array)[i] = value;
}
