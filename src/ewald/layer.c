/* Poisson summation along the mu periodic axes turns the part s < eta of the kernel into
 *
 *     2 pi^((mu - 1)/2)/A * sum over k of cos(k.r) *
 *         integral of s^-mu exp(-(k^2 + kappa^2)/(4 s^2) - s^2 rho^2) ds,
 *
 * where rho is the open part of r. For k = 0, the value at rho = 0 is split off as a constant.
 * Dispersion has the further factor sqrt(pi)/2 s^5 in the integral. */
#include "ewald/ewald.h"

#include "base/quadrature.h"
#include "ewald/special.h"

enum { PANEL = 14, MOST_PANELS = ACE_EWALD_MOST_NODES / PANEL };

ace_status ace_ewald_layer_init(ace_pool *pool, ace_ewald_layer *layer, const ace_system *system,
                                const ace_kernel *kernel, double eta) {
  const int mu = system->lattice.periodic;
  const double kappa = kernel->kappa, measure = ace_lattice_measure(&system->lattice);
  *layer = (ace_ewald_layer){.periodic = mu};
  ACE_TRY(
      ace_ewald_modes(pool, &system->lattice, 2 * eta * ACE_EWALD_DECAY, &layer->k, &layer->modes));

  /* Octaves, down to where every integrand is a power series, then one panel to zero. */
  double longest = 0;
  for (int a = 0; a < 3; a++)
    longest = fmax(longest, 3 * ace_system_span(system, a));
  const double lowest = kappa > 0 ? fmin(kappa / 14, 1 / longest) : 1 / longest;
  const double x = kappa / (2 * eta);
  const int panels = (int)fmin(fmax(ceil(log2(eta / lowest)), 0) + 1, MOST_PANELS);
  layer->nodes = (size_t)panels * PANEL;
  double s[ACE_EWALD_MOST_NODES] = {0}, ds[ACE_EWALD_MOST_NODES] = {0};
  for (int p = 0; p < panels; p++)
    ace_gauss_legendre(PANEL, p + 1 < panels ? ldexp(eta, -p - 1) : 0, ldexp(eta, -p),
                       s + (size_t)p * PANEL, ds + (size_t)p * PANEL);

  ACE_RESERVE(pool, layer->s2, layer->nodes);
  ACE_RESERVE(pool, layer->weight, (layer->modes + 1) * layer->nodes);
  ACE_RESERVE(pool, layer->used, layer->modes + 1);
  for (size_t m = 0; m <= layer->modes; m++) {
    const bool zero = m == layer->modes;
    const double k2 = zero ? 0 : ace_square(layer->k[m][0]) + ace_square(layer->k[m][1]);
    for (size_t n = 0; n < layer->nodes; n++) {
      const double exponent = (k2 + kappa * kappa) / (4 * s[n] * s[n]);
      const double weight = (zero ? 2 : 4) / measure * pow(ACE_SQRT_PI / s[n], mu - 1) * ds[n] /
                            s[n] * exp(-exponent) *
                            (kernel->is_dispersion ? ACE_SQRT_PI / 2 * pow(s[n], 5) : 1);
      layer->s2[n] = s[n] * s[n];
      layer->weight[m * layer->nodes + n] = weight;
      layer->used[m] = exponent < 45 ? n + 1 : layer->used[m];
    }
  }
  if (kernel->is_dispersion) {
    layer->constant = pow(ACE_SQRT_PI, mu) * pow(eta, 6 - mu) / ((6 - mu) * measure);
  } else if (kappa > 0) {
    layer->constant = (mu == 2 ? 2 * ACE_PI * erfc(x) / kappa : creal(ace_e1(x * x))) / measure;
  } else { /* the conventions: -2 pi |z|/A, and -(2/L) ln(rho/L) */
    layer->constant = mu == 2 ? -2 * ACE_SQRT_PI / (measure * eta)
                              : (2 * log(eta * measure) + ACE_EULER_GAMMA) / measure;
    layer->constant_strain = mu == 2 ? 0 : -2 / measure;
  }
  return ACE_OK;
}

void ace_ewald_layer_add(const ace_ewald_layer *layer, const double r[3], ace_source_term *term) {
  const int mu = layer->periodic;
  const double rho[3] = {0, mu < 2 ? r[1] : 0, r[2]}, rho2 = rho[1] * rho[1] + rho[2] * rho[2];
  double less_one[ACE_EWALD_MOST_NODES];
  for (size_t n = 0; n < layer->nodes; n++)
    less_one[n] = expm1(-layer->s2[n] * rho2);

  for (size_t m = 0; m <= layer->modes; m++) {
    const bool zero = m == layer->modes;
    const double *weight = layer->weight + m * layer->nodes;
    const double k[3] = {zero ? 0 : layer->k[m][0], zero ? 0 : layer->k[m][1], 0};
    /* The integral, and minus twice its derivatives by rho^2 and by k^2. */
    double value = 0, by_rho = 0, by_k = 0;
    for (size_t n = 0; n < layer->used[m] && n < layer->nodes; n++) {
      const double gaussian = weight[n] * (1 + less_one[n]);
      value += zero ? weight[n] * less_one[n] : gaussian;
      by_rho += gaussian * 2 * layer->s2[n];
      by_k += gaussian / (2 * layer->s2[n]);
    }
    const double c = cos(k[0] * r[0] + k[1] * r[1]), s = sin(k[0] * r[0] + k[1] * r[1]);
    term->potential += c * value;
    for (int a = 0; a < 3; a++)
      term->field[a] += s * value * k[a] + c * by_rho * rho[a];
    for (int n = 0; n < 6; n++) {
      const int a = ace_tensor_axes[n][0], b = ace_tensor_axes[n][1];
      term->virial[n] += b < mu ? c * ((a == b) * value - by_k * k[a] * k[b])
                                : rho[b] * (s * value * k[a] + c * by_rho * rho[a]);
    }
  }
}

/* Added once, for the net charge. Pair by pair, the constant's 1/kappa would swamp the rest. */
void ace_ewald_layer_add_constant(const ace_ewald_layer *layer, const ace_system *system,
                                  ace_fields *fields) {
  ace_source_term term = {.potential = layer->constant, .virial = {layer->constant_strain}};
  for (int a = 0; a < layer->periodic; a++)
    term.virial[a] += layer->constant;
  for (size_t i = 0; i < system->count; i++)
    ace_fields_add(fields, i, fields->source.net, &term);
}
