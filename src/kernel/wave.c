#include "kernel/wave.h"

/* An alpha^2 this small beside K^2 has only four digits left, and counts as zero. */
static const double anomaly = 1e-12;

ace_wave ace_wave_on(const ace_lattice *lattice, double complex kappa, const double *bloch) {
  ace_wave wave = {.lattice = *lattice, .kappa = kappa};
  if (bloch)
    ace_vector_to_library(lattice, bloch, wave.bloch);
  for (int a = lattice->periodic; a < 3; a++)
    wave.bloch[a] = 0;
  return wave;
}

ace_wave ace_wave_scaled(const ace_wave *wave, double unit) {
  ace_wave scaled = *wave;
  scaled.kappa *= unit;
  for (int a = 0; a < wave->lattice.periodic; a++) {
    scaled.bloch[a] *= unit;
    for (int b = 0; b <= a; b++)
      scaled.lattice.vector[a][b] /= unit;
  }
  return scaled;
}

bool ace_wave_is_real(const ace_wave *wave) {
  return cimag(wave->kappa) == 0 && wave->bloch[0] == 0 && wave->bloch[1] == 0 &&
         wave->bloch[2] == 0;
}

ace_range ace_wave_modes(const ace_wave *wave, double limit) {
  ace_range range = {.started = false};
  for (int a = 0; a < wave->lattice.periodic; a++) {
    const double *v = wave->lattice.vector[a];
    const double middle = -ace_dot(wave->bloch, v), half = limit * ace_length(v);
    range.low[a] = (int)ceil((middle - half) / (2 * ACE_PI));
    range.high[a] = (int)floor((middle + half) / (2 * ACE_PI));
  }
  return range;
}

ace_range ace_wave_images(const ace_wave *wave, const double r[3], double limit) {
  const ace_lattice *lattice = &wave->lattice;
  ace_range range = {.started = false};
  double fraction[3], along2 = limit * limit;
  ace_to_fraction(lattice, r, fraction);
  for (int a = 0; a < 3; a++)
    along2 -= a < lattice->periodic ? 0 : r[a] * r[a];
  for (int a = 0; a < 3 && a < lattice->periodic; a++) {
    const double half = sqrt(fmax(along2, 0)) * ace_lattice_planes_per_length(lattice, a);
    range.low[a] = (int)ceil(fraction[a] - half);
    range.high[a] = (int)floor(fraction[a] + half);
  }
  return range;
}

double ace_wave_image(const ace_wave *wave, const double r[3], const int n[3], double x[3]) {
  ace_from_fraction(&wave->lattice, (double[]){n[0], n[1], n[2]}, x);
  for (int a = 0; a < 3; a++)
    x[a] = r[a] - x[a];
  return ace_length(x);
}

double complex ace_wave_mode(const ace_wave *wave, const int n[3], double k[3]) {
  const double(*v)[3] = wave->lattice.vector;
  double reciprocal[3] = {0}, k2 = 0; /* v[a].reciprocal = 2 pi n[a] */
  for (int a = 0; a < wave->lattice.periodic; a++)
    reciprocal[a] = (2 * ACE_PI * n[a] - ace_dot(v[a], reciprocal)) / v[a][a];
  for (int a = 0; a < 3; a++) {
    k[a] = wave->bloch[a] + reciprocal[a];
    k[a] = fabs(k[a]) < anomaly * fabs(wave->bloch[a]) ? 0 : k[a];
    k2 += k[a] * k[a];
  }
  /* Without loss, the sign of the zero imaginary part picks the outgoing wave. */
  const double re = creal(wave->kappa), im = cimag(wave->kappa), sum = k2 + re * re - im * im;
  return fabs(sum) + fabs(2 * re * im) <= anomaly * k2
             ? 0
             : ace_complex(sum, copysign(2 * re * im, im));
}

double complex ace_wave_phase(const ace_wave *wave, const int n[3]) {
  double angle = 0;
  for (int a = 0; a < wave->lattice.periodic; a++)
    angle += n[a] * ace_dot(wave->bloch, wave->lattice.vector[a]);
  return angle == 0 ? 1 : ace_complex(cos(angle), sin(angle));
}

ace_status ace_wave_check_modes(ace_context *context, const ace_wave *wave) {
  if (cimag(wave->kappa) == 0)
    return ACE_OK;
  for (ace_range n = ace_wave_modes(wave, 1.01 * cabs(wave->kappa)); ace_range_next(&n);) {
    double k[3];
    if (ace_wave_mode(wave, n.at, k) == 0)
      return ACE_REFUSE(context,
                        "this is a Wood anomaly: the mode (%d, %d, %d) along the periodic axes has "
                        "the wavenumber itself, so the sum diverges; change the wavenumber or the "
                        "Bloch vector, or set drop_anomalies",
                        n.at[0], n.at[1], n.at[2]);
  }
  return ACE_OK;
}
