/* Sums in double the pairs that the vector kernels leave out: special pairs, and pairs on one spot.
 * An excluded pair gets minus its long range, with no 1/r, so a shell may sit on its core. */
#include "near/engine.h"

#include <inttypes.h>

enum { BATCH = 64 };

/* A thread adds only to its own range of points, and takes every pair with an end there. */
typedef struct {
  size_t from, to;
  ace_near_sums sums;
  ace_special_pair refused;
  const char *reason; /* NULL unless a pair is refused */
} share;

static bool is_in(const share *s, size_t point) {
  return point - s->from < s->to - s->from;
}

/* In the engine's units. The terms between charges are per unit charge. */
typedef struct {
  share *share;
  size_t count;
  ace_special_pair pair[BATCH];
  double d[3][BATCH], r2[BATCH], q[2][BATCH], weight[2][BATCH]; /* for Coulomb, and van der Waals */
  double coulomb[BATCH], coulomb_slope[BATCH], other[BATCH], other_slope[BATCH];
} batch;

/* The long range of each pair, which the solver adds whether the pair is special or not. */
static void find_long_range(const ace_engine *e, const ace_simd *exact, bool with_energies,
                            batch *b) {
  const ace_engine_settings *s = &e->settings;
  const ace_polynomial *p = &e->long_range;
  if (p->variable == ACE_IN_R2) {
    exact->near->polynomial(p, b->r2, BATCH, with_energies ? b->coulomb : NULL, b->coulomb_slope);
    return;
  }
  const ace_kernel kernel = ace_kernel_scaled(s->kernel, e->length);
  for (size_t n = 0; n < b->count; n++) {
    const ace_radial u = ace_long_range(kernel, sqrt(b->r2[n]));
    b->coulomb[n] = u.value;
    b->coulomb_slope[n] = u.slope;
  }
}

static ace_status refuse_pair(const ace_engine *e, const ace_topology *t,
                              const ace_special_pair *pair, const char *what) {
  const int64_t a = ace_name_of(t, pair->first), b = ace_name_of(t, pair->second);
  return ACE_REFUSE(e->pool.context,
                    "atoms %" PRId64 " and %" PRId64
                    " %s on one spot; move one, or exclude the pair",
                    a < b ? a : b, a < b ? b : a, what);
}

/* Lists the n < count with value[n] != 0. A branch on that would often be mispredicted. */
static size_t pick_nonzero(const double *value, size_t count, size_t *place) {
  size_t picked = 0;
  for (size_t n = 0; n < count; n++) {
    place[picked] = n;
    picked += fabs(value[n]) > 0;
  }
  return picked;
}

/* Sets the term that brings each pair's total to its weight times the full kernel. */
static void find_coulomb(const ace_engine *e, const ace_simd *exact, bool with_energies, batch *b) {
  const ace_engine_settings *s = &e->settings;
  const double outer = e->coulomb.outer;
  const double farthest = s->special_cutoff / e->length;
  const ace_kernel kernel = ace_kernel_scaled(s->kernel, e->length);
  find_long_range(e, exact, with_energies, b);
  double weights[BATCH];
#pragma omp simd
  for (size_t n = 0; n < b->count; n++) {
    const bool is_within = b->r2[n] < outer * outer;
    const double beyond = b->r2[n] < farthest * farthest ? b->weight[0][n] - 1 : 0;
    const double energy = -b->coulomb[n], slope = -b->coulomb_slope[n], own = b->weight[0][n];
    weights[n] = is_within ? own : beyond;
    b->coulomb[n] = is_within ? energy : 0;
    b->coulomb_slope[n] = is_within ? slope : 0;
  }
  size_t place[BATCH];
  for (size_t k = 0, count = pick_nonzero(weights, b->count, place); k < count; k++) {
    const size_t n = place[k];
    const double weight = weights[n];
    if (b->r2[n] >= ace_square(ace_same_spot)) {
      const ace_radial full = ace_full_kernel(kernel, sqrt(b->r2[n]));
      b->coulomb[n] += weight * full.value;
      b->coulomb_slope[n] += weight * full.slope;
    } else if (b->q[0][n] != 0 && b->q[1][n] != 0) {
      b->share->refused = b->pair[n];
      b->share->reason = "are charged and";
    } /* an uncharged point just leaves that charge out */
  }
}

static const double *record_of(const ace_vdw_terms *k, const ace_near_points *points,
                               const ace_special_pair *pair) {
  const int types = k->of_type[ace_type_of(points, pair->first)] * k->count +
                    k->of_type[ace_type_of(points, pair->second)];
  return k->exact_record + (size_t)types * ACE_RECORD;
}

static void find_van_der_waals(const ace_engine *e, const ace_simd *exact,
                               const ace_near_points *points, batch *b) {
  const ace_vdw_terms *k = &e->vdw;
  const void *record[BATCH];
  double r2[BATCH], energy[BATCH], slope[BATCH];
  size_t place[BATCH] = {0}, count = 0;
  for (size_t m = 0, weighted = pick_nonzero(b->weight[1], b->count, place); m < weighted; m++) {
    const size_t n = place[m];
    const double *found = record_of(k, points, &b->pair[n]);
    if (b->r2[n] >= found[ACE_CUTOFF2])
      continue;
    if (b->r2[n] < ace_square(ace_same_spot)) {
      b->share->refused = b->pair[n];
      b->share->reason = "have a van der Waals term and are";
      continue;
    }
    record[count] = found;
    r2[count] = b->r2[n];
    place[count++] = n;
  }
  for (size_t n = count; n % ACE_LANES; n++)
    r2[n] = 1;
  exact->near->radial(&k->exact, record, r2, count, energy, slope);
  for (size_t n = 0; n < count; n++) {
    const double weight = b->pair[place[n]].van_der_waals;
    b->other[place[n]] = weight * (energy[n] - ((const double *)record[n])[ACE_SHIFT]);
    b->other_slope[place[n]] = weight * slope[n];
  }
}

/* The solver adds the long range of -C6/r^6 to every pair. This takes off what is too much. */
static void correct_dispersion(const ace_vdw_terms *k, const ace_simd *exact,
                               const ace_near_points *points, bool with_energies, batch *b) {
  double energy[BATCH] = {0}, slope[BATCH];
  exact->near->polynomial(&k->long_range, b->r2, BATCH, with_energies ? energy : NULL, slope);
  for (size_t n = 0; n < b->count; n++) {
    const double *record = record_of(k, points, &b->pair[n]);
    const double c6 =
        b->r2[n] < record[ACE_CUTOFF2] ? (1 - b->weight[1][n]) * ace_c6_of(k, record) : 0;
    b->other[n] += c6 * energy[n];
    b->other_slope[n] += c6 * slope[n];
  }
}

/* The factors of a batch's terms, and the points that may get them. */
typedef struct {
  double per_q2, energy;
  size_t from, count; /* the share's, without any ghosts that get nothing */
} deposit;

static deposit deposit_of(const ace_engine *e, const ace_near_points *points, const share *s) {
  const size_t to = points->topology->ghosts_twice && s->to > points->own ? points->own : s->to;
  return (deposit){e->energy / ace_square(e->charge), e->energy, s->from, to - s->from};
}

static void add_forces(const ace_engine *e, const ace_near_points *points, const batch *b) {
  const deposit to = deposit_of(e, points, b->share);
  const ace_near_sums out = b->share->sums;
  const double per_length = 1 / e->length, per_q = out.per_charge, own_q = !out.per_charge;
  double force[2][3][BATCH];
#pragma omp simd
  for (size_t n = 0; n < b->count; n++) {
    const double coulomb = to.per_q2 * b->coulomb_slope[n], other = to.energy * b->other_slope[n];
    const double q[2] = {b->q[0][n], b->q[1][n]};
    const double first = per_length * ((per_q + own_q * q[0]) * q[1] * coulomb + other);
    const double second = per_length * ((per_q + own_q * q[1]) * q[0] * coulomb + other);
    for (size_t a = 0; a < 3; a++) {
      force[0][a][n] = first * b->d[a][n];
      force[1][a][n] = second * b->d[a][n];
    }
  }
  for (size_t n = 0; n < b->count; n++) {
    const size_t i = b->pair[n].first, j = b->pair[n].second;
    for (size_t a = 0; a < 3 && i - to.from < to.count; a++)
      out.force[i * out.stride[0] + a] += force[0][a][n];
    for (size_t a = 0; a < 3 && j - to.from < to.count; a++)
      out.force[j * out.stride[0] + a] -= force[1][a][n];
  }
}

/* Each point gets half of a pair's energy and virial, or the whole per unit charge. */
static void add_to_points(const ace_engine *e, const ace_near_points *points, const batch *b) {
  const deposit to = deposit_of(e, points, b->share);
  const ace_near_sums *out = &b->share->sums;
  for (size_t n = 0; n < b->count; n++)
    for (int side = 0; side < 2; side++) {
      const size_t i = side ? b->pair[n].second : b->pair[n].first;
      if (i - to.from >= to.count)
        continue;
      const double charges = to.per_q2 * b->q[!side][n] * (out->per_charge ? 1 : b->q[side][n] / 2);
      const double slope = charges * b->coulomb_slope[n] + to.energy / 2 * b->other_slope[n];
      if (out->energy)
        out->energy[i * out->stride[1]] += charges * b->coulomb[n] + to.energy / 2 * b->other[n];
      for (size_t c = 0; c < 6 && out->virial; c++)
        out->virial[i * out->stride[2] + c] +=
            slope * b->d[ace_tensor_axes[c][0]][n] * b->d[ace_tensor_axes[c][1]][n];
    }
}

/* The share with a pair's first point counts it, and only half if its ghost is on two ranks. */
static void add_totals(const ace_engine *e, const ace_near_points *points, const batch *b) {
  const deposit to = deposit_of(e, points, b->share);
  const size_t last = points->topology->ghosts_twice ? points->own : points->count;
  double part[BATCH], coulomb = 0, other = 0, xx = 0, yy = 0, zz = 0, xy = 0, xz = 0, yz = 0;
  for (size_t n = 0; n < b->count; n++)
    part[n] = is_in(b->share, b->pair[n].first) ? (b->pair[n].second < last ? 1 : 0.5) : 0;
#pragma omp simd reduction(+ : coulomb, other, xx, yy, zz, xy, xz, yz)
  for (size_t n = 0; n < b->count; n++) {
    const double charges = part[n] * to.per_q2 * b->q[0][n] * b->q[1][n],
                 energy = part[n] * to.energy;
    const double slope = charges * b->coulomb_slope[n] + energy * b->other_slope[n];
    const double x = b->d[0][n], y = b->d[1][n], z = b->d[2][n];
    coulomb += charges * b->coulomb[n];
    other += energy * b->other[n];
    xx += slope * x * x, yy += slope * y * y, zz += slope * z * z;
    xy += slope * x * y, xz += slope * x * z, yz += slope * y * z;
  }
  ace_near_sums *out = &b->share->sums;
  const double virial[6] = {xx, yy, zz, xy, xz, yz};
  out->coulomb += coulomb;
  out->van_der_waals += other;
  for (int c = 0; c < 6; c++)
    out->total_virial[c] += virial[c];
}

/* Fills a batch with the next pairs that have an end in its share. Returns how many it has read. */
static size_t fill(const ace_near_points *given, double per_length, const ace_special_pair *pair,
                   size_t count, batch *b) {
  const ace_near_points points = *given;
  const share s = {.from = b->share->from, .to = b->share->to};
  size_t n = 0, next = 0;
  for (; n < BATCH && next < count; next++) {
    ace_special_pair taken = pair[next];
    if (!is_in(&s, taken.first) && !is_in(&s, taken.second))
      continue;
    if (taken.first >= points.own) /* listed by a wide ghost */
      taken.first = pair[next].second, taken.second = pair[next].first;
    const double *x = ace_position_of(&points, taken.first),
                 *y = ace_position_of(&points, taken.second);
    double r2 = 0;
    for (int a = 0; a < 3; a++)
      r2 += ace_square(b->d[a][n] = (x[a] - y[a]) * per_length);
    b->r2[n] = r2;
    b->q[0][n] = ace_charge_of(&points, taken.first);
    b->q[1][n] = ace_charge_of(&points, taken.second);
    b->weight[0][n] = taken.coulomb;
    b->weight[1][n] = taken.van_der_waals;
    b->other[n] = b->other_slope[n] = 0;
    b->pair[n++] = taken;
  }
  b->count = n;
  return next;
}

static void add_share(const ace_engine *e, const ace_simd *exact, const ace_near_points *points,
                      const ace_special_pair *pair, size_t count, share *s) {
  const ace_near_sums *out = &s->sums;
  batch b = {.share = s};
  for (size_t next = 0; next < count;) {
    next += fill(points, 1 / e->length, pair + next, count - next, &b);
    if (ace_engine_has_charges(e))
      find_coulomb(e, exact, out->wants_energies || out->energy, &b);
    if (e->vdw.form && !e->vdw.tables)
      find_van_der_waals(e, exact, points, &b);
    if (e->vdw.form && e->vdw.g > 0)
      correct_dispersion(&e->vdw, exact, points, out->wants_energies || out->energy, &b);
    add_forces(e, points, &b);
    if (out->energy || out->virial)
      add_to_points(e, points, &b);
    if (out->wants_energies || out->wants_virial)
      add_totals(e, points, &b);
  }
}

ace_status ace_engine_add_pairs(const ace_engine *e, const ace_near_points *points,
                                const ace_special_pair *pair, size_t count, ace_near_sums *sums) {
  enum { MOST_SHARES = 8, WORTH_A_THREAD = 256 }; /* each thread reads the whole list */
  const ace_simd *exact = NULL;
  if (!count || (e->vdw.tables && !ace_engine_has_charges(e)))
    return ACE_OK;
  ACE_TRY(ace_simd_choose(e->pool.context, sizeof(double), &exact));
  const int parts = count > WORTH_A_THREAD ? ace_imin(e->pool.context->threads, MOST_SHARES) : 1;
  share shares[MOST_SHARES];
  ACE_PARALLEL_FOR(parts)
  for (int part = 0; part < parts; part++) {
    share s = {ace_share(points->own, part, parts),
               part + 1 < parts ? ace_share(points->own, part + 1, parts) : points->count,
               .sums = *sums};
    s.sums.coulomb = s.sums.van_der_waals = 0;
    memset(s.sums.total_virial, 0, sizeof s.sums.total_virial);
    add_share(e, exact, points, pair, count, &s);
    shares[part] = s;
  }
  for (const share *s = shares; s < shares + parts; s++) {
    if (s->reason)
      return refuse_pair(e, points->topology, &s->refused, s->reason);
    sums->coulomb += s->sums.coulomb;
    sums->van_der_waals += s->sums.van_der_waals;
    for (int c = 0; c < 6; c++)
      sums->total_virial[c] += s->sums.total_virial[c];
  }
  return ACE_OK;
}
