#include "separable/tree/sweep.h"

enum { HALF = ACE_EDGE / 2, PLANE = ACE_EDGE * ACE_EDGE };

void ace_operator_set(ace_operator *op, size_t precision, int parity,
                      double element[ACE_EDGE][ACE_EDGE]) {
  op->first = op->rows = 0;
  op->parity = parity;
  for (size_t j = 0; j < ACE_EDGE; j++)
    for (size_t i = 0; i < HALF; i++) {
      const double lower = element[j][i], upper = parity * element[j][ACE_EDGE - 1 - i];
      ace_real_set(op->halves, precision, j * ACE_EDGE + i, (lower + upper) / 2);
      ace_real_set(op->halves, precision, j * ACE_EDGE + HALF + i, (lower - upper) / 2);
      if (lower != 0 || upper != 0) {
        op->first = op->rows ? op->first : j;
        op->rows = j + 1 - op->first;
      }
    }
}

/* Looks among the last few entries for the other side of the operator. Under many tilted images it
 * may miss that, which costs time but is still right. */
ace_status ace_pass_add(ace_pass_builder *builder, ace_key input, int op, int side) {
  enum { LOOK_BACK = 16 };
  ace_pass *pass = builder->pass;
  int e = ace_imax(builder->first, pass->entries - LOOK_BACK);
  while (e < pass->entries && (pass->entry[e].op != op || pass->entry[e].source[side] >= 0))
    e++;
  if (e == pass->entries) {
    ACE_RESERVE(builder->pool, pass->entry, pass->entries + 1);
    pass->entry[pass->entries++] = (ace_entry){op, {-1, -1}};
  }
  return ace_set_add(builder->pool, builder->inputs, input, &pass->entry[e].source[side]);
}

ace_status ace_pass_build(ace_pool *pool, ace_pass *pass, int axis, const ace_key *output,
                          int outputs, ace_list_rule rule, ace_set *want) {
  ace_pass_builder builder = {pool, pass, want, 0};
  *want = (ace_set){0};
  *pass = (ace_pass){.outputs = outputs};
  ACE_RESERVE(pool, pass->first, outputs + 1);
  for (int b = 0; b < outputs; b++) {
    ACE_TRY(rule.inputs(rule.data, axis, output[b], &builder));
    builder.first = pass->first[b + 1] = pass->entries;
  }
  return ACE_OK;
}

/* Marks the inputs of output b as fetched, or only the first that is new. Returns that, or -1. */
static int fetch(const ace_pass *pass, int b, bool all, bool *fetched) {
  for (int n = ACE_SIDES * pass->first[b]; n < ACE_SIDES * pass->first[b + 1]; n++) {
    const int source = pass->entry[n / ACE_SIDES].source[n % ACE_SIDES];
    if (source < 0 || fetched[source])
      continue;
    fetched[source] = true;
    if (!all)
      return source;
  }
  return -1;
}

static ace_status look_ahead(ace_pool *pool, ace_pass *pass, int inputs) {
  enum { OUTPUTS_AHEAD = 3 }; /* a new line of outputs starts with about as many new inputs */
  bool *fetched = NULL;
  ACE_RESERVE(pool, fetched, inputs);
  ACE_RESERVE(pool, pass->ahead, pass->outputs);
  for (int b = 0; b < pass->outputs; b++) {
    pass->ahead[b] = fetch(pass, b, true, fetched);
    for (int next = b + 1; next <= b + OUTPUTS_AHEAD && next < pass->outputs && pass->ahead[b] < 0;
         next++)
      pass->ahead[b] = fetch(pass, next, false, fetched);
  }
  return ACE_OK;
}

ace_status ace_pass_bind(ace_pool *pool, ace_pass *pass, const ace_set *want,
                         const ace_set *sources, int count, const ace_key *output, ace_set *made) {
  int *input = NULL, outputs = 0, entries = 0;
  ACE_RESERVE(pool, input, want->count);
  for (int k = 0; k < want->count; k++) {
    const int source = ace_set_find(sources, want->key[k]);
    input[k] = source < count ? source : -1;
  }
  for (int b = 0, e = 0; b < pass->outputs; b++) {
    for (; e < pass->first[b + 1]; e++) {
      ace_entry entry = pass->entry[e];
      for (int side = 0; side < ACE_SIDES; side++)
        entry.source[side] = entry.source[side] < 0 ? -1 : input[entry.source[side]];
      if (entry.source[ACE_FRONT] >= 0 || entry.source[ACE_BACK] >= 0)
        pass->entry[entries++] = entry;
    }
    if (made && entries == pass->first[outputs])
      continue;
    if (made)
      ACE_TRY(ace_set_add(pool, made, output[b], NULL));
    pass->first[++outputs] = entries;
  }
  pass->outputs = outputs;
  pass->entries = entries;
  return look_ahead(pool, pass, count);
}

/* First goes back from the outputs to all inputs that they could use. Then goes forward from the
 * sources, and keeps those that exist. */
ace_status ace_sweep_build(ace_pool *pool, ace_sweep *sweep, const ace_key *output, int outputs,
                           ace_list_rule rule, const ace_set *sources, int count) {
  ace_set want[3], made[2] = {{0}};
  for (int axis = 2; axis >= 0; axis--) {
    ACE_TRY(ace_pass_build(pool, &sweep->pass[axis], axis, output, outputs, rule, &want[axis]));
    output = want[axis].key;
    outputs = want[axis].count;
  }
  for (int axis = 0; axis < 2; axis++) {
    ACE_TRY(ace_pass_bind(pool, &sweep->pass[axis], &want[axis], sources, count, want[axis + 1].key,
                          &made[axis]));
    sources = &made[axis];
    count = sources->count;
  }
  return ace_pass_bind(pool, &sweep->pass[2], &want[2], sources, count, NULL, NULL);
}

/* Row j of a block, or of zeros if there is none */
static const void *row_of(const void *blocks, size_t precision, int block, size_t j) {
  static const _Alignas(64) char zeros[ACE_BLOCK * sizeof(double)] = {0};
  return block < 0 ? ace_real_at(zeros, precision, j * PLANE)
                   : ace_real_at(blocks, precision, (size_t)block * ACE_BLOCK + j * PLANE);
}

void ace_pass_run(const ace_pass *pass, const ace_simd *simd, int threads, const ace_operator *op,
                  const void *in, void *out, bool add) {
  enum { TERMS = 16, WORTH_A_THREAD = 32 };
  const size_t precision = simd->precision;
  threads = ace_imin(threads, pass->outputs > WORTH_A_THREAD ? threads : 1);
  ACE_PARALLEL_FOR(threads)
  for (int b = 0; b < pass->outputs; b++) {
    ace_mirrored_term term[TERMS];
    ace_block_job job = {.out = ace_real_at(out, precision, (size_t)b * ACE_BLOCK),
                         .term = term,
                         .parity = op->parity,
                         .add = add,
                         .next_in = row_of(in, precision, pass->ahead[b], 0),
                         .next_out = row_of(out, precision, ace_imin(b + 1, pass->outputs - 1), 0)};
    int e = pass->first[b];
    do {
      for (job.terms = 0; e < pass->first[b + 1] && job.terms < TERMS; e++) {
        const ace_operator *o = &op[pass->entry[e].op];
        const int *source = pass->entry[e].source;
        ACE_ASSERT(o->parity == job.parity && o->first + o->rows <= ACE_EDGE);
        term[job.terms] =
            (ace_mirrored_term){row_of(in, precision, source[ACE_FRONT], o->first),
                                row_of(in, precision, source[ACE_BACK], ACE_EDGE - 1 - o->first),
                                ace_real_at(o->halves, precision, o->first * ACE_EDGE), o->rows};
        job.terms += o->rows > 0;
      }
      simd->sweep_block(&job);
      job.add = true;
    } while (e < pass->first[b + 1]);
  }
}
