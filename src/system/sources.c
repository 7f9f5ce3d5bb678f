#include "system/sources.h"

#include "parallel/comm.h"

#include <inttypes.h>

enum { MOST_CHANNELS = 64 };
/* Elements and eigenvalues this small beside the others are rounding errors. */
static const double rounding = 1e-14, largest_number = 1e30;

static ace_status read_coupling(ace_context *context, const double *given, int n, double *matrix) {
  double fingerprint = 0;
  for (int k = 0; k < n * n; k++) {
    const double value = matrix[k] = given ? given[k] : k / n == k % n;
    const double mirrored = given ? given[k % n * n + k / n] : value;
    if (!(fabs(value) < largest_number && fabs(value - mirrored) <= rounding * fabs(value)))
      return ACE_REFUSE(context, "coupling[%d][%d] is %g; the matrix must be finite and symmetric",
                        k / n, k % n, value);
    fingerprint += value * sqrt(k + 2);
  }
  ace_must_match(context, "the number of channels", n);
  ace_must_match(context, "the coupling", fingerprint);
  return ACE_OK;
}

/* Rotates two rows or two columns of an n by n matrix into each other. */
static void rotate(double *first, double *second, int n, int stride, double angle) {
  const double c = cos(angle), s = sin(angle);
  for (int k = 0; k < n * stride; k += stride) {
    const double old = first[k];
    first[k] = c * old - s * second[k];
    second[k] = s * old + c * second[k];
  }
}

/* Jacobi's method. It leaves the eigenvalues on the diagonal, and the eigenvectors in the rows of
 * `vector`. A sweep squares the error, so a dozen are plenty. */
static void diagonalise(int n, double *matrix, double *vector) {
  for (int k = 0; k < n * n; k++)
    vector[k] = k / n == k % n;
  for (int step = 0; step < 12 * n * n; step++) {
    const int p = step / n % n, q = step % n;
    const double off = matrix[p * n + q], first = matrix[p * n + p], second = matrix[q * n + q];
    if (p >= q || fabs(off) <= 0.01 * rounding * (fabs(first) + fabs(second)))
      continue;
    const double angle = first == second ? ACE_PI / 4 : atan(2 * off / (second - first)) / 2;
    rotate(matrix + p * n, matrix + q * n, n, 1, angle);
    rotate(matrix + p, matrix + q, n, n, angle);
    rotate(vector + p * n, vector + q * n, n, 1, angle);
  }
}

/* Makes a channel of each eigenvalue that is not zero. system->mixed gets their factors [n][n], and
 * then their strengths [n][point]. Returns their number. */
static int mix_channels(ace_system *system, const ace_sources *given, int n, double *matrix) {
  double largest = 0;
  int channels = 0;
  diagonalise(n, matrix, system->mixed);
  for (int k = 0; k < n; k++)
    largest = fmax(largest, fabs(matrix[k * n + k]));
  for (int k = 0; k < n; k++) {
    const double lambda = matrix[k * n + k];
    double *mix = system->mixed + k * n, *q = system->mixed + n * n + (size_t)k * system->count;
    if (fabs(lambda) <= rounding * largest)
      continue;
    memset(q, 0, system->count * sizeof *q);
    for (int c = 0; c < n; c++) {
      mix[c] *= sqrt(fabs(lambda));
      for (size_t i = 0; i < system->count; i++)
        q[i] += mix[c] * given->strength[(size_t)c * system->count + i];
    }
    system->channel[channels++] = (ace_channel){q, copysign(1, lambda), .mix = mix};
  }
  return channels;
}

/* Collective: the totals of each channel, and the norm at each point. Drops empty channels. */
static void add_up(ace_context *context, ace_system *system, int channels) {
  double sum[MOST_CHANNELS + 1][2] = {{0}}, *charges = sum[channels];
  for (size_t i = 0; i < system->count; i++) {
    double q2 = 0;
    for (int k = 0; k < channels; k++) {
      const double q = system->channel[k].q[i];
      sum[k][0] += q;
      sum[k][1] += q * q;
      q2 += q * q;
    }
    system->q_copy[i] = sqrt(q2);
    *charges += q2 > 0;
  }
  ace_sum(context, sum[0], 2 * (size_t)channels + 1);
  system->charges = *charges;
  system->q2 = system->channels = 0;
  for (int k = 0; k < channels; k++) {
    const ace_channel c = system->channel[k];
    system->channel[system->channels] =
        (ace_channel){c.q, c.sign, c.mix, sum[k][0], sum[k][1], sqrt(sum[k][1] / *charges)};
    system->channels += sum[k][1] > 0;
    system->q2 += sum[k][1];
  }
}

ace_status ace_system_set_sources(ace_pool *pool, ace_system *system, const ace_sources *given) {
  ACE_ASSERT(system->selection == ACE_POSITIONS_ALONE && system->q == system->q_copy);
  ace_context *context = pool->context;
  ACE_TRY(
      ace_check_limits(context, &(ace_limits){"channels", given->channels, 0, MOST_CHANNELS}, 1));
  const int n = system->given_channels = ace_imax(1, given->channels);
  for (size_t i = 0; i < (size_t)n * system->count; i++)
    if (!given->strength || !(fabs(given->strength[i]) < largest_number))
      return ACE_REFUSE(context,
                        "the strength of atom %" PRId64 " in channel %zu is missing or not finite",
                        ace_system_id(system, i % system->count), i / system->count);
  double matrix[MOST_CHANNELS * MOST_CHANNELS] = {0};
  ACE_TRY(read_coupling(context, given->coupling, n, matrix));
  ACE_RESERVE(pool, system->channel, n);
  ACE_RESERVE(pool, system->mixed, (size_t)n * ((size_t)n + system->count));
  ACE_TRY(ace_agree(context, NULL));
  add_up(context, system, mix_channels(system, given, n, matrix));
  return ACE_OK;
}
