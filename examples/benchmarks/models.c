/* Sets the planner's models beside measurements, on charges placed at random.
 *
 *     models passes   each pass of the long range against its multiply-adds and the core's peak
 *     models prices   the prices of src/models/costs.c, fitted again
 *     models errors   measured over estimated errors; it fails if a model is far off
 *     models ranks P N  the seconds, messages, bytes and collectives that the cost model expects of
 *                       the busiest of P ranks, with N atoms of water each
 *
 * ACE_PERIODIC_ISA chooses the instruction set. */
#include "models/errors.h"
#include "planner/measure.h"
#include "separable/separable.h"
#include "system/anchor.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const double usual_g = 0.31, usual_cutoff = 10; /* water's at an accuracy of 1e-5 */

static ace_context context = {.ranks = 1, .ranks_on_node = 1, .threads = 1};
static ace_pool pool = {.context = &context};
static ace_system charges;
static ace_request request = {.backend = &ace_separable_backend,
                              .tight_backend = &ace_separable_backend,
                              .period_growth = 1,
                              .system = &charges,
                              .ranks = 1};
static ace_solver solver;
static ace_solution solution;

static void must(ace_status status) {
  if (status != ACE_OK) {
    (void)fprintf(stderr, "%s\n", context.message);
    exit(EXIT_FAILURE);
  }
}

/* A periodic cube, filled in layers as LAMMPS sorts its atoms. */
static void scatter(double edge, double density) {
  static double(*x)[3], *q;
  static ace_atoms atoms;
  const size_t count = (size_t)(density * edge * edge * edge), rows = (size_t)(edge / 6);
  must(ace_reserve(&pool, &x, count, sizeof *x));
  must(ace_reserve(&pool, &q, count, sizeof *q));
  for (size_t i = 0; i < count; i++) {
    size_t bin = i * rows * rows * rows / count;
    for (int a = 0; a < 3; a++, bin /= rows) {
      double within = ace_key_hash((ace_key){{(int32_t)i, a, 0}, 0}) / 0x1p32;
      if (a == 0) /* no two are very close, which would need double */
        within = fmod((double)(i * rows * rows * rows) / (double)count, 1);
      x[i][a] = ((double)(bin % rows) + within) * edge / (double)rows;
    }
    q[i] = ace_key_hash((ace_key){{(int32_t)i, 3, 0}, 0}) % 2 ? 1 : -1;
  }
  const ace_cell cell = {.vector = {{edge}, {0, edge}, {0, 0, edge}}, .periodic = {1, 1, 1}};
  atoms = (ace_atoms){.count = count, .position = x[0], .charge = q};
  must(ace_system_load(&pool, &charges, &cell, &atoms, ACE_CHARGED_ATOMS));
  must(ace_density_count(&context, &charges, usual_cutoff, true, &request.density));
  ace_anchor_place(&(ace_anchor){0}, &charges, 2);
}

static ace_choice choice_for(ace_mesh mesh, double spacings) {
  mesh.precision = mesh.precision ? mesh.precision : sizeof(float);
  mesh.tolerance = mesh.tolerance > 0 ? mesh.tolerance : 1e-5;
  mesh.pencils[0] = mesh.pencils[1] = 1;
  mesh.spacings[0] = mesh.spacings[1] = mesh.spacings[2] = spacings;
  mesh.open_spacing = charges.lattice.vector[0][0] / spacings;
  ace_choice choice = {
      &ace_separable_backend, {.g = usual_g}, usual_cutoff, .precision = mesh.precision};
  memcpy(choice.parameters, &mesh, sizeof mesh);
  return choice;
}

static ace_mesh direct(int order, int levels) {
  return (ace_mesh){
      .order = order, .tile_leaves = 1, .span = 2, .is_direct = true, .levels = levels};
}

/* ---- Time ---- */

enum { SORT, C2M, SHIFTS, M2L, COARSEST, L2O, PASSES, PEAK = PASSES, NEAR };

static void run_pass(int pass) {
  ace_separable *state = solver.state;
  ace_tree *tree = state ? &state->tree : NULL;
  static _Alignas(64) float a[48 * 48], b[48 * 48], c[48 * 48];
  if (pass == NEAR || !tree) {
    charges.version++;
    must(ace_solver_run(&solver, &charges, 0, &pool, &solution));
  } else if (pass == PEAK) {
    for (int n = 0; n < 100; n++)
      tree->simd->multiply(c, 48, (ace_matrix){a, 48, 1}, b, 48, 48, 48, 48);
  } else if (pass == SORT) {
    must(ace_tiles_map(&tree->pool, &tree->level[0].tiles, tree->simd, &tree->mesh, 0, &charges,
                       (ace_level_points){charges.count, charges.x}, &(bool){false}));
    ace_tiles_set_strengths(&context, &tree->level[0].tiles, tree->mesh.precision, charges.q,
                            charges.count, 1);
  } else if (pass == C2M) {
    ace_tree_ascend(tree, 0);
  } else if (pass == COARSEST) {
    for (int l = 1; l < tree->mesh.levels; l++)
      memset(tree->level[l].moments, 0, (size_t)tree->level[l].touched * ACE_BLOCK * sizeof(float));
    ace_reciprocal_forward(&state->reciprocal);
    ace_reciprocal_backward(&state->reciprocal, -1);
  } else if (pass == L2O) {
    ace_tree_observe(tree, 0, &(ace_observers){.field = solution.of->field});
  }
  for (int l = 0; tree && l + 1 < tree->mesh.levels; l++) {
    if (pass == M2L)
      ace_translation_apply(&state->translation[l], -1);
    if (pass == SHIFTS) {
      ace_tree_ascend(tree, l + 1);
      ace_tree_descend(tree, l);
    }
  }
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return 1e9 * (double)t.tv_sec + (double)t.tv_nsec;
}

/* The best nanoseconds of each pass, which take turns as they do in an evaluation. */
static void time_passes(ace_choice choice, double time[NEAR + 1]) {
  enum { ROUNDS = 25 };
  must(ace_solver_init(&context, &solver, &choice, &charges));
  must(ace_solver_run(&solver, &charges, 0, &pool, &solution));
  for (int pass = 0; pass <= NEAR; pass++)
    time[pass] = INFINITY;
  for (int round = 0; round < ROUNDS; round++)
    for (int pass = solver.state ? 0 : NEAR; pass <= (solver.state ? PEAK : NEAR); pass++) {
      const double start = now();
      run_pass(pass);
      time[pass] = fmin(time[pass], now() - start);
    }
}

static ace_work work_of(const ace_choice *choice) {
  const ace_mesh mesh = ace_mesh_of(choice);
  ace_work work = {{0}};
  ace_count_tree(&request, &mesh, usual_g, &work);
  ace_count_reciprocal(&request, &mesh, &(ace_kernel){.g = usual_g}, &work);
  return work;
}

static double products_in(const ace_sweep *sweep, const ace_operator *op) {
  double rows = 0;
  for (int axis = 0; axis < 3; axis++)
    for (int e = 0; e < sweep->pass[axis].entries; e++)
      rows += (double)op[sweep->pass[axis].entry[e].op].rows;
  return rows * ACE_BLOCK;
}

static void show_passes(const char *name, double edge, double density, ace_mesh mesh,
                        double spacings) {
  static const char *const names[] = {"sorting", "C2M",           "M2M and L2L",
                                      "M2L",     "coarsest grid", "L2O"};
  double time[NEAR + 1];
  scatter(edge, density);
  const ace_choice choice = choice_for(mesh, spacings);
  time_passes(choice, time);
  const double p = mesh.order, n = charges.charges, peak = 100 * 48 * 48 * 48 / time[PEAK];
  double products[PASSES] = {[C2M] = n * p * p * p,
                             [L2O] = 2 * n * p * p * p,
                             [COARSEST] = work_of(&choice).of[ACE_TRANSFORM_PRODUCTS]};
  const ace_separable *state = solver.state;
  const ace_tree *tree = &state->tree;
  for (int l = 0; l + 1 < mesh.levels; l++) {
    products[SHIFTS] += products_in(&tree->level[l + 1].m2m, tree->m2m) +
                        products_in(&tree->level[l].l2l, tree->l2l);
    for (int gaussian = 0; gaussian < state->shared.gaussians.count; gaussian++)
      products[M2L] += products_in(&tree->level[l].m2l, state->translation[l].op[gaussian][0]);
  }
  printf("\n%s: %.0f charges, %s, peak %.0f multiply-adds per ns\n\n"
         "| pass | multiply-adds per charge | ns per charge | share of the peak "
         "|\n|---|--:|--:|--:|\n",
         name, n, tree->simd->name, peak);
  for (int pass = 0; pass < PASSES; pass++)
    if (pass == SORT || products[pass] > 0)
      printf("| %s | %.0f | %.0f | %.0f%% |\n", names[pass], products[pass] / n, time[pass] / n,
             100 * products[pass] / time[pass] / peak);
}

static void show_price(const char *name, int kind, double price) {
  printf("%-18s %7.3g ns, listed as %g\n", name, price, request.price.of[kind]);
}

/* Two kinds of work share some passes. Two cases then give both prices. */
static void show_two(const char *const name[2], const int kind[2], const ace_work work[2],
                     const double time[2]) {
  const double determinant =
      work[0].of[kind[0]] * work[1].of[kind[1]] - work[0].of[kind[1]] * work[1].of[kind[0]];
  for (int k = 0; k < 2; k++)
    show_price(name[k], kind[k],
               (time[k] * work[1 - k].of[kind[1 - k]] - time[1 - k] * work[k].of[kind[1 - k]]) /
                   determinant);
}

static void fit_prices(void) {
  double t[NEAR + 1], time[2];
  ace_work work[2];
  for (int n = 0; n < 2; n++) {
    scatter(90, n ? 0.01 : 0.1);
    const ace_choice choice = choice_for(direct(8, 1), 64);
    time_passes(choice, t);
    work[n] = work_of(&choice);
    time[n] = t[C2M] + t[L2O];
    if (n == 0)
      show_price("points", ACE_POINTS, t[SORT] / work[n].of[ACE_POINTS]);
  }
  show_two((const char *[]){"spline rows", "window rows"},
           (int[]){ACE_SPLINE_ROWS, ACE_WINDOW_ROWS}, work, time);

  scatter(90, 0.1);
  ace_choice choice =
      choice_for((ace_mesh){.order = 12, .tile_leaves = 1, .span = 2, .levels = 2}, 64);
  time_passes(choice, t);
  work[0] = work_of(&choice);
  const double for_windows = work[0].of[ACE_WINDOW_ROWS] * request.price.of[ACE_WINDOW_ROWS];
  show_price("leaf products", ACE_LEAF_PRODUCTS,
             (t[C2M] + t[L2O] - for_windows) / work[0].of[ACE_LEAF_PRODUCTS]);
  show_price("sweep products", ACE_SWEEP_PRODUCTS,
             (t[M2L] + t[SHIFTS]) / work[0].of[ACE_SWEEP_PRODUCTS]);

  for (int n = 0; n < 2; n++) {
    scatter(n ? 68 : 180, 0.002);
    choice = choice_for(direct(6, 1), n ? 48 : 128);
    time_passes(choice, t);
    work[n] = work_of(&choice);
    time[n] = t[COARSEST];
  }
  show_two((const char *[]){"transform products", "transform values"},
           (int[]){ACE_TRANSFORM_PRODUCTS, ACE_TRANSFORM_VALUES}, work, time);

  scatter(70, 0.1);
  for (int n = 0; n < 2; n++) {
    choice = (ace_choice){.kernel.g = usual_g,
                          .cutoff = n ? 6 : 11,
                          .has_short_range = true,
                          .precision = sizeof(float),
                          .budget = 1};
    ace_choose_near(&choice, &request.density);
    choice.near.tolerance = 1e-7;
    time_passes(choice, t);
    work[n] = ace_count_near(&request.density, charges.charges, choice.cutoff, 0);
    time[n] = t[NEAR];
  }
  printf("With atoms at rest, which leaves out the lists:\n");
  show_two((const char *[]){"near lanes", "near points"}, (int[]){ACE_NEAR_LANES, ACE_NEAR_POINTS},
           work, time);
}

static void model_ranks(int ranks, double atoms) {
  const double density = 0.1, q2 = 0.359, screening = 0.27, budget = 7.4e-6, collectives = 3;
  const double edge = cbrt(ranks * atoms / density);
  charges = (ace_system){.lattice = {3, .vector = {{edge}, {0, edge}, {0, 0, edge}}},
                         .charges = ranks * atoms};
  request.density = (ace_density){usual_cutoff,
                                  {usual_cutoff, usual_cutoff, usual_cutoff},
                                  .number = density,
                                  .mean_q2 = q2,
                                  .squared_charge = q2 * q2 * density};
  for (int n = 0; n < ACE_DENSITY_OCTAVES; n++)
    request.density.octave[n].boxes = request.density.octave[n].crowded =
        pow(ceil(ldexp(edge / usual_cutoff, -n)), 3);
  request.ranks = ranks;
  ace_choice choice = {
      .kernel.g = usual_g, .precision = sizeof(float), .budget = budget, .screening = screening};
  ace_mesh_choose(&request, &choice);
  ace_work work = work_of(&choice);
  const double messages = work.of[ACE_MESSAGES], bytes = work.of[ACE_BYTES];
  const double on_the_network =
      1000 * messages + bytes / 5; /* the rest of their price is packing */
  printf("%g %g %g %g\n",
         1e-9 * (ace_cost_of(&request.price, sizeof(float), &work) - on_the_network), messages,
         bytes, collectives);
}

/* ---- Errors ---- */

static bool is_near(const char *name, double measured, double estimated, double least) {
  const double ratio = measured / estimated;
  printf("%-44s %.2g, which is %.2f of the estimate\n", name, measured, ratio);
  return ratio >= least && ratio <= 1.5;
}

static bool compare_errors(void) {
  static const ace_mesh meshes[] = {{.order = 4, .tile_leaves = 1, .span = 2, .is_direct = true},
                                    {.order = 6, .tile_leaves = 1, .span = 2, .is_direct = true},
                                    {.order = 8, .tile_leaves = 1, .span = 2, .is_direct = true},
                                    {.order = 8, .tile_leaves = 2, .span = 2},
                                    {.order = 12, .tile_leaves = 1, .span = 2},
                                    {.order = 16, .tile_leaves = 1, .span = 3}};
  scatter(58, 0.02);
  ace_reference reference = {&pool, .request = &request};
  ace_choice choice = choice_for(meshes[0], 40);
  ace_measurement found;
  must(ace_measure_real_space(&reference, &choice, &found));
  bool holds = is_near("real space", found.real_space.force,
                       ace_estimate_real_space(&request.density, choice.kernel, usual_cutoff), 0.7);
  for (size_t n = 0; n < 2 * sizeof meshes / sizeof *meshes; n++) {
    ace_mesh mesh = meshes[n / 2];
    mesh.levels = 1 + (int)(n % 2);
    mesh.precision = sizeof(double);
    if (mesh.levels == 1 && mesh.is_direct && mesh.order > 4)
      mesh.curvature = ace_spline_curvature(mesh.order, usual_g * 58 / 40);
    const ace_force_spectrum spectrum = ace_estimate_spectrum(&request.density, choice.kernel);
    const double estimate = ace_estimate_mesh(&spectrum, &mesh, 58.0 / 40);
    mesh.tolerance = ace_estimate_tolerance(&request.density, choice.kernel, estimate);
    choice = choice_for(mesh, 40);
    choice.budget = estimate;
    must(ace_solver_init(&context, &solver, &choice, &charges));
    must(ace_measure_solver(&reference, &solver, &found));
    char name[80];
    (void)snprintf(name, sizeof name, "order %d, leaves of %d, %d levels", mesh.order,
                   ace_mesh_leaf_edge(&mesh), mesh.levels);
    /* Each level adds half of what the one below does to the squared error. */
    holds &= is_near(name, found.own.force, estimate * sqrt(2 - ldexp(1, 1 - mesh.levels)), 0.5);
  }
  holds &= is_near("long-range force", found.long_range,
                   ace_estimate_force(&request.density, choice.kernel), 0.7);
  choice = choice_for(direct(8, 1), 96);
  choice.budget = 1e-9;
  must(ace_solver_init(&context, &solver, &choice, &charges));
  must(ace_measure_solver(&reference, &solver, &found));
  holds &= is_near("rounding", found.own.force,
                   ace_estimate_rounding(&request.density, choice.kernel, usual_cutoff), 0.03);
  return holds;
}

int main(int argc, char **argv) {
  const char *part = argc > 1 ? argv[1] : "";
  bool holds = true;
  must(ace_costs_prices(&context, &request.price));
  if (strcmp(part, "passes") == 0) {
    show_passes("As for water", 71, 0.1, direct(6, 1), 56);
    show_passes("As for a large crystal", 135, 0.045, direct(8, 3), 96);
  } else if (strcmp(part, "prices") == 0) {
    fit_prices();
  } else if (strcmp(part, "ranks") == 0 && argc == 4) {
    model_ranks((int)strtol(argv[2], NULL, 10), strtod(argv[3], NULL));
  } else {
    holds = strcmp(part, "errors") == 0 && compare_errors();
    if (strcmp(part, "errors") != 0)
      (void)fprintf(stderr, "usage: models passes|prices|errors|ranks P N\n");
  }
  ace_solver_free(&solver);
  ace_pool_free(&pool);
  return holds ? EXIT_SUCCESS : EXIT_FAILURE;
}
