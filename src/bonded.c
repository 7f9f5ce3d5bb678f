/* The calls of ace_bonded.h: they share a list among threads, and add up what those find. */
#include "base/pool.h"
#include "simd/bonded_kernels.h"

#include <stdlib.h>

/* What one thread finds */
typedef struct {
  double energy, virial[6], pair_energy, pair_coulomb, pair_virial[6];
  size_t lefts;
  ace_constraint_results constraints;
} subtotal;

struct ace_bonded {
  ace_context context;
  ace_pool pool;
  const ace_simd *simd;
  uint32_t *left;
  subtotal *of_thread;
  double *force; /* [threads - 1][served][3], all zero between calls */
};

ace_bonded *ace_bonded_create(void) {
  ace_bonded *bonded = calloc(1, sizeof *bonded);
  if (bonded)
    bonded->pool.context = &bonded->context;
  return bonded;
}

void ace_bonded_destroy(ace_bonded *bonded) {
  if (bonded)
    ace_pool_free(&bonded->pool);
  free(bonded);
}

const char *ace_bonded_message(const ace_bonded *bonded) {
  return bonded->context.message;
}

static ace_status start(ace_bonded *b, int threads) {
  const ace_simd *simd = b->simd;
  ace_clear_failure(&b->context);
  if (!simd)
    ACE_TRY(ace_simd_choose(&b->context, sizeof(double), &simd));
  b->simd = simd;
  ACE_RESERVE(&b->pool, b->of_thread, threads);
  memset(b->of_thread, 0, (size_t)threads * sizeof *b->of_thread);
  return ACE_OK;
}

/* A thread pays for its start from some hundreds of entries on. */
static int threads_for(size_t count, const ace_bonded_atoms *atoms) {
  enum { ENTRIES_FOR_A_THREAD = 500 };
  const size_t useful = count / ENTRIES_FOR_A_THREAD;
  return ace_imax(1, useful < (size_t)atoms->threads ? (int)useful : atoms->threads);
}

static ace_bonded_share share_of(const ace_bonded_atoms *atoms, size_t count, int thread,
                                 int threads) {
  return (ace_bonded_share){ace_share(count, thread, threads),
                            ace_share(count, thread + 1, threads), atoms->position, atoms->force,
                            atoms->served};
}

static void add_to(double *total, const double *part, size_t count) {
  for (size_t c = 0; c < count && total; c++)
    total[c] += part[c];
}

static int by_number(const void *a, const void *b) {
  const uint32_t i = *(const uint32_t *)a, j = *(const uint32_t *)b;
  return (i > j) - (i < j);
}

/* The same tallies, with the totals going elsewhere. */
static ace_tallies redirected(ace_tallies t, double *energy, double *coulomb, double *virial) {
  t.energy = t.energy ? energy : NULL;
  t.coulomb = t.coulomb ? coulomb : NULL;
  t.virial = t.virial ? virial : NULL;
  return t;
}

static void collect_forces(ace_bonded *b, const ace_bonded_atoms *atoms, int threads) {
  const size_t length = 3 * atoms->served;
  ACE_PARALLEL_FOR(threads)
  for (int part = 0; part < threads; part++) {
    const size_t first = ace_share(length, part, threads);
    const size_t count = ace_share(length, part + 1, threads) - first;
    for (size_t other = 0; other + 1 < (size_t)threads; other++) {
      add_to(atoms->force + first, b->force + other * length + first, count);
      memset(b->force + other * length + first, 0, count * sizeof(double));
    }
  }
}

/* Terms share atoms, so each further thread has forces of its own. One does the tallies of atoms.
 */
ace_status ace_bonded_evaluate(ace_bonded *b, const ace_bonded_terms *terms,
                               const ace_bonded_atoms *atoms, ace_bonded_results *results) {
  const bool by_atom = ace_tallies_atoms(&results->terms) || ace_tallies_atoms(&results->pairs);
  const int threads = by_atom ? 1 : threads_for(terms->count, atoms);
  ACE_TRY(start(b, threads));
  ACE_RESERVE(&b->pool, b->left, terms->count + 1);
  ACE_RESERVE(&b->pool, b->force, (size_t)(threads - 1) * 3 * atoms->served + 1);
  ACE_PARALLEL_FOR(threads)
  for (int thread = 0; thread < threads; thread++) {
    subtotal *own = &b->of_thread[thread];
    ace_bonded_share share = share_of(atoms, terms->count, thread, threads);
    if (thread > 0)
      share.force = b->force + (size_t)(thread - 1) * 3 * atoms->served;
    const ace_bonded_results to = {
        .terms = redirected(results->terms, &own->energy, NULL, own->virial),
        .pairs =
            redirected(results->pairs, &own->pair_energy, &own->pair_coulomb, own->pair_virial)};
    own->lefts = b->simd->bonded->terms(terms, share, &to, b->left + share.first);
  }
  if (threads > 1)
    collect_forces(b, atoms, threads);
  results->left = b->left;
  results->lefts = 0;
  for (int thread = 0; thread < threads; thread++) {
    const subtotal *own = &b->of_thread[thread];
    add_to(results->terms.energy, &own->energy, 1);
    add_to(results->terms.virial, own->virial, 6);
    add_to(results->pairs.energy, &own->pair_energy, 1);
    add_to(results->pairs.coulomb, &own->pair_coulomb, 1);
    add_to(results->pairs.virial, own->pair_virial, 6);
    memmove(b->left + results->lefts, b->left + ace_share(terms->count, thread, threads),
            own->lefts * sizeof *b->left);
    results->lefts += own->lefts;
  }
  qsort(b->left, results->lefts, sizeof *b->left, by_number);
  return ACE_OK;
}

void ace_predict_moves(const ace_motion *motion, int threads, double *move) {
  const ace_motion m = *motion;
  ACE_PARALLEL_FOR(threads)
  for (size_t i = 0; i < m.count; i++) {
    const double inverse_mass = 1 / m.mass[m.type ? (size_t)m.type[i] : i];
    if (i < m.own)
      for (size_t a = 0; a < 3; a++)
        move[4 * i + a] =
            m.time_step * m.velocity[3 * i + a] + m.kick * inverse_mass * m.force[3 * i + a];
    move[4 * i + 3] = inverse_mass;
  }
}

ace_status ace_bonded_constrain(ace_bonded *b, const ace_constraints *constraints,
                                const ace_bonded_atoms *atoms, ace_constraint_results *results) {
  size_t clusters = 0;
  for (int shape = 0; shape < ACE_CLUSTER_SHAPES; shape++)
    clusters += constraints->count[shape];
  const int threads = threads_for(clusters, atoms);
  ACE_TRY(start(b, threads));
  ACE_PARALLEL_FOR(threads)
  for (int thread = 0; thread < threads; thread++) {
    subtotal *own = &b->of_thread[thread];
    own->constraints.virial = results->virial ? own->virial : NULL;
    for (ace_cluster_shape shape = 0; shape < ACE_CLUSTER_SHAPES; shape++)
      b->simd->bonded->constrain(constraints, shape,
                                 share_of(atoms, constraints->count[shape], thread, threads),
                                 &own->constraints);
  }
  results->overstretched = results->singular = 0;
  for (const subtotal *own = b->of_thread; own < b->of_thread + threads; own++) {
    add_to(results->virial, own->virial, 6);
    results->overstretched += own->constraints.overstretched;
    results->singular += own->constraints.singular;
  }
  return ACE_OK;
}
