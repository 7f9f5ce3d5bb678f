#include "separable/self_energy.h"

#include "base/quadrature.h"

enum { RADII = 8, ANGLES = 6 };
/* In units of g: the long range is 2e-16 there. */
static const double shortest_wave = 12;

typedef struct {
  const ace_gaussians *gaussians;
  int level;
  ace_spline spline;
  double spacing[3];
  double longest_k; /* the highest wavenumber that the grid keeps along z, and across z */
} grid;

/* The share of a wave that is missing from the mean energy of a charge with itself. */
static double lost_share(const grid *on, const double k[3]) {
  if (hypot(k[0], k[1]) > on->longest_k || k[2] > on->longest_k ||
      ace_length(k) > ace_last_mode * on->longest_k)
    return 1;
  double with_aliases = 1;
  for (int a = 0; a < 3; a++) {
    const double theta = k[a] * on->spacing[a];
    if (theta > ACE_PI)
      return 1;
    with_aliases *= 1 + ace_spline_aliases(on->spline, theta);
  }
  return 1 - 1 / with_aliases;
}

/* Integrates over one octant of the shell between two wavenumbers. */
static void add_shell(const grid *on, double from, double to, ace_constant_term *sum) {
  double radius[RADII], radial_weight[RADII], node[ANGLES], weight[ANGLES];
  double direction[ANGLES * ANGLES][3];
  ace_gauss_legendre(RADII, from, to, radius, radial_weight);
  ace_gauss_legendre(ANGLES, 0, 1, node, weight);
  for (int n = 0; n < ANGLES * ANGLES; n++) {
    const double z = node[n / ANGLES], across = sqrt(1 - z * z);
    direction[n][0] = across * cos(ACE_PI / 2 * node[n % ANGLES]);
    direction[n][1] = across * sin(ACE_PI / 2 * node[n % ANGLES]);
    direction[n][2] = z;
  }
  for (int i = 0; i < RADII; i++) {
    const double r = radius[i];
    const ace_spectral t = ace_gaussians_transform(on->gaussians, on->level, r * r);
    for (int n = 0; n < ANGLES * ANGLES; n++) {
      const double k[3] = {r * direction[n][0], r * direction[n][1], r * direction[n][2]};
      const double lost = radial_weight[i] * weight[n / ANGLES] * weight[n % ANGLES] * r * r /
                          (2 * ACE_PI * ACE_PI) * lost_share(on, k);
      sum->potential += lost * t.value;
      for (int a = 0; a < 3; a++)
        sum->virial[a] += lost * (t.value + 2 * k[a] * k[a] * t.slope);
    }
  }
}

ace_constant_term ace_self_term_of(const ace_mesh *mesh, const ace_influence *influence,
                                   const ace_lattice *lattice) {
  ace_constant_term sum = {0, {0}};
  if (ace_is_fitted(&influence->below->kernel)) /* it has next to nothing beyond its band */
    return sum;
  for (int level = 0; level < mesh->levels; level++) {
    const bool is_coarsest = level == mesh->levels - 1;
    grid on = {influence->below,
               level,
               ace_mesh_spline(mesh),
               {0},
               is_coarsest ? influence->extent.wavenumber : INFINITY};
    double edge = on.longest_k;
    for (int a = 0; a < 3; a++) {
      on.spacing[a] = ldexp(ace_mesh_spacing(mesh, lattice, a), level);
      edge = fmin(edge, ACE_PI / on.spacing[a]);
    }
    /* The integrand jumps at the edge and at the last mode, so shells end there. */
    const double last = shortest_wave * influence->below->kernel.g;
    add_shell(&on, 0.3 * edge, edge, &sum);
    add_shell(&on, edge, ace_last_mode * edge, &sum);
    const double first = ace_last_mode * edge, step = 1.5;
    for (int n = 0; first * pow(step, n) < last; n++)
      add_shell(&on, first * pow(step, n), first * pow(step, n + 1), &sum);
  }
  return sum;
}

ace_constant_term ace_self_term_strained(ace_constant_term term, double factor,
                                         const ace_lattice *from, const ace_lattice *to) {
  for (int a = 0; a < to->periodic && term.potential != 0; a++)
    factor *= pow(to->vector[a][a] / from->vector[a][a], -term.virial[a] / term.potential);
  return (ace_constant_term){
      factor * term.potential,
      {factor * term.virial[0], factor * term.virial[1], factor * term.virial[2]}};
}
