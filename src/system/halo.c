#include "system/halo.h"

#include <math.h>
#include <string.h>

/* This rank's points, shifted by a lattice vector, reach the region of `rank`. */
typedef struct ace_link {
  int rank;
  double shift[3];
  size_t end; /* of its points in `sent` */
} link;

static const double spare_range = 0.15, spare_margin = 1.05, most_images = 1e6;

static bool is_empty(const ace_bounds *region) {
  return region->low[0] > region->high[0];
}

static ace_bounds wrap_some(ace_ghosts *ghosts, const ace_system *system, const double centre[3],
                            size_t from, size_t to) {
  const ace_lattice lattice = system->lattice;
  ace_bounds bounds = ace_nowhere;
  for (size_t i = from; i < to; i++) {
    double x[3], f[3];
    for (int a = 0; a < 3; a++)
      x[a] = system->x[i][a] - lattice.origin[a];
    ace_to_fraction(&lattice, x, f);
    for (int a = 0; a < 3; a++) {
      f[a] -= a < lattice.periodic ? ace_nearest(f[a] - centre[a]) : 0;
      ghosts->fraction[i][a] = f[a];
    }
    ace_bounds_widen(&bounds, f, f);
    ace_from_fraction(&lattice, f, ghosts->atom[i].x);
    ghosts->atom[i].q = system->q[i];
    ghosts->atom[i].id = ace_system_id(system, i);
  }
  return bounds;
}

/* Wraps the points around `centre`, and returns their bounds. */
static ace_bounds wrap(const ace_context *context, ace_ghosts *ghosts, const ace_system *system,
                       const double centre[3]) {
  enum { PARTS = 16 };
  ace_bounds some[PARTS], bounds = ace_nowhere;
  ACE_PARALLEL_FOR(context->threads)
  for (int part = 0; part < PARTS; part++)
    some[part] = wrap_some(ghosts, system, centre, ace_share(system->count, part, PARTS),
                           ace_share(system->count, part + 1, PARTS));
  for (int part = 0; part < PARTS; part++)
    ace_bounds_widen(&bounds, some[part].low, some[part].high);
  return bounds;
}

/* The point opposite the widest gap between the points, along a periodic axis. */
static double centre_of(const ace_ghosts *ghosts, int axis) {
  enum { BINS = 64 };
  bool filled[BINS] = {0};
  for (size_t i = 0; i < ghosts->own; i++)
    filled[(unsigned)(int)ace_floor(ghosts->fraction[i][axis] * BINS) % BINS] = true;
  double centre = 0.5;
  for (int bin = 0, gap = 0, widest = 0; bin < 2 * BINS; bin++) {
    gap = filled[bin % BINS] ? 0 : gap + 1;
    if (gap > widest) {
      widest = gap;
      centre = fmod((bin + 1 - gap / 2.0) / BINS + 0.5, 1);
    }
  }
  return centre;
}

/* The shifts from first[] to last[] bring `sender` within the margin of `receiver`.
 * Returns how many there are. */
static double find_shifts(const ace_ghosts *ghosts, int periodic, int sender, int receiver,
                          double first[3], double last[3]) {
  const ace_bounds *from = &ghosts->region[sender], *to = &ghosts->region[receiver];
  double count = !is_empty(from) && !is_empty(to);
  for (int a = 0; a < 3 && count > 0; a++) {
    const double low = to->low[a] - ghosts->margin[a] - from->high[a];
    const double high = to->high[a] + ghosts->margin[a] - from->low[a];
    first[a] = a < periodic ? ceil(low) : low > 0;
    last[a] = a < periodic ? floor(high) : -(high < 0);
    count *= fmax(0, last[a] - first[a] + 1);
  }
  return count;
}

/* Of a link and its reverse, exactly one is in use. */
static bool is_forward(int sender, int receiver, const double shift[3]) {
  for (int a = 2; a >= 0; a--)
    if (shift[a] != 0)
      return shift[a] > 0;
  return sender > receiver;
}

/* Counts the links between two ranks, and keeps them if asked. */
static ace_status find_links(ace_pool *pool, ace_ghosts *ghosts, int periodic, int sender,
                             int receiver, bool keep, size_t *found) {
  double first[3] = {0}, last[3] = {0};
  const double count = find_shifts(ghosts, periodic, sender, receiver, first, last);
  if (count > most_images)
    return ACE_FAIL(pool->context, ACE_UNSUPPORTED,
                    "the cell is too small: %.0f of its images lie within the cutoff", count);
  *found = 0;
  for (int n = 0; n < (int)count; n++) {
    link next = {.rank = receiver};
    for (int a = 0, rest = n; a < 3; rest /= (int)(last[a] - first[a] + 1), a++)
      next.shift[a] = first[a] + rest % (int)(last[a] - first[a] + 1);
    if (!is_forward(sender, receiver, next.shift))
      continue;
    ++*found;
    if (keep) {
      ACE_RESERVE(pool, ghosts->link, ghosts->links + 1);
      ghosts->link[ghosts->links++] = next;
    }
  }
  return ACE_OK;
}

static ace_status announce(ace_pool *pool, ace_ghosts *ghosts, const ace_system *system,
                           const double margin[3]) {
  ace_context *context = pool->context;
  const int periodic = system->lattice.periodic, me = context->rank;
  double centre[3] = {0};
  for (int a = 0; a < periodic; a++)
    centre[a] = centre_of(ghosts, a);
  ace_bounds mine = wrap(context, ghosts, system, centre);
  for (int a = 0; a < 3; a++) {
    ghosts->margin[a] = spare_margin * margin[a];
    const double middle = (mine.low[a] + mine.high[a]) / 2;
    const double half = (mine.high[a] - mine.low[a]) / 2 + spare_range * margin[a];
    const double most = a < periodic ? 0.5 + 1e-9 : INFINITY;
    mine.low[a] = system->count ? middle - fmin(half, most) : 1;
    mine.high[a] = system->count ? middle + fmin(half, most) : 0;
  }
  ace_gather_all(context, &mine, sizeof mine, ghosts->region);

  ghosts->links = 0;
  for (int rank = 0; rank < context->ranks; rank++)
    ACE_TRY(find_links(pool, ghosts, periodic, me, rank, true, &ghosts->counts[rank]));
  ACE_TRY(ace_peers_from_counts(pool, ghosts->counts, &ghosts->to));
  for (int rank = 0; rank < context->ranks; rank++)
    ACE_TRY(find_links(pool, ghosts, periodic, rank, me, false, &ghosts->counts[rank]));
  return ace_peers_from_counts(pool, ghosts->counts, &ghosts->from);
}

/* Wraps the points, and announces new regions if any rank needs them. */
static ace_status settle(ace_pool *pool, ace_ghosts *ghosts, const ace_system *system,
                         const double margin[3]) {
  const ace_bounds *mine = &ghosts->region[pool->context->rank];
  double centre[3];
  for (int a = 0; a < 3; a++)
    centre[a] = (mine->low[a] + mine->high[a]) / 2;
  const ace_bounds bounds = wrap(pool->context, ghosts, system, centre);
  bool stale = false;
  for (int a = 0; a < 3; a++)
    stale |= margin[a] > ghosts->margin[a] || bounds.low[a] < mine->low[a] ||
             bounds.high[a] > mine->high[a];
  ACE_TRY(ace_agree(pool->context, &stale));
  return stale ? announce(pool, ghosts, system, margin) : ACE_OK;
}

/* Appends those of the `candidates` whose fraction along an axis is within `half` of `middle`. */
static size_t pick(const ace_ghosts *ghosts, int axis, double middle, double half,
                   const uint32_t *candidate, size_t candidates, uint32_t *picked) {
  size_t count = 0;
  for (size_t i = 0; i < candidates; i++) {
    const uint32_t point = picked[count] = candidate ? candidate[i] : (uint32_t)i;
    count += fabs(ghosts->fraction[point][axis] - middle) <= half;
  }
  return count;
}

/* Lists the points that a link sends, after the `count` of the links before it. */
static ace_status pick_for(ace_pool *pool, ace_ghosts *ghosts, const link *next,
                           const double margin[3], size_t *count) {
  const ace_bounds *to = &ghosts->region[next->rank];
  ACE_RESERVE(pool, ghosts->sent, *count + ghosts->own + 1);
  uint32_t *picked = ghosts->sent + *count;
  const uint32_t *candidate = NULL;
  size_t left = ghosts->own;
  for (int a = 2; a >= 0; a--) {
    const ace_bounds *mine = &ghosts->region[pool->context->rank];
    const double middle = (to->low[a] + to->high[a]) / 2 - next->shift[a];
    const double half = (to->high[a] - to->low[a]) / 2 + margin[a];
    if ((candidate || a > 0) && mine->low[a] >= middle - half && mine->high[a] <= middle + half)
      continue;
    left = pick(ghosts, a, middle, half, candidate, left, picked);
    candidate = picked;
  }
  *count += left;
  return ACE_OK;
}

static ace_status pick_all(ace_pool *pool, ace_ghosts *ghosts, const double margin[3]) {
  size_t count = 0;
  for (int k = 0, peer = 0; k < ghosts->links; k++) {
    link *next = &ghosts->link[k];
    ACE_TRY(pick_for(pool, ghosts, next, margin, &count));
    peer += ghosts->to.rank[peer] != next->rank;
    ghosts->to.first[peer + 1] = next->end = count;
  }
  return ace_reserve(pool, &ghosts->buffer, count, ACE_MOST_GHOST_SUMS * sizeof(double));
}

static void trade_counts(ace_context *context, ace_ghosts *ghosts) {
  size_t *outgoing = ghosts->counts, *incoming = ghosts->counts + context->ranks;
  const ace_peers to = {ghosts->to.count, ghosts->to.rank, ghosts->ordinals};
  const ace_peers from = {ghosts->from.count, ghosts->from.rank, ghosts->ordinals};
  for (int k = 0; k < to.count; k++)
    outgoing[k] = ghosts->to.first[k + 1] - ghosts->to.first[k];
  ace_exchange(context, &to, outgoing, &from, incoming, sizeof(size_t));
  for (int k = 0; k < from.count; k++)
    ghosts->from.first[k + 1] = ghosts->from.first[k] + incoming[k];
}

ace_status ace_ghosts_gather(ace_pool *pool, ace_ghosts *ghosts, const ace_system *system,
                             double range) {
  ace_context *context = pool->context;
  if (!ghosts->ordinals) {
    ACE_RESERVE(pool, ghosts->region, context->ranks);
    ACE_RESERVE(pool, ghosts->counts, 2 * context->ranks);
    ACE_RESERVE(pool, ghosts->ordinals, context->ranks + 1);
    for (int k = 0; k <= context->ranks; k++)
      ghosts->ordinals[k] = (size_t)k;
  }
  ghosts->own = system->count;
  ACE_RESERVE(pool, ghosts->atom, ghosts->own);
  ACE_RESERVE(pool, ghosts->fraction, ghosts->own);
  double margin[3];
  for (int a = 0; a < 3; a++)
    margin[a] = range * ace_lattice_planes_per_length(&system->lattice, a);

  ACE_TRY(settle(pool, ghosts, system, margin));
  ACE_TRY(pick_all(pool, ghosts, margin));
  ACE_TRY(ace_agree(context, NULL));
  trade_counts(context, ghosts);
  ghosts->count = ghosts->own + ace_peers_items(&ghosts->from);
  ACE_RESERVE(pool, ghosts->atom, ghosts->count);
  ACE_TRY(ace_agree(context, NULL));
  ghosts->lattice = system->lattice;
  ace_ghosts_refresh(context, ghosts, &system->lattice);
  return ACE_OK;
}

/* Returns the longest squared move, apart from that with the cell. */
static double follow_some(ace_ghosts *ghosts, const ace_system *system, size_t from, size_t to) {
  const ace_lattice lattice = system->lattice;
  double longest2 = 0;
  for (size_t i = from; i < to; i++) {
    double x[3], f[3], change[3];
    for (int a = 0; a < 3; a++)
      x[a] = system->x[i][a] - lattice.origin[a];
    ace_to_fraction(&lattice, x, f);
    for (int a = 0; a < 3; a++) {
      f[a] -= a < lattice.periodic ? ace_nearest(f[a] - ghosts->fraction[i][a]) : 0;
      change[a] = f[a] - ghosts->fraction[i][a];
    }
    ace_from_fraction(&lattice, f, ghosts->atom[i].x);
    ace_from_fraction(&lattice, change, x);
    const double move2 = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
    longest2 = move2 > longest2 ? move2 : longest2;
    ghosts->atom[i].q = system->q[i];
  }
  return longest2;
}

double ace_ghosts_follow(const ace_context *context, ace_ghosts *ghosts, const ace_system *system,
                         double range) {
  enum { PARTS = 16 };
  double some[PARTS], longest2 = 0, strain2 = 0;
  if (system->lattice.periodic != ghosts->lattice.periodic)
    return INFINITY;
  ACE_PARALLEL_FOR(context->threads)
  for (int part = 0; part < PARTS; part++)
    some[part] = follow_some(ghosts, system, ace_share(system->count, part, PARTS),
                             ace_share(system->count, part + 1, PARTS));
  for (int part = 0; part < PARTS; part++)
    longest2 = fmax(longest2, some[part]);
  for (int c = 0; c < 3; c++) { /* the Frobenius norm bounds the strain in any direction */
    double unit[3] = {c == 0, c == 1, c == 2}, f[3], strained[3];
    ace_to_fraction(&ghosts->lattice, unit, f);
    ace_from_fraction(&system->lattice, f, strained);
    for (int a = 0; a < 3; a++)
      strain2 += ace_square(strained[a] - unit[a]);
  }
  return 2 * sqrt(longest2) + range * sqrt(strain2);
}

void ace_ghosts_refresh(ace_context *context, ace_ghosts *ghosts, const ace_lattice *lattice) {
  ace_near_atom *outgoing = ghosts->buffer;
  size_t i = 0;
  for (int k = 0; k < ghosts->links; k++) {
    double shift[3];
    ace_from_fraction(lattice, ghosts->link[k].shift, shift);
    for (; i < ghosts->link[k].end; i++) {
      outgoing[i] = ghosts->atom[ghosts->sent[i]];
      for (int a = 0; a < 3; a++)
        outgoing[i].x[a] += shift[a];
    }
  }
  ace_exchange(context, &ghosts->to, outgoing, &ghosts->from, ghosts->atom + ghosts->own,
               sizeof *outgoing);
}

void ace_ghosts_return(ace_context *context, const ace_ghosts *ghosts, double *sum, size_t sums) {
  const double *returned = ghosts->buffer;
  ace_exchange(context, &ghosts->from, sum + ghosts->own * sums, &ghosts->to, ghosts->buffer,
               sums * sizeof *sum);
  for (size_t i = 0; i < ace_peers_items(&ghosts->to); i++)
    for (size_t c = 0; c < sums; c++)
      sum[ghosts->sent[i] * sums + c] += returned[i * sums + c];
}
