/* Trees of a given shape on four ranks, against the Ewald sum: every way to share the
 * coarsest grid, and halos and entry levels that the planner would not choose for so few charges.
 */
#include "support.h"

#include "ewald/ewald.h"
#include "separable/separable.h"
#include "system/anchor.h"

#include <mpi.h>

static sample s, mine;
static ace_context context = {.ranks = 1, .threads = 1};

static void must(ace_status status) {
  if (status != ACE_OK) {
    check(false, context.message);
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
}

/* In columns along z, of which the last is empty. */
static void deal(void) {
  box(&mine, "fff", 0, 0, 0);
  mine.cell = s.cell;
  for (size_t i = 0; i < s.count; i++) {
    const int column = s.x[i][0] < 0.45 * s.cell.vector[0][0] ? s.x[i][1] > 9 : 2;
    if (column == context.rank)
      add_atom(&mine, s.x[i][0], s.x[i][1], s.x[i][2], s.q[i]);
  }
}

static void compare(const char *what, ace_mesh mesh, ace_kernel kernel, const double spacings[3]) {
  ace_pool pool = {.context = &context};
  ace_system system = {0};
  ace_solver solver = {0};
  ace_solution solution = {0};
  ace_fields exact = {0};
  ace_anchor anchor;
  mesh.tile_leaves = 1, mesh.span = 2, mesh.precision = sizeof(double), mesh.tolerance = 1e-8;
  memcpy(mesh.spacings, spacings, sizeof mesh.spacings);
  mesh.open_spacing = 0.25 / kernel.g;
  ace_choice choice = {&ace_separable_backend, kernel, .precision = mesh.precision};
  memcpy(choice.parameters, &mesh, sizeof mesh);
  for (unsigned round = 0; round < 2; round++) { /* the second outgrows the lists of the first */
    const unsigned want = ACE_WANT_POTENTIAL | (round ? ACE_WANT_POINT_VIRIAL : ACE_WANT_VIRIAL);
    deal();
    for (size_t i = 0; i < mine.count; i++)
      mine.x[i][i % 2] += round * ((double)(i % 3) - 1) * 2.5;
    const ace_atoms atoms = atoms_of(&mine);
    must(ace_system_load(&pool, &system, &mine.cell, &atoms, ACE_CHARGED_ATOMS));
    if (round == 0) {
      ace_anchor_place(&anchor, &system, 1);
      must(ace_solver_init(&context, &solver, &choice, &system));
    }
    must(ace_solver_run(&solver, &system, want, &pool, &solution));
    const ace_fields got = solution.of[0];
    must(ace_fields_reset(&pool, &exact, got.source, system.count, want));
    must(ace_ewald_add(&context, &choice, &system, &exact));
    double worst[2] = {0, 0}, virial[6];
    for (size_t i = 0; i < system.count; i++) {
      worst[0] = fmax(worst[0], fabs(got.potential[i] - exact.potential[i]));
      for (int c = 0; c < 6; c++) {
        worst[0] = fmax(worst[0], fabs(got.field[i][c / 2] - exact.field[i][c / 2]));
        worst[1] += round ? fabs(got.point_virial[i][c] - exact.point_virial[i][c]) : 0;
      }
    }
    for (int c = 0; c < 6; c++)
      virial[c] = got.virial[c] - exact.virial[c];
    ace_sum(&context, virial, 6);
    for (int c = 0; c < 6; c++)
      worst[1] += fabs(virial[c]);
    check_below(worst[0], 2e-6, "%s, %d levels, %d x %d pencils: fields", what, mesh.levels,
                mesh.pencils[0], mesh.pencils[1]);
    check_below(worst[1] / (double)s.count, 2e-6, "and virial");
  }
  ace_solver_free(&solver);
  ace_pool_free(&pool);
}

static void dense(const char *boundary, double tilt, int levels, int a, int b, double nz) {
  box(&s, boundary, 40, 19, 23);
  s.cell.vector[1][0] = s.cell.vector[2][0] = s.cell.vector[2][1] = tilt;
  scatter(&s, 60, 1, 0.1, 1);
  compare(boundary, (ace_mesh){.order = 8, .is_direct = true, .levels = levels, .pencils = {a, b}},
          (ace_kernel){.g = 0.3}, (double[]){levels > 1 ? 52 : 49, 24, nz});
}

static void thin(const char *boundary, double tilt, double kappa, bool is_direct) {
  drop_in_vapour(&s, boundary, tilt, 70, 30);
  compare("vapour",
          (ace_mesh){.order = is_direct ? 8 : 14,
                     .is_direct = is_direct,
                     .levels = 4,
                     .is_adaptive = true,
                     .pencils = {2, 2}},
          (ace_kernel){kappa, .g = 0.3}, (double[]){368, 368, 368});
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm world = MPI_COMM_WORLD;
  must(ace_comm_open(&context, &world));
  select_cases(argc, argv);
  seed(16);
  CASE(dense("ppp", 0, 1, 2, 2, 32));
  CASE(dense("ppp", 0, 1, 1, 4, 29));
  CASE(dense("ppp", 4, 1, 3, 1, 32));
  CASE(dense("ppp", 4, 1, 2, 2, 32));
  CASE(dense("ppp", 4, 3, 1, 1, 28));
  CASE(dense("ppf", 0, 2, 2, 2, 0));
  CASE(dense("fff", 0, 2, 1, 3, 0));
  CASE(thin("ppp", 60, 0, true));
  CASE(thin("ppp", 0, 0.01, false));
  CASE(thin("fff", 0, 0.02, true));
  ace_comm_close(&context);
  MPI_Finalize();
  return verdict();
}
