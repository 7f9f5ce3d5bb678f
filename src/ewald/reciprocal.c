#include "ewald/ewald.h"

#include "parallel/comm.h"

ace_status ace_ewald_modes(ace_pool *pool, const ace_lattice *lattice, double limit,
                           double (**k)[3], size_t *count) {
  const double(*v)[3] = lattice->vector;
  int most[3] = {0};
  for (int a = 0; a < lattice->periodic; a++)
    most[a] = (int)(limit * hypot(v[a][0], hypot(v[a][1], v[a][2])) / (2 * ACE_PI));
  *count = 0;
  for (int h = 0; h <= most[0]; h++)
    for (int m = h ? -most[1] : 0; m <= most[1]; m++)
      for (int l = h || m ? -most[2] : 1; l <= most[2]; l++) {
        const double x = 2 * ACE_PI * h / v[0][0], y = (2 * ACE_PI * m - x * v[1][0]) / v[1][1];
        const double z = (2 * ACE_PI * l - x * v[2][0] - y * v[2][1]) / v[2][2];
        if (x * x + y * y + z * z > limit * limit)
          continue;
        ACE_RESERVE(pool, *k, *count + 1);
        double *mode = (*k)[(*count)++];
        mode[0] = x, mode[1] = y, mode[2] = z;
      }
  return ACE_OK;
}

static double phase(const double k[3], const double x[3]) {
  return k[0] * x[0] + k[1] * x[1] + k[2] * x[2];
}

/* The transform of the part of the kernel below eta, and minus twice its logarithm's slope by k^2
 */
typedef struct {
  double size, fall;
} wave;

static wave wave_at(const ace_kernel *kernel, double eta, double k2) {
  const double alpha2 = k2 + ace_square(kernel->kappa), b2 = alpha2 / (4 * eta * eta);
  if (!kernel->is_dispersion)
    return (wave){4 * ACE_PI * exp(-b2) / alpha2, 2 / alpha2 + 1 / (2 * eta * eta)};
  const double rest = exp(-b2) - sqrt(ACE_PI * b2) * erfc(sqrt(b2)),
               shape = exp(-b2) - 2 * b2 * rest;
  return (wave){pow(ACE_SQRT_PI * eta, 3) / 3 * shape, 1.5 * rest / (eta * eta * shape)};
}

static double zero_wave(const ace_kernel *kernel, double eta) {
  const double y2 = ace_square(kernel->kappa / (2 * eta));
  if (kernel->is_dispersion)
    return wave_at(kernel, eta, 0).size;
  return ACE_PI / (eta * eta) * (y2 == 0 ? -1 : (kernel->background ? expm1(-y2) : exp(-y2)) / y2);
}

ace_status ace_ewald_bulk(ace_pool *pool, const ace_choice *choice, double eta,
                          const ace_system *system, ace_fields *fields) {
  const double volume = ace_lattice_measure(&system->lattice);
  double(*k)[3] = NULL, (*factor)[2] = NULL, (*x)[3] = NULL, *fall = NULL;
  size_t modes;
  ACE_TRY(ace_ewald_modes(pool, &system->lattice, 2 * eta * ACE_EWALD_DECAY, &k, &modes));
  ACE_RESERVE(pool, factor, modes);
  ACE_RESERVE(pool, fall, modes);
  ACE_RESERVE(pool, x, system->count);
  for (size_t i = 0; i < system->count; i++) {
    for (int a = 0; a < 3; a++)
      x[i][a] = system->x[i][a];
    ace_lattice_nearest_image(&system->lattice, x[i]);
  }
  ACE_PARALLEL_FOR(pool->context->threads)
  for (size_t m = 0; m < modes; m++) {
    const wave w = wave_at(&choice->kernel, eta, phase(k[m], k[m]));
    const double weight = 2 * w.size / volume;
    fall[m] = w.fall;
    for (size_t i = 0; i < system->count; i++) {
      factor[m][0] += weight * fields->source.q[i] * cos(phase(k[m], x[i]));
      factor[m][1] += weight * fields->source.q[i] * sin(phase(k[m], x[i]));
    }
  }
  ACE_TRY(ace_agree(pool->context, NULL));
  ace_sum(pool->context, factor[0], 2 * modes);

  const double uniform = zero_wave(&choice->kernel, eta) / volume * fields->source.net;
  for (size_t i = 0; i < system->count; i++) {
    if (!ace_is_sampled(pool->context, choice, i))
      continue;
    ace_source_term term = {uniform, {0}, {uniform, uniform, uniform}};
    for (size_t m = 0; m < modes; m++) {
      const double c = cos(phase(k[m], x[i])), s = sin(phase(k[m], x[i]));
      const double even = c * factor[m][0] + s * factor[m][1];
      const double odd = s * factor[m][0] - c * factor[m][1];
      term.potential += even;
      for (int a = 0; a < 3; a++)
        term.field[a] += odd * k[m][a];
      for (int n = 0; n < 6; n++)
        term.virial[n] +=
            even * ((n < 3) - fall[m] * k[m][ace_tensor_axes[n][0]] * k[m][ace_tensor_axes[n][1]]);
    }
    ace_fields_add(fields, i, 1, &term);
  }
  return ACE_OK;
}
