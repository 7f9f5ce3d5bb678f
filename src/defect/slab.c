/* A mode k of the plane falls off in the medium as exp(-p |z|), with
 *
 *     p^2 = (k.epsilon.k - (epsilon_z.k)^2/epsilon_zz)/epsilon_zz,
 *
 * and each surface reflects the share r = (epsilon_zz p - k)/(epsilon_zz p + k). For depths z and
 * z' in a slab of thickness t, the reflections add up to
 *
 *     2 pi r/(epsilon_zz p (1 - r^2 e^(-2pt))) *
 *     [e^(-p(z + z')) + e^(-p(2t - z - z')) + 2 r e^(-2pt) cosh(p(z - z'))].
 *
 * Terms xz and yz also shear the pattern, by epsilon_z/epsilon_zz for each unit of z - z'. */
#include "defect/slab.h"

#include "base/quadrature.h"
#include "ewald/ewald.h"

/* Sums stop at e^-decay. The modes needed grow as (period/depth)^2, which bounds the depth. */
static const double decay = 25, shallowest = 0.004;

static double thickness(const ace_host *host) {
  return host->medium.top - host->medium.bottom;
}

static double depth(const ace_host *host) {
  return host->medium.charge_at[2] - host->medium.bottom;
}

static double area(const ace_host *host) {
  const double(*v)[3] = host->cell.vector;
  return fabs(v[0][0] * v[1][1] - v[0][1] * v[1][0]);
}

ace_status ace_slab_check(ace_context *context, const ace_host *host) {
  const ace_medium *m = &host->medium;
  const ace_cell *cell = &host->cell;
  if (!cell->periodic[0] || !cell->periodic[1] || cell->periodic[2] || cell->vector[0][2] != 0 ||
      cell->vector[1][2] != 0)
    return ACE_REFUSE(context, "a slab needs a cell that is periodic along x and y alone");
  if (ace_host_is_screened(host))
    return ACE_FAIL(context, ACE_UNSUPPORTED,
                    "a slab of a medium needs Coulomb's kernel, not Yukawa's");
  if (!(isfinite(thickness(host)) && thickness(host) > 0))
    return ACE_REFUSE(context, "the slab runs from %g to %g; its bottom must be below its top",
                      m->bottom, m->top);
  const double nearest = fmin(depth(host), thickness(host) - depth(host));
  if (!(nearest > 0))
    return ACE_REFUSE(context, "the defect at z = %g is outside its slab, from %g to %g",
                      m->charge_at[2], m->bottom, m->top);
  if (nearest < shallowest * sqrt(area(host)))
    return ACE_FAIL(
        context, ACE_UNSUPPORTED,
        "the defect is only %g from a surface of its slab; put the surfaces half a layer "
        "beyond the outermost atoms",
        nearest);
  return ACE_OK;
}

static double fall_of(const ace_host *host, double kx, double ky) {
  const double *e = host->medium.epsilon, tilt = e[4] * kx + e[5] * ky;
  return sqrt((e[0] * kx * kx + e[1] * ky * ky + 2 * e[3] * kx * ky - tilt * tilt / e[2]) / e[2]);
}

/* The least p/k over all directions */
static double slowest_fall(const ace_host *host) {
  const double xx = ace_square(fall_of(host, 1, 0)), yy = ace_square(fall_of(host, 0, 1));
  const double xy = (ace_square(fall_of(host, 1, 1)) - xx - yy) / 2;
  return sqrt((xx + yy) / 2 - hypot((xx - yy) / 2, xy));
}

static double reflections(const ace_host *host, double k, double p, double height) {
  const double zz = host->medium.epsilon[2], t = thickness(host), sum = 2 * depth(host) + height;
  const double r = (zz * p - k) / (zz * p + k);
  return 2 * ACE_PI / (zz * p) * r *
         (exp(-p * sum) + exp(-p * (2 * t - sum)) +
          r * (exp(-p * (2 * t - height)) + exp(-p * (2 * t + height)))) /
         (1 - r * r * exp(-2 * p * t));
}

ace_status ace_slab_add(ace_pool *pool, const ace_host *host, size_t count,
                        const double (*offset)[3], double *potential) {
  const double *e = host->medium.epsilon, t = thickness(host), z = depth(host);
  ace_lattice lattice;
  ACE_TRY(ace_lattice_from_cell(pool->context, &host->cell, &lattice));
  double(*k)[3] = NULL, shortest_path = INFINITY;
  for (size_t n = 0; n < count; n++)
    shortest_path = fmin(shortest_path, fmin(2 * z + offset[n][2], 2 * (t - z) - offset[n][2]));
  size_t modes;
  ACE_TRY(
      ace_ewald_modes(pool, &lattice, decay / (shortest_path * slowest_fall(host)), &k, &modes));

  /* The zero mode keeps the vacuum's convention: far away the potential is -2 pi |z|/A, on average
   * over both sides. */
  for (size_t n = 0; n < count; n++)
    potential[n] -= ACE_PI * t * (1 - 1 / e[2]) / area(host);
  for (size_t m = 0; m < modes; m++) {
    ace_vector_to_caller(&lattice, k[m]);
    const double p = fall_of(host, k[m][0], k[m][1]), length = hypot(k[m][0], k[m][1]);
    const double shear = (e[4] * k[m][0] + e[5] * k[m][1]) / e[2];
    for (size_t n = 0; n < count; n++) {
      const double *d = offset[n];
      if (p * fmin(2 * z + d[2], 2 * (t - z) - d[2]) < decay)
        potential[n] += 2 / area(host) * reflections(host, length, p, d[2]) *
                        cos(k[m][0] * d[0] + k[m][1] * d[1] - shear * d[2]);
    }
  }
  return ACE_OK;
}

/* Octaves in k reach down to the scale 1/(epsilon t), on which a thin slab stops screening. */
double ace_slab_own_potential(const ace_host *host) {
  enum { DIRECTIONS = 96, OCTAVES = 40, NODES = 12 };
  const double nearest = fmin(depth(host), thickness(host) - depth(host));
  double sum = 0;
  for (int octave = 0; octave < OCTAVES; octave++) {
    const double end = ldexp(decay / nearest, -octave);
    double p[NODES], weight[NODES];
    ace_gauss_legendre(NODES, octave + 1 < OCTAVES ? end / 2 : 0, end, p, weight);
    for (int direction = 0; direction < DIRECTIONS; direction++) {
      const double angle = ACE_PI * direction / DIRECTIONS,
                   fall = fall_of(host, cos(angle), sin(angle));
      for (int n = 0; n < NODES; n++)
        sum += weight[n] * p[n] / (fall * fall) * reflections(host, p[n] / fall, p[n], 0);
    }
  }
  return sum / (2 * ACE_PI * DIRECTIONS);
}
