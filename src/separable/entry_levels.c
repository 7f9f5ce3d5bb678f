#include "separable/entry_levels.h"

#include "parallel/directory.h"

enum { SURVEY_EVERY = 50 }; /* evaluations; in as many steps an atom hardly crosses a box */

static void fraction_of(const ace_system *system, size_t point, double f[3]) {
  double x[3];
  for (int a = 0; a < 3; a++)
    x[a] = system->x[point][a] - system->lattice.origin[a];
  ace_to_fraction(&system->lattice, x, f);
  for (int a = 0; a < system->lattice.periodic; a++)
    f[a] -= ace_floor(f[a]);
}

static ace_key box_of(const ace_entry_levels *s, const double f[3], int level) {
  const double *per = s->per_fraction[level];
  return (ace_key){{(int32_t)ace_floor(f[0] * per[0]), (int32_t)ace_floor(f[1] * per[1]),
                    (int32_t)ace_floor(f[2] * per[2])},
                   level};
}

/* Sets the boxes of a level. Returns the volume of a cube of that edge, in boxes: what a point in
 * one counts for. It is over one where a period is short, and the images count too. */
static double set_boxes(ace_entry_levels *s, const ace_lattice *lattice, int level, double edge) {
  double weight = 1;
  for (int a = 0; a < 3; a++) {
    const double boxes = 1 / (edge * ace_lattice_planes_per_length(lattice, a));
    s->per_fraction[level][a] = a < lattice->periodic ? fmax(1, floor(boxes)) : boxes;
    weight *= s->per_fraction[level][a] / boxes;
  }
  return weight;
}

static ace_status count_points(ace_pool *scratch, const ace_entry_levels *s,
                               const ace_system *system, int level, double weight, ace_set *boxes,
                               double **count) {
  for (size_t i = 0; i < system->count; i++) {
    double f[3];
    int box;
    fraction_of(system, i, f);
    ACE_TRY(ace_set_add(scratch, boxes, box_of(s, f, level), &box));
    ACE_RESERVE(scratch, *count, boxes->count);
    (*count)[box] += weight;
  }
  return ACE_OK;
}

static ace_key beside(const ace_entry_levels *s, ace_key box, int periodic, int n) {
  for (int a = 0; a < 3; a++, n /= 3) {
    const int boxes = a < periodic ? (int)s->per_fraction[box.tag][a] : 0;
    box.at[a] += n % 3 - 1;
    box.at[a] -= boxes ? boxes * ace_floor_div(box.at[a], boxes) : 0;
  }
  return box;
}

static ace_status survey(ace_pool *scratch, ace_pool *pool, ace_entry_levels *s,
                         const ace_mesh *mesh, double g, const ace_system *system) {
  ace_set boxes = {0};
  double *count = NULL, *crowds_beside = NULL;
  for (int l = 0; l < mesh->levels - 1; l++) {
    const double edge = ace_mesh_range(mesh, ldexp(g, -l - 1));
    ACE_TRY(count_points(scratch, s, system, l, set_boxes(s, &system->lattice, l, edge), &boxes,
                         &count));
  }
  ACE_TRY(ace_directory_sum(scratch, &boxes, count, 1));
  const int occupied = boxes.count;
  ACE_RESERVE(scratch, crowds_beside, occupied);
  for (int b = 0; b < occupied; b++)
    for (int n = 0, other; n < 27 && count[b] >= ACE_CROWD; n++) {
      ACE_TRY(ace_set_add(scratch, &boxes, beside(s, boxes.key[b], system->lattice.periodic, n),
                          &other));
      ACE_RESERVE(scratch, crowds_beside, boxes.count);
      crowds_beside[other]++;
    }
  ACE_TRY(ace_directory_sum(scratch, &boxes, crowds_beside, 1));
  ace_set_clear(&s->held);
  for (int b = 0; b < boxes.count; b++)
    if (crowds_beside[b] > 0)
      ACE_TRY(ace_set_add(pool, &s->held, boxes.key[b], NULL));
  return ACE_OK;
}

static void find_levels(const ace_context *context, ace_entry_levels *s, const ace_system *system,
                        int levels) {
  ACE_PARALLEL_FOR(context->threads)
  for (size_t i = 0; i < system->count; i++) {
    double f[3];
    int level = 0;
    fraction_of(system, i, f);
    while (level < levels - 1 && ace_set_find(&s->held, box_of(s, f, level)) < 0)
      level++;
    s->level[i] = (uint8_t)level;
  }
  memset(s->first, 0, sizeof s->first);
  for (size_t i = 0; i < system->count; i++)
    s->first[s->level[i] + 1]++;
  for (int l = 0; l < levels; l++)
    s->first[l + 1] += s->first[l];
}

ace_status ace_entry_levels_sort(ace_pool *pool, ace_entry_levels *s, const ace_mesh *mesh,
                                 double g, const ace_system *system, unsigned want) {
  ACE_RESERVE(pool, s->level, system->count);
  ACE_RESERVE(pool, s->point, system->count);
  ACE_RESERVE(pool, s->x, system->count);
  ACE_RESERVE(pool, s->q, system->count);
  ACE_TRY(ace_fields_reset(pool, &s->fields, system->count, want));
  find_levels(pool->context, s, system, mesh->levels);
  /* A crowd in boxes that this rank has not heard of would be summed pair by pair. */
  bool is_stale =
      s->until_survey-- == 0 || system->count - s->first[1] > s->raised + s->raised / 4 + ACE_CROWD;
  ACE_TRY(ace_agree(pool->context, &is_stale));
  if (is_stale) {
    ace_pool scratch = {.context = pool->context};
    const ace_status status = survey(&scratch, pool, s, mesh, g, system);
    ace_pool_free(&scratch);
    ACE_TRY(status);
    find_levels(pool->context, s, system, mesh->levels);
    s->raised = system->count - s->first[1];
    s->until_survey = SURVEY_EVERY;
  }

  size_t next[ACE_MAX_LEVELS];
  memcpy(next, s->first, sizeof next);
  for (size_t i = 0; i < system->count; i++) {
    const size_t place = next[s->level[i]]++;
    s->point[place] = i;
    s->q[place] = system->q[i];
    memcpy(s->x[place], system->x[i], sizeof s->x[place]);
  }
  s->system = *system;
  s->system.x = (const double(*)[3])s->x;
  s->system.q = s->q;
  return ACE_OK;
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
