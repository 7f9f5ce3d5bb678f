#include "separable/top/spectrum.h"

#include "separable/taps.h"

#include <string.h>

/* The cell and the points may grow this much before the next plan. */
static const double spare_modes = 1.02, spare_span = 1.15;

ace_top_extent ace_top_extent_of(const ace_shape *shape, double g, const ace_system *system) {
  const ace_lattice *lattice = &system->lattice;
  ace_top_extent e = {.s = ldexp(g, 1 - shape->levels)};
  const double decay = sqrt(-log(shape->tolerance)), blur = decay / e.s;
  double finest = INFINITY;
  for (int a = 0; a < 3; a++) {
    finest = fmin(finest, ldexp(ace_shape_spacing(shape, lattice, a), shape->levels - 1));
    if (a >= lattice->periodic)
      e.span[a] = spare_span * ace_system_span(system, a) + 1 / e.s;
  }
  e.radius = ace_length(e.span) + blur;
  e.wavenumber = fmin(2 * e.s * decay * spare_modes, ACE_PI / finest);
  for (int a = 0; a < 3; a++) {
    e.period[a] =
        a < lattice->periodic ? ace_length(lattice->vector[a]) : e.span[a] + e.radius + blur;
    e.modes[a] = floor(e.wavenumber * e.period[a] / (2 * ACE_PI)) + 1;
  }
  return e;
}

ace_status ace_spectrum_init(ace_pool *pool, ace_spectrum *spectrum, const ace_shape *shape,
                             const ace_gaussians *below, const ace_system *system) {
  const ace_top_extent e = ace_top_extent_of(shape, below->split.g, system);
  if (!ace_top_extent_fits(&e))
    return ACE_FAIL(pool->context, ACE_UNSUPPORTED,
                    "levels %d is too few for a system of this size; raise it or leave it out",
                    shape->levels);
  const int rank = pool->context->rank;
  *spectrum = (ace_spectrum){.extent = e,
                             .below = below,
                             .first_volume = ace_lattice_measure(&system->lattice),
                             .planes = (int)e.modes[0],
                             .most_rows = (int)e.modes[1],
                             .width = (size_t)ace_round_up((int)e.modes[2], 8),
                             .pencil = {rank / shape->pencils[1], rank % shape->pencils[1]},
                             .pencils = {shape->pencils[0], shape->pencils[1]}};
  ACE_RESERVE(pool, spectrum->rows, spectrum->planes);
  ACE_RESERVE(pool, spectrum->first_row, spectrum->planes + 1);
  const ace_lattice *lattice = &system->lattice;
  for (int h = 0; h < spectrum->planes; h++) {
    /* Mode k of this plane has 2 pi k = ky * ly + kx * xy. */
    const double kx = 2 * ACE_PI * h / e.period[0];
    const double ky = sqrt(fmax(0, ace_square(e.wavenumber) - kx * kx));
    const double ly = lattice->periodic > 1 ? lattice->vector[1][1] : e.period[1];
    const double rows = floor((ky * ly + kx * fabs(lattice->vector[1][0])) / (2 * ACE_PI)) + 1;
    spectrum->rows[h] = (size_t)fmin(rows, e.modes[1]);
    if (h % spectrum->pencils[0] != spectrum->pencil[0])
      continue;
    const int i = spectrum->own_planes++, b = spectrum->pencil[1];
    spectrum->first_row[i + 1] = spectrum->first_row[i] + ace_spectrum_first_k(spectrum, i, b + 1) -
                                 ace_spectrum_first_k(spectrum, i, b);
  }
  return ACE_OK;
}

ace_modes ace_spectrum_modes(const ace_spectrum *spectrum, size_t real_width, int i, size_t row) {
  const double(*v)[3] = spectrum->box.vector, turn = 2 * ACE_PI / spectrum->extent.s;
  const size_t k = ace_spectrum_first_k(spectrum, i, spectrum->pencil[1]) + row;
  const size_t at = (spectrum->first_row[i] + row) * spectrum->signs * spectrum->width;
  ace_modes modes = {.plane = 4 * spectrum->width * ace_spectrum_own_rows(spectrum, i),
                     .width = spectrum->width,
                     .green = ace_real_at(spectrum->table[0], real_width, at),
                     .periodic_slope = ace_real_at(spectrum->table[1], real_width, at),
                     .open_slope = ace_real_at(spectrum->table[2], real_width, at),
                     .sign_stride = spectrum->signs > 1 ? spectrum->width : 0,
                     .periodic = spectrum->box.periodic,
                     .kx = turn * (double)ace_spectrum_plane(spectrum, i) /
                           v[0][0], /* in units of s */
                     .kz_step = turn / v[2][2]};
  for (int minus = 0; minus < 2; minus++) {
    modes.ky[minus] = ((minus ? -turn : turn) * (double)k - modes.kx * v[1][0]) / v[1][1];
    modes.kz[minus] = -(modes.kx * v[2][0] + modes.ky[minus] * v[2][1]) / v[2][2];
  }
  return modes;
}

/* Along one axis: the Gaussian of the long range, and the best correction for having passed the
 * splines twice. */
static double axis_factor(const ace_spectrum *spectrum, int spline, int axis, double k_over_s) {
  const double k = fabs(k_over_s) * spectrum->extent.s, theta = k * spectrum->spacing[axis];
  if (theta > 1.001 * ACE_PI)
    return 0;
  const double own = ace_spline_power(spline, theta), alias = ace_spline_alias(spline, theta);
  return exp(-ace_square(k / (2 * spectrum->below->split.g))) / (own * ace_square(1 + alias));
}

/* For the periodic and the open k^2. It lacks the Gaussian, but its slopes allow for that. */
static ace_transform transform_of_rest(const ace_gaussians *below, ace_green *green,
                                       const double k2[2]) {
  const ace_transform t = ace_green_transform(green, k2[0], k2[1]);
  const ace_rest rest = ace_gaussians_rest(below, k2[0] + k2[1] + ace_square(green->kappa));
  const double slope = t.value * (rest.slope - rest.value / ace_square(2 * below->split.g));
  return (ace_transform){.value = rest.value * t.value,
                         .periodic_slope = rest.value * t.periodic_slope + slope,
                         .open_slope = rest.value * t.open_slope + slope};
}

/* `z_factor` holds axis_factor for each l if that is the same in every row, and is NULL otherwise.
 */
static void fill_row(const ace_spectrum *spectrum, const ace_shape *shape, ace_green *green, int i,
                     size_t row, size_t signs, const double *z_factor) {
  const size_t h = ace_spectrum_plane(spectrum, i);
  const size_t k = ace_spectrum_first_k(spectrum, i, spectrum->pencil[1]) + row;
  const ace_modes modes = ace_spectrum_modes(spectrum, shape->width, i, row);
  const int spline = ace_shape_spline(shape);
  const double s2 = ace_square(spectrum->extent.s), g = spectrum->below->split.g;
  double wave[3] = {modes.kx, modes.ky[signs / 2], 0};
  /* Each mode stands for its opposite too, but k = 0 and l = 0 come with both signs. */
  const double row_factor =
      (h ? 2 : 1) * (k ? 1 : 0.5) * axis_factor(spectrum, spline, 0, wave[0]) *
      axis_factor(spectrum, spline, 1, wave[1]) * exp(-ace_square(green->kappa / (2 * g))) /
      (ace_lattice_measure(&spectrum->box) * g);
  const double last = ace_square(spectrum->last_k);
  for (size_t l = 0; l < spectrum->width; l++) {
    wave[2] = modes.kz[signs / 2] + (signs % 2 ? -modes.kz_step : modes.kz_step) * (double)l;
    double k2[2] = {0, 0}, factor = 0;
    for (int a = 0; a < 3; a++)
      k2[a >= modes.periodic] += s2 * wave[a] * wave[a];
    ace_transform t = {0, 0, 0};
    if ((h || k || l) && k2[0] + k2[1] < last) {
      t = transform_of_rest(spectrum->below, green, k2);
      factor = (l ? 1 : 0.5) * row_factor *
               (z_factor ? z_factor[l] : axis_factor(spectrum, spline, 2, wave[2]));
      factor = fabs(factor * t.value) < 1e-30 ? 0 : factor;
    }
    const size_t at = signs * spectrum->width + l;
    ace_real_set((void *)modes.green, shape->width, at, factor * t.value);
    ace_real_set((void *)modes.periodic_slope, shape->width, at,
                 factor * 2 * s2 * t.periodic_slope);
    ace_real_set((void *)modes.open_slope, shape->width, at, factor * 2 * s2 * t.open_slope);
  }
}

ace_status ace_spectrum_set_cell(ace_pool *pool, ace_spectrum *spectrum, const ace_shape *shape,
                                 const ace_lattice *lattice) {
  spectrum->box = *lattice;
  for (int a = 0; a < 3; a++) {
    spectrum->spacing[a] = ldexp(ace_shape_spacing(shape, lattice, a), shape->levels - 1);
    if (a >= lattice->periodic)
      spectrum->box.vector[a][a] = spectrum->extent.period[a];
  }
  const double volume = ace_lattice_measure(lattice);
  spectrum->last_k =
      ace_last_mode * spectrum->extent.wavenumber * cbrt(spectrum->first_volume / volume);
  const bool z_tilted = lattice->vector[2][0] != 0 || lattice->vector[2][1] != 0;
  spectrum->signs = z_tilted || lattice->vector[1][0] != 0 ? 4 : 1;
  const size_t count =
      spectrum->first_row[spectrum->own_planes] * spectrum->signs * spectrum->width;
  for (int t = 0; t < 3; t++)
    ACE_TRY(ace_reserve(pool, &spectrum->table[t], count, shape->width));

  double z_factor[ACE_MOST_MODES];
  const double kz_step = 2 * ACE_PI / spectrum->extent.s / spectrum->box.vector[2][2];
  for (size_t l = 0; l < spectrum->width; l++)
    z_factor[l] = axis_factor(spectrum, ace_shape_spline(shape), 2, kz_step * (double)l);
  ACE_PARALLEL_FOR_UNEVEN(pool->context->threads)
  for (int i = 0; i < spectrum->own_planes; i++) {
    ace_green green = {
        lattice->periodic, spectrum->below->split.kappa, spectrum->extent.radius, 0, {0}};
    for (size_t row = 0; row < ace_spectrum_own_rows(spectrum, i); row++)
      for (size_t signs = 0; signs < spectrum->signs; signs++)
        fill_row(spectrum, shape, &green, i, row, signs, z_tilted ? NULL : z_factor);
  }
  return ACE_OK;
}
