#include "near/wide_types.h"

/* Separate wide points make clusters less compact, so they must cut the pairs to this share. */
static const double worth_two_sets = 0.6;
/* The choice takes (merged types)^2 steps. It is skipped if that exceeds these limits. */
enum { STEPS_PER_POINT = 16, FREE_STEPS = 4096 };

static double cutoff_of(const ace_vdw_terms *vdw, int i, int j) {
  return vdw->pair[i * vdw->count + j].cutoff;
}

/* need[i] is the longest cutoff of type i with any type that is at least as common. The types whose
 * need is within some distance then interact with each other only within it. */
static void find_needs(const ace_vdw_terms *vdw, const double *share, double least, double *need) {
  for (int i = 0; i < vdw->count; i++) {
    need[i] = least;
    for (int j = 0; j < vdw->count; j++)
      need[i] = share[j] >= share[i] ? fmax(need[i], cutoff_of(vdw, i, j)) : need[i];
  }
}

static double best_narrow_cutoff(const ace_vdw_terms *vdw, const double *share, const double *need,
                                 double longest, double skin) {
  double best = longest, least = worth_two_sets;
  for (int i = 0; i < vdw->count; i++) {
    double narrow = 0;
    for (int j = 0; j < vdw->count; j++)
      narrow += need[j] <= need[i] ? share[j] : 0;
    const double volume = need[i] > 0 ? pow((need[i] + skin) / (longest + skin), 3) : 0;
    const double pairs = 1 - narrow * narrow * (1 - volume);
    best = pairs < least ? need[i] : best;
    least = fmin(least, pairs);
  }
  return best;
}

ace_status ace_wide_types_choose(ace_pool *pool, ace_wide_types *r, const ace_vdw_terms *vdw,
                                 const int32_t *member, size_t count, double coulomb_cutoff,
                                 double skin) {
  r->count = 0;
  r->narrow_cutoff = fmax(coulomb_cutoff, vdw->longest);
  if (vdw->longest <= coulomb_cutoff ||
      ace_square(vdw->count) > (double)(STEPS_PER_POINT * count + FREE_STEPS))
    return ACE_OK;
  ACE_SCRATCH(scratch, pool->context);
  double *share = NULL, *need = NULL, members = 0;
  ACE_RESERVE(&scratch, share, vdw->count);
  ACE_RESERVE(&scratch, need, vdw->count);
  ACE_RESERVE(pool, r->is_wide, vdw->types);
  for (size_t i = 0; i < count; i++)
    if (member[i])
      share[vdw->of_type[member[i] - 1]]++;
  for (int merged = 0; merged < vdw->count; merged++)
    members += share[merged];
  for (int merged = 0; merged < vdw->count; merged++)
    share[merged] /= fmax(members, 1);
  find_needs(vdw, share, coulomb_cutoff, need);
  r->narrow_cutoff = best_narrow_cutoff(vdw, share, need, r->narrow_cutoff, skin);
  for (int type = 0; type < vdw->types; type++)
    r->count += r->is_wide[type] = need[vdw->of_type[type]] > r->narrow_cutoff;
  return ACE_OK;
}

bool ace_wide_types_hold(const ace_wide_types *r, const ace_vdw_terms *vdw, double coulomb_cutoff) {
  if (!r->count)
    return fmax(coulomb_cutoff, vdw->longest) == r->narrow_cutoff;
  bool holds = vdw->form != ACE_FORM_NONE && coulomb_cutoff <= r->narrow_cutoff;
  for (int i = 0; i < vdw->types && holds; i++)
    for (int j = 0; j < vdw->types && !r->is_wide[i]; j++)
      holds &=
          r->is_wide[j] || cutoff_of(vdw, vdw->of_type[i], vdw->of_type[j]) <= r->narrow_cutoff;
  return holds;
}
