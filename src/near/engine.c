#include "near/engine.h"

/* The share of the accuracy that rounding may take. The polynomial has the rest. */
static const double rounding_share = 0.9;
/* The RMS error of float, relative to the force of a pair. It is larger for the steep repulsion.
 * tests/library/pairs.c checks that the engine keeps the accuracy with these values. */
static const double rounding_of_coulomb = 2e-7, rounding_of_repulsion = 1e-6;
/* In the engine's unit. Closer pairs need double, as do points further from the corner. */
static const double closest_in_float = 0.004, farthest_in_float = 4e6;
/* Below this distance, the fixed-point coordinates cause more error than the arithmetic. */
static const double coarse_coordinates = 0.02;
/* Beyond this distance from the corner, the virial as a sum of r f would lose too many digits. */
static const double longest_lever = 200;

ace_status ace_engine_configure(ace_context *context, ace_engine *e,
                                const ace_engine_settings *settings,
                                const ace_van_der_waals *van_der_waals) {
  const bool had_terms = e->vdw.form != ACE_FORM_NONE, had_tables = e->vdw.tables != NULL;
  const bool has_same_types = e->vdw.types == van_der_waals->types;
  if (e->lists.parts != context->threads)
    ace_engine_free(e);
  e->pool.context = context;
  ACE_TRY(ace_vdw_merge_types(&e->pool, &e->vdw, van_der_waals));
  e->is_listed &= settings->skin == e->settings.skin &&
                  had_terms == (e->vdw.form != ACE_FORM_NONE) &&
                  fmax(settings->cutoff, e->vdw.longest) + e->skin == e->reach &&
                  (settings->cutoff > 0) == ace_engine_has_charges(e) &&
                  had_tables == (e->vdw.tables != NULL) && has_same_types;
  e->is_listed = e->is_listed && ace_wide_types_hold(&e->wide, &e->vdw, settings->cutoff);
  if (e->is_listed && settings->cutoff > 0) /* see choose_units */
    e->energy *= settings->prefactor / e->settings.prefactor;
  e->step = e->is_listed ? e->step : -1;
  e->skin = e->is_listed ? e->skin : settings->skin;
  e->settings = *settings;
  e->is_tabulated = false;
  e->rounding = -1;
  return ACE_OK;
}

void ace_engine_free(ace_engine *e) {
  ace_pool_free(&e->pool);
  *e = (ace_engine){0};
}

static size_t reals_in_cluster(const ace_engine *e, int sums) {
  return (size_t)sums * (size_t)e->clusters.lanes;
}

/* The sum over a part's points of their squared force, in the kernels' units. */
static double squared_forces(const ace_engine *e, const ace_list_part *part, int sums) {
  const size_t lanes = (size_t)e->clusters.lanes;
  double total = 0;
  for (size_t cluster = 0; cluster < part->clusters; cluster++) {
    const float *f = (const float *)part->sum + cluster * reals_in_cluster(e, sums);
    const float *q = (const float *)e->point + (4 * (part->lowest + cluster) + 3) * lanes;
    float squares = 0;
#pragma omp simd reduction(+ : squares)
    for (size_t lane = 0; lane < lanes; lane++) {
      const float factor = (e->vdw.form ? 1 : q[lane]) / (float)(1 << ACE_FIXED_BITS);
      const float x = factor * f[lane], y = factor * f[lanes + lane],
                  z = factor * f[2 * lanes + lane];
      squares += x * x + y * y + z * z;
    }
    total += squares;
  }
  return total;
}

/* Totals use the tighter polynomial, since errors add up over a shell of equal neighbours. */
static const ace_polynomial *polynomial_for(const ace_engine *e, const ace_near_sums *out) {
  const bool wants_totals = out->wants_energies || out->wants_virial || out->energy || out->virial;
  return e->settings.refines_totals && wants_totals ? &e->long_range : &e->coulomb;
}

static ace_status run_simd(ace_engine *e, const ace_polynomial *coulomb, int sums,
                           ace_pair_statistics *statistics) {
  const size_t precision = e->simd->precision, lanes = (size_t)e->clusters.lanes;
  ace_list_part *parts = e->lists.part;
  for (int p = 0; p < e->lists.parts; p++)
    ACE_TRY(ace_reserve(&e->pool, &parts[p].sum, parts[p].clusters * reals_in_cluster(e, sums),
                        precision));
  ACE_PARALLEL_FOR(e->lists.parts)
  for (int p = 0; p < e->lists.parts; p++) {
    ace_list_part *part = &parts[p];
    ace_pruned_list list = {
        .point = ace_real_at(e->point, precision, 4 * part->lowest * lanes),
        .type = e->vdw.of_slot + (e->vdw.form ? part->lowest * lanes : 0),
        .sum = memset(part->sum, 0, part->clusters * reals_in_cluster(e, sums) * precision),
        .own = part->own,
        .end = part->end,
        .entry = part->entry,
        .lane = part->lane,
        .owns = part->owns};
    for (int n = 0; n < ACE_COMMON_TYPES; n++)
      if ((list.common[n] = e->vdw.form ? e->vdw.common[n] : -1) >= 0)
        list.cached[n] =
            ace_real_at(e->vdw.cached[n], precision, part->lowest * lanes * (ACE_SHIFT + 1));
    part->statistics = e->simd->near->interact(coulomb, &e->vdw.table, &list, sums);
    part->squared_forces =
        precision == sizeof(float) && sums == ACE_SUM_COULOMB ? squared_forces(e, part, sums) : 0;
  }
  *statistics = (ace_pair_statistics){INFINITY, 0, 0};
  for (int p = 0; p < e->lists.parts; p++) {
    statistics->closest2 = fmin(statistics->closest2, parts[p].statistics.closest2);
    statistics->coulomb_squares += parts[p].statistics.coulomb_squares;
    statistics->van_der_waals_squares += parts[p].statistics.van_der_waals_squares;
  }
  return ACE_OK;
}

/* Estimates the error of float. A sum with energies has the squared force of each pair for that.
 * Other sums use the total force on each point, which is cheaper and still shows a collision. */
static bool is_float_enough(ace_engine *e, int sums, const ace_pair_statistics *statistics) {
  const double per_point =
      ace_square(e->energy / e->length) / fmax(1, (double)e->clusters.own_members);
  const double of_charges =
      e->settings.kernel.is_dispersion ? rounding_of_repulsion : rounding_of_coulomb;
  double rounding, squares = 0;
  for (int p = 0; p < e->lists.parts; p++)
    squares += e->lists.part[p].squared_forces;
  if (sums > ACE_SUM_COULOMB)
    rounding = e->rounding =
        sqrt(2 * per_point *
             (ace_square(of_charges) * statistics->coulomb_squares +
              ace_square(rounding_of_repulsion) * statistics->van_der_waals_squares));
  else
    rounding = sqrt(per_point * squares) * (e->vdw.form ? rounding_of_repulsion : of_charges);
  const double closest = sqrt(statistics->closest2);
  return closest > closest_in_float &&
         rounding * (1 + coarse_coordinates / closest) <= rounding_share * e->settings.accuracy;
}

typedef struct {
  double coulomb, van_der_waals, virial[6];
} totals;

/* Adds the energies and the virials of some clusters, in the caller's order and units. */
static void add_energies(const ace_engine *e, const ace_near_points *points,
                         const ace_cluster_forces *f, size_t from, size_t to,
                         const ace_near_sums *out, totals *result) {
  const size_t lanes = (size_t)e->clusters.lanes, precision = e->simd->precision;
  totals total = *result;
  for (size_t cluster = from; cluster < to; cluster++) {
    const void *sum =
        ace_real_at(f->sum, precision, (cluster - f->lowest) * reals_in_cluster(e, f->sums));
    for (size_t lane = 0; lane < e->clusters.filled[cluster]; lane++) {
      const size_t i = e->clusters.point[cluster * lanes + lane];
      if (i >= f->points)
        continue;
      const double q = ace_charge_of(points, i) / e->charge;
      const double half = (f->whole[0] + f->whole[1] * q) / 2;
      const double each = out->per_charge ? f->each[0] : half;
      const double coulomb = ace_real_get(sum, precision, ACE_SUM_COULOMB * lanes + lane);
      const double other = ace_real_get(sum, precision, ACE_SUM_VAN_DER_WAALS * lanes + lane);
      total.coulomb += half * coulomb;
      total.van_der_waals += half * other;
      if (out->energy)
        out->energy[i * out->stride[1]] += each * (coulomb + other);
      for (size_t c = 0; c < 6 && f->sums == ACE_SUMS; c++) {
        const double virial = ace_real_get(sum, precision, (ACE_SUM_VIRIAL + c) * lanes + lane);
        total.virial[c] += half * virial;
        if (out->virial)
          out->virial[i * out->stride[2] + c] += each * virial;
      }
    }
  }
  *result = total;
}

/* Without a van der Waals form the sums are per unit charge. */
static ace_cluster_forces forces_of(const ace_engine *e, const ace_near_points *points, int sums,
                                    const ace_list_part *part, const ace_near_sums *out) {
  ace_cluster_forces f = {part->sum,
                          sums,
                          part->lowest,
                          .force = out->force,
                          .stride = out->stride[0],
                          .points = points->topology->ghosts_twice ? points->own : points->count};
  f.whole[!e->vdw.form] = e->energy;
  if (out->per_charge)
    f.each[0] = e->energy / e->charge;
  else
    f.each[!e->vdw.form] = e->energy;
  return f;
}

static void collect(const ace_engine *e, const ace_near_points *points, int sums,
                    ace_near_sums *out) {
  enum { SHARES = 16 };
  const ace_cluster_points slots = ace_engine_points(e, points);
  totals total[SHARES] = {{0}};
  ACE_PARALLEL_FOR(e->lists.parts)
  for (int share = 0; share < SHARES; share++)
    for (const ace_list_part *part = e->lists.part; part < e->lists.part + e->lists.parts; part++) {
      size_t from = ace_share(e->clusters.count, share, SHARES);
      size_t to = ace_share(e->clusters.count, share + 1, SHARES);
      from = from > part->lowest ? from : part->lowest;
      to = to < part->lowest + part->clusters ? to : part->lowest + part->clusters;
      const ace_cluster_forces forces = forces_of(e, points, sums, part, out);
      e->simd->near->add_forces(&slots, &forces, from, to,
                                out->wants_virial && sums < ACE_SUMS ? total[share].virial : NULL);
      if (sums > ACE_SUM_COULOMB)
        add_energies(e, points, &forces, from, to, out, &total[share]);
    }
  for (int share = 0; share < SHARES; share++) {
    out->coulomb += total[share].coulomb;
    out->van_der_waals += total[share].van_der_waals;
    for (int c = 0; c < 6; c++)
      out->total_virial[c] += total[share].virial[c];
  }
}

static int sums_for(const ace_engine *e, const ace_near_points *points, const ace_near_sums *out) {
  if (out->virial || (out->wants_virial && (points->topology->ghosts_twice ||
                                            e->clusters.farthest > longest_lever * e->length)))
    return ACE_SUMS;
  const bool needs_statistics = e->settings.precision == sizeof(float) && e->rounding < 0;
  return out->energy || out->wants_energies || needs_statistics ? ACE_SUM_VIRIAL : ACE_SUM_COULOMB;
}

/* After float has missed the accuracy, the engine stays in double for a while. */
static size_t precision_now(ace_engine *e) {
  e->calls_in_double -= e->calls_in_double > 0;
  return e->calls_in_double ? sizeof(double) : e->settings.precision;
}

/* Runs the kernels. If that shows pairs that are too close for them, it sets those aside and runs
 * again. Float leaves pairs on one spot alone, since it will give way to double. */
static ace_status run_list(ace_engine *e, const ace_near_points *points, const ace_near_sums *out,
                           int sums, ace_pair_statistics *statistics) {
  const double same_spot = 1.1 * ace_same_spot;
  e->closes = 0;
  ACE_TRY(run_simd(e, polynomial_for(e, out), sums, statistics));
  if (e->simd->precision == sizeof(double) && statistics->closest2 < ace_square(same_spot) &&
      ace_is_singular(&e->settings))
    ACE_TRY(ace_engine_take_close_pairs(e, points, same_spot * e->length, 0));
  else if (e->vdw.tables)
    ACE_TRY(ace_engine_take_close_pairs(e, points, 0, sums));
  return e->closes ? run_simd(e, polynomial_for(e, out), sums, statistics) : ACE_OK;
}

static ace_status sum_list(ace_engine *e, const ace_near_points *points, ace_near_sums *out) {
  ACE_TRY(ace_engine_refresh(e, points, precision_now(e)));
  ACE_ASSERT(e->is_listed && e->is_tabulated && e->margin >= 0 && e->count == points->count);
  const int sums = sums_for(e, points, out);
  ace_pair_statistics statistics;
  if (e->is_scalar)
    return ace_engine_take_close_pairs(e, points, e->settings.cutoff, 0);
  if (e->simd->precision == sizeof(float)) {
    const bool may_do = e->vdw.fits_float && e->clusters.farthest < farthest_in_float * e->length;
    if (may_do)
      ACE_TRY(run_list(e, points, out, sums, &statistics));
    if (!may_do || (ace_is_singular(&e->settings) && !is_float_enough(e, sums, &statistics))) {
      e->calls_in_double = e->retry_delay =
          e->retry_delay < (1 << 20) ? 2 * e->retry_delay + 8 : e->retry_delay;
      e->rounding = -1;
      ACE_TRY(ace_engine_refresh(e, points, sizeof(double)));
    } else {
      e->retry_delay -= e->retry_delay > 0;
    }
  }
  if (e->simd->precision == sizeof(double))
    ACE_TRY(run_list(e, points, out, sums, &statistics));
  collect(e, points, sums, out);
  return ACE_OK;
}

ace_status ace_engine_add(ace_engine *e, const ace_near_points *points, ace_near_sums *sums) {
  e->closes = 0;
  if (!ace_engine_has_charges(e) && e->vdw.form == ACE_FORM_NONE)
    return ACE_OK;
  ACE_TRY(sum_list(e, points, sums));
  ACE_TRY(ace_engine_add_pairs(e, points, e->close, e->closes, sums));
  return ace_engine_add_pairs(e, points, e->lists.special, e->lists.specials, sums);
}
