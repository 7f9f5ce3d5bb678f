#include "defect/corrections.h"

#include "cell/lattice.h"
#include "defect/slab.h"
#include "parallel/comm.h"

ace_status ace_defect_images(ace_context *context, const ace_host *host, ace_image_correction *c) {
  ace_lattice lattice;
  ACE_TRY(ace_lattice_from_cell(context, &host->cell, &lattice));
  ACE_TRY(ace_host_potential(context, host, 1, (const double[1][3]){{0}}, &c->potential));
  c->potential -= ace_host_is_slab(host) ? ace_slab_own_potential(host) : 0;
  c->energy = -c->potential / 2;
  /* The energy goes as 1/(epsilon L). */
  c->pressure = lattice.periodic == 3 && !ace_host_is_screened(host)
                    ? c->energy / ace_lattice_measure(&lattice) * (1.0 / 3 + host->medium.strain)
                    : 0;
  return ACE_OK;
}

/* The radius of the largest sphere within the Wigner-Seitz cell. The basis is reduced, so the 26
 * nearest lattice vectors decide it. */
static double inscribed_radius(const ace_lattice *lattice) {
  double shortest = INFINITY;
  for (int n = 0; n < 27; n++) {
    double x[3];
    ace_lattice_image(lattice, (double[3]){0}, n, x);
    const double length = ace_length(x);
    shortest = length > 0 ? fmin(shortest, length) : shortest;
  }
  return shortest / 2;
}

typedef struct {
  size_t count;
  size_t *site;
  double (*offset)[3], *model;
} selection;

/* Selects the sites that need a model: those that count, or all within the medium if the caller
 * wants the model. */
static ace_status select_sites(ace_pool *pool, const ace_host *host, const ace_lattice *lattice,
                               const ace_alignment *a, selection *s) {
  ACE_RESERVE(pool, s->site, a->sites);
  ACE_RESERVE(pool, s->offset, a->sites);
  ACE_RESERVE(pool, s->model, a->sites);
  for (size_t i = 0; i < a->sites; i++) {
    const double *x = a->position + 3 * i, *at = host->medium.charge_at;
    double *r = s->offset[s->count];
    if (!isfinite(x[0] + x[1] + x[2] + a->change[i]))
      return ACE_REFUSE(pool->context, "the position or the potential of a site is not finite");
    ace_vector_to_library(lattice, (double[]){x[0] - at[0], x[1] - at[1], x[2] - at[2]}, r);
    ace_lattice_nearest_image(lattice, r);
    ace_vector_to_caller(lattice, r);
    const double distance = ace_length(r);
    if (a->distance)
      a->distance[i] = distance;
    if (a->model)
      a->model[i] = 0;
    const bool is_inside =
        !ace_host_is_slab(host) || (x[2] > host->medium.bottom && x[2] < host->medium.top);
    if (is_inside && (a->model || distance > a->radius))
      s->site[s->count++] = i;
  }
  return ACE_OK;
}

ace_status ace_defect_align(ace_context *context, const ace_host *host, ace_alignment *a) {
  ACE_SCRATCH(scratch, context);
  ace_lattice lattice;
  ACE_TRY(ace_lattice_from_cell(context, &host->cell, &lattice));
  if (!(a->radius >= 0 && isfinite(a->radius + a->charge)) ||
      (a->sites && !(a->position && a->change)))
    return ACE_REFUSE(
        context,
        "the alignment needs positions, changes, a finite charge and a radius of zero or more");
  if (a->radius == 0 && lattice.periodic == 0)
    return ACE_REFUSE(context, "without a periodic axis the alignment needs a radius");
  a->radius = a->radius > 0 ? a->radius : inscribed_radius(&lattice);

  selection s = {0};
  ACE_TRY(select_sites(&scratch, host, &lattice, a, &s));
  if (s.count)
    ACE_TRY(ace_host_potential(context, host, s.count, (const double(*)[3])s.offset, s.model));
  enum { COUNT, SUM, SQUARES, SUMS };
  double sum[SUMS] = {0};
  for (size_t n = 0; n < s.count; n++) {
    const double *r = s.offset[n], rest = a->change[s.site[n]] - a->charge * s.model[n];
    const double counts = ace_length(r) > a->radius;
    if (a->model)
      a->model[s.site[n]] = a->charge * s.model[n];
    sum[COUNT] += counts;
    sum[SUM] += counts * rest;
    sum[SQUARES] += counts * rest * rest;
  }
  ace_must_match(context, "the defect's charge", a->charge);
  ace_must_match(context, "the radius", a->radius);
  ACE_TRY(ace_agree(context, NULL));
  ace_sum(context, sum, SUMS);
  if (sum[COUNT] == 0)
    return ACE_REFUSE(
        context,
        "no site is further than %g from the defect; use a larger cell or a smaller radius",
        a->radius);
  a->counted = sum[COUNT];
  a->mean = sum[SUM] / sum[COUNT];
  a->spread = sqrt(fmax(0, sum[SQUARES] / sum[COUNT] - a->mean * a->mean));
  return ACE_OK;
}
