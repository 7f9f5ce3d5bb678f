/* The reference for complex strengths: the Green's function of each pair in an orthogonal cell, by
 * an Ewald sum in closed forms. Far from a wire, where those lose their digits, it is the plain
 * spectral series. */
#pragma once

#include "kernel/wave.h"
#include "system/system.h"

/* Which pairs count. */
typedef struct {
  bool (*holds)(const void *data, size_t target, size_t source);
  const void *data;
} ace_pair_filter;

/* result[target] = the potential, then its gradient in the library's frame */
ace_status ace_ewald_waves(ace_context *context, const ace_wave *wave, const ace_system *sources,
                           const ace_system *targets, const double (*strength)[2],
                           ace_pair_filter filter, double complex (*result)[4]);
