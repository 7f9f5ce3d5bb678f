/* With the structure factor S(k) = sum_j q_j exp(i k.x_j), the potential is
 *
 *     sum over half of all k != 0 of 8 pi/(V k^2) exp(-k^2/(4 g^2)) Re(exp(i k.x) conj(S(k)))
 *
 * Both bounds take all terms to pull the same way. Then the RMS force error is at most the sum of
 * the squared charges, times the sum over images, or waves, of the force of a unit charge. */
#include "direct/direct.h"

#include "models/errors.h"
#include "parallel/comm.h"

/* Nanoseconds for one wave at one point, and for a wave as such, measured on an AMD Zen 5. */
static const double cost_at_a_point = 1.5, cost_of_a_wave = 40;

typedef struct {
  int n[3]; /* its periods across the cell, along each vector */
  double k[3], weight;
} wave;

typedef struct {
  double *re, *im;
} phases;

typedef struct {
  const ace_system *system;
  wave *wave;
  size_t waves;
  int most[3];
  phases along[3];   /* [2 most + 1][points]: exp(2 pi i n fraction), for n from -most on */
  phases plane, all; /* [points]: the product for the first two axes, and for all three */
  const wave *in_plane;
} wave_sum;

/* A bound on the sum, over the points of a lattice beyond some radius, of a function that is one
 * there and falls by half or more in every tenth of the radius. */
static double points_near(double radius, const double edge[3]) {
  return 4 * ACE_PI / 3 * pow(1.1 * radius + ace_length(edge) / 2, 3) * 2 /
         (edge[0] * edge[1] * edge[2]);
}

ace_kernel ace_direct_split(const ace_system *system, double cutoff, double error) {
  const double(*v)[3] = system->lattice.vector;
  const double images = points_near(cutoff, (double[]){v[0][0], v[1][1], v[2][2]});
  ace_kernel kernel = {.g = ace_round_up_log(3 / cutoff, 32)};
  while (system->q2 * images * ace_short_range(kernel, cutoff).slope * cutoff > error)
    kernel.g *= exp2(1.0 / 32);
  return kernel;
}

static double last_wavenumber(const ace_system *system, double g, double error) {
  const double(*v)[3] = system->lattice.vector;
  const double edge[3] = {2 * ACE_PI / v[0][0], 2 * ACE_PI / v[1][1], 2 * ACE_PI / v[2][2]};
  const double factor = system->q2 * 4 * ACE_PI / ace_lattice_measure(&system->lattice);
  double k = 6 * g;
  while (factor * points_near(k, edge) * exp(-ace_square(k / (2 * g))) / k > error)
    k += 0.2 * g;
  return k;
}

double ace_direct_cost(const ace_system *system, double g, double error) {
  const double waves = pow(last_wavenumber(system, g, error), 3) *
                       ace_lattice_measure(&system->lattice) / (12 * ACE_PI * ACE_PI);
  return waves * (cost_of_a_wave + cost_at_a_point * system->points);
}

static ace_status list_waves(ace_pool *pool, wave_sum *s, double g, double last) {
  const double(*v)[3] = s->system->lattice.vector;
  const double factor = 8 * ACE_PI / ace_lattice_measure(&s->system->lattice);
  for (int a = 0; a < 3; a++)
    s->most[a] = (int)(last * ace_length(v[a]) / (2 * ACE_PI));
  wave w;
  int *n = w.n;
  for (n[0] = 0; n[0] <= s->most[0]; n[0]++)
    for (n[1] = n[0] ? -s->most[1] : 0; n[1] <= s->most[1]; n[1]++)
      for (n[2] = n[0] || n[1] ? -s->most[2] : 1; n[2] <= s->most[2]; n[2]++) {
        w.k[0] = 2 * ACE_PI * n[0] / v[0][0];
        w.k[1] = (2 * ACE_PI * n[1] - w.k[0] * v[1][0]) / v[1][1];
        w.k[2] = (2 * ACE_PI * n[2] - w.k[0] * v[2][0] - w.k[1] * v[2][1]) / v[2][2];
        const double k2 = ace_dot(w.k, w.k);
        if (k2 > last * last)
          continue;
        w.weight = factor * exp(-k2 / (4 * g * g)) / k2;
        ACE_RESERVE(pool, s->wave, s->waves + 1);
        s->wave[s->waves++] = w;
      }
  return ACE_OK;
}

static ace_status reserve_phases(ace_pool *pool, phases *p, size_t count) {
  ACE_RESERVE(pool, p->re, count);
  ACE_RESERVE(pool, p->im, count);
  return ACE_OK;
}

static phases row_of(const wave_sum *s, int axis, int n) {
  const size_t first = (size_t)(s->most[axis] + n) * s->system->count;
  return (phases){s->along[axis].re + first, s->along[axis].im + first};
}

static ace_status tabulate_phases(ace_pool *pool, wave_sum *s) {
  const ace_system *system = s->system;
  for (int a = 0; a < 3; a++) {
    ACE_TRY(reserve_phases(pool, &s->along[a], (2 * (size_t)s->most[a] + 1) * system->count));
    for (size_t i = 0; i < system->count; i++) {
      double fraction[3], re = 1, im = 0;
      ace_to_fraction(&system->lattice, system->x[i], fraction);
      const double angle = 2 * ACE_PI * (fraction[a] - ace_nearest(fraction[a]));
      const double cosine = cos(angle), sine = sin(angle);
      for (int n = 0; n <= s->most[a]; n++) {
        row_of(s, a, -n).re[i] = row_of(s, a, n).re[i] = re;
        row_of(s, a, -n).im[i] = -(row_of(s, a, n).im[i] = im);
        const double next = re * cosine - im * sine;
        im = re * sine + im * cosine;
        re = next;
      }
    }
  }
  ACE_TRY(reserve_phases(pool, &s->plane, system->count));
  return reserve_phases(pool, &s->all, system->count);
}

static void multiply(phases a, phases b, size_t count, phases product) {
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    product.re[i] = a.re[i] * b.re[i] - a.im[i] * b.im[i];
    product.im[i] = a.re[i] * b.im[i] + a.im[i] * b.re[i];
  }
}

/* exp(i k.x) at each point */
static phases phases_of(wave_sum *s, const wave *w) {
  if (!s->in_plane || s->in_plane->n[0] != w->n[0] || s->in_plane->n[1] != w->n[1])
    multiply(row_of(s, 0, w->n[0]), row_of(s, 1, w->n[1]), s->system->count, s->plane);
  s->in_plane = w;
  multiply(s->plane, row_of(s, 2, w->n[2]), s->system->count, s->all);
  return s->all;
}

static void find_structure_factors(wave_sum *s, const double *q, double (*factor)[2]) {
  for (size_t m = 0; m < s->waves; m++) {
    const phases p = phases_of(s, &s->wave[m]);
    double re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (size_t i = 0; i < s->system->count; i++) {
      re += q[i] * p.re[i];
      im += q[i] * p.im[i];
    }
    factor[m][0] = re;
    factor[m][1] = im;
  }
}

/* Component c of a wave's virial, over its potential. */
static double virial_of(const wave *w, double g, int c) {
  return (c < 3) - (2 / ace_dot(w->k, w->k) + 1 / (2 * g * g)) * w->k[ace_tensor_axes[c][0]] *
                       w->k[ace_tensor_axes[c][1]];
}

/* sum[column][point] gets the potential, the field, and if there are that many columns the virial.
 */
enum { POTENTIAL, FIELD, VIRIAL = FIELD + 3, COLUMNS = VIRIAL + 6 };
static void add_wave(wave_sum *s, const wave *w, const double factor[2], double g, size_t columns,
                     double *sum) {
  const size_t count = s->system->count;
  const phases p = phases_of(s, w);
  const double re = w->weight * factor[0], im = w->weight * factor[1];
  const double k[3] = {w->k[0], w->k[1], w->k[2]};
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    const double odd = p.im[i] * re - p.re[i] * im;
    sum[i] += p.re[i] * re + p.im[i] * im;
    sum[FIELD * count + i] += odd * k[0];
    sum[(FIELD + 1) * count + i] += odd * k[1];
    sum[(FIELD + 2) * count + i] += odd * k[2];
  }
  for (size_t c = VIRIAL; c < columns; c++) {
    const double virial = virial_of(w, g, (int)(c - VIRIAL));
    for (size_t i = 0; i < count; i++)
      sum[c * count + i] += virial * (p.re[i] * re + p.im[i] * im);
  }
}

static ace_status apply(ace_solver *solver, const ace_system *system, ace_fields *fields) {
  ace_context *context = solver->pool.context;
  ACE_SCRATCH(scratch, context);
  const ace_kernel kernel = ace_backend_kernel(&solver->choice);
  const size_t count = system->count,
               columns = fields->want & ACE_WANT_POINT_VIRIAL ? COLUMNS : VIRIAL;
  wave_sum s = {.system = system};
  double(*factor)[2] = NULL, *sum = NULL;
  ACE_TRY(
      list_waves(&scratch, &s, kernel.g, last_wavenumber(system, kernel.g, solver->choice.budget)));
  ACE_TRY(tabulate_phases(&scratch, &s));
  ACE_RESERVE(&scratch, factor, s.waves + 1);
  ACE_RESERVE(&scratch, sum, columns * count);
  find_structure_factors(&s, fields->source.q, factor);
  ACE_TRY(ace_agree(context, NULL));
  ace_sum(context, factor[0], 2 * s.waves);

  for (size_t m = 0; m < s.waves; m++) {
    const wave *w = &s.wave[m];
    add_wave(&s, w, factor[m], kernel.g, columns, sum);
    const double energy = w->weight * (ace_square(factor[m][0]) + ace_square(factor[m][1])) / 2;
    for (int c = 0; c < 6 && fields->want & ACE_WANT_VIRIAL && context->rank == 0; c++)
      fields->virial[c] += energy * virial_of(w, kernel.g, c);
  }
  const ace_constant_term zero = ace_bulk_zero_mode(kernel, &system->lattice);
  const double own = ace_long_range(kernel, 0).value, net = fields->source.net;
  for (size_t i = 0; i < count; i++) {
    ace_source_term term = {sum[i] + zero.potential * net - own * fields->source.q[i], {0}, {0}};
    for (size_t a = 0; a < 3; a++) {
      term.field[a] = sum[(FIELD + a) * count + i];
      term.virial[a] = zero.virial[a] * net;
    }
    for (size_t c = VIRIAL; c < columns; c++)
      term.virial[c - VIRIAL] += sum[c * count + i];
    ace_fields_add(fields, i, 1, &term);
  }
  return ACE_OK;
}

const ace_backend ace_direct_backend = {.is_exact = true, .apply = apply};
