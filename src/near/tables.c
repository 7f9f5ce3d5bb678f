#include "near/tables.h"

/* A fit is judged in bands, of which an octave has 2^LEAST_BITS. A band that is deep within a
 * repulsion may not ask for more than DEEP_BITS, since all functions would get as many. */
enum { LEAST_BITS = 3, DEEP_BITS = 7, MOST_BITS = 10, BANDS = ACE_OCTAVES << LEAST_BITS };
/* Beyond the first number of pieces, the functions get no more bits than they need. */
enum { PROBES = 3 * ACE_OCTAVES, MANY_PIECES = 1 << 18, MOST_PIECES = 1 << 21 };
/* The share of the accuracy that the fit may take. The errors of this many neighbours at the cutoff
 * may all add up, as they do in the pressure. */
static const double share_of_accuracy = 0.3, neighbours = 300;
/* Results in double may go into small differences. So their fit is this much tighter, if it can. */
static const double tighter_in_double = 1e-3;
/* In collisions. The fit ends here, well within the range of float. */
static const double strongest_force = 1e4;
/* Samples keep this far within their limits, where a stock table stops with an error. */
static const double margin = 1e-12;

typedef struct {
  const ace_pairs_options *options;
  ace_curve *curve;
} fitting;

typedef struct {
  double energy, slope;
} sample;

static sample sample_at(const fitting *f, double r2) {
  const ace_sampler *sampler = &f->options->sampler;
  const ace_curve *c = f->curve;
  sample s = {0, 0};
  sampler->sample(sampler->data, c->type[0], c->type[1], c->of_charges,
                  fmin(r2, (1 - margin) * c->outer2), &s.energy, &s.slope);
  return s;
}

static size_t pieces_of_curve(int bits) {
  return ((size_t)ACE_OCTAVES << bits) + 1; /* the last is zero, for all beyond the cutoff */
}

/* Piece 0 is zero, and serves the pairs that lack a term. */
static size_t first_piece(const ace_tables *tables, size_t curve) {
  return 1 + curve * pieces_of_curve(tables->bits);
}

static double start_of_piece(size_t piece, int bits) {
  const size_t per_octave = (size_t)1 << bits;
  return ldexp(1 + (double)(piece % per_octave) / (double)per_octave,
               (int)(piece / per_octave) - ACE_OCTAVES);
}

/* The cubic through the values at t = -1/2, -1/4, 1/4 and 1/2. Those are the Chebyshev-Lobatto
 * nodes, so the error is nearly the least, and neighbouring pieces join. */
static void interpolate(double a, double b, double c, double d, double *cubic) {
  cubic[0] = (4 * (b + c) - (a + d)) / 6;
  cubic[1] = (8 * (c - b) - (d - a)) / 3;
  cubic[2] = 8 * ((a + d) - (b + c)) / 3;
  cubic[3] = 16 * ((d - a) - 2 * (c - b)) / 3;
}

/* Fits `count` pieces of one octave, from the first on. */
static void fit_pieces(const fitting *f, size_t first, size_t count, int bits, ace_piece *piece) {
  const double start = f->curve->outer2 * start_of_piece(first, bits);
  const double width = f->curve->outer2 * start_of_piece(first + 1, bits) - start;
  sample a = sample_at(f, start);
  for (size_t n = 0; n < count; n++) {
    const double r2 = start + (double)n * width;
    const sample b = sample_at(f, r2 + width / 4), c = sample_at(f, r2 + 3 * width / 4),
                 d = sample_at(f, r2 + width);
    interpolate(a.slope, b.slope, c.slope, d.slope, piece[n].slope);
    interpolate(a.energy, b.energy, c.energy, d.energy, piece[n].energy);
    a = d;
  }
}

/* The RMS error of a band at the middles of its pieces, over the tolerance; NaN or infinity if its
 * forces are too strong. `weakest` gets the least force, in collisions. */
static double excess_of_band(const fitting *f, size_t band, int bits, double *weakest) {
  const ace_sampler *sampler = &f->options->sampler;
  const size_t count = (size_t)1 << (bits - LEAST_BITS);
  const double from = start_of_piece(band, LEAST_BITS), to = start_of_piece(band + 1, LEAST_BITS);
  const double r = sqrt(to * f->curve->outer2), crowd = 1 + neighbours * to * sqrt(to);
  const double factor = f->curve->of_charges ? ace_square(sampler->charge) : 1;
  ace_piece piece[1 << (MOST_BITS - LEAST_BITS)];
  fit_pieces(f, band * count, count, bits, piece);
  double squares = 0;
  *weakest = INFINITY;
  for (size_t n = 0; n < count; n++) {
    const double x = from + (to - from) * ((double)n + 0.5) / (double)count;
    const sample right = sample_at(f, x * f->curve->outer2);
    const double force = factor * fabs(right.slope) * r / sampler->collision;
    const double tolerance = share_of_accuracy * f->options->accuracy * (1 / crowd + force);
    const double error = factor * (fabs(piece[n].slope[0] - right.slope) * r +
                                   fabs(piece[n].energy[0] - right.energy) / (0.2 * r));
    squares += force < strongest_force ? ace_square(error / tolerance) : INFINITY;
    *weakest = fmin(*weakest, force);
  }
  return sqrt(squares / (double)count);
}

/* The least bits, from these on, with which a band is within a share of its tolerance. If it never
 * is, they are the most that it may have, and `fits` becomes false. */
static int bits_for_band(const fitting *f, size_t band, int bits, double share, bool *fits) {
  for (;; bits++) {
    double weakest;
    const double excess = excess_of_band(f, band, bits, &weakest);
    if ((*fits = excess <= share) || !isfinite(excess) ||
        bits >= (weakest > 1 ? DEEP_BITS : MOST_BITS))
      return bits;
  }
}

/* Raises the curve's bits until a band fits. Returns whether it does. */
static bool resolve_band(const fitting *f, size_t band) {
  ace_curve *c = f->curve;
  bool fits;
  const int bits = bits_for_band(f, band, c->needed_bits, 1, &fits);
  if (!fits)
    return false;
  c->needed_bits = bits;
  c->wished_bits = ace_imax(c->wished_bits, bits);
  if (f->options->precision == ACE_DOUBLE && c->wished_bits < MOST_BITS)
    c->wished_bits = bits_for_band(f, band, c->wished_bits, tighter_in_double, &fits);
  return true;
}

/* Works inwards from the cutoff, until a band fails. The first band is always left out, since the
 * kernel sends all smaller x there. */
static void resolve(const fitting *f) {
  ace_curve *c = f->curve;
  size_t band = BANDS;
  c->needed_bits = LEAST_BITS;
  while (band > 1 && start_of_piece(band - 1, LEAST_BITS) * c->outer2 > c->inner2 &&
         resolve_band(f, band - 1))
    band--;
  c->least_x = start_of_piece(band, LEAST_BITS);
}

static ace_status fill(ace_pool *pool, const fitting *f, int bits) {
  static const ace_piece unreached = {{NAN, NAN, NAN, NAN}, {NAN, NAN, NAN, NAN}};
  ace_curve *c = f->curve;
  const size_t count = (size_t)1 << (bits - LEAST_BITS);
  ACE_RESERVE(pool, c->piece, pieces_of_curve(bits));
  for (size_t band = 0; band < BANDS; band++)
    if (start_of_piece(band, LEAST_BITS) >= c->least_x)
      fit_pieces(f, band * count, count, bits, c->piece + band * count);
    else
      for (size_t n = 0; n < count; n++)
        c->piece[band * count + n] = unreached;
  c->piece[BANDS * count] = (ace_piece){{0}, {0}};
  c->filled_bits = bits;
  return ACE_OK;
}

static uint64_t hashed(uint64_t hash, double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  hash = (hash ^ bits) * 0x9E3779B97F4A7C15U;
  return hash ^ hash >> 31;
}

static bool is_zero(sample s) {
  return s.energy == 0 && s.slope == 0;
}

/* Sets the curve's key, and moves its outer end in to where it stops being zero. Returns false if
 * it is zero at all probes. */
static bool probe(const fitting *f, double identity) {
  const ace_pairs_options *o = f->options;
  ace_curve *c = f->curve;
  const double setting[] = {identity,
                            c->of_charges,
                            c->inner2,
                            o->accuracy,
                            o->precision,
                            o->sampler.collision,
                            c->of_charges ? exp2(ceil(log2(o->sampler.charge))) : 0};
  for (size_t n = 0; n < sizeof setting / sizeof *setting; n++)
    c->key = hashed(c->key, setting[n]);
  const double ratio = exp2(-(double)ACE_OCTAVES / PROBES);
  double within = 0, beyond = c->outer2, r2 = c->outer2;
  for (int n = 0; n < PROBES && r2 > c->inner2; n++) {
    const sample s = sample_at(f, r2);
    c->key = hashed(hashed(c->key, s.energy), s.slope);
    within = within == 0 && !is_zero(s) ? r2 : within;
    beyond = within == 0 ? r2 : beyond;
    r2 *= ratio;
  }
  while (within > 0 && beyond - within > margin * within) {
    const double middle = (within + beyond) / 2;
    *(is_zero(sample_at(f, middle)) ? &beyond : &within) = middle;
  }
  c->key = hashed(c->key, c->outer2 = within);
  return within > 0;
}

/* Finds a function among the known curves, or adds it. `found` gets its number plus one, or zero if
 * the function is. */
static ace_status find_curve(ace_pool *pool, ace_tables *tables, const ace_pairs_options *options,
                             ace_curve wanted, double identity, double *found) {
  *found = 0;
  if (!probe(&(fitting){options, &wanted}, identity))
    return ACE_OK;
  size_t n = 0;
  while (n < tables->curves && tables->curve[n].key != wanted.key)
    n++;
  if (n == tables->curves) {
    if ((n + 1) * pieces_of_curve(LEAST_BITS) > MOST_PIECES)
      return ACE_FAIL(pool->context, ACE_UNSUPPORTED, "its functions are too many to tabulate");
    ACE_RESERVE(pool, tables->curve, n + 1);
    wanted.piece = tables->curve[tables->curves++].piece; /* the memory of one that was dropped */
    resolve(&(fitting){options, &wanted});
    tables->curve[n] = wanted;
  }
  memcpy(tables->curve[n].type, wanted.type, sizeof wanted.type);
  *found = (double)n + 1;
  return ACE_OK;
}

/* Drops the curves that no pair has, and sets what follows from the others. number[n] gets the new
 * place of curve n. */
static void drop_unused(ace_tables *tables, size_t *number) {
  size_t kept = 0;
  int needed_bits = tables->bits = LEAST_BITS;
  tables->has_term[0] = tables->has_term[1] = false;
  for (size_t n = 0; n < tables->curves; n++) {
    const ace_curve c = tables->curve[n];
    if (c.type[0] < 0)
      continue;
    tables->curve[n] = tables->curve[kept];
    tables->curve[number[n] = kept++] = c;
    needed_bits = ace_imax(needed_bits, c.needed_bits);
    tables->bits = ace_imax(tables->bits, c.wished_bits);
    tables->has_term[c.of_charges] = true;
  }
  tables->curves = kept;
  while (tables->bits > needed_bits && first_piece(tables, kept) > MANY_PIECES)
    tables->bits--;
}

/* Leaves the numbers of a pair's curves, plus one, in its c[0] and c[2]. */
static ace_status find_curves(ace_pool *pool, ace_tables *tables, const ace_pairs_options *options,
                              int i, int j, ace_type_pair *pair) {
  const ace_type_pair given = *pair;
  *pair = (ace_type_pair){{0}, 0};
  for (size_t term = 0; term <= (options->sampler.charge > 0) && given.cutoff > 0; term++) {
    const ace_curve wanted = {.type = {i, j},
                              .of_charges = term,
                              .inner2 = (1 + margin) * ace_square(given.c[0]),
                              .outer2 = ace_square(given.cutoff)};
    ACE_TRY(find_curve(pool, tables, options, wanted, given.c[1], &pair->c[2 * term]));
  }
  return ACE_OK;
}

static void set_coefficients(const ace_tables *tables, const size_t *number, ace_type_pair *pair) {
  for (double *c = pair->c; c < pair->c + ACE_COEFFICIENTS; c += 2) {
    if (c[0] == 0)
      continue;
    const size_t curve = number[(size_t)c[0] - 1];
    c[0] = (double)first_piece(tables, curve);
    c[1] = 1 / tables->curve[curve].outer2;
    pair->cutoff = fmax(pair->cutoff, sqrt(tables->curve[curve].outer2));
  }
}

ace_status ace_tables_fit(ace_pool *pool, ace_tables *tables, const ace_pairs_options *options,
                          ace_type_pair *pair) {
  const int types = options->van_der_waals.types;
  for (size_t n = 0; n < tables->curves; n++)
    tables->curve[n].type[0] = -1;
  for (int i = 0; i < types; i++)
    for (int j = i; j < types; j++)
      ACE_TRY(find_curves(pool, tables, options, i, j, &pair[i * types + j]));

  ACE_SCRATCH(scratch, pool->context);
  size_t *number = NULL;
  ACE_RESERVE(&scratch, number, tables->curves);
  drop_unused(tables, number);
  if (first_piece(tables, tables->curves) > MOST_PIECES)
    return ACE_FAIL(pool->context, ACE_UNSUPPORTED,
                    "its %zu functions are too many to tabulate as finely as they need",
                    tables->curves);
  for (ace_curve *c = tables->curve; c < tables->curve + tables->curves; c++)
    if (c->filled_bits != tables->bits)
      ACE_TRY(fill(pool, &(fitting){options, c}, tables->bits));
  for (int i = 0; i < types; i++)
    for (int j = i; j < types; j++) {
      set_coefficients(tables, number, &pair[i * types + j]);
      pair[j * types + i] = pair[i * types + j];
    }
  return ACE_OK;
}

double ace_tables_closest2(const ace_tables *tables, const ace_type_pair *pair) {
  double closest2 = 0;
  for (const double *c = pair->c; c < pair->c + ACE_COEFFICIENTS; c += 2)
    if (c[0] > 0)
      closest2 = fmax(closest2,
                      tables->curve[(size_t)c[0] / pieces_of_curve(tables->bits)].least_x / c[1]);
  return closest2;
}

ace_status ace_tables_lay_out(ace_pool *pool, const ace_tables *tables, size_t precision,
                              const ace_units *units, void **memory, ace_pieces *pieces) {
  const size_t numbers = 4 * first_piece(tables, tables->curves);
  ACE_TRY(ace_reserve(pool, memory, 2 * numbers, precision));
  void *slope = memset(*memory, 0, 4 * precision);
  void *energy = memset(ace_real_at(*memory, precision, numbers), 0, 4 * precision);
  for (size_t n = 0, at = 4; n < tables->curves; n++) {
    const ace_curve *c = &tables->curve[n];
    const double per_energy = (c->of_charges ? ace_square(units->charge) : 1) / units->energy;
    const double per_slope = per_energy * ace_square(units->length);
    for (const ace_piece *p = c->piece; p < c->piece + pieces_of_curve(tables->bits); p++)
      for (int k = 0; k < 4; k++, at++) {
        ace_real_set(slope, precision, at, per_slope * p->slope[k]);
        ace_real_set(energy, precision, at, per_energy * p->energy[k]);
      }
  }
  *pieces = (ace_pieces){slope, energy, tables->bits, {tables->has_term[0], tables->has_term[1]}};
  return ACE_OK;
}
