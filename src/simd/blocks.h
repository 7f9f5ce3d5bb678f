/* One block of one pass of a sweep: M2M, M2L and L2L are made of these.
 *
 * The kernel of M2L is even or odd, so two blocks at opposite offsets have operators that mirror
 * each other. The sums of their rows then meet only half of the operator, and the differences the
 * other half, which halves the products. */
#include "simd/vector.h"

enum { PLANE = ACE_EDGE * ACE_EDGE, HALF_EDGE = ACE_EDGE / 2 };
/* Vectors of a plane that are taken at a time. Each has four sums in registers. */
enum { STRIP = MANY_REGISTERS ? 4 : (VECTOR_BYTES == 32 ? 3 : 2) };

/* part[v][i] = sum over rows j of (in[j] +- mirror[-j])[m + v LANES ...] * op[j][i or 4 + i] */
INLINE void sum_half(const size_t vectors, const bool of_differences, const ace_block_job *job,
                     size_t m, vec part[STRIP][HALF_EDGE]) {
  UNROLL
  for (size_t n = 0; n < vectors * HALF_EDGE; n++)
    part[n / HALF_EDGE][n % HALF_EDGE] = splat(0);
  for (const ace_mirrored_term *t = job->term; t < job->term + job->terms; t++) {
    const real *in = (const real *)t->in + m, *mirror = (const real *)t->mirror + m;
    const real *op = (const real *)t->op + (of_differences ? HALF_EDGE : 0);
    for (size_t j = 0; j < t->rows * ACE_EDGE; j += ACE_EDGE) {
      vec row[STRIP];
      UNROLL
      for (size_t v = 0; v < vectors; v++) {
        const vec a = load(in + j * ACE_EDGE + v * LANES);
        const vec b = load(mirror - j * ACE_EDGE + v * LANES);
        row[v] = of_differences ? a - b : a + b;
      }
      UNROLL
      for (size_t n = 0; n < vectors * HALF_EDGE; n++)
        part[n % vectors][n / vectors] += op[j + n / vectors] * row[n % vectors];
    }
  }
}

/* The hardware does not prefetch the next blocks, and stalls if asked for a whole one at once. So
 * each strip prefetches its share. */
INLINE void prefetch_share(const size_t vectors, const void *block, size_t m) {
  UNROLL
  for (size_t byte = 0; byte < vectors * VECTOR_BYTES * ACE_EDGE; byte += 64)
    __builtin_prefetch((const char *)((const real *)block + m * ACE_EDGE) + byte);
}

INLINE void sweep_strip(const size_t vectors, const ace_block_job *job, size_t m) {
  vec sums[STRIP][HALF_EDGE], differences[STRIP][HALF_EDGE];
  prefetch_share(vectors, job->next_in, m);
  sum_half(vectors, false, job, m, sums);
  prefetch_share(vectors, job->next_out, m);
  sum_half(vectors, true, job, m, differences);
  const real parity = (real)job->parity;
  const bool add = job->add;
  real *out = (real *)job->out + m * ACE_EDGE;
  UNROLL
  for (size_t v = 0; v < vectors; v++) {
    vec result[ACE_EDGE];
    UNROLL
    for (size_t i = 0; i < HALF_EDGE; i++) {
      result[i] = sums[v][i] + differences[v][i];
      result[ACE_EDGE - 1 - i] = parity * (sums[v][i] - differences[v][i]);
    }
    transpose(ACE_EDGE, result);
    UNROLL
    for (size_t i = 0; i < ACE_EDGE; i++, out += LANES)
      store(out, add ? load(out) + result[i] : result[i]);
  }
}

static void sweep_block(const ace_block_job *job) {
  for (size_t m = 0, vectors; m < PLANE; m += vectors * LANES) {
    const size_t left = (PLANE - m) / LANES;
    vectors = (left == 2 || left == 4) && STRIP == 3 ? 2 : STRIP;
    if (vectors == STRIP)
      sweep_strip(STRIP, job, m);
    else
      sweep_strip(2, job, m);
  }
}
