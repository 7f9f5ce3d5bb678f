/* The function that assigns charges to the grid: its pieces against its transform, and its error.
 */
#include "support.h"

#include "ewald/ewald.h"
#include "separable/separable.h"
#include "system/anchor.h"

static double piece[ACE_EDGE][ACE_EDGE];

/* A derivative of the weight of grid point j. Beyond the pieces it is zero. */
static double weight(int j, double t, int derivative) {
  double sum = 0;
  for (int k = derivative; k < ACE_EDGE && j >= 0 && j < ACE_EDGE; k++)
    sum += piece[j][k] * pow(t, k - derivative) * tgamma(k + 1) / tgamma(k - derivative + 1);
  return sum;
}

/* By the midpoint rule. Grid point j lies at j + 1 - order/2 - (t + 1)/2 from the charge. */
static double transform(int order, double theta) {
  enum { NODES = 400 };
  double sum = 0;
  for (int j = 0; j < order; j++)
    for (int n = 0; n < NODES; n++) {
      const double x = (n + 0.5) / NODES;
      sum += weight(j, 2 * x - 1, 0) * cos(theta * (j + 1 - order / 2.0 - x)) / NODES;
    }
  return sum;
}

static void pieces(int order, double gh) {
  const ace_spline spline = {order, gh > 0 ? ace_spline_curvature(order, gh) : 0};
  const double t = uniform(-1, 1), theta = uniform(2, 3);
  const int smooth = order == 5 && gh > 0 ? 1 : 2;
  double total = 0, centre = 0, jump = 0;
  ace_spline_pieces(spline, piece);
  for (int j = 0; j < order; j++) {
    total += weight(j, t, 0);
    centre += (j + 1 - order / 2.0) * weight(j, t, 0);
  }
  for (int j = -1; j < order; j++)
    for (int derivative = 0; derivative <= smooth; derivative++)
      jump += fabs(weight(j + 1, 1, derivative) - weight(j, -1, derivative));
  check_below(total - 1, 1e-14, "order %d, gh %.2f: the charge is kept", order, gh);
  check_below(centre - (t + 1) / 2, 1e-14, "and its dipole");
  check_below(jump, 1e-13, "%d derivatives are continuous", smooth);
  const double own = transform(order, theta);
  check_below(ace_spline_power(spline, theta) / (own * own) - 1, 1e-8, "the transform");
  for (int m = -1; m <= 1; m += 2)
    check_below(sqrt(ace_spline_alias(spline, theta, m)) -
                    fabs(transform(order, theta + 2 * PI * m) / own),
                1e-8, "an alias");
}

/* The RMS error of the long-range field on one grid, against the Ewald backend. */
static double error_with(const sample *s, ace_mesh mesh, ace_kernel kernel) {
  ace_context context = {.ranks = 1, .threads = 1};
  ace_pool pool = {.context = &context};
  const ace_atoms atoms = atoms_of(s);
  ace_choice choice = {&ace_separable_backend, kernel, .precision = sizeof(double)};
  ace_system system = {0};
  ace_solver solver = {0};
  ace_solution got = {0};
  ace_fields exact = {0};
  memcpy(choice.parameters, &mesh, sizeof mesh);
  bool runs = !ace_system_load(&pool, &system, &s->cell, &atoms, ACE_CHARGED_ATOMS);
  if (runs)
    ace_anchor_place(&(ace_anchor){0}, &system, 1);
  runs = runs && !ace_solver_init(&context, &solver, &choice, &system) &&
         !ace_solver_run(&solver, &system, 0, &pool, &got) &&
         !ace_fields_reset(&pool, &exact, got.of->source, system.count, 0) &&
         !ace_ewald_add(&context, &choice, &system, &exact);
  double squares = runs ? 0 : NAN;
  for (size_t n = 0; n < 3 * system.count && runs; n++)
    squares += pow(got.of->field[n / 3][n % 3] - exact.field[n / 3][n % 3], 2);
  ace_solver_free(&solver);
  ace_pool_free(&pool);
  return sqrt(squares / (double)s->count);
}

static void gain(const char *boundary, double tilt, double kappa, int order) {
  static sample s;
  const ace_kernel kernel = {kappa, .g = 0.35};
  box(&s, boundary, 20, 18, 16);
  s.cell.vector[1][0] = s.cell.vector[2][1] = tilt;
  scatter(&s, 60, 1, 0.2, 1);
  ace_mesh mesh = {order,
                   .tile_leaves = 1,
                   .span = 2,
                   .levels = 1,
                   .precision = sizeof(double),
                   .is_direct = true,
                   .pencils = {1, 1},
                   .spacings = {20, 18, 16},
                   .open_spacing = 1,
                   .tolerance = 1e-9};
  const double plain = error_with(&s, mesh, kernel);
  mesh.curvature = ace_spline_curvature(order, kernel.g);
  check_below(error_with(&s, mesh, kernel) / plain, 1 / 3.0,
              "%s, order %d: the error over the B-spline's", boundary, order);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  seed(24);
  CASE(pieces(4, 0));
  for (int n = 0; n < 12; n++)
    CASE(pieces(5 + n % 4, n < 4 ? 0 : uniform(0.1, 0.75)));
  CASE(gain("ppp", 0, 0, 6));
  CASE(gain("ppp", 4, 0.2, 8));
  CASE(gain("ppf", 0, 0, 5));
  CASE(gain("pff", 0, 0, 7));
  CASE(gain("fff", 0, 0, 8));
  return verdict();
}
