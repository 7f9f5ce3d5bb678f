#include "taylor/operators.h"

#include "base/quadrature.h"

/* Limits on eta against cancellation. The real and reciprocal sums cancel by at most
 * exp(most_cancelling^2). The Taylor series of a mode cancels too, unless eta times the box stays
 * below most_eta_across. */
static const double most_cancelling = 1.5, most_eta_across = 4;
/* A strain changes each of the three edges of a box, so a distance grows by less than this many
 * times the strain. */
static const double growth_per_strain = 4;

/* The state while one operator is computed, in the unit of its level. */
typedef struct {
  const ace_grid_level *level;
  const ace_tensors *tensors;
  const ace_wave *wave;
  ace_splitting splitting, at_g;
  ace_key name;
  int kernel, order, parts; /* a real wave has no imaginary part */
  size_t count;
  double direct_within; /* only images within this may be summed directly */
  double decay;         /* both sums stop at exp(-decay^2) */
  double r[3], spread;  /* between the centres, and how far a pair of points may differ from that */
  double *sum, *term;   /* [real, imaginary][element]; the second also serves for images */
} evaluation;

double ace_operators_eta(const ace_wave *wave) {
  const ace_lattice *lattice = &wave->lattice;
  if (lattice->periodic == 0)
    return 0;
  double inverse = 0, direct = 0;
  for (int a = 0; a < lattice->periodic; a++) {
    inverse += 1 / ace_square(lattice->vector[a][a]);
    direct += ace_square(lattice->vector[a][a]);
  }
  return fmax(ACE_SQRT_PI * pow(inverse / direct, 0.25),
              ace_wavenumber(wave) / (2 * most_cancelling));
}

/* Radial functions that wait to be differentiated together */
typedef struct {
  int count;
  double x[3][ACE_POINTS_AT_ONCE], radial[2][ACE_MAX_TAYLOR_ORDER + 1][ACE_POINTS_AT_ONCE];
} images;

static void add_images(const evaluation *e, images *some) {
  for (int part = 0; part < e->parts && some->count; part++) {
    ace_tensor_of_radials(e->tensors, e->order, ACE_POINTS_AT_ONCE, some->x[0],
                          some->radial[part][0], e->term);
    for (size_t k = 0; k < e->count; k++)
      for (size_t n = 0; n < (size_t)some->count; n++)
        e->sum[(size_t)part * e->count + k] += e->term[k * ACE_POINTS_AT_ONCE + n];
  }
  some->count = 0;
}

static void add_image(const evaluation *e, images *some, const double x[3],
                      const ace_radials *radials, double complex factor) {
  for (int a = 0; a < 3; a++)
    some->x[a][some->count] = x[a];
  for (int n = 0; n <= e->order; n++) {
    const double complex f = factor * radials->f[n + 1 - e->kernel];
    some->radial[0][n][some->count] = creal(f);
    some->radial[1][n][some->count] = cimag(f);
  }
  if (++some->count == ACE_POINTS_AT_ONCE)
    add_images(e, some);
}

/* Sets e->term to the derivatives at x of factor * (a radial function). */
static void differentiate(const evaluation *e, const double x[3], const ace_radials *radials,
                          double complex factor) {
  for (int part = 0; part < 2; part++) {
    double radial[ACE_MAX_TAYLOR_ORDER + 1];
    for (int n = 0; n <= e->order; n++) {
      const double complex f = factor * radials->f[n + 1 - e->kernel];
      radial[n] = part ? cimag(f) : creal(f);
    }
    ace_tensor_of_radials(e->tensors, e->order, 1, x, radial, e->term + (size_t)part * e->count);
  }
}

static bool is_summed_directly(const evaluation *e, const int image[3]) {
  int offset[3];
  for (int a = 0; a < 3; a++)
    offset[a] = e->name.at[a] / 2 - image[a] * e->level->boxes[a];
  return e->name.at[0] % 2 == 0 && ace_grid_is_near(e->level, offset);
}

/* The real-space term of an image: its Gaussians above eta. If the image is summed directly, its
 * Gaussians below eta, which the caller subtracts. */
static ace_radials real_term(const evaluation *e, bool is_direct, double distance) {
  if (is_direct)
    return ace_slow_part_of_image(&e->splitting, e->wave, distance, e->order);
  ace_radials radials = ace_fast_part(&e->splitting, e->wave, distance, e->order);
  if (e->at_g.eta > 0 && e->at_g.eta * (distance - e->spread) < e->decay) {
    const ace_radials short_range = ace_fast_part(&e->at_g, e->wave, distance, e->order);
    for (int n = 0; n <= e->order + 1; n++)
      radials.f[n] -= short_range.f[n];
  }
  return radials;
}

static void add_real_sum(const evaluation *e) {
  const double eta = e->splitting.eta;
  const double limit = eta == 0 ? INFINITY : (eta == e->at_g.eta ? 0 : e->decay / eta + e->spread);
  ace_range n = ace_wave_images(e->wave, e->r, fmax(limit, e->direct_within));
  images some = {0};
  while (ace_range_next(&n)) {
    double x[3];
    const double distance = ace_wave_image(e->wave, e->r, n.at, x);
    const bool is_direct = distance < e->direct_within && is_summed_directly(e, n.at);
    if (!is_direct && distance > limit)
      continue;
    const ace_radials radials = real_term(e, is_direct, distance);
    add_image(e, &some, x, &radials, (is_direct ? -1 : 1) * ace_wave_phase(e->wave, n.at));
  }
  add_images(e, &some);
}

/* What the conventions give a mode with alpha = 0 on the lattice, or the mode K = 0 with a
 * background, times the measure of the cell. */
static double finite_part(const evaluation *e, double alpha2) {
  const double eta = e->splitting.eta, t = 1 / (4 * eta * eta), alpha = sqrt(alpha2);
  const ace_lattice *lattice = &e->wave->lattice;
  if (lattice->periodic == 3)
    return 4 * ACE_PI * (alpha2 > 0 ? expm1(-alpha2 * t) / alpha2 : -t);
  if (lattice->periodic == 2)
    return alpha2 > 0 ? -2 * ACE_PI * erf(alpha / (2 * eta)) / alpha : -2 * ACE_SQRT_PI / eta;
  return 2 * log(eta * lattice->vector[0][0]) + ACE_EULER_GAMMA;
}

/* A derivative along a periodic axis is a factor i K. The others act on the radial function. */
static void add_mode(const evaluation *e, const double k[3], double complex alpha2, double weight) {
  const int periodic = e->wave->lattice.periodic;
  const double rho[3] = {0, periodic < 2 ? e->r[1] : 0, periodic < 3 ? e->r[2] : 0};
  const bool is_finite_part =
      alpha2 == 0 || (e->wave->background && periodic > 1 && ace_dot(k, k) == 0);
  ace_radials radials =
      ace_slow_part(&e->splitting, periodic, alpha2, ace_length(rho), e->order, is_finite_part);
  if (is_finite_part)
    radials.f[1] += finite_part(e, creal(alpha2));
  const double complex wave =
      weight * cexp(I * ace_dot(k, e->r)) / ace_lattice_measure(&e->wave->lattice);
  double *re = e->term, *im = e->term + e->count;
  if (periodic < 3) {
    differentiate(e, rho, &radials, wave);
  } else {
    re[0] = creal(wave * radials.f[1 - e->kernel]);
    im[0] = cimag(wave * radials.f[1 - e->kernel]);
  }
  for (size_t n = 0; n < e->count; n++) {
    const int a = e->tensors->element[n].axis, below = e->tensors->element[n].below[a];
    if (n > 0 && a < periodic) { /* periodic axes come first, so `axis` is one if any will do */
      re[n] = -k[a] * im[below];
      im[n] = k[a] * re[below];
    }
    e->sum[n] += re[n];
    e->sum[e->count + n] += im[n];
  }
}

static void add_reciprocal_sum(const evaluation *e, double across) {
  /* The derivatives of a mode gain up to exp(K across) on its exp(-alpha^2/(4 eta^2)). */
  const double eta = e->splitting.eta, gain = eta * across;
  const double limit = 2 * eta * (gain + hypot(hypot(e->decay, most_cancelling), gain));
  for (ace_range n = ace_wave_modes(e->wave, limit); eta > 0 && ace_range_next(&n);) {
    double k[3];
    const double complex alpha2 = ace_wave_mode(e->wave, n.at, k);
    const int leading = n.at[0] ? n.at[0] : (n.at[1] ? n.at[1] : n.at[2]);
    /* In a real wave, opposite modes are conjugate. */
    const int weight = e->parts == 2 || leading == 0 ? 1 : (leading > 0 ? 2 : 0);
    if (weight && ace_length(k) <= limit)
      add_mode(e, k, alpha2, weight);
  }
}

static void evaluate(evaluation *e) {
  const ace_lattice *lattice = &e->wave->lattice;
  double longest = 0;
  for (int a = 0; a < lattice->periodic; a++)
    longest = fmax(longest, ace_length(lattice->vector[a]));
  ace_grid_vector(&e->level->now, e->name.at, e->r);
  e->spread = ace_grid_diagonal(&e->level->now) * (e->name.at[0] % 2 ? 1.5 : 1);
  const double across = fmin(e->spread, 2 * longest);
  e->splitting.eta = ace_operators_eta(e->wave);
  if (e->at_g.eta > 0 && lattice->periodic)
    e->splitting.eta = fmin(e->splitting.eta, fmin(e->at_g.eta, most_eta_across / across));
  memset(e->sum, 0, 2 * e->count * sizeof *e->sum);
  add_real_sum(e);
  add_reciprocal_sum(e, across);
  if (e->kernel == ACE_KERNEL_H) /* only its second derivatives count, and its value may be huge */
    memset(e->sum, 0, (size_t)ace_terms(1) * sizeof *e->sum);
}

/* A tilted cell has only the mirror through a point. */
static int mirror_of(const ace_wave *wave, const int halves[3]) {
  int symmetric = 0, negative = 0;
  for (int a = 0; a < 3; a++) {
    symmetric |= (wave->bloch[a] == 0) << a;
    negative |= (halves[a] < 0) << a;
  }
  if (!ace_lattice_is_tilted(&wave->lattice))
    return symmetric & negative;
  const int leading = halves[0] ? halves[0] : (halves[1] ? halves[1] : halves[2]);
  return symmetric == 7 && leading < 0 ? 7 : 0;
}

static int parts_of(const ace_grid *grid) {
  return ace_wave_is_real(&grid->level[0].now.wave) ? 1 : 2;
}

ace_status ace_operators_find(ace_pool *pool, ace_operators *operators, const ace_grid *grid,
                              ace_key halves, int order, int *number, int *mirror) {
  const int known = operators->names.count;
  *mirror = mirror_of(&grid->level[0].initial.wave, halves.at);
  for (int a = 0; a < 3; a++)
    halves.at[a] *= *mirror >> a & 1 ? -1 : 1;
  ACE_TRY(ace_set_add(pool, &operators->names, halves, number));
  if (*number < known)
    return ACE_OK;
  ACE_RESERVE(pool, operators->place, known + 1);
  operators->place[known] = (ace_operator_place){order, operators->reals};
  operators->reals += (size_t)parts_of(grid) * (size_t)ace_terms(order);
  return ACE_OK;
}

ace_status ace_operators_build(ace_pool *pool, ace_operators *operators, const ace_grid *grid,
                               const ace_tensors *tensors, int kernel) {
  ace_context *context = pool->context;
  const size_t size = (2 + ACE_POINTS_AT_ONCE) * (size_t)tensors->count,
               precision = grid->layout.precision;
  const int names = operators->names.count;
  if (operators->built[kernel] == names)
    return ACE_OK;
  ACE_TRY(ace_reserve(pool, (void *)&operators->data[kernel], operators->reals, precision));
  ACE_RESERVE(pool, operators->scratch, (size_t)context->threads * size);
  evaluation shared = {.tensors = tensors,
                       .kernel = kernel,
                       .parts = parts_of(grid),
                       .decay = precision == sizeof(float) ? 4 : 5.9};
  ace_gauss_legendre(ACE_PANEL, 0, 1, shared.splitting.node, shared.splitting.weight);
  ACE_PARALLEL_FOR_UNEVEN(context->threads)
  for (int number = operators->built[kernel]; number < names; number++) {
    const ace_operator_place *place = &operators->place[number];
    evaluation e = shared;
    e.name = operators->names.key[number];
    e.level = &grid->level[e.name.tag];
    e.wave = &e.level->now.wave;
    e.at_g.eta = operators->g * ace_grid_unit(grid, e.name.tag);
    e.direct_within = e.level == ace_grid_leaves(grid)
                          ? (1 + growth_per_strain * ace_most_strain) * e.level->far
                          : 0;
    e.order = place->order;
    e.count = (size_t)ace_terms(e.order);
    e.sum = operators->scratch + ace_thread() * size;
    e.term = e.sum + 2 * (size_t)tensors->count;
    evaluate(&e);
    for (size_t k = 0; k < (size_t)e.parts * e.count; k++)
      ace_real_set(operators->data[kernel], precision, place->first + k, e.sum[k]);
  }
  operators->built[kernel] = names;
  context->operator_builds++;
  return ACE_OK;
}
