#include "tree/sweep.h"

void ace_operator_set(ace_operator *op, size_t width, double element[ACE_EDGE][ACE_EDGE]) {
  op->first = op->rows = 0;
  for (size_t j = 0; j < ACE_EDGE; j++)
    for (size_t i = 0; i < ACE_EDGE; i++) {
      ace_real_set(op->element, width, j * ACE_EDGE + i, element[j][i]);
      if (element[j][i] != 0) {
        op->first = op->rows ? op->first : j;
        op->rows = j + 1 - op->first;
      }
    }
}

ace_status ace_draft_add(ace_draft *draft, ace_key input, int op) {
  ace_pass *pass = draft->pass;
  ACE_RESERVE(draft->pool, pass->entry, pass->entries + 1);
  ace_entry *entry = &pass->entry[pass->entries++];
  entry->op = op;
  return ace_set_add(draft->pool, draft->inputs, input, &entry->source);
}

ace_status ace_sweep_draw(ace_pool *pool, ace_sweep *sweep, const ace_key *output, int outputs,
                          ace_stencil stencil, ace_set *want) {
  ace_set between[2] = {{0}};
  *want = (ace_set){0};
  for (int axis = 2; axis >= 0; axis--) {
    ace_pass *pass = &sweep->pass[axis];
    ace_draft draft = {pool, pass, axis ? &between[axis - 1] : want};
    *pass = (ace_pass){.outputs = outputs};
    ACE_RESERVE(pool, pass->first, outputs + 1);
    for (int b = 0; b < outputs; b++) {
      ACE_TRY(stencil.inputs(stencil.data, axis, output[b], &draft));
      pass->first[b + 1] = pass->entries;
    }
    output = draft.inputs->key;
    outputs = draft.inputs->count;
  }
  return ACE_OK;
}

ace_status ace_sweep_bind(ace_pool *pool, ace_sweep *sweep, const ace_set *want,
                          const ace_set *sources, int count) {
  int *input = NULL; /* the new number of each input of a pass, or -1 */
  ACE_RESERVE(pool, input, want->count);
  for (int k = 0; k < want->count; k++) {
    const int source = ace_set_find(sources, want->key[k]);
    input[k] = source < count ? source : -1;
  }
  for (int axis = 0; axis < 3; axis++) {
    ace_pass *pass = &sweep->pass[axis];
    int *output = NULL, outputs = 0, entries = 0;
    ACE_RESERVE(pool, output, pass->outputs);
    for (int b = 0, e = 0; b < pass->outputs; b++) {
      for (; e < pass->first[b + 1]; e++)
        if (input[pass->entry[e].source] >= 0)
          pass->entry[entries++] = (ace_entry){input[pass->entry[e].source], pass->entry[e].op};
      const bool needed = axis == 2 || entries > pass->first[outputs];
      output[b] = needed ? outputs++ : -1;
      pass->first[outputs] = entries;
    }
    pass->outputs = outputs;
    pass->entries = entries;
    input = output;
  }
  return ACE_OK;
}

void ace_pass_run(const ace_pass *pass, const ace_kernels *kernels, int threads,
                  const ace_operator *op, const void *in, void *out, bool add) {
  enum { TERMS = 16, PLANE = ACE_EDGE * ACE_EDGE, WORTH_A_THREAD = 32 };
  const size_t width = kernels->width;
  threads = ace_imin(threads, pass->outputs > WORTH_A_THREAD ? threads : 1);
  ACE_PARALLEL_FOR(threads)
  for (int b = 0; b < pass->outputs; b++) {
    int e = pass->first[b];
    do {
      const bool started = e > pass->first[b];
      ace_term term[TERMS];
      int terms = 0;
      for (; e < pass->first[b + 1] && terms < TERMS; e++) {
        const ace_operator *o = &op[pass->entry[e].op];
        const size_t start = (size_t)pass->entry[e].source * ACE_BLOCK + o->first * PLANE;
        term[terms] = (ace_term){ace_real_at(in, width, start),
                                 ace_real_at(o->element, width, o->first * ACE_EDGE), o->rows};
        terms += o->rows > 0;
      }
      kernels->contract(ace_real_at(out, width, (size_t)b * ACE_BLOCK), ACE_EDGE, PLANE, term,
                        terms, add || started);
    } while (e < pass->first[b + 1]);
  }
}
