#include "near/reaches.h"

#include <math.h>

/* Two sets of points make wider clusters than one, so the pairs must fall to this share. */
static const double worth_two_sets = 0.6;
/* The choice may take this many steps for each point, and some more. */
enum { STEPS_PER_POINT = 16, FREE_STEPS = 4096 };

static double cutoff_of(const ace_kinds *kinds, int i, int j) {
  return kinds->pair[i * kinds->count + j].cutoff;
}

/* Each pair's cutoff counts against the rarer of its two kinds. The kinds that need at most some
 * cutoff then meet each other within it. */
static void find_needs(const ace_kinds *kinds, const double *share, double least, double *need) {
  for (int i = 0; i < kinds->count; i++) {
    need[i] = least;
    for (int j = 0; j < kinds->count; j++)
      need[i] = share[j] >= share[i] ? fmax(need[i], cutoff_of(kinds, i, j)) : need[i];
  }
}

static double best_narrow_cutoff(const ace_kinds *kinds, const double *share, const double *need,
                                 double longest, double skin) {
  double best = longest, least = worth_two_sets;
  for (int i = 0; i < kinds->count; i++) {
    double narrow = 0;
    for (int j = 0; j < kinds->count; j++)
      narrow += need[j] <= need[i] ? share[j] : 0;
    const double volume = need[i] > 0 ? pow((need[i] + skin) / (longest + skin), 3) : 0;
    const double pairs = 1 - narrow * narrow * (1 - volume);
    best = pairs < least ? need[i] : best;
    least = fmin(least, pairs);
  }
  return best;
}

static ace_status choose(ace_pool *pool, ace_pool *scratch, ace_reaches *r, const ace_kinds *kinds,
                         const int32_t *member, size_t count, double coulomb_cutoff, double skin) {
  double *share = NULL, *need = NULL, members = 0;
  ACE_RESERVE(scratch, share, kinds->count);
  ACE_RESERVE(scratch, need, kinds->count);
  ACE_RESERVE(pool, r->is_wide, kinds->types);
  for (size_t i = 0; i < count; i++)
    if (member[i])
      share[kinds->of_type[member[i] - 1]]++;
  for (int kind = 0; kind < kinds->count; kind++)
    members += share[kind];
  for (int kind = 0; kind < kinds->count; kind++)
    share[kind] /= fmax(members, 1);
  find_needs(kinds, share, coulomb_cutoff, need);
  r->narrow_cutoff = best_narrow_cutoff(kinds, share, need, r->narrow_cutoff, skin);
  for (int type = 0; type < kinds->types; type++)
    r->wide_types += r->is_wide[type] = need[kinds->of_type[type]] > r->narrow_cutoff;
  return ACE_OK;
}

ace_status ace_reaches_choose(ace_pool *pool, ace_reaches *r, const ace_kinds *kinds,
                              const int32_t *member, size_t count, double coulomb_cutoff,
                              double skin) {
  r->wide_types = 0;
  r->narrow_cutoff = fmax(coulomb_cutoff, kinds->longest);
  if (kinds->longest <= coulomb_cutoff ||
      ace_square(kinds->count) > (double)(STEPS_PER_POINT * count + FREE_STEPS))
    return ACE_OK;
  ace_pool scratch = {.context = pool->context};
  const ace_status status = choose(pool, &scratch, r, kinds, member, count, coulomb_cutoff, skin);
  ace_pool_free(&scratch);
  return status;
}

bool ace_reaches_hold(const ace_reaches *r, const ace_kinds *kinds, double coulomb_cutoff) {
  if (!r->wide_types)
    return fmax(coulomb_cutoff, kinds->longest) == r->narrow_cutoff;
  bool holds = kinds->form != ACE_FORM_NONE && coulomb_cutoff <= r->narrow_cutoff;
  for (int i = 0; i < kinds->types && holds; i++)
    for (int j = 0; j < kinds->types && !r->is_wide[i]; j++)
      holds &= r->is_wide[j] ||
               cutoff_of(kinds, kinds->of_type[i], kinds->of_type[j]) <= r->narrow_cutoff;
  return holds;
}
