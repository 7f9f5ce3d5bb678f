#include "system/density.h"

#include "parallel/directory.h"
#include "separable/entry_levels.h"

/* Of an edge. An odd offset keeps the atoms of a crystal off the faces of the boxes. */
static const double odd_offset = 0.0123;

enum { CHARGES, Q2, RANKS, COLUMNS };

typedef struct {
  ace_pool pool;
  ace_set boxes; /* with their octave as the tag */
  double (*count)[COLUMNS];
} tally;

static inline ace_status add_to_box(tally *t, ace_key key, double charges, double q2) {
  int b = ace_set_find(&t->boxes, key);
  if (b < 0) {
    ACE_TRY(ace_set_add(&t->pool, &t->boxes, key, &b));
    ACE_RESERVE(&t->pool, t->count, t->boxes.count);
  }
  t->count[b][CHARGES] += charges;
  t->count[b][Q2] += q2;
  t->count[b][RANKS] = 1;
  return ACE_OK;
}

static ace_status count_charges(tally *t, const ace_system *system, ace_density *census) {
  const ace_lattice lattice = system->lattice;
  double boxes[3], corner[3]; /* per unit of the fractional coordinate */
  census->volume = 1;
  for (int a = 0; a < 3; a++) {
    boxes[a] = lattice.vector[a][a] / census->edge;
    boxes[a] = a < lattice.periodic ? fmin(fmax(1, round(boxes[a])), 1e9) : boxes[a];
    census->volume *= census->box[a] = lattice.vector[a][a] / boxes[a];
    corner[a] =
        (a < lattice.periodic ? lattice.origin[a] : system->lowest[a]) - odd_offset * census->edge;
  }
  for (size_t i = 0; i < system->count; i++) {
    if (system->q[i] == 0)
      continue;
    const double *x = system->x[i];
    double f[3];
    ace_to_fraction(&lattice, (double[]){x[0] - corner[0], x[1] - corner[1], x[2] - corner[2]}, f);
    ace_key key = {{0}, 0};
    for (int a = 0; a < 3; a++)
      key.at[a] = (int32_t)((a < lattice.periodic ? f[a] - ace_floor(f[a]) : f[a]) * boxes[a]);
    ACE_TRY(add_to_box(t, key, 1, ace_square(system->q[i])));
  }
  return ACE_OK;
}

/* Each box adds to its parent, which joins the list behind it. */
static ace_status merge_octaves(tally *t) {
  for (int b = 0; b < t->boxes.count && t->boxes.key[b].tag + 1 < ACE_DENSITY_OCTAVES; b++) {
    const ace_key key = t->boxes.key[b];
    ACE_TRY(add_to_box(t, (ace_key){{key.at[0] / 2, key.at[1] / 2, key.at[2] / 2}, key.tag + 1},
                       t->count[b][CHARGES], t->count[b][Q2]));
  }
  return ACE_OK;
}

static ace_status take(tally *t, const ace_system *system, bool exact, ace_density *census) {
  ACE_RESERVE(&t->pool, t->count, 0);
  ACE_TRY(count_charges(t, system, census));
  if (exact) {
    ACE_TRY(merge_octaves(t));
    ACE_TRY(ace_directory_sum(&t->pool, &t->boxes, t->count[0], COLUMNS));
  }
  enum { PAIRS, Q2_PAIRS, BOXES };
  ace_tally all = {{0}, {0}};
  memset(census->octave, 0, sizeof census->octave);
  for (int b = 0; b < t->boxes.count; b++) {
    const int number = t->boxes.key[b].tag;
    const double *count = t->count[b], share = 1 / count[RANKS];
    double seen = count[CHARGES]; /* with the images, where a box is wider than a period */
    for (int a = 0; a < system->lattice.periodic; a++)
      seen *= fmax(1, ldexp(census->edge, number) / system->lattice.vector[a][a]);
    ace_density_octave *octave = &census->octave[number];
    octave->boxes += share;
    octave->crowded += seen >= ACE_CROWD ? share : 0;
    octave->sparse_pairs += seen < ACE_CROWD ? share * seen * count[CHARGES] : 0;
    all.sum[PAIRS] += number == 0 ? share * ace_square(count[CHARGES]) : 0;
    all.sum[Q2_PAIRS] += number == 0 ? share * ace_square(count[Q2]) : 0;
  }
  all.sum[BOXES] = census->octave[0].boxes;
  ACE_TRY(ace_agree_and_tally(t->pool.context, &all));
  if (exact)
    ace_sum(t->pool.context, (double *)census->octave, sizeof census->octave / (sizeof(double)));
  census->octave[0].boxes = all.sum[BOXES];
  census->density = all.sum[PAIRS] / (system->charges * census->volume);
  census->mean_q2 = system->q2 / system->charges;
  census->load = all.sum[Q2_PAIRS] / (system->charges * census->volume);
  return ACE_OK;
}

ace_status ace_density_count(ace_context *context, ace_system *system, double edge, bool exact,
                             ace_density *census) {
  ACE_TRY(ace_system_check_extent(context, system, edge));
  tally t = {.pool.context = context};
  census->edge = edge;
  const ace_status status = take(&t, system, exact, census);
  ace_pool_free(&t.pool);
  return status;
}

ace_status ace_density_find_scale(ace_context *context, ace_system *system, double accuracy,
                                  ace_density *census) {
  const double crowd_wanted = 40; /* so that a count scatters by a sixth */
  /* Charges this far apart pull with a million times the accuracy. */
  const double fallback_edge = 1e-3 * sqrt(system->q2 / system->charges / accuracy);
  double edge = 0;
  for (int a = 0; a < 3; a++)
    edge = fmax(edge, 1.1 * ace_system_span(system, a));
  edge = system->lattice.periodic ? edge : fmax(edge, fallback_edge);
  double crowd = system->charges;
  for (int round = 0; round == 0 || (round < 100 && crowd > 2 * crowd_wanted); round++) {
    edge *= fmin(1, cbrt(crowd_wanted / crowd));
    ACE_TRY(ace_density_count(context, system, edge, true, census));
    crowd = census->density * fmax(census->volume, pow(edge, 3)); /* images count */
  }
  return ACE_OK;
}
