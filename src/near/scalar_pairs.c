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
  double d[3][BATCH], r2[BATCH];
  double coulomb[BATCH], coulomb_slope[BATCH], other[BATCH], other_slope[BATCH];
} batch;

static void horner(const double *coefficient, int degree, const double *t, double *value) {
  enum { AT_ONCE = 16 };
  for (size_t first = 0; first < BATCH; first += AT_ONCE) {
    double sum[AT_ONCE] = {0};
    for (int k = degree; k >= 0; k--)
      for (size_t n = 0; n < AT_ONCE; n++)
        sum[n] = sum[n] * t[first + n] + coefficient[k];
    memcpy(value + first, sum, sizeof sum);
  }
}

/* The long range of each pair, which the solver adds whether the pair is special or not. */
static void find_long_range(const ace_engine *e, bool with_energies, batch *b) {
  const ace_engine_settings *s = &e->settings;
  const ace_polynomial *p = &e->long_range;
  if (p->variable == ACE_IN_R2) {
    double t[BATCH];
    for (size_t n = 0; n < BATCH; n++) {
      t[n] = p->scale * b->r2[n] + p->shift;
      t[n] = t[n] < 1 ? t[n] : 1;
    }
    horner(p->slope, p->degree, t, b->coulomb_slope);
    horner(p->value, with_energies ? p->degree + 1 : -1, t, b->coulomb);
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

/* Sets the term that brings each pair's total to its weight times the full kernel. */
static void find_coulomb(const ace_engine *e, const ace_near_points *points, bool with_energies,
                         batch *b) {
  const ace_engine_settings *s = &e->settings;
  const double outer = e->coulomb.outer;
  const double farthest = s->special_cutoff / e->length;
  const ace_kernel kernel = ace_kernel_scaled(s->kernel, e->length);
  find_long_range(e, with_energies, b);
  for (size_t n = 0; n < b->count; n++) {
    const ace_special_pair *pair = &b->pair[n];
    const bool is_within = b->r2[n] < outer * outer;
    const double weight =
        is_within ? pair->coulomb : (b->r2[n] < farthest * farthest ? pair->coulomb - 1 : 0);
    b->coulomb[n] = is_within ? -b->coulomb[n] : 0;
    b->coulomb_slope[n] = is_within ? -b->coulomb_slope[n] : 0;
    if (weight == 0)
      continue;
    if (b->r2[n] >= ace_square(ace_same_spot)) {
      const ace_radial full = ace_full_kernel(kernel, sqrt(b->r2[n]));
      b->coulomb[n] += weight * full.value;
      b->coulomb_slope[n] += weight * full.slope;
    } else if (ace_charge_of(points, pair->first) != 0 &&
               ace_charge_of(points, pair->second) != 0) {
      b->share->refused = *pair;
      b->share->reason = "are charged and";
    } /* an uncharged point just leaves that charge out */
  }
}

static void find_van_der_waals(const ace_engine *e, const ace_simd *exact,
                               const ace_near_points *points, batch *b) {
  const ace_vdw_terms *k = &e->vdw;
  const void *record[BATCH];
  double r2[BATCH], energy[BATCH], slope[BATCH];
  size_t place[BATCH], count = 0;
  for (size_t n = 0; n < b->count; n++) {
    if (b->pair[n].van_der_waals == 0)
      continue;
    const int types = k->of_type[ace_type_of(points, b->pair[n].first)] * k->count +
                      k->of_type[ace_type_of(points, b->pair[n].second)];
    const double *found = k->exact_record + (size_t)types * ACE_RECORD;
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

static void deposit(const ace_engine *e, const ace_near_points *points, const batch *b) {
  const share own = *b->share;
  ace_near_sums out = own.sums;
  const size_t last = points->topology->ghosts_twice ? points->own : points->count;
  const double per_q2 = e->energy / ace_square(e->charge), per_length = 1 / e->length;
  for (size_t n = 0; n < b->count; n++) {
    const size_t end[2] = {b->pair[n].first, b->pair[n].second};
    const double q[2] = {ace_charge_of(points, end[0]), ace_charge_of(points, end[1])};
    const double d[3] = {b->d[0][n], b->d[1][n], b->d[2][n]};
    const double part = is_in(&own, end[0]) ? (end[1] < last ? 1 : 0.5) : 0;
    const double coulomb = per_q2 * b->coulomb[n], coulomb_slope = per_q2 * b->coulomb_slope[n];
    const double other = e->energy * b->other[n], other_slope = e->energy * b->other_slope[n];
    for (int side = 0; side < 2 && end[side] < last; side++) {
      if (!is_in(&own, end[side]))
        continue;
      const double charges = out.per_charge ? q[!side] : q[0] * q[1],
                   half = out.per_charge ? 1 : 0.5;
      const double slope = charges * coulomb_slope + other_slope;
      for (size_t a = 0; a < 3; a++)
        out.force[end[side] * out.stride[0] + a] +=
            (side ? -per_length : per_length) * slope * d[a];
      if (out.energy)
        out.energy[end[side] * out.stride[1]] += half * (charges * coulomb + other);
      for (size_t c = 0; c < 6 && out.virial; c++)
        out.virial[end[side] * out.stride[2] + c] +=
            half * slope * d[ace_tensor_axes[c][0]] * d[ace_tensor_axes[c][1]];
    }
    out.coulomb += part * q[0] * q[1] * coulomb;
    out.van_der_waals += part * other;
    for (int c = 0; c < 6 && out.wants_virial; c++)
      out.total_virial[c] += part * (q[0] * q[1] * coulomb_slope + other_slope) *
                             d[ace_tensor_axes[c][0]] * d[ace_tensor_axes[c][1]];
  }
  b->share->sums = out;
}

static void add_share(const ace_engine *e, const ace_simd *exact, const ace_near_points *points,
                      const ace_special_pair *pair, size_t count, share *s) {
  batch b = {.share = s};
  for (size_t next = 0; next < count;) {
    for (b.count = 0; b.count < BATCH && next < count; next++) {
      ace_special_pair *taken = &b.pair[b.count];
      *taken = pair[next];
      if (taken->first >= points->own) /* listed by a wide ghost */
        taken->first = pair[next].second, taken->second = pair[next].first;
      b.count += is_in(s, pair[next].first) || is_in(s, pair[next].second);
    }
    for (size_t n = 0; n < b.count; n++) {
      const double *x = ace_position_of(points, b.pair[n].first),
                   *y = ace_position_of(points, b.pair[n].second);
      b.r2[n] = b.other[n] = b.other_slope[n] = 0;
      for (int a = 0; a < 3; a++)
        b.r2[n] += ace_square(b.d[a][n] = (x[a] - y[a]) * (1 / e->length));
    }
    if (ace_engine_has_charges(e))
      find_coulomb(e, points, s->sums.wants_energies || s->sums.energy, &b);
    if (exact)
      find_van_der_waals(e, exact, points, &b);
    deposit(e, points, &b);
  }
}

ace_status ace_engine_add_pairs(const ace_engine *e, const ace_near_points *points,
                                const ace_special_pair *pair, size_t count, ace_near_sums *sums) {
  enum { MOST_SHARES = 8, WORTH_A_THREAD = 256 }; /* each thread reads the whole list */
  const ace_simd *exact = NULL;
  if (count && e->vdw.form)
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

/* Moves the close pairs of one entry to `found`. */
static size_t take_from_entry(const ace_engine *e, const ace_near_points *points, double limit,
                              uint32_t point, size_t lowest, uint32_t *entry,
                              ace_special_pair *found) {
  const size_t lanes = (size_t)e->clusters.lanes;
  const double *x = ace_position_of(points, point);
  size_t count = 0;
  for (size_t lane = 0; lane < lanes; lane++) {
    const uint32_t other = e->clusters.point[(lowest + (*entry >> lanes)) * lanes + lane];
    const double *y = ace_position_of(points, other);
    if (*entry >> lane & 1 ||
        ace_square(x[0] - y[0]) + ace_square(x[1] - y[1]) + ace_square(x[2] - y[2]) >=
            limit * limit)
      continue;
    *entry |= 1U << lane;
    found[count++] = (ace_special_pair){point, other, 1, 1};
  }
  return count;
}

ace_status ace_engine_take_close_pairs(ace_engine *e, const ace_near_points *points, double limit,
                                       ace_near_sums *sums) {
  const size_t lanes = (size_t)e->clusters.lanes;
  ace_special_pair found[BATCH];
  size_t count = 0;
  e->margin = -1;
  for (ace_list_part *part = e->lists.part; part < e->lists.part + e->lists.parts; part++)
    for (size_t list = 0, n = 0; list < part->owns * lanes; list++) {
      const uint32_t point =
          e->clusters.point[(part->lowest + part->own[list / lanes]) * lanes + list % lanes];
      for (; n < part->end[(list + 1) * ACE_SECTIONS - 1]; n++) {
        count +=
            take_from_entry(e, points, limit, point, part->lowest, &part->entry[n], found + count);
        if (count + lanes > BATCH) {
          ACE_TRY(ace_engine_add_pairs(e, points, found, count, sums));
          count = 0;
        }
      }
    }
  return ace_engine_add_pairs(e, points, found, count, sums);
}
