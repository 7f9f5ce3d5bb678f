#include "near/near.h"

#include <math.h>

/* Pairs within this many cutoffs are finished in double: float would cost them their accuracy. */
static const double close_range = 0.08;
/* A cube as wide as a column holds this many points. On water, 6 to 18 cost about the same. */
static const double points_per_cube = 10;
/* In cutoffs. A special partner that is not found within it is taken to be missing. */
static const double longest_special = 12;

ace_status ace_near_init(ace_context *context, ace_near *near, const ace_near_settings *settings) {
  const double cutoff = settings->cutoff;
  *near = (ace_near){.pool.context = context, .settings = *settings, .range = cutoff};
  ACE_TRY(ace_kernels_choose(context, settings->width, &near->kernels));
  /* No two points of a list are 4 cutoffs apart along an axis, so differences fit 32 bits. */
  near->layout = (ace_column_layout){
      .width = fmin(fmax(cbrt(points_per_cube / settings->density), cutoff / 4.9), cutoff),
      .length_unit = exp2(ceil(log2(cutoff)) - 29),
      .real_width = settings->width};
  ace_fit_short_range(&near->fit, settings->split,
                      settings->hollow > 0 ? settings->hollow : ace_near_softening(near), cutoff,
                      settings->tolerance, near->layout.length_unit, settings->width);
  near->fit.profile.hollow = settings->hollow > 0;
  if (settings->only_corrections) { /* the kernels then do nothing but find the close pairs */
    memset(near->fit.value, 0, sizeof near->fit.value);
    memset(near->fit.slope, 0, sizeof near->fit.slope);
    near->fit.at_inner = ace_full_kernel(settings->split.kappa, ace_near_softening(near));
  }
  ACE_RESERVE(&near->pool, near->part, context->threads);
  return ACE_OK;
}

double ace_near_softening(const ace_near *near) {
  return close_range * near->settings.cutoff;
}

void ace_near_free(ace_near *near) {
  ace_pool_free(&near->pool);
}

/* Gathers ghosts, from further and further until every special pair is in sight of some rank. */
static ace_status gather(ace_near *near, const ace_system *system) {
  ace_context *context = near->pool.context;
  const double cutoff = near->settings.cutoff;
  for (;;) {
    ACE_TRY(ace_ghosts_gather(&near->pool, &near->ghosts, system, near->range));
    if (near->settings.hollow > 0)
      return ACE_OK;
    double unmet;
    ACE_TRY(ace_specials_find(&near->pool, &near->specials, system, &near->ghosts, cutoff, &unmet));
    bool any = unmet != 0;
    ACE_TRY(ace_agree(context, &any));
    if (any)
      ace_sum(context, &unmet, 1);
    if (unmet == 0)
      return ACE_OK;
    if (context->ranks == 1 || near->range > longest_special * cutoff)
      return ACE_FAIL(context, ACE_BAD_INPUT,
                      "%.0f special partners are missing, absurdly far away, or listed by one atom "
                      "only; atoms may have been deleted without their bonds",
                      fabs(unmet));
    near->range *= 1.3;
  }
}

/* Gives each list the room that it asked for. `grown` tells whether any lacked it. */
static ace_status make_room(ace_near *near, bool *grown) {
  *grown = false;
  for (int part = 0; part < near->pool.context->threads; part++) {
    ace_near_part *work = &near->part[part];
    if (work->strips_needed > work->strip_room || work->close_count > work->close_room ||
        !work->strip) {
      *grown = true;
      work->strip_room = 2 * work->strips_needed + 4096;
      work->close_room = 2 * work->close_count + near->ghosts.own / 8 + 64;
      ACE_RESERVE(&near->pool, work->strip, work->strip_room);
      ACE_RESERVE(&near->pool, work->close_strip, work->strip_room);
      ACE_RESERVE(&near->pool, work->close, work->close_room);
    }
  }
  return ACE_OK;
}

static ace_status sum_pairs(ace_near *near, size_t sums) {
  const ace_ghosts *ghosts = &near->ghosts;
  const int parts = near->pool.context->threads;
  const ace_near_job job = {near->kernels, &near->fit.profile, near->layout, ghosts,
                            &near->own,    &near->guests,      sums};
  bool again;
  ACE_TRY(make_room(near, &again));
  do {
    ACE_TRY(
        ace_columns_sort(&near->pool, &near->own, &near->layout, ghosts->atom, ghosts->own, sums));
    ACE_TRY(ace_columns_sort(&near->pool, &near->guests, &near->layout, ghosts->atom + ghosts->own,
                             ghosts->count - ghosts->own, sums));
    ACE_PARALLEL_FOR(parts)
    for (int part = 0; part < parts; part++)
      ace_near_run(&job, part, parts, &near->part[part]);
    ACE_TRY(make_room(near, &again));
  } while (again);
  near->pool.context->near_list_builds++;
  return ACE_OK;
}

/* From the kernels' order and units to sum[atom][sums]. */
static void collect(const ace_near *near, const ace_columns *columns, size_t sums, double *sum) {
  const int parts = near->pool.context->threads;
  const size_t width = near->layout.real_width;
  const double potential_unit = near->layout.charge_unit / near->layout.length_unit;
  const double field_unit = potential_unit / near->layout.length_unit;
  ACE_PARALLEL_FOR(parts)
  for (size_t i = 0; i < columns->count; i++)
    for (size_t s = 0; s < sums; s++) {
      double total = 0;
      for (size_t part = 0; part < (size_t)parts; part++)
        total += ace_real_get(columns->sum, width, (part * sums + s) * columns->stride + i);
      sum[columns->atom[i] * sums + s] = total * (s < 3 ? field_unit : potential_unit);
    }
}

/* The sum of position times force. The forces add up to zero, so any origin will do. */
static void add_virial(const ace_near *near, size_t sums, double virial[6]) {
  const ace_near_atom *atom = near->ghosts.atom;
  double total[6] = {0};
  for (size_t i = 0; i < near->ghosts.count; i++)
    for (int c = 0; c < 6; c++) {
      const int a = ace_tensor_axes[c][0], b = ace_tensor_axes[c][1];
      total[c] += (atom[i].x[b] - atom[0].x[b]) * atom[i].q * near->sum[i * sums + (size_t)a];
    }
  for (int c = 0; c < 6; c++)
    virial[c] += total[c];
}

static ace_status correct(ace_near *near, const ace_system *system, size_t sums, double *virial) {
  ace_context *context = near->pool.context;
  const double cutoff = near->settings.cutoff;
  const ace_corrector corrector = {system,
                                   &near->ghosts,
                                   near->settings.split,
                                   cutoff,
                                   ace_near_softening(near),
                                   near->fit.at_inner,
                                   near->sum,
                                   sums,
                                   virial};
  for (int part = 0; part < context->threads; part++)
    ACE_TRY(ace_correct_close(context, &corrector, near->part[part].close,
                              near->part[part].close_count));
  return ace_correct_special(context, &corrector, &near->specials);
}

ace_status ace_near_add(ace_near *near, const ace_system *system, ace_fields *fields) {
  ace_context *context = near->pool.context;
  const bool hollow = near->settings.hollow > 0;
  const size_t sums = fields->want & ACE_WANT_POINT_VIRIAL          ? 10
                      : fields->want & ACE_WANT_POTENTIAL || hollow ? 4
                                                                    : 3;
  double *virial = fields->want & ACE_WANT_VIRIAL ? fields->virial : NULL;
  near->layout.charge_unit = sqrt(system->q2 / system->charges);

  ACE_TRY(gather(near, system));
  ACE_TRY(sum_pairs(near, sums));
  ACE_RESERVE(&near->pool, near->sum, near->ghosts.count * sums);
  collect(near, &near->own, sums, near->sum);
  collect(near, &near->guests, sums, near->sum + system->count * sums);
  if (virial)
    add_virial(near, sums, virial);
  if (!hollow)
    ACE_TRY(correct(near, system, sums, virial));
  ACE_TRY(ace_agree(context, NULL));
  ace_ghosts_return(context, &near->ghosts, near->sum, sums);

  ACE_PARALLEL_FOR(context->threads)
  for (size_t i = 0; i < system->count; i++) {
    const double *sum = near->sum + i * sums;
    for (int a = 0; a < 3; a++)
      fields->field[i][a] += sum[a];
    if (fields->want & ACE_WANT_POTENTIAL)
      fields->potential[i] += sum[3];
    for (size_t s = 4; s < sums; s++)
      fields->point_virial[i][s - 4] += system->q[i] * sum[s] / 2;
  }
  return ACE_OK;
}
