#include "separable/coarsest/influence.h"

#include "kernel/fitted_split.h"

/* Along an open axis the points may spread by this factor before the next plan. */
static const double spare_span = 1.15;
/* The modes allow for this share of the largest strain. More strain only cuts off waves that have
 * already fallen to the tolerance. */
static const double share_of_strain = 0.4;

ace_mode_extent ace_mode_extent_of(const ace_mesh *mesh, const ace_kernel *kernel,
                                   const ace_system *system) {
  const ace_lattice *lattice = &system->lattice;
  ace_mode_extent e = {.s = ldexp(kernel->g, 1 - mesh->levels)};
  const double decay = sqrt(-log(mesh->tolerance));
  const double blur = fmax(decay / e.s, ace_split_range(kernel));
  const double band = ace_is_fitted(kernel) ? ace_split_band(kernel) : 2 * e.s * decay;
  double finest = INFINITY;
  for (int a = 0; a < 3; a++) {
    finest = fmin(finest, ldexp(ace_mesh_spacing(mesh, lattice, a), mesh->levels - 1));
    if (a >= lattice->periodic)
      e.span[a] = spare_span * ace_system_span(system, a) + 1 / e.s;
  }
  e.radius = ace_length(e.span) + blur;
  e.wavenumber = fmin(band * (1 + share_of_strain * ace_most_strain), ACE_PI / finest);
  for (int a = 0; a < 3; a++) {
    e.period[a] =
        a < lattice->periodic ? ace_length(lattice->vector[a]) : e.span[a] + e.radius + blur;
    e.modes[a] = floor(e.wavenumber * e.period[a] / (2 * ACE_PI)) + 1;
  }
  return e;
}

ace_status ace_influence_init(ace_pool *pool, ace_influence *influence, const ace_mesh *mesh,
                              const ace_gaussians *below, const ace_system *system) {
  const ace_mode_extent e = ace_mode_extent_of(mesh, &below->kernel, system);
  if (!ace_mode_extent_fits(&e))
    return ACE_FAIL(pool->context, ACE_UNSUPPORTED,
                    "levels %d is too few for a system of this size; raise it or leave it out",
                    mesh->levels);
  const int rank = pool->context->rank;
  *influence = (ace_influence){.extent = e,
                               .below = below,
                               .first_volume = ace_lattice_measure(&system->lattice),
                               .planes = (int)e.modes[0],
                               .most_rows = (int)e.modes[1],
                               .row_length = (size_t)ace_round_up((int)e.modes[2], 8),
                               .pencil = {rank / mesh->pencils[1], rank % mesh->pencils[1]},
                               .pencils = {mesh->pencils[0], mesh->pencils[1]}};
  ACE_RESERVE(pool, influence->rows, influence->planes);
  ACE_RESERVE(pool, influence->first_row, influence->planes + 1);
  const ace_lattice *lattice = &system->lattice;
  for (int h = 0; h < influence->planes; h++) {
    /* Mode k of this plane has 2 pi k = ky * ly + kx * xy. */
    const double kx = 2 * ACE_PI * h / e.period[0];
    const double ky = sqrt(fmax(0, ace_square(e.wavenumber) - kx * kx));
    const double ly = lattice->periodic > 1 ? lattice->vector[1][1] : e.period[1];
    const double rows = floor((ky * ly + kx * fabs(lattice->vector[1][0])) / (2 * ACE_PI)) + 1;
    influence->rows[h] = (size_t)fmin(rows, e.modes[1]);
    if (h % influence->pencils[0] != influence->pencil[0])
      continue;
    const int i = influence->own_planes++, b = influence->pencil[1];
    influence->first_row[i + 1] = influence->first_row[i] +
                                  ace_influence_first_k(influence, i, b + 1) -
                                  ace_influence_first_k(influence, i, b);
  }
  return ACE_OK;
}

ace_modes ace_influence_modes(const ace_influence *influence, size_t precision, int i, size_t row) {
  const double(*v)[3] = influence->box.vector, turn = 2 * ACE_PI / influence->extent.s;
  const size_t k = ace_influence_first_k(influence, i, influence->pencil[1]) + row;
  const size_t at = (influence->first_row[i] + row) * influence->signs * influence->row_length;
  ace_modes modes = {.plane = 4 * influence->row_length * ace_influence_own_rows(influence, i),
                     .row_length = influence->row_length,
                     .green = ace_real_at(influence->table[0], precision, at),
                     .periodic_slope = ace_real_at(influence->table[1], precision, at),
                     .open_slope = ace_real_at(influence->table[2], precision, at),
                     .sign_stride = influence->signs > 1 ? influence->row_length : 0,
                     .periodic = influence->box.periodic,
                     .kx = turn * (double)ace_influence_plane(influence, i) /
                           v[0][0], /* in units of s */
                     .kz_step = turn / v[2][2]};
  for (int minus = 0; minus < 2; minus++) {
    modes.ky[minus] = ((minus ? -turn : turn) * (double)k - modes.kx * v[1][0]) / v[1][1];
    modes.kz[minus] = -(modes.kx * v[2][0] + modes.ky[minus] * v[2][1]) / v[2][2];
  }
  return modes;
}

/* Along one axis: the long range's Gaussian, times the optimal deconvolution of the splines. */
static double axis_factor(const ace_influence *influence, ace_spline spline, int axis,
                          double k_over_s) {
  const double k = fabs(k_over_s) * influence->extent.s, theta = k * influence->spacing[axis];
  if (theta > 1.001 * ACE_PI)
    return 0;
  const double own = ace_spline_power(spline, theta), alias = ace_spline_aliases(spline, theta);
  return exp(-ace_square(k / (2 * influence->below->kernel.g))) / (own * ace_square(1 + alias));
}

/* `z_factor` holds axis_factor for each l if that is the same in every row; else it is NULL. */
static void fill_row(const ace_influence *influence, const ace_mesh *mesh, ace_green *green, int i,
                     size_t row, size_t signs, const double *z_factor) {
  const size_t h = ace_influence_plane(influence, i);
  const size_t k = ace_influence_first_k(influence, i, influence->pencil[1]) + row;
  const ace_modes modes = ace_influence_modes(influence, mesh->precision, i, row);
  const ace_spline spline = ace_mesh_spline(mesh);
  const ace_kernel *kernel = &influence->below->kernel;
  const double s2 = ace_square(influence->extent.s);
  double wave[3] = {modes.kx, modes.ky[signs / 2], 0};
  /* Each mode stands for its opposite too, but k = 0 and l = 0 come with both signs. */
  const double row_factor =
      (h ? 2 : 1) * (k ? 1 : 0.5) * axis_factor(influence, spline, 0, wave[0]) *
      axis_factor(influence, spline, 1, wave[1]) * ace_gaussian_weight(*kernel, kernel->g) /
      (ace_lattice_measure(&influence->box) * ace_mesh_unit(kernel));
  const double last = ace_square(influence->last_k);
  for (size_t l = 0; l < influence->row_length; l++) {
    wave[2] = modes.kz[signs / 2] + (signs % 2 ? -modes.kz_step : modes.kz_step) * (double)l;
    double k2[2] = {0, 0}, factor = 0;
    for (int a = 0; a < 3; a++)
      k2[a >= modes.periodic] += s2 * wave[a] * wave[a];
    ace_transform t = {0, 0, 0};
    if ((h || k || l) && k2[0] + k2[1] < last) {
      t = ace_green_transform(green, k2[0], k2[1]);
      factor = (l ? 1 : 0.5) * row_factor *
               (z_factor ? z_factor[l] : axis_factor(influence, spline, 2, wave[2]));
      factor = fabs(factor * t.value) < 1e-30 ? 0 : factor;
    }
    const size_t at = signs * influence->row_length + l;
    ace_real_set((void *)modes.green, mesh->precision, at, factor * t.value);
    ace_real_set((void *)modes.periodic_slope, mesh->precision, at,
                 factor * 2 * s2 * t.periodic_slope);
    ace_real_set((void *)modes.open_slope, mesh->precision, at, factor * 2 * s2 * t.open_slope);
  }
}

ace_status ace_influence_set_cell(ace_pool *pool, ace_influence *influence, const ace_mesh *mesh,
                                  const ace_lattice *lattice) {
  influence->box = *lattice;
  for (int a = 0; a < 3; a++) {
    influence->spacing[a] = ldexp(ace_mesh_spacing(mesh, lattice, a), mesh->levels - 1);
    if (a >= lattice->periodic)
      influence->box.vector[a][a] = influence->extent.period[a];
  }
  const double volume = ace_lattice_measure(lattice);
  influence->last_k =
      ace_last_mode * influence->extent.wavenumber * cbrt(influence->first_volume / volume);
  const bool z_tilted = lattice->vector[2][0] != 0 || lattice->vector[2][1] != 0;
  influence->signs = z_tilted || lattice->vector[1][0] != 0 ? 4 : 1;
  const size_t count =
      influence->first_row[influence->own_planes] * influence->signs * influence->row_length;
  for (int t = 0; t < 3; t++)
    ACE_TRY(ace_reserve(pool, &influence->table[t], count, mesh->precision));

  double z_factor[ACE_MOST_MODES];
  const double kz_step = 2 * ACE_PI / influence->extent.s / influence->box.vector[2][2];
  for (size_t l = 0; l < influence->row_length; l++)
    z_factor[l] = axis_factor(influence, ace_mesh_spline(mesh), 2, kz_step * (double)l);
  ACE_PARALLEL_FOR_UNEVEN(pool->context->threads)
  for (int i = 0; i < influence->own_planes; i++) {
    ace_green green = ace_green_of(influence->below, lattice->periodic, influence->extent.radius);
    for (size_t row = 0; row < ace_influence_own_rows(influence, i); row++)
      for (size_t signs = 0; signs < influence->signs; signs++)
        fill_row(influence, mesh, &green, i, row, signs, z_tilted ? NULL : z_factor);
  }
  return ACE_OK;
}

/* With three periodic axes, the convention fixes the zero mode of the whole long range. The table
 * then cancels what the finer levels add to it, so that the grids carry no large constant. */
ace_constant_term ace_influence_set_zero_mode(ace_influence *influence, size_t precision,
                                              const ace_lattice *lattice) {
  const ace_gaussians *below = influence->below;
  const double volume = ace_lattice_measure(&influence->box);
  if (lattice->periodic < 3) {
    const ace_green green = ace_green_of(below, lattice->periodic, influence->extent.radius);
    return ace_open_zero_mode(&green, lattice, volume);
  }
  double of_levels = 0;
  for (int l = 0; l < below->levels; l++)
    of_levels += ace_gaussians_transform(below, l, 0).value;
  const bool is_own = influence->pencil[0] == 0 && ace_influence_own_rows(influence, 0) > 0 &&
                      ace_influence_first_k(influence, 0, influence->pencil[1]) == 0;
  for (size_t signs = 0; signs < influence->signs && is_own; signs++) /* a quarter each */
    ace_real_set(influence->table[0], precision, signs * influence->row_length,
                 -of_levels / volume / (4 * ace_mesh_unit(&below->kernel)));
  return ace_bulk_zero_mode(below->kernel, lattice);
}
