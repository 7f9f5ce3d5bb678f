#include "solver/short_range.h"

/* In cutoffs. A special partner on another rank that is further away counts as missing. */
static const double longest_special = 12;

/* The sums of a point or a ghost */
enum { FIELD = 0, POTENTIAL = 3, VIRIAL = 4, SUMS = 10 };

static int64_t name_of(const void *data, size_t point) {
  return ((const ace_halo *)data)->point[point].id;
}

static double reach_of(const ace_short_range_sum *near) {
  return near->engine.settings.cutoff + near->engine.settings.skin;
}

ace_status ace_short_range_init(ace_context *context, ace_short_range_sum *near,
                                const ace_engine_settings *given) {
  ace_engine_settings settings = *given;
  settings.prefactor = 1;
  settings.special_cutoff = 1e100;
  settings.with_probes = true;
  *near = (ace_short_range_sum){.pool.context = context,
                                .topology = {.data = &near->halo, .name_of = name_of}};
  ACE_TRY(ace_engine_configure(context, &near->engine, &settings, &(ace_van_der_waals){0}));
  near->range = (1 + 1e-9) * reach_of(near);
  return ace_simd_choose(context, settings.precision, &near->engine.simd);
}

void ace_short_range_free(ace_short_range_sum *near) {
  ace_engine_free(&near->engine);
  ace_pool_free(&near->pool);
}

/* Builds the halo, and widens it until some rank sees both atoms of every special pair. */
static ace_status build_halo(ace_short_range_sum *near, const ace_system *system) {
  ace_context *context = near->pool.context;
  const double rounding = 0.01; /* of the shares of tied images */
  for (;;) {
    const ace_halo_group all_points =
        ace_halo_group_of(&system->lattice, 0, system->count, near->range);
    ACE_TRY(ace_halo_build(&near->pool, &near->halo, system, &all_points, 1));
    if (!ace_is_singular(&near->engine.settings))
      return ACE_OK;
    double missing;
    ace_halo_exchange(context, &near->halo, &system->lattice, system->q);
    ACE_TRY(ace_partners_find(&near->pool, &near->partners, system, &near->halo, reach_of(near),
                              &missing));
    /* One rank alone may see a pair, but moves on both ranks use up its slack. */
    ace_tally all = {{missing}, {-near->partners.slack}};
    ACE_TRY(ace_agree_and_tally(context, &all));
    missing = all.sum[0];
    near->partners.slack = -all.most[0];
    if (fabs(missing) < rounding)
      return ACE_OK;
    if (context->ranks == 1 || near->range > longest_special * near->engine.settings.cutoff)
      return ACE_REFUSE(
          context,
          "%.0f special partners are missing, absurdly far away, or listed by one atom "
          "only; atoms may have been deleted without their bonds",
          ceil(fabs(missing) - rounding));
    near->range *= 1.3;
  }
}

/* Keeps the halo while the points are the same, no pair can have closed in by the skin, and no
 * special pair can have changed its image. */
ace_status ace_short_range_set_positions(ace_short_range_sum *near, const ace_system *system) {
  const uint64_t digest = ace_partners_digest(system);
  bool stale = !near->topology.version || digest != near->digest || system->count != near->halo.own;
  if (!stale)
    stale = !(ace_halo_follow(near->pool.context, &near->halo, system, reach_of(near)) <=
              fmin(near->engine.settings.skin, near->partners.slack));
  ACE_TRY(ace_agree(near->pool.context, &stale));
  if (!stale)
    return ACE_OK;
  ACE_TRY(build_halo(near, system));
  near->digest = digest;
  near->topology.version++;
  near->topology.special = near->partners.near;
  near->topology.specials = near->partners.nears;
  return ACE_OK;
}

static void add_distant_pairs(const ace_short_range_sum *near, const ace_system *system,
                              ace_fields *fields) {
  for (size_t n = 0; n < near->partners.distants; n++) {
    const ace_distant_pair *pair = &near->partners.distant[n];
    double r[3];
    ace_from_fraction(&system->lattice, pair->shift, r);
    for (int a = 0; a < 3; a++)
      r[a] += near->halo.point[pair->first].x[a] - near->halo.point[pair->second].x[a];
    const ace_radial u =
        ace_full_kernel(near->engine.settings.kernel, hypot(r[0], hypot(r[1], r[2])));
    ace_source_term term = ace_source_term_at(r, u.value, u.slope);
    ace_fields_add(fields, pair->first, (pair->weight - 1) * fields->source.q[pair->second], &term);
    for (int a = 0; a < 3; a++)
      term.field[a] = -term.field[a];
    ace_fields_add(fields, pair->second, (pair->weight - 1) * fields->source.q[pair->first], &term);
  }
}

static ace_status sum_pairs(ace_short_range_sum *near, size_t sums, ace_fields *fields) {
  const ace_halo *halo = &near->halo;
  const double *numbers = (const double *)halo->point;
  const ace_near_points points = {halo->own,       halo->count,     numbers, numbers + 3,
                                  ACE_HALO_STRIDE, ACE_HALO_STRIDE, NULL,    &near->topology};
  ACE_RESERVE(&near->pool, near->sum, (halo->count + 1) * sums);
  memset(near->sum, 0, halo->count * sums * sizeof *near->sum);
  ace_near_sums out = {.force = near->sum + FIELD,
                       .energy = sums > POTENTIAL ? near->sum + POTENTIAL : NULL,
                       .virial = sums > VIRIAL ? near->sum + VIRIAL : NULL,
                       .stride = {sums, sums, sums},
                       .per_charge = true,
                       .wants_virial = fields->want & ACE_WANT_VIRIAL};
  ACE_TRY(ace_engine_add(&near->engine, &points, &out));
  for (int c = 0; c < 6 && out.wants_virial; c++)
    fields->virial[c] += out.total_virial[c];
  return ACE_OK;
}

ace_status ace_short_range_apply(ace_short_range_sum *near, const ace_system *system,
                                 ace_fields *fields) {
  ace_context *context = near->pool.context;
  const size_t sums = fields->want & ACE_WANT_POINT_VIRIAL ? SUMS
                      : fields->want & ACE_WANT_POTENTIAL  ? VIRIAL
                                                           : POTENTIAL;
  ace_halo_exchange(context, &near->halo, &system->lattice, fields->source.q);
  ACE_TRY(sum_pairs(near, sums, fields));
  ACE_TRY(ace_agree(context, NULL));
  const double *returned = ace_halo_return(context, &near->halo, near->sum + near->halo.own * sums,
                                           sums * sizeof(double));
  for (size_t n = 0; n < ace_peers_items(&near->halo.to); n++)
    for (size_t s = 0; s < sums; s++)
      near->sum[near->halo.sent[n] * sums + s] += returned[n * sums + s];

  ACE_PARALLEL_FOR(context->threads)
  for (size_t i = 0; i < system->count; i++) {
    const double *sum = near->sum + i * sums;
    for (int a = 0; a < 3; a++)
      fields->field[i][a] += sum[FIELD + a];
    if (fields->want & ACE_WANT_POTENTIAL)
      fields->potential[i] += sum[POTENTIAL];
    for (size_t s = VIRIAL; s < sums; s++)
      fields->point_virial[i][s - VIRIAL] += fields->source.q[i] * sum[s] / 2;
  }
  add_distant_pairs(near, system, fields);
  return ACE_OK;
}
