#include "system/types.h"

#include "parallel/comm.h"

#include <inttypes.h>

enum { MOST_TYPES = 10000 };
/* What is left of the table is rounding from this share of its largest element on. */
static const double rounding = 1e-14, largest_number = 1e90;

static ace_status check_table(ace_context *context, const double *c6, size_t n) {
  for (size_t k = 0; k < n * n; k++)
    if (!(fabs(c6[k]) < largest_number &&
          fabs(c6[k] - c6[k % n * n + k / n]) <= rounding * fabs(c6[k])))
      return ACE_REFUSE(context,
                        "C6 of the types %zu and %zu is %g; it must be finite, and the same "
                        "in either order",
                        k / n, k % n, c6[k]);
  return ACE_OK;
}

/* The place of the largest of every `stride`th number. */
static size_t largest_of(const double *number, size_t count, size_t stride) {
  size_t place = 0;
  for (size_t k = 0; k < count; k += stride)
    place = fabs(number[k]) > fabs(number[place]) ? k : place;
  return place;
}

/* Takes (A v)(A v)^T/(v^T A v) from the matrix A, which lowers its rank by one for any v. Here v
 * picks the largest diagonal element. If that is small, v is the sum or the difference of the two
 * types of the largest element. This is Bunch and Parlett's pivoting. Returns the term's sign. */
static double take_channel(double *rest, size_t n, size_t largest, double *q) {
  const size_t diagonal = largest_of(rest, n * n, n + 1);
  const bool is_diagonal = fabs(rest[diagonal]) > 0.64 * fabs(rest[largest]);
  const size_t a = (is_diagonal ? diagonal : largest) / n, b = largest % n;
  const double other =
      is_diagonal ? 0 : copysign(1, rest[largest]) * copysign(1, rest[a * n + a] + rest[b * n + b]);
  for (size_t k = 0; k < n; k++)
    q[k] = rest[a * n + k] + other * rest[b * n + k];
  const double pivot = q[a] + other * q[b], sign = copysign(1, pivot);
  for (size_t k = 0; k < n; k++)
    q[k] /= sqrt(fabs(pivot));
  for (size_t i = 0; i < n; i++)
    for (size_t k = 0; k < n; k++)
      rest[i * n + k] -= sign * q[i] * q[k];
  return sign;
}

/* Geometric mixing gives one channel, and arithmetic mixing up to seven, which fall off quickly. A
 * cross term of its own adds up to two. */
static ace_status split_table(ace_types *types) {
  ACE_SCRATCH(scratch, types->pool->context);
  const size_t n = (size_t)types->count;
  double *rest = NULL;
  ACE_RESERVE(&scratch, rest, n * n);
  ACE_RESERVE(types->pool, types->sign, n);
  ACE_RESERVE(types->pool, types->error, n);
  ACE_RESERVE(types->pool, types->norm, n);
  memcpy(rest, types->c6, n * n * sizeof *rest);
  memset(types->norm, 0, n * sizeof *types->norm);
  types->channels = 0;
  for (size_t c = 0; c < n; c++, types->channels++) {
    const size_t largest = largest_of(rest, n * n, 1);
    if ((types->error[c] = fabs(rest[largest])) <= rounding * types->error[0])
      break;
    ACE_RESERVE(types->pool, types->q, (c + 1) * n);
    types->sign[c] = -take_channel(rest, n, largest, types->q + c * n);
    for (size_t k = 0; k < n; k++)
      types->norm[k] = hypot(types->norm[k], types->q[c * n + k]);
  }
  return ACE_OK;
}

ace_status ace_types_read(ace_pool *pool, ace_types *types, ace_atoms *atoms) {
  ace_context *context = pool->context;
  if (!atoms->c6 || (atoms->count && !atoms->type))
    return ACE_REFUSE(context, "dispersion needs the atoms' types, and the table c6");
  ACE_TRY(ace_check_limits(context, &(ace_limits){"types", atoms->types, 1, MOST_TYPES}, 1));
  const size_t n = (size_t)atoms->types;
  if (types->count != atoms->types || memcmp(types->c6, atoms->c6, n * n * sizeof(double)) != 0) {
    ACE_TRY(check_table(context, atoms->c6, n));
    ACE_RESERVE(pool, types->c6, n * n);
    ACE_RESERVE(pool, types->population, n + 1);
    memcpy(types->c6, atoms->c6, n * n * sizeof(double));
    types->pool = pool;
    types->count = atoms->types;
    ACE_TRY(split_table(types));
  }
  double fingerprint = (double)n;
  for (size_t k = 0; k < n * (size_t)types->channels; k++)
    fingerprint += types->sign[k / n] * types->q[k] / types->error[0] * (double)(k + 2);
  ace_must_match(context, "the table c6", fingerprint);

  ACE_RESERVE(pool, types->norm_of_atom, atoms->count);
  for (size_t i = 0; i < atoms->count; i++) {
    if (atoms->type[i] < 0 || atoms->type[i] >= atoms->types)
      return ACE_REFUSE(context, "atom %" PRId64 " has the type %d; it must be from 0 to %d",
                        atoms->id ? atoms->id[i] : (int64_t)i, atoms->type[i], atoms->types - 1);
    types->norm_of_atom[i] = types->norm[atoms->type[i]];
  }
  atoms->charge = types->norm_of_atom;
  return ACE_OK;
}

static int type_of(const ace_system *system, size_t point) {
  return system->atoms->type[ace_system_atom(system, point)];
}

/* The channels that are needed, of those that some atom has a strength in. */
static void choose_channels(ace_system *system, double slack) {
  const ace_types *types = &system->types;
  system->channels = 0;
  for (int c = 0; c < types->channels && (types->error[c] > slack || !system->channels); c++) {
    ace_channel channel = {types->q + (size_t)c * (size_t)types->count, .sign = types->sign[c]};
    for (int type = 0; type < types->count; type++) {
      channel.net += types->population[type] * channel.q[type];
      channel.q2 += types->population[type] * ace_square(channel.q[type]);
    }
    channel.rms = sqrt(channel.q2 / system->charges);
    if (channel.q2 > 0)
      system->channel[system->channels++] = channel;
  }
}

ace_status ace_types_make_channels(ace_system *system, double slack) {
  const ace_types *types = &system->types;
  if (!types->count)
    return ACE_OK;
  ACE_RESERVE(types->pool, system->channel, types->channels);
  memset(types->population, 0, (size_t)types->count * sizeof *types->population);
  for (size_t i = 0; i < system->count; i++)
    types->population[type_of(system, i)]++;
  ACE_TRY(ace_agree(types->pool->context, NULL));
  ace_sum(types->pool->context, types->population, (size_t)types->count);
  choose_channels(system, slack);

  ACE_RESERVE(types->pool, system->mixed, (size_t)system->channels * system->count);
  for (int c = 0; c < system->channels; c++) { /* each has the strengths of the types so far */
    double *q = system->mixed + (size_t)c * system->count;
    for (size_t i = 0; i < system->count; i++)
      q[i] = system->channel[c].q[type_of(system, i)];
    system->channel[c].q = q;
  }
  return ACE_OK;
}
