#include "separable/missed_pairs.h"

#include "cell/histogram.h"

ace_status ace_missed_pairs_find(ace_pool *pool, ace_missed_pairs *m, const ace_entry_levels *entry,
                                 const ace_mesh *mesh, const ace_gaussians *gaussians) {
  const size_t *first = entry->first;
  ace_halo_group group[ACE_MAX_LEVELS];
  ace_tally highest = {{0}, {0}};
  for (int l = 1; l < mesh->levels; l++) {
    m->range[l] = ace_mesh_range(mesh, ldexp(gaussians->s[gaussians->count - 1], 1 - l));
    group[l] = ace_halo_group_of(&entry->system.lattice, first[l], first[l + 1], m->range[l]);
    highest.most[0] = first[l + 1] > first[l] ? l : highest.most[0];
  }
  ACE_TRY(ace_agree_and_tally(pool->context, &highest));
  m->gaussians = gaussians;
  m->highest = (int)highest.most[0];
  m->halo.rule = ACE_HALO_FULL;
  if (m->highest == 0)
    return ACE_OK;
  ACE_TRY(ace_halo_build(pool, &m->halo, &entry->system, group + 1, m->highest));
  for (int l = 1; l <= m->highest; l++)
    for (size_t i = first[l]; i < first[l + 1]; i++)
      m->halo.point[i].id = l;
  return ACE_OK;
}

/* A cell list of the own points up to one level, in cubes as wide as its range. The points of level
 * 0 are many but seldom within range, so they have separate cubes, with the tag 0. */
typedef struct {
  ace_bins bins;
  double range2;
  ace_histogram cubes;
  ace_bounds *extent;    /* of each cube's points */
  size_t *first;         /* [cubes + 2], into `point` */
  ace_halo_point *point; /* cube by cube, with their index as the id */
  size_t *close;         /* the points within range of one ghost */
} cell_list;

static ace_status fill(ace_pool *pool, cell_list *list, const ace_halo_point *own, size_t count,
                       size_t on_level_0) {
  int *cube = NULL;
  ACE_RESERVE(pool, cube, count);
  for (size_t i = 0; i < count; i++) {
    ACE_TRY(ace_histogram_add(pool, &list->cubes,
                              ace_bin_of(&list->bins, own[i].x, i >= on_level_0), 1, 0));
    cube[i] = list->cubes.last;
  }
  ACE_RESERVE(pool, list->extent, list->cubes.boxes.count);
  ACE_RESERVE(pool, list->first, list->cubes.boxes.count + 2);
  ACE_RESERVE(pool, list->point, count);
  ACE_RESERVE(pool, list->close, count + 1);
  for (int c = 0; c < list->cubes.boxes.count; c++) {
    list->first[c + 2] = list->first[c + 1] + (size_t)list->cubes.sum[c][ACE_BIN_POINTS];
    list->extent[c] = ace_nowhere;
  }
  for (size_t i = 0; i < count; i++) {
    const double *x = own[i].x;
    ace_bounds_widen(&list->extent[cube[i]], x, x);
    list->point[list->first[cube[i] + 1]++] =
        (ace_halo_point){{x[0], x[1], x[2]}, own[i].q, (int64_t)i};
  }
  return ACE_OK;
}

static double distance2(const double a[3], const double b[3]) {
  return ace_square(a[0] - b[0]) + ace_square(a[1] - b[1]) + ace_square(a[2] - b[2]);
}

static size_t find_close(const cell_list *list, const double x[3]) {
  const ace_key home = ace_bin_of(&list->bins, x, 0);
  size_t count = 0;
  for (int k = 0; k < 2 * 27; k++) {
    const ace_key key = {
        {home.at[0] + k % 3 - 1, home.at[1] + k / 3 % 3 - 1, home.at[2] + k / 9 % 3 - 1}, k / 27};
    const int c = ace_set_find(&list->cubes.boxes, key);
    if (c < 0)
      continue;
    const size_t end =
        ace_bounds_gap2(&list->extent[c], x, x) < list->range2 ? list->first[c + 1] : 0;
    for (size_t n = list->first[c]; n < end; n++) {
      list->close[count] = n;
      count += distance2(list->point[n].x, x) < list->range2;
    }
  }
  return count;
}

/* What the levels below `level` would have given a pair. */
static ace_radial skipped(const ace_missed_pairs *m, int level, double r2) {
  ace_radial sum = {0, 0};
  for (; level > 0 && r2 < ace_square(m->range[level]); level--) {
    const ace_radial u = ace_gaussians_at(m->gaussians, level - 1, r2);
    sum = (ace_radial){sum.value + u.value, sum.slope + u.slope};
  }
  return sum;
}

/* Returns the terms at a ghost, and adds the ghost's terms to the points of lower levels. A point
 * on the ghost's own level gets those when it is a ghost in turn. */
static ace_source_term interact(const ace_missed_pairs *m, const cell_list *list,
                                const ace_halo_point *ghost, ace_entry_levels *entry) {
  ace_source_term sum = {0};
  for (size_t n = 0, count = find_close(list, ghost->x); n < count; n++) {
    const ace_halo_point *own = &list->point[list->close[n]];
    const double r[3] = {own->x[0] - ghost->x[0], own->x[1] - ghost->x[1], own->x[2] - ghost->x[2]};
    const ace_radial u = skipped(m, (int)ghost->id, ace_dot(r, r));
    const ace_source_term term = ace_source_term_at(r, u.value, u.slope);
    sum.potential += own->q * term.potential;
    for (int a = 0; a < 3; a++)
      sum.field[a] -= own->q * term.field[a];
    for (int c = 0; c < 6; c++)
      sum.virial[c] += own->q * term.virial[c];
    if ((size_t)own->id < entry->first[ghost->id])
      ace_fields_add(&entry->fields, (size_t)own->id, ghost->q, &term);
  }
  return sum;
}

static ace_status add_level(ace_context *context, const ace_missed_pairs *m, int level,
                            ace_entry_levels *entry, ace_source_term *sum) {
  ACE_SCRATCH(scratch, context);
  const ace_halo *halo = &m->halo;
  cell_list list = {ace_cubes((double[3]){0}, m->range[level]),
                    .range2 = ace_square(m->range[level])};
  for (size_t n = halo->own; n < halo->count; n++) {
    if (halo->point[n].id != level)
      continue;
    if (!list.point)
      ACE_TRY(fill(&scratch, &list, halo->point, entry->first[level + 1], entry->first[1]));
    sum[n - halo->own] = interact(m, &list, &halo->point[n], entry);
  }
  return ACE_OK;
}

ace_status ace_missed_pairs_add(ace_context *context, ace_missed_pairs *m,
                                ace_entry_levels *entry) {
  if (m->highest == 0)
    return ACE_OK;
  ACE_SCRATCH(scratch, context);
  ace_halo *halo = &m->halo;
  ace_source_term *sum = NULL;
  ace_halo_exchange(context, halo, &entry->system.lattice, entry->q);
  ACE_RESERVE(&scratch, sum, halo->count - halo->own);
  for (int level = 1; level <= m->highest; level++)
    ACE_TRY(add_level(context, m, level, entry, sum));
  ACE_TRY(ace_agree(context, NULL));
  const ace_source_term *returned = ace_halo_return(context, halo, sum, sizeof *sum);
  for (size_t n = 0; n < ace_peers_items(&halo->to); n++)
    ace_fields_add(&entry->fields, halo->sent[n], 1, &returned[n]);
  return ACE_OK;
}
