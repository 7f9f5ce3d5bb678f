#include "near/corrections.h"

#include <inttypes.h>
#include <math.h>

/* Closer than this many cutoffs, two points are on one spot but for rounding. */
static const double same_spot = 1e-11;

typedef struct {
  size_t first, end;
} entries;

static entries entries_of(const ace_system *system, size_t point) {
  const size_t *first = system->atoms->special_first, atom = ace_system_atom(system, point);
  return first ? (entries){first[atom], first[atom + 1]} : (entries){0, 0};
}

/* Sets r to the shortest image of a - b, and tells whether a - b was that image.
 * A nudge settles ties, the same way from both ends and on every rank. */
static bool shortest(const ace_lattice *lattice, double cutoff, const ace_near_atom *a,
                     const ace_near_atom *b, double r[3]) {
  double image[3], longest = 0, thinnest = INFINITY;
  for (int c = 0; c < 3; c++) {
    r[c] = a->x[c] - b->x[c];
    longest += r[c] * r[c];
    if (c < lattice->periodic && lattice->vector[c][c] < thinnest)
      thinnest = lattice->vector[c][c];
  }
  if (longest < 0.24 * thinnest * thinnest)
    return true;
  const double nudge = (a->id > b->id ? 1e-9 : -1e-9) * cutoff, way[3] = {1, 0.61, 0.27};
  for (int c = 0; c < 3; c++)
    image[c] = r[c] + nudge * way[c];
  ace_lattice_nearest_image(lattice, image);
  bool same = true;
  for (int c = 0; c < 3; c++)
    same &= fabs(image[c] - r[c]) < thinnest / 4;
  for (int c = 0; c < 3 && !same; c++)
    r[c] = image[c] - nudge * way[c];
  return same;
}

static size_t hash_of(int64_t id) { /* consecutive ids stay close, for the cache's sake */
  return (size_t)(((uint64_t)id >> 3) * 0x9E3779B97F4A7C15U >> 32 << 3) + (size_t)(id & 7);
}

/* An own point with this id, in any image; or else a ghost that is the nearest image. */
static int find_partner(const ace_specials *specials, const ace_system *system,
                        const ace_ghosts *ghosts, double cutoff, size_t point, int64_t id) {
  for (size_t i = hash_of(id);; i++) {
    const int place = specials->slot[i & specials->mask] - 1;
    double r[3];
    if (place < 0 ||
        (ghosts->atom[place].id == id &&
         ((size_t)place < ghosts->own ||
          shortest(&system->lattice, cutoff, &ghosts->atom[point], &ghosts->atom[place], r))))
      return place;
  }
}

/* For the points in [from, to). Returns their share of the unmet entries. */
static double find_partners(const ace_specials *specials, const ace_system *system,
                            const ace_ghosts *ghosts, double cutoff, size_t from, size_t to) {
  int64_t unmet = 0;
  for (size_t point = from; point < to; point++) {
    const entries list = entries_of(system, point);
    for (size_t k = list.first; k < list.end; k++) {
      const int place =
          find_partner(specials, system, ghosts, cutoff, point, system->atoms->special_id[k]);
      specials->partner[k] = place;
      unmet += place < 0 ? 1 : -((size_t)place >= ghosts->own); /* a ghost meets both entries */
    }
  }
  return (double)unmet;
}

ace_status ace_specials_find(ace_pool *pool, ace_specials *specials, const ace_system *system,
                             const ace_ghosts *ghosts, double cutoff, double *unmet) {
  const ace_atoms *atoms = system->atoms;
  *unmet = 0;
  if (!atoms->count || !atoms->special_first || !atoms->special_first[atoms->count])
    return ACE_OK;
  const size_t known = pool->context->ranks > 1 ? ghosts->count : ghosts->own;
  size_t slots = 64;
  while (slots < 3 * known)
    slots *= 2;
  ACE_RESERVE(pool, specials->slot, slots);
  ACE_RESERVE(pool, specials->partner, atoms->special_first[atoms->count]);
  specials->mask = slots - 1;
  memset(specials->slot, 0, slots * sizeof *specials->slot);
  for (size_t place = 0; place < known; place++) { /* own points go in first, so are found first */
    size_t i = hash_of(ghosts->atom[place].id);
    while (specials->slot[i & specials->mask])
      i++;
    specials->slot[i & specials->mask] = (int)place + 1;
  }
  enum { PARTS = 16 };
  double unmet_in[PARTS];
  ACE_PARALLEL_FOR(pool->context->threads)
  for (int part = 0; part < PARTS; part++)
    unmet_in[part] =
        find_partners(specials, system, ghosts, cutoff, ace_share(ghosts->own, part, PARTS),
                      ace_share(ghosts->own, part + 1, PARTS));
  for (int part = 0; part < PARTS; part++)
    *unmet += unmet_in[part];
  return ACE_OK;
}

static void deposit(const ace_corrector *c, size_t first, size_t second, const double r[3],
                    ace_radial u) {
  const double q1 = c->ghosts->atom[first].q, q2 = c->ghosts->atom[second].q;
  double *sum1 = c->sum + first * c->sums, *sum2 = c->sum + second * c->sums;
  for (int a = 0; a < 3; a++) {
    sum1[a] += q2 * u.slope * r[a];
    sum2[a] -= q1 * u.slope * r[a];
  }
  for (size_t s = 3; s < c->sums; s++) {
    const int *ab = ace_tensor_axes[s > 3 ? s - 4 : 0];
    const double term = s == 3 ? u.value : u.slope * r[ab[0]] * r[ab[1]];
    sum1[s] += q2 * term;
    sum2[s] += q1 * term;
  }
  for (int s = 0; s < 6 && c->virial; s++)
    c->virial[s] += q1 * q2 * u.slope * r[ace_tensor_axes[s][0]] * r[ace_tensor_axes[s][1]];
}

/* Brings a pair to `weight` times the full kernel. */
static ace_status correct(ace_context *context, const ace_corrector *c, size_t first, size_t second,
                          const double r[3], double weight) {
  const ace_near_atom *a = &c->ghosts->atom[first], *b = &c->ghosts->atom[second];
  const double distance = sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
  ace_radial u = {0, 0};
  if (distance >= c->inner) {
    weight -= 1;
  } else {
    const ace_radial far = ace_long_range(c->split, distance);
    u = (ace_radial){-far.value - c->at_inner.value, -far.slope - c->at_inner.slope};
  }
  if (weight != 0 && distance >= same_spot * c->cutoff) {
    const ace_radial full = ace_full_kernel(c->split.kappa, distance);
    u = (ace_radial){u.value + weight * full.value, u.slope + weight * full.slope};
  } else if (weight != 0 && a->q != 0 && b->q != 0) { /* a probe just leaves that charge out */
    return ACE_FAIL(context, ACE_BAD_INPUT,
                    "atoms %" PRId64 " and %" PRId64 " are charged and on one spot; move one, or "
                    "exclude the pair",
                    a->id < b->id ? a->id : b->id, a->id < b->id ? b->id : a->id);
  }
  deposit(c, first, second, r, u);
  return ACE_OK;
}

ace_status ace_correct_special(ace_context *context, const ace_corrector *c,
                               const ace_specials *specials) {
  const ace_ghosts *ghosts = c->ghosts;
  for (size_t point = 0; point < ghosts->own && c->system->atoms->special_first; point++) {
    const entries list = entries_of(c->system, point);
    for (size_t k = list.first; k < list.end; k++) {
      const double weight = c->system->atoms->special_weight[k];
      if (!isfinite(weight))
        return ACE_FAIL(context, ACE_BAD_INPUT, "a special weight of atom %" PRId64 " is %g",
                        ghosts->atom[point].id, weight);
      if (specials->partner[k] <= (int)point) /* an own pair is done from its first point */
        continue;
      const size_t partner = (size_t)specials->partner[k];
      double r[3];
      shortest(&c->system->lattice, c->cutoff, &ghosts->atom[point], &ghosts->atom[partner], r);
      ACE_TRY(correct(context, c, point, partner, r, weight));
    }
  }
  return ACE_OK;
}

ace_status ace_correct_close(ace_context *context, const ace_corrector *c, const ace_pair *pair,
                             size_t count) {
  for (size_t n = 0; n < count; n++) {
    const ace_near_atom *a = &c->ghosts->atom[pair[n].first], *b = &c->ghosts->atom[pair[n].second];
    const entries list = entries_of(c->system, pair[n].second);
    bool special = false;
    double r[3];
    for (size_t k = list.first; k < list.end; k++)
      special |= c->system->atoms->special_id[k] == a->id;
    if (special && shortest(&c->system->lattice, c->cutoff, a, b, r))
      continue;
    for (int axis = 0; axis < 3; axis++)
      r[axis] = a->x[axis] - b->x[axis];
    ACE_TRY(correct(context, c, pair[n].first, pair[n].second, r, 1));
  }
  return ACE_OK;
}
