#include "solver/special_pairs.h"

#include "system/images.h"

#include <inttypes.h>

typedef struct {
  ace_pool *pool;
  ace_partners *partners;
  const ace_system *system;
  const ace_halo *halo;
  double reach;
  double found; /* list entries found; a pair has two, shared among its tied images */
} search;

static size_t hash_of(int64_t id) { /* consecutive IDs stay close, for the cache's sake */
  return (size_t)(((uint64_t)id >> 3) * 0x9E3779B97F4A7C15U >> 32 << 3) + (size_t)(id & 7);
}

static ace_status index_by_id(ace_pool *pool, ace_partners *p, const ace_halo *halo) {
  size_t slots = 64;
  while (slots < 3 * halo->count)
    slots *= 2;
  ACE_RESERVE(pool, p->slot, slots);
  p->mask = slots - 1;
  memset(p->slot, 0, slots * sizeof *p->slot);
  for (size_t place = 0; place < halo->count; place++) { /* own points are found first */
    size_t i = hash_of(halo->point[place].id);
    while (p->slot[i & p->mask])
      i++;
    p->slot[i & p->mask] = (int)place + 1;
  }
  return ACE_OK;
}

static bool is_distant(const search *s, const double r[3]) {
  return r[0] * r[0] + r[1] * r[1] + r[2] * r[2] > s->reach * s->reach;
}

static ace_status add_distant(search *s, size_t first, size_t second, double weight,
                              const double direct[3], const double image[3]) {
  ace_partners *p = s->partners;
  ACE_RESERVE(s->pool, p->distant, p->distants + 1);
  ace_distant_pair *pair = &p->distant[p->distants++];
  *pair = (ace_distant_pair){(uint32_t)first, (uint32_t)second, weight, {0}};
  ace_to_fraction(&s->system->lattice,
                  (double[]){image[0] - direct[0], image[1] - direct[1], image[2] - direct[2]},
                  pair->shift);
  for (int a = 0; a < 3; a++)
    pair->shift[a] = round(pair->shift[a]);
  return ACE_OK;
}

/* For a partner on this rank, moves the images that are out of reach to the distant pairs. Only the
 * lower of the two points adds them. Both compute the same images, so they agree. */
static ace_status move_distant_images(search *s, size_t point, size_t partner, double weight,
                                      const double r[3], ace_images *images) {
  const int tied = images->count;
  for (int n = tied - 1; n >= 0; n--) {
    if (!is_distant(s, images->r[n]))
      continue;
    if (partner > point) {
      ACE_TRY(add_distant(s, point, partner, weight, r, images->r[n]));
      s->found += 2.0 / tied;
    }
    memmove(images->r[n], images->r[--images->count], sizeof images->r[n]);
  }
  return ACE_OK;
}

static ace_status find_partner(search *s, size_t point, int64_t id, double weight) {
  ace_partners *p = s->partners;
  const ace_halo_point *atom = s->halo->point;
  ace_images images;
  int tied = 0;
  for (size_t i = hash_of(id); p->slot[i & p->mask]; i++) {
    const size_t place = (size_t)p->slot[i & p->mask] - 1;
    if (atom[place].id != id)
      continue;
    const double *x = atom[point].x, *y = atom[place].x,
                 r[3] = {x[0] - y[0], x[1] - y[1], x[2] - y[2]};
    if (!tied) {
      ace_special_images(s->system, r, &images);
      tied = images.count;
      /* A strain moves a pair that is longer than the reach by more than the halo allows for. */
      const double slack = ace_images_slack(s->system, &images);
      p->slack = fmin(p->slack, slack * s->reach / fmax(s->reach, ace_length(images.r[0])));
      if (place < s->halo->own)
        ACE_TRY(move_distant_images(s, point, place, weight, r, &images));
    }
    if (place < point || !ace_images_include(&images, &s->system->lattice, r))
      continue;
    ACE_RESERVE(s->pool, p->near, p->nears + 1);
    p->near[p->nears++] = (ace_special_pair){(uint32_t)point, (uint32_t)place, weight, 0};
    s->found += 2.0 / tied;
  }
  return ACE_OK;
}

static bool is_repeated(const int64_t *id, size_t first, size_t k) {
  while (id[first] != id[k])
    first++;
  return first < k;
}

ace_status ace_partners_find(ace_pool *pool, ace_partners *partners, const ace_system *system,
                             const ace_halo *halo, double reach, double *missing) {
  const ace_atoms *atoms = system->atoms;
  search s = {pool, partners, system, halo, reach, 0};
  partners->nears = partners->distants = 0;
  partners->slack = INFINITY;
  *missing = 0;
  if (!atoms->count || !atoms->special_first || !atoms->special_first[atoms->count])
    return ACE_OK;
  ACE_TRY(index_by_id(pool, partners, halo));
  for (size_t point = 0; point < halo->own; point++) {
    const size_t *first = atoms->special_first + ace_system_atom(system, point);
    for (size_t k = first[0]; k < first[1]; k++) {
      if (!isfinite(atoms->special_weight[k]))
        return ACE_REFUSE(pool->context, "a special weight of atom %" PRId64 " is %g",
                          halo->point[point].id, atoms->special_weight[k]);
      if (atoms->special_id[k] == halo->point[point].id ||
          is_repeated(atoms->special_id, first[0], k))
        continue;
      ACE_TRY(find_partner(&s, point, atoms->special_id[k], atoms->special_weight[k]));
      ++*missing;
    }
  }
  *missing -= s.found;
  return ACE_OK;
}

static uint64_t digest_of(uint64_t salt, const void *words, size_t count) {
  uint64_t digest = count;
  for (size_t i = 0; i < count && words; i++) {
    uint64_t word;
    memcpy(&word, (const char *)words + i * sizeof word, sizeof word);
    word = (word ^ word >> 32 ^ (salt += 0x9E3779B97F4A7C15U)) * 0xD6E8FEB86659FD93U;
    digest += (word ^ word >> 32) * 0xC2B2AE3D27D4EB4FU;
  }
  return digest;
}

uint64_t ace_partners_digest(const ace_system *system) {
  const ace_atoms *atoms = system->atoms;
  const size_t entries =
      atoms->count && atoms->special_first ? atoms->special_first[atoms->count] : 0;
  const size_t per_size = sizeof(uint64_t) / sizeof(size_t);
  return digest_of(1, atoms->id, atoms->count) +
         digest_of(2, system->atom, system->count / per_size) +
         digest_of(3, atoms->special_first, atoms->count / per_size) +
         digest_of(4, atoms->special_id, entries) + digest_of(5, atoms->special_weight, entries) +
         (uint64_t)atoms->special_images;
}
