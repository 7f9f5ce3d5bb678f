/* A sweep applies a separable operator between two sparse sets of blocks, in one pass along each
 * axis. M2M, M2L and L2L are sweeps, and the entries of their passes are the interaction lists. */
#pragma once

#include "base/set.h"
#include "simd/kernels.h"

/* An 8 x 8 operator acts on two blocks at once, one on each of its sides. With the parity p,
 *
 *     out[i] = sum over j of front[j] * element[j][i] + back[j] * p element[7 - j][7 - i].
 *
 * It is stored as the halves that sweep_block takes. It is zero outside `rows` rows from
 * `first`. */
typedef struct {
  _Alignas(64) double halves[ACE_EDGE * ACE_EDGE]; /* holds floats in single precision */
  size_t first, rows;
  int parity; /* the same for all operators of a pass */
} ace_operator;

enum { ACE_FRONT, ACE_BACK, ACE_SIDES };

void ace_operator_set(ace_operator *op, size_t precision, int parity,
                      double element[ACE_EDGE][ACE_EDGE]);

typedef struct {
  int op, source[ACE_SIDES]; /* -1 for none */
} ace_entry;

/* Block b of the output sums the entries first[b] to first[b + 1] - 1. */
typedef struct {
  int outputs, entries;
  int *first;
  ace_entry *entry;
  int *ahead; /* [outputs]: an input to prefetch for the outputs that follow */
} ace_pass;

typedef struct {
  ace_pass pass[3];
} ace_sweep;

/* A pass while it is being built. */
typedef struct {
  ace_pool *pool;
  ace_pass *pass;
  ace_set *inputs;
  int first; /* of the present output's entries */
} ace_pass_builder;

ace_status ace_pass_add(ace_pass_builder *builder, ace_key input, int op, int side);

/* Calls ace_pass_add for every block that can reach `output` along `axis`. The rule may use the
 * tags of the keys. They are zero before the first pass and after the last. */
typedef struct {
  ace_status (*inputs)(void *data, int axis, ace_key output, ace_pass_builder *builder);
  void *data;
} ace_list_rule;

/* Builds one pass, and lists in `want` all the inputs that it could use. */
ace_status ace_pass_build(ace_pool *pool, ace_pass *pass, int axis, const ace_key *output,
                          int outputs, ace_list_rule rule, ace_set *want);
/* Drops the entries whose input is not among the first `count` members of `sources`. With `made`,
 * it also drops the outputs that are left without one, and lists the others there. */
ace_status ace_pass_bind(ace_pool *pool, ace_pass *pass, const ace_set *want,
                         const ace_set *sources, int count, const ace_key *output, ace_set *made);

/* All three passes, on one rank. */
ace_status ace_sweep_build(ace_pool *pool, ace_sweep *sweep, const ace_key *output, int outputs,
                           ace_list_rule rule, const ace_set *sources, int count);

void ace_pass_run(const ace_pass *pass, const ace_simd *simd, int threads, const ace_operator *op,
                  const void *in, void *out, bool add);
