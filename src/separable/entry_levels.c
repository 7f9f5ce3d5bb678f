#include "separable/entry_levels.h"

#include "cell/histogram.h"
#include "parallel/comm.h"
#include "parallel/directory.h"
#include "system/density.h"

enum { COUNT_EVERY = 50 }; /* evaluations; in as many steps an atom hardly crosses a box */

static ace_bins bins_of(const ace_entry_levels *s, const ace_lattice *lattice, int level) {
  const double *o = lattice->origin, *per = s->per_fraction[level];
  return (ace_bins){*lattice, {o[0], o[1], o[2]}, {per[0], per[1], per[2]}};
}

/* Sets the boxes of a level, and returns the weight of a point in one. It is above one where a
 * period is shorter than the edge, since the point's images count too. */
static double set_boxes(ace_entry_levels *s, const ace_lattice *lattice, int level, double edge) {
  double weight = 1;
  for (int a = 0; a < 3; a++) {
    const double boxes = 1 / (edge * ace_lattice_planes_per_length(lattice, a));
    s->per_fraction[level][a] = a < lattice->periodic ? fmax(1, floor(boxes)) : boxes;
    weight *= s->per_fraction[level][a] / boxes;
  }
  return weight;
}

/* Box n of the 27 that include `box` and its neighbours. */
static ace_key beside(const ace_entry_levels *s, ace_key box, int periodic, int n) {
  for (int a = 0; a < 3; a++, n /= 3) {
    const int boxes = a < periodic ? (int)s->per_fraction[box.tag][a] : 0;
    box.at[a] += n % 3 - 1;
    box.at[a] -= boxes ? boxes * ace_floor_div(box.at[a], boxes) : 0;
  }
  return box;
}

static ace_status find_active_boxes(ace_pool *pool, ace_entry_levels *s, const ace_mesh *mesh,
                                    double g, const ace_system *system) {
  ACE_SCRATCH(scratch, pool->context);
  ace_histogram points = {0}, crowds = {0}; /* the second counts crowded boxes beside each box */
  for (int l = 0; l < mesh->levels - 1; l++) {
    const double weight = set_boxes(s, &system->lattice, l, ace_mesh_range(mesh, ldexp(g, -l - 1)));
    const ace_bins bins = bins_of(s, &system->lattice, l);
    for (size_t i = 0; i < system->count; i++)
      ACE_TRY(ace_histogram_add(&scratch, &points, ace_bin_of(&bins, system->x[i], l), weight, 0));
  }
  ACE_TRY(ace_directory_sum(pool->context, &points.boxes, (double *)points.sum, ACE_BIN_COLUMNS));
  for (int b = 0; b < points.boxes.count; b++) {
    const ace_key box = points.boxes.key[b];
    ACE_TRY(ace_histogram_add(&scratch, &crowds, box, 0, 0));
    for (int n = 0; n < 27 && points.sum[b][ACE_BIN_POINTS] >= ACE_CROWD; n++)
      ACE_TRY(
          ace_histogram_add(&scratch, &crowds, beside(s, box, system->lattice.periodic, n), 1, 0));
  }
  ACE_TRY(ace_directory_sum(pool->context, &crowds.boxes, (double *)crowds.sum, ACE_BIN_COLUMNS));
  ace_set_clear(&s->active);
  for (int b = 0; b < crowds.boxes.count; b++)
    if (crowds.sum[b][ACE_BIN_POINTS] > 0)
      ACE_TRY(ace_set_add(pool, &s->active, crowds.boxes.key[b], NULL));
  return ACE_OK;
}

/* A point enters on the first level where its box is active, or else on the coarsest. */
static void find_levels(const ace_context *context, ace_entry_levels *s, const ace_system *system,
                        int levels) {
  ace_bins bins[ACE_MAX_LEVELS];
  for (int l = 0; l < levels - 1; l++)
    bins[l] = bins_of(s, &system->lattice, l);
  ACE_PARALLEL_FOR(context->threads)
  for (size_t i = 0; i < system->count; i++) {
    int l = 0;
    while (l < levels - 1 && ace_set_find(&s->active, ace_bin_of(&bins[l], system->x[i], l)) < 0)
      l++;
    s->level[i] = (uint8_t)l;
  }
  memset(s->first, 0, sizeof s->first);
  for (size_t i = 0; i < system->count; i++)
    s->first[s->level[i] + 1]++;
  for (int l = 0; l < levels; l++)
    s->first[l + 1] += s->first[l];
}

ace_status ace_entry_levels_sort(ace_pool *pool, ace_entry_levels *s, const ace_mesh *mesh,
                                 double g, const ace_system *system) {
  ACE_RESERVE(pool, s->level, system->count);
  ACE_RESERVE(pool, s->point, system->count);
  ACE_RESERVE(pool, s->x, system->count);
  ACE_RESERVE(pool, s->q, system->count);
  find_levels(pool->context, s, system, mesh->levels);
  /* If many more points enter above level 0, a crowd may be forming, with slow pairs. */
  bool is_stale =
      s->until_count-- == 0 || system->count - s->first[1] > s->raised + s->raised / 4 + ACE_CROWD;
  ACE_TRY(ace_agree(pool->context, &is_stale));
  if (is_stale) {
    ACE_TRY(find_active_boxes(pool, s, mesh, g, system));
    find_levels(pool->context, s, system, mesh->levels);
    s->raised = system->count - s->first[1];
    s->until_count = COUNT_EVERY;
  }

  size_t next[ACE_MAX_LEVELS];
  memcpy(next, s->first, sizeof next);
  for (size_t i = 0; i < system->count; i++) {
    const size_t place = next[s->level[i]]++;
    s->point[place] = i;
    memcpy(s->x[place], system->x[i], sizeof s->x[place]);
  }
  s->system = *system;
  s->system.x = (const double(*)[3])s->x;
  return ACE_OK;
}

ace_status ace_entry_levels_set_strengths(ace_pool *pool, ace_entry_levels *s,
                                          const ace_fields *fields) {
  ACE_TRY(ace_fields_reset(pool, &s->fields, fields->source, s->system.count, fields->want));
  for (size_t n = 0; n < s->system.count; n++)
    s->q[n] = fields->source.q[s->point[n]];
  s->fields.source.q = s->q;
  return ace_agree(pool->context, NULL);
}

void ace_entry_levels_unsort(const ace_entry_levels *s, ace_fields *fields) {
  for (size_t n = 0; n < s->system.count; n++) {
    const size_t i = s->point[n];
    for (int a = 0; a < 3; a++)
      fields->field[i][a] += s->fields.field[n][a];
    if (fields->want & ACE_WANT_POTENTIAL)
      fields->potential[i] += s->fields.potential[n];
    for (int c = 0; c < 6 && fields->want & ACE_WANT_POINT_VIRIAL; c++)
      fields->point_virial[i][c] += s->fields.point_virial[n][c];
  }
  for (int c = 0; c < 6; c++)
    fields->virial[c] += s->fields.virial[c];
}
