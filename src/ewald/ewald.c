#include "ewald/ewald.h"

#include "parallel/comm.h"
#include "system/images.h"

#include <inttypes.h>

typedef struct {
  double x[3], q;
  int64_t id;
} source;

typedef struct {
  const ace_choice *choice;
  const ace_system *system;
  double eta, cutoff; /* eta is zero, and the cutoff infinite, without a periodic axis */
  double tiny;        /* a distance that is only rounding */
  ace_ewald_layer layer;
} ewald;

/* A potential u(r), and -u'(r)/r. */
typedef struct {
  double u, w;
} radial;

static radial bare(const ace_kernel *kernel, double r) {
  const double kappa = kernel->kappa;
  if (kernel->is_dispersion)
    return (radial){pow(r, -6), 6 * pow(r, -8)};
  return (radial){exp(-kappa * r) / r, exp(-kappa * r) * (1 + kappa * r) / (r * r * r)};
}

/* The part s > eta of the kernel. */
static radial screened(const ace_kernel *kernel, double eta, double r) {
  if (eta == 0)
    return bare(kernel, r);
  if (kernel->is_dispersion) {
    const double a = 1 / ace_square(eta * r), fall = pow(eta, 6) * a * exp(-1 / a);
    return (radial){fall * (0.5 + a * (1 + a)), fall * eta * eta * (1 + a * (3 + 6 * a * (1 + a)))};
  }
  const double kappa = kernel->kappa, y = kappa / (2 * eta);
  const double up = eta * r + y < 26 ? exp(kappa * r) * erfc(eta * r + y) : 0;
  const double down = kappa > 0 ? exp(-kappa * r) * erfc(eta * r - y) : up;
  const double u = (up + down) / (2 * r);
  const double peak = 2 * eta / ACE_SQRT_PI * exp(-ace_square(eta * r) - y * y);
  return (radial){u, (u + kappa * (down - up) / 2 + peak) / (r * r)};
}

/* The part s < eta of dispersion, by the Taylor series of each Gaussian. */
static radial smooth_dispersion(double eta, double r) {
  radial sum = {0, 0};
  double term = pow(eta, 6);
  for (int n = 0; n < 20; n++) {
    sum = (radial){sum.u + term / (2 * n + 6), sum.w + term * eta * eta / (n + 4)};
    term *= -ace_square(eta * r) / (n + 1);
  }
  return sum;
}

/* The part s < eta. The difference cancels near r = 0, where a series does better. */
static radial smooth(const ace_kernel *kernel, double eta, double r) {
  if (kernel->is_dispersion && eta * r < 1)
    return smooth_dispersion(eta, r);
  if (eta * r > 2e-3) {
    const radial all = bare(kernel, r), rest = screened(kernel, eta, r);
    return (radial){all.u - rest.u, all.w - rest.w};
  }
  if (eta == 0)
    return (radial){0, 0};
  const double kappa = kernel->kappa, y = kappa / (2 * eta),
               peak = 2 * eta / ACE_SQRT_PI * exp(-y * y);
  const double m0 = peak - kappa * erfc(y), m1 = (peak * eta * eta - kappa * kappa * m0 / 2) / 3;
  const double m2 = (peak * pow(eta, 4) - kappa * kappa * m1 / 2) / 5;
  return (radial){m0 - m1 * r * r, 2 * (m1 - m2 * r * r)};
}

static void add_radial(ace_source_term *term, double factor, radial f, const double r[3]) {
  term->potential += factor * f.u;
  for (int a = 0; a < 3; a++)
    term->field[a] += factor * f.w * r[a];
  for (int c = 0; c < 6; c++)
    term->virial[c] += factor * f.w * r[ace_tensor_axes[c][0]] * r[ace_tensor_axes[c][1]];
}

/* The real-space term of one image, whose bare kernel has the factor `weight`. */
static void add_image(const ewald *e, const double r[3], double weight, ace_source_term *term) {
  const double distance = sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
  const ace_kernel *kernel = &e->choice->kernel;
  if (weight == 1 && e->choice->has_short_range) {
    add_radial(term, 1, screened(kernel, e->eta, distance), r);
    return;
  }
  add_radial(term, -1, smooth(kernel, e->eta, distance), r);
  if (!e->choice->has_short_range)
    add_radial(term, weight, smooth(kernel, kernel->g, distance), r);
  else if (weight != 0)
    add_radial(term, weight, bare(kernel, distance), r);
}

/* r is the nearest image, and alone takes the weight. */
static void add_images(const ewald *e, const double r[3], double weight, ace_source_term *term) {
  const ace_lattice *lattice = &e->system->lattice;
  const double(*v)[3] = lattice->vector;
  double reach[3];
  for (int a = 0; a < 3; a++)
    reach[a] = a < lattice->periodic ? e->cutoff / v[a][a] : -1;
#define FIRST(a, x) (reach[a] < 0 ? 0 : (int)ceil(-(x) / v[a][a] - reach[a]))
#define LAST(a, x) (reach[a] < 0 ? 0 : (int)floor(-(x) / v[a][a] + reach[a]))
  add_image(e, r, weight, term);
  for (int l = FIRST(2, r[2]); l <= LAST(2, r[2]); l++) {
    const double y = r[1] + l * v[2][1];
    for (int m = FIRST(1, y); m <= LAST(1, y); m++) {
      const double x = r[0] + l * v[2][0] + m * v[1][0];
      for (int h = FIRST(0, x); h <= LAST(0, x); h++) {
        const double image[3] = {x + h * v[0][0], y + m * v[1][1], r[2] + l * v[2][2]};
        if ((h || m || l) && ace_square(image[0]) + ace_square(image[1]) + ace_square(image[2]) <
                                 ace_square(e->cutoff))
          add_image(e, image, 1, term);
      }
    }
  }
}

/* For a partner so far away that the weight may go to another image, or to several. */
static void add_special_images(const ewald *e, const double r[3], double weight,
                               ace_source_term *term) {
  ace_images images;
  ace_special_images(e->system, r, &images);
  add_images(e, r, 1, term);
  for (int n = 0; n < images.count; n++) {
    const double *image = images.r[n], distance = hypot(image[0], hypot(image[1], image[2]));
    add_radial(term, weight - 1, bare(&e->choice->kernel, distance), image);
  }
}

static double weight_of(const ace_system *system, size_t point, int64_t id) {
  const ace_atoms *atoms = system->atoms;
  const size_t atom = ace_system_atom(system, point);
  if (atoms->special_first)
    for (size_t k = atoms->special_first[atom]; k < atoms->special_first[atom + 1]; k++)
      if (atoms->special_id[k] == id)
        return atoms->special_weight[k];
  return 1;
}

static ace_status add_source(ace_context *context, const ewald *e, size_t point, const source *from,
                             bool is_itself, ace_fields *fields) {
  const ace_system *system = e->system;
  const int64_t id = ace_system_id(system, point);
  double r[3], weight = is_itself ? 0 : weight_of(system, point, from->id);
  for (int a = 0; a < 3; a++)
    r[a] = system->x[point][a] - from->x[a];
  ace_lattice_nearest_image(&system->lattice, r);
  const double r2 = r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
  if (r2 <= ace_square(e->tiny) && weight != 0 && e->choice->has_short_range) {
    if (fields->source.q[point] != 0)
      return ACE_REFUSE(context,
                        "atoms %" PRId64 " and %" PRId64
                        " are charged and on one spot; move one, or "
                        "exclude the pair",
                        id, from->id);
    weight = 0;
  }
  if (system->lattice.periodic == 3 && r2 > ace_square(e->cutoff) && weight == 1)
    return ACE_OK;
  ace_source_term term = {0};
  if (weight != 1 && r2 > ace_square(system->thinnest / 4))
    add_special_images(e, r, weight, &term);
  else
    add_images(e, r, weight, &term);
  if (e->layer.periodic)
    ace_ewald_layer_add(&e->layer, r, &term);
  ace_fields_add(fields, point, from->q, &term);
  return ACE_OK;
}

static ace_status add_pairs(ace_pool *pool, const ewald *e, ace_fields *fields) {
  ace_context *context = pool->context;
  const ace_system *system = e->system;
  source *block = NULL;
  for (int rank = 0; rank < context->ranks; rank++) {
    size_t count = system->count;
    ACE_TRY(ace_agree(context, NULL));
    ace_broadcast(context, &count, sizeof count, rank);
    ACE_RESERVE(pool, block, count);
    for (size_t j = 0; j < count && rank == context->rank; j++)
      block[j] = (source){{system->x[j][0], system->x[j][1], system->x[j][2]},
                          fields->source.q[j],
                          ace_system_id(system, j)};
    ACE_TRY(ace_agree(context, NULL));
    ace_broadcast(context, block, count * sizeof *block, rank);
    for (size_t i = 0; i < system->count; i++)
      for (size_t j = 0, end = ace_is_sampled(context, e->choice, i) ? count : 0; j < end; j++)
        if (block[j].q != 0)
          ACE_TRY(add_source(context, e, i, &block[j], rank == context->rank && i == j, fields));
  }
  return ace_agree(context, NULL);
}

ace_status ace_ewald_add(ace_context *context, const ace_choice *choice, const ace_system *system,
                         ace_fields *fields) {
  ACE_SCRATCH(scratch, context);
  const int mu = system->lattice.periodic;
  ewald e = {.choice = choice, .system = system, .cutoff = INFINITY};
  for (int a = 0; a < 3; a++)
    e.tiny = fmax(e.tiny, 1e-13 * ace_system_span(system, a));
  if (mu > 0) {
    /* These balance the two sums. In bulk the modes cost N each, and otherwise N^2. */
    const double length = pow(ace_lattice_measure(&system->lattice), 1.0 / mu);
    const double targets = system->charges * (choice->stride ? 20.0 / (double)choice->stride : 1);
    e.eta = (mu == 3 ? 1.5 * pow(fmax(1, targets), 1.0 / 6) : 1.5) / length;
    e.cutoff = ACE_EWALD_DECAY / (!choice->has_short_range ? fmin(e.eta, choice->kernel.g) : e.eta);
  }
  if (mu == 3)
    ACE_TRY(ace_ewald_bulk(&scratch, choice, e.eta, system, fields));
  if (mu == 1 || mu == 2) {
    ACE_TRY(ace_ewald_layer_init(&scratch, &e.layer, system, &choice->kernel, e.eta));
    ace_ewald_layer_add_constant(&e.layer, system, fields);
  }
  return add_pairs(&scratch, &e, fields);
}

static ace_status apply(ace_solver *solver, const ace_system *system, ace_fields *fields) {
  return ace_ewald_add(solver->pool.context, &solver->choice, system, fields);
}

const ace_backend ace_ewald_backend = {.is_exact = true, .apply = apply};
