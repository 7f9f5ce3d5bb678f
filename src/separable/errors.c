#include "models/errors.h"

#include "separable/models.h"

/* The factor on the first term that a leaf leaves out. It is fitted to measured errors. */
static const double leaf_weight = 1.4;
/* A tolerance that is this share of the relative error adds a few percent to that error. */
static const double tolerance_share = 0.27;

/* The squared error, relative to k^2, in the slope of exp(i k x) across a leaf: z = k * edge/2.
 * It is the first Legendre term left out, (2p - 1) j_(p-1)(z)^2. */
static double leaf_error(int order, double z) {
  double bessel = exp(-z * z / (4 * order + 2));
  for (int n = 1; n < order; n++)
    bessel *= z / (2 * n + 1);
  return z > order ? 1 : fmin(1, (2 * order - 1) * bessel * bessel);
}

/* The same from the aliases of the splines, at theta = k * spacing, on the source and the target.
 */
static double spline_error(ace_spline spline, double theta) {
  double sum = 0;
  for (int m = -2; m <= 2 && theta < ACE_PI; m += m == -1 ? 2 : 1)
    sum += ace_spline_alias(spline, theta, m) * (1 + ace_square(1 + 2 * ACE_PI * m / theta));
  return theta < ACE_PI ? sum : 1;
}

ace_force_spectrum ace_estimate_spectrum(const ace_density *density, ace_kernel kernel) {
  ace_force_spectrum spectrum = ace_force_spectrum_of(kernel);
  for (int n = 0; n < ACE_SPECTRUM_NODES; n++)
    spectrum.power[n] *= ace_squared_charge_with_self(density, kernel.g);
  return spectrum;
}

/* Integrates the squared error over the spectrum of the force, for each of the three axes. */
double ace_estimate_mesh(const ace_force_spectrum *spectrum, const ace_mesh *mesh, double spacing) {
  const double edge = spacing * ACE_EDGE / mesh->tile_leaves;
  double sum = 0;
  for (int n = 0; n < ACE_SPECTRUM_NODES; n++) {
    const double k = (n + 0.5) * spectrum->step;
    const double of_leaves =
        mesh->is_direct ? 0 : leaf_weight * leaf_error(mesh->order, k * edge / 2);
    sum += spectrum->power[n] * (of_leaves + spline_error(ace_mesh_spline(mesh), k * spacing));
  }
  return sqrt(3 * spectrum->step * sum);
}

double ace_mesh_estimate(const ace_request *request, const ace_choice *choice) {
  const ace_mesh mesh = ace_mesh_of(choice);
  const ace_force_spectrum spectrum =
      ace_estimate_spectrum(&request->density, ace_backend_kernel(choice));
  double squares = 0;
  for (int a = 0; a < 3; a++)
    squares += ace_square(
        ace_estimate_mesh(&spectrum, &mesh, ace_mesh_spacing(&mesh, &request->system->lattice, a)));
  return sqrt(squares / 3);
}

/* Dropping all waves beyond the wavenumber K misses K/(3 pi) exp(-K^2/(4 g^2)). A grid keeps some
 * in its corners, and misses about the share `missed` of that. */
double ace_estimate_self_virial(ace_kernel kernel, double spacing) {
  const double k = ACE_PI / spacing, missed = 0.37;
  return missed * k / (3 * ACE_PI) * exp(-ace_square(k / (2 * kernel.g))) *
         ace_gaussian_weight(kernel, kernel.g);
}

double ace_estimate_tolerance(const ace_density *density, ace_kernel kernel, double error) {
  const double tightest = 1e-15, loosest = 1e-3; /* rounding, and what the stencils can fit */
  const double tolerance =
      ace_round_up_log(tolerance_share * error / ace_estimate_force(density, kernel), 3);
  return fmin(fmax(tolerance, tightest), loosest);
}
