/* The search for the cheapest mesh whose estimated error is within the budget. */
#include "kernel/fitted_split.h"
#include "models/errors.h"
#include "separable/coarsest/influence.h"
#include "separable/models.h"

/* The range of g * spacing. Below it the stencils are too long, and above it float is poor. */
static const double finest = 0.08, coarsest = 0.75;
/* The share of the usual tolerance for tight fits. It costs about one more Gaussian a level. */
static const double tight_share = 0.06;

/* The meshes to try. Wide leaves have the orders that fill the rows of the vector kernels. */
static const ace_mesh meshes[] = {{.order = 4, .tile_leaves = 1, .span = 2, .is_direct = true},
                                  {.order = 5, .tile_leaves = 1, .span = 2, .is_direct = true},
                                  {.order = 6, .tile_leaves = 1, .span = 2, .is_direct = true},
                                  {.order = 7, .tile_leaves = 1, .span = 2, .is_direct = true},
                                  {.order = 8, .tile_leaves = 1, .span = 2, .is_direct = true},
                                  {.order = 6, .tile_leaves = 1, .span = 2},
                                  {.order = 6, .tile_leaves = 2, .span = 2},
                                  {.order = 8, .tile_leaves = 1, .span = 2},
                                  {.order = 8, .tile_leaves = 2, .span = 2},
                                  {.order = 12, .tile_leaves = 1, .span = 2},
                                  {.order = 12, .tile_leaves = 1, .span = 3},
                                  {.order = 16, .tile_leaves = 1, .span = 2},
                                  {.order = 16, .tile_leaves = 1, .span = 3}};

typedef struct {
  ace_mesh mesh;
  double cost;
} candidate;

static void keep_cheaper(candidate *best, candidate other) {
  *best = other.cost < best->cost ? other : *best;
}

/* The widest spacing that keeps the waves of the long range. A fitted split has none beyond its
 * band. The Gaussian one may lose some, while their virial is small. */
static double spacing_for_waves(const ace_kernel *kernel, double most_self_virial) {
  double low = finest / kernel->g, high = coarsest / kernel->g;
  if (ace_is_fitted(kernel))
    return ACE_PI / ace_split_band(kernel);
  for (int halving = 0; halving < 10 && most_self_virial > 0; halving++) {
    const double spacing = sqrt(low * high);
    *(ace_estimate_self_virial(*kernel, spacing) <= most_self_virial ? &low : &high) = spacing;
  }
  return most_self_virial > 0 ? low : high;
}

typedef struct {
  ace_kernel kernel;
  ace_force_spectrum spectrum;
  double error, spacing; /* the largest that are allowed */
} limits;

/* With `is_sharpened`, it also sets the mesh's curvature. */
static bool fits(const limits *most, ace_mesh *mesh, bool is_sharpened, double spacing) {
  mesh->curvature = is_sharpened ? ace_spline_curvature(mesh->order, most->kernel.g * spacing) : 0;
  return ace_estimate_mesh(&most->spectrum, mesh, spacing) <= most->error;
}

/* Zero if no spacing is within the limits. */
static double widest_spacing(const limits *most, ace_mesh *mesh, bool is_sharpened) {
  double low = finest / most->kernel.g, high = most->spacing;
  if (fits(most, mesh, is_sharpened, high))
    return high;
  for (int halving = 0; halving < 9; halving++) {
    const double spacing = sqrt(low * high);
    *(fits(most, mesh, is_sharpened, spacing) ? &low : &high) = spacing;
  }
  return fits(most, mesh, is_sharpened, low) ? low : 0;
}

/* Rounds each period up to a whole number of leaves, and of spacings on every level. That makes the
 * energy continuous across the faces of the cell. It is not done if it would waste over a third. A
 * single grid is transformed in whole blocks along z, so there it rounds up to those. */
static void fit_periods(const ace_request *request, double spacing, ace_mesh *mesh) {
  const double most_waste = 1.35;
  const ace_lattice *lattice = &request->system->lattice;
  mesh->open_spacing = spacing;
  for (int a = 0; a < lattice->periodic; a++) {
    const double unit = a == 2 && mesh->levels == 1
                            ? ACE_EDGE
                            : fmax(ace_mesh_leaf_edge(mesh), ldexp(1, mesh->levels - 1));
    const double needed = request->period_growth * lattice->vector[a][a] / spacing;
    const double whole = unit * ceil(needed / unit);
    mesh->spacings[a] = mesh->levels == 1 || whole < most_waste * needed ? whole : needed;
  }
}

static int next_count(int count) {
  return count + 1 + count / 8;
}

/* Chooses how many ranks share the coarsest grid. More divide the work, but send more. */
static candidate choose_pencils(const ace_request *request, const ace_kernel *kernel,
                                ace_mesh mesh) {
  enum { MOST_PARTS = 512 };
  candidate best = {mesh, INFINITY};
  int *parts = mesh.pencils;
  for (parts[1] = 1; parts[1] <= ace_imin(request->ranks, MOST_PARTS);
       parts[1] = next_count(parts[1])) {
    const int most = ace_imin(request->ranks / parts[1], MOST_PARTS);
    for (int trial = 1; trial < next_count(most); trial = next_count(trial)) {
      ace_work work = {{0}};
      parts[0] = ace_imin(trial, most);
      ace_count_reciprocal(request, &mesh, kernel, &work);
      keep_cheaper(&best, (candidate){mesh, ace_cost_of(&request->price, mesh.precision, &work)});
    }
  }
  return best;
}

/* Chooses whether the tree is adaptive. A point that changes its level then makes a small jump in
 * the energy, so the gain must be clear. */
static candidate choose_adaptivity(const ace_request *request, const ace_kernel *kernel,
                                   ace_mesh mesh) {
  const double least_gain = 1.1, least_saving = 1e6; /* nanoseconds */
  const candidate shared = choose_pencils(request, kernel, mesh);
  candidate best = {mesh, INFINITY};
  mesh = shared.mesh;
  for (int is_adaptive = 0; is_adaptive <= (mesh.levels > 1); is_adaptive++) {
    ace_work work = {{0}};
    mesh.is_adaptive = is_adaptive;
    ace_count_tree(request, &mesh, kernel->g, &work);
    const double cost = shared.cost + ace_cost_of(&request->price, mesh.precision, &work);
    keep_cheaper(&best, (candidate){mesh, is_adaptive ? least_gain * cost + least_saving : cost});
  }
  return best;
}

/* Tries more levels until the coarsest grid would have fewer than two spacings. A number that the
 * user asked for may go three beyond that; further levels would repeat the same few blocks. */
static candidate choose_levels(const ace_request *request, const ace_kernel *kernel, double spacing,
                               ace_mesh mesh) {
  const double most_spacings = 1e9; /* they are numbered by 32-bit integers */
  candidate best = {mesh, INFINITY};
  const int most = request->options.levels ? request->options.levels : ACE_MAX_LEVELS;
  const bool is_single = mesh.curvature > 0 || ace_is_fitted(kernel);
  if (is_single && request->options.levels > 1)
    return best;
  for (mesh.levels = 1; mesh.levels <= (is_single ? 1 : most); mesh.levels++) {
    fit_periods(request, spacing, &mesh);
    double widest = 0;
    for (int a = 0; a < 3; a++)
      widest = fmax(widest, ace_mesh_breadth(&mesh, request->system, a));
    if (widest > most_spacings ||
        (mesh.levels > 1 && ldexp(1, mesh.levels - (request->options.levels ? 3 : 0)) > widest))
      break;
    best.cost = request->options.levels ? INFINITY : best.cost;
    const ace_mode_extent extent = ace_mode_extent_of(&mesh, kernel, request->system);
    if (request->options.levels || ace_mode_extent_fits(&extent))
      keep_cheaper(&best, choose_adaptivity(request, kernel, mesh));
  }
  return best;
}

double ace_mesh_choose(const ace_request *request, ace_choice *choice) {
  const int order = request->options.order;
  const double for_fits = choice->has_tight_fits ? tight_share : 1;
  const ace_kernel kernel = ace_backend_kernel(choice);
  const limits most = {kernel, ace_estimate_spectrum(&request->density, kernel),
                       choice->budget / choice->screening,
                       spacing_for_waves(&kernel, choice->self_virial)};
  candidate best = {.cost = INFINITY};
  for (size_t i = 0; i < sizeof meshes / sizeof *meshes; i++) {
    ace_mesh trial = meshes[i];
    if (order && trial.order != (trial.is_direct ? order : (int)ace_leaf_row(order)))
      continue;
    trial.order = order ? order : trial.order;
    trial.precision = choice->precision;
    trial.tolerance = ace_estimate_tolerance(&request->density, kernel, for_fits * choice->budget);
    /* At order 4, a curvature would make the forces jump from cell to cell. */
    const bool may_sharpen = trial.is_direct && trial.order > 4;
    for (int is_sharpened = may_sharpen; is_sharpened >= 0; is_sharpened--) { /* it wins a tie */
      const double spacing = widest_spacing(&most, &trial, is_sharpened);
      if (spacing > 0)
        keep_cheaper(&best, choose_levels(request, &kernel, spacing, trial));
    }
  }
  memcpy(choice->parameters, &best.mesh, sizeof best.mesh);
  choice->order = best.mesh.order;
  choice->has_fits = best.mesh.levels > 1;
  return best.cost;
}
