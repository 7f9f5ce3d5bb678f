#include "system/system.h"

#include "parallel/comm.h"

#include <inttypes.h>

/* A double this many periods away keeps only 7 digits of its place in the cell. */
static const double most_periods = 1e9;
/* Along an open axis, boxes are numbered by 32-bit integers. */
static const double most_cutoffs = 1e7;
static const double largest_number = 1e100;

enum { POINTS, CHARGES, NET_CHARGE, Q2, POSITION, SUMS = POSITION + 3 };

typedef struct ace_point_totals {
  double sum[SUMS];
  double extreme[6]; /* the largest x, then the largest -x */
} point_totals;

static inline double larger(double a, double b) {
  return a > b ? a : b;
}

/* The sums are plain variables, so that the loop is vectorised. */
static point_totals add_up_points(const ace_system *system, size_t from, size_t to) {
  const double(*position)[3] = system->x, *charge = system->q;
  double charges = 0, net = 0, q2 = 0, sum_x = 0, sum_y = 0, sum_z = 0;
  double x = -INFINITY, y = x, z = x, minus_x = x, minus_y = x, minus_z = x;
#pragma omp simd reduction(+ : charges, net, q2, sum_x, sum_y, sum_z) reduction(max : x, y, z, minus_x, minus_y, minus_z)
  for (size_t i = from; i < to; i++) {
    const double q = charge[i], charged = q != 0 ? 1 : 0, *r = position[i];
    charges += charged, net += q, q2 += q * q;
    /* NaN and infinity get through, even times zero. */
    sum_x += charged * r[0], sum_y += charged * r[1], sum_z += charged * r[2];
    x = larger(r[0], x), y = larger(r[1], y), z = larger(r[2], z);
    minus_x = larger(-r[0], minus_x), minus_y = larger(-r[1], minus_y),
    minus_z = larger(-r[2], minus_z);
  }
  return (point_totals){{(double)(to - from), charges, net, q2, sum_x, sum_y, sum_z},
                        {x, y, z, minus_x, minus_y, minus_z}};
}

static point_totals add_up_rank(const ace_context *context, const ace_system *system) {
  const int parts = context->threads;
  ACE_PARALLEL_FOR(parts)
  for (int part = 0; part < parts; part++)
    system->point_totals[part] = add_up_points(system, ace_share(system->count, part, parts),
                                               ace_share(system->count, part + 1, parts));
  point_totals total = system->point_totals[0];
  for (int part = 1; part < parts; part++) {
    for (int c = 0; c < SUMS; c++)
      total.sum[c] += system->point_totals[part].sum[c];
    for (int c = 0; c < 6; c++)
      total.extreme[c] = fmax(total.extreme[c], system->point_totals[part].extreme[c]);
  }
  return total;
}

static bool is_sane(const ace_system *system, const point_totals *s, double open_limit) {
  const ace_lattice *lattice = &system->lattice;
  bool sane = s->sum[Q2] < largest_number;
  for (int a = 0; a < 3; a++)
    sane &= isfinite(s->sum[POSITION + a]) &&
            fmax(s->extreme[a], s->extreme[3 + a]) <
                (a < lattice->periodic ? most_periods * lattice->vector[a][a] : open_limit);
  return sane;
}

static ace_status refuse_bad_atom(ace_context *context, const ace_system *system,
                                  double open_limit) {
  size_t runaways = 0, first = 0;
  for (size_t i = 0; i < system->count; i++) {
    const point_totals alone = add_up_points(system, i, i + 1);
    if (!(alone.sum[Q2] < largest_number))
      return ACE_REFUSE(context, "atom %" PRId64 " has the charge %g; it must be finite",
                        ace_system_id(system, i), system->q[i]);
    if (!is_sane(system, &alone, open_limit) && !runaways++)
      first = i;
  }
  if (!runaways)
    return ACE_REFUSE(context, "the charges are absurdly large");
  double x[3] = {system->x[first][0], system->x[first][1], system->x[first][2]};
  if (system->lattice.rotated)
    ace_vector_to_caller(&system->lattice, x);
  return ace_refuse_runaways(context, runaways, ace_system_id(system, first), x);
}

static ace_status copy_points(ace_pool *pool, ace_system *system) {
  const ace_atoms *atoms = system->atoms;
  ACE_RESERVE(pool, system->x_copy, atoms->count);
  ACE_RESERVE(pool, system->q_copy, atoms->count);
  ACE_RESERVE(pool, system->atom_copy, atoms->count);
  size_t count = 0;
  for (size_t i = 0; i < atoms->count; i++)
    if (system->selection != ACE_CHARGED_ATOMS || atoms->charge[i] != 0 ||
        (atoms->special_first && atoms->special_first[i + 1] > atoms->special_first[i])) {
      if (system->lattice.rotated)
        ace_vector_to_library(&system->lattice, atoms->position + 3 * i, system->x_copy[count]);
      else
        memcpy(system->x_copy[count], atoms->position + 3 * i, sizeof *system->x_copy);
      system->q_copy[count] = system->selection == ACE_POSITIONS_ALONE ? 1 : atoms->charge[i];
      system->atom_copy[count++] = i;
    }
  system->count = count;
  system->x = (const double(*)[3])system->x_copy;
  system->q = system->q_copy;
  system->atom = system->atom_copy;
  return ACE_OK;
}

static ace_status check_arrays(ace_context *context, const ace_atoms *atoms, bool needs_charges) {
  if (atoms->count > INT32_MAX / 2)
    return ACE_FAIL(context, ACE_UNSUPPORTED, "%zu atoms are too many for one rank", atoms->count);
  if (atoms->count && !(atoms->position && (atoms->charge || !needs_charges)))
    return ACE_REFUSE(context, "the atoms have no positions or no charges");
  if (atoms->count && atoms->special_first && atoms->special_first[atoms->count] &&
      !(atoms->id && atoms->special_id && atoms->special_weight))
    return ACE_REFUSE(context, "special pairs need id, special_id and special_weight");
  return ACE_OK;
}

static ace_status keep_cell(ace_context *context, ace_system *system, const ace_cell *cell,
                            int special_images) {
  const ace_limits rule = {"special_images", special_images, 0, ACE_IMAGES_IN_BRICK};
  ACE_TRY(ace_check_limits(context, &rule, 1));
  system->cell = *cell;
  system->thinnest = 1e150;
  for (int a = 0; a < system->lattice.periodic; a++)
    system->thinnest = fmin(system->thinnest, system->lattice.vector[a][a]);
  for (int a = 0; a < 3 && special_images == ACE_IMAGES_IN_BRICK; a++) {
    const double *v = cell->vector[a];
    if (cell->periodic[a] && (v[a] == 0 || (a < 2 && v[2] != 0) || (a < 1 && v[1] != 0)))
      return ACE_REFUSE(context,
                        "ACE_IMAGES_IN_BRICK needs cell vectors that form a lower triangle");
    system->thinnest = fmin(system->thinnest, cell->periodic[a] ? fabs(v[a]) : INFINITY);
  }
  return ACE_OK;
}

static void require_same_cell(ace_context *context, const ace_lattice *lattice) {
  ace_must_match(context, "the number of the cell's periodic axes", lattice->periodic);
  for (int a = 0; a < 3; a++) {
    for (int b = 0; b <= a; b++)
      ace_must_match(context, "the cell's vectors", lattice->vector[a][b]);
    for (int b = 0; b < 3; b++)
      ace_must_match(context, "the cell's orientation", lattice->frame[a][b]);
    ace_must_match(context, "the cell's origin", lattice->origin[a]);
  }
}

static void keep_totals(ace_system *system, const ace_tally *all) {
  static const double one = 1;
  const double *sum = all->sum, *most = all->most;
  system->points = sum[POINTS];
  system->charges = system->anchored = sum[CHARGES];
  system->q2 = sum[Q2];
  system->channels = system->given_channels = 1;
  system->channel[0] =
      (ace_channel){system->q, 1, &one, sum[NET_CHARGE], sum[Q2], sqrt(sum[Q2] / sum[CHARGES])};
  for (int a = 0; a < 3; a++) {
    const bool bounded = a >= system->lattice.periodic && system->points > 0;
    system->position_sum[a] = sum[POSITION + a] - system->charges * system->lattice.origin[a];
    system->highest[a] = bounded ? most[a] : 0;
    system->lowest[a] = bounded ? -most[3 + a] : 0;
    system->gap[a] = !bounded && system->points > 0 ? -most[3 + a] - system->lattice.origin[a] : 0;
  }
}

ace_status ace_system_load(ace_pool *pool, ace_system *system, const ace_cell *cell,
                           const ace_atoms *atoms, ace_selection selection) {
  ace_context *context = pool->context;
  ACE_TRY(check_arrays(context, atoms, selection != ACE_POSITIONS_ALONE));
  ACE_TRY(ace_lattice_from_cell(context, cell, &system->lattice));
  ACE_TRY(keep_cell(context, system, cell, atoms->special_images));
  ACE_RESERVE(pool, system->point_totals, context->threads);
  ACE_RESERVE(pool, system->channel, 1);
  system->version++;
  system->selection = selection;
  system->atoms = atoms;
  system->count = atoms->count;
  system->x = (const double(*)[3])atoms->position;
  system->q = atoms->charge;
  system->atom = NULL;

  /* The caller's arrays are used in place if they can be. */
  const bool must_copy = system->lattice.rotated || selection == ACE_POSITIONS_ALONE;
  point_totals s = must_copy ? (point_totals){{0}, {0}} : add_up_rank(context, system);
  if (must_copy || (selection == ACE_CHARGED_ATOMS && s.sum[CHARGES] < s.sum[POINTS])) {
    ACE_TRY(copy_points(pool, system));
    s = add_up_rank(context, system);
  }
  if (!is_sane(system, &s, largest_number))
    return refuse_bad_atom(context, system, largest_number);

  require_same_cell(context, &system->lattice);
  ace_tally all = {{0}, {0}};
  memcpy(all.sum, s.sum, sizeof s.sum);
  memcpy(all.most, s.extreme, sizeof s.extreme);
  ACE_TRY(ace_agree_and_tally(context, &all));
  keep_totals(system, &all);
  return ACE_OK;
}

ace_status ace_system_check_extent(ace_context *context, const ace_system *system, double cutoff) {
  const double limit = most_cutoffs * cutoff;
  bool within = true;
  for (int a = 0; a < 3; a++)
    within &= fmax(system->highest[a], -system->lowest[a]) < limit;
  if (within)
    return ACE_OK;
  const point_totals s = add_up_rank(context, system);
  if (!is_sane(system, &s, limit))
    return refuse_bad_atom(context, system, limit);
  return ace_agree(context, NULL);
}
