#include "separable/coarsest/influence.h"
#include "separable/models.h"

double ace_mesh_breadth(const ace_mesh *mesh, const ace_system *system, int axis) {
  return axis < system->lattice.periodic ? mesh->spacings[axis]
                                         : ace_system_span(system, axis) / mesh->open_spacing + 2;
}

/* The edge of the boxes that decide entry levels, in octaves of the histogram. */
static double entry_octave(const ace_request *request, const ace_mesh *mesh, double g, int level) {
  const double octave = log2(2 * ace_mesh_range(mesh, g) / request->density.edge) + level;
  return fmin(fmax(octave, 0), ACE_DENSITY_OCTAVES - 1);
}

/* A sphere holds 4.2 boxes. The histogram has only whole octaves, so its pairs are rescaled. */
static double missed_pairs_on(const ace_request *request, const ace_mesh *mesh, double g,
                              int level) {
  const double octave = entry_octave(request, mesh, g, level), whole = round(octave);
  return 4.2 * request->density.octave[(int)whole].sparse_pairs * pow(8, octave - whole);
}

/* The blocks of a level on all ranks, or without `spill` the tiles. */
static double blocks_on(const ace_request *request, const ace_mesh *mesh, double g, int level,
                        int spill) {
  const int number = (int)round(entry_octave(request, mesh, g, level));
  const ace_density_octave *octave = &request->density.octave[number];
  /* The boxes beside n crowded ones: about 12 n^(2/3), if those form a loose heap. */
  const double beside = 12 * pow(octave->crowded, 2.0 / 3);
  double filled = mesh->is_adaptive ? fmin(octave->boxes, octave->crowded + beside) : octave->boxes;
  double all = 1;
  for (int a = 0; a < 3; a++) {
    const double edge =
        ldexp(ACE_EDGE * ace_mesh_spacing(mesh, &request->system->lattice, a), level);
    const double across =
        ceil(ldexp(ace_mesh_breadth(mesh, request->system, a), -level) / ACE_EDGE) + spill;
    all *= across;
    filled *= fmin(across, fmax(ldexp(request->density.box[a], number) / edge, 1 + spill));
  }
  return fmin(all, filled);
}

/* A rank's share of some tiles or blocks. It is a cube, plus those that its faces cut. */
static double share_of(const ace_request *request, double all, double cut) {
  return request->ranks > 1 ? fmin(all, pow(cbrt(all / request->ranks) + cut, 3)) : all;
}

static void count_leaves(const ace_request *request, const ace_mesh *mesh, double g,
                         ace_work *work) {
  const double points = request->system->charges / request->ranks, p = mesh->order;
  const double all = fmin(blocks_on(request, mesh, g, 0, 0), request->system->charges);
  const double tiles = share_of(request, all, 1);
  work->of[ACE_POINTS] += points;
  if (mesh->is_direct) {
    work->of[ACE_SPLINE_ROWS] += points * p * p;
    work->of[ACE_WINDOW_ROWS] += tiles * 2 * ace_square(ACE_EDGE + p - 1);
    return;
  }
  const double row = (double)ace_leaf_row(mesh->order), t = mesh->tile_leaves;
  const double window = ACE_EDGE * mesh->span, wide = t * row;
  const double merging =
      t * p * 16 * (mesh->span - 1) * (wide * wide + wide * window + window * window);
  const double splitting = 16 * window * (16 * 16 + 16 * window + window * window);
  const double idle_lanes = 0.5 * ACE_LANES * tiles * t * t * t;
  work->of[ACE_WINDOW_ROWS] += tiles * mesh->span * window * window;
  /* C2M takes 30% more for its polynomials. L2O takes two products, and 10% more. */
  work->of[ACE_LEAF_PRODUCTS] += tiles * (merging + splitting) + 1.3 * points * row * row * p +
                                 2.2 * (points + idle_lanes) * p * p * p;
}

static void count_level(const ace_request *request, const ace_mesh *mesh, double g, int level,
                        ace_work *work) {
  const double gaussians = ace_gaussians_for(mesh->tolerance);
  const double reach = ace_mesh_range(mesh, sqrt(0.5) * g) / mesh->open_spacing; /* the mean */
  const double shifts = 2 * (ace_mesh_spline(mesh).order + ACE_EDGE);            /* M2M and L2L */
  const double mirrored_rows = ACE_EDGE / 2.0 + reach;
  const double all = blocks_on(request, mesh, g, level, mesh->span - 1);
  const double blocks = share_of(request, all, 0.5);
  work->of[ACE_SWEEP_PRODUCTS] += blocks * ACE_BLOCK * (3 * gaussians * mirrored_rows + shifts);
  if (mesh->is_adaptive)
    work->of[ACE_MISSED_PAIRS] += missed_pairs_on(request, mesh, g, level) / request->ranks;
  if (request->ranks == 1)
    return;
  /* Moments go to the owners around, and locals come back. Each pass has a halo on both sides. */
  const double across = cbrt(blocks), halo = fmin(2 * ceil(reach / ACE_EDGE + 1), cbrt(all));
  const double passes = 1 + 2 * gaussians, others = request->ranks - 1;
  work->of[ACE_MESSAGES] += 2 * fmin(others, 26) + passes * fmin(cbrt(others), halo / across + 1);
  work->of[ACE_BYTES] +=
      across * across * (6 + passes * halo) * ACE_BLOCK * (double)mesh->precision;
}

void ace_count_tree(const ace_request *request, const ace_mesh *mesh, double g, ace_work *work) {
  enum { MESSAGES_FOR_MISSED_PAIRS = 60 }; /* a few collectives, and the halo */
  count_leaves(request, mesh, g, work);
  for (int level = 0; level < mesh->levels - 1; level++)
    count_level(request, mesh, g, level, work);
  if (!mesh->is_adaptive)
    return;
  work->of[ACE_ADAPTIVE_POINTS] += request->system->charges / request->ranks * mesh->levels / 2;
  work->of[ACE_MESSAGES] += request->ranks > 1 ? MESSAGES_FOR_MISSED_PAIRS : 0;
}

void ace_count_reciprocal(const ace_request *request, const ace_mesh *mesh,
                          const ace_kernel *kernel, ace_work *work) {
  const ace_mode_extent extent = ace_mode_extent_of(mesh, kernel, request->system);
  const double parts[2] = {mesh->pencils[0], mesh->pencils[1]}, precision = (double)mesh->precision;
  const double spill = ace_mesh_spline(mesh).order - 1;
  double n[3], window[3];
  for (int a = 0; a < 3; a++) {
    const double breadth = ldexp(ace_mesh_breadth(mesh, request->system, a), 1 - mesh->levels);
    const bool wraps = a < request->system->lattice.periodic && fmod(breadth, a < 2 ? 1 : 8) == 0;
    n[a] = wraps ? breadth : breadth + spill + (a < 2 ? 0 : ACE_EDGE / 2.0);
    window[a] = fmin(n[a], breadth / cbrt(request->ranks) + spill + (a < 2 ? 3 : ACE_EDGE + 3));
  }
  /* The share of the busiest pencil. A circle fills 0.8 of its square. */
  const double y = ceil(n[1] / parts[0]), z = ACE_EDGE * ceil(n[2] / ACE_EDGE / parts[1]);
  const double h = 2 * ceil(extent.modes[0] / parts[0]), k = 0.8 * 2 * extent.modes[1];
  const double own_k = fmax(2, k / parts[1]), l = 2 * ACE_EDGE * ceil(extent.modes[2] / ACE_EDGE);
  const double planes = 2 * extent.modes[0] * y * z, lines = h * k * z, modes = h * own_k * l;
  const double narrow = z > ACE_EDGE ? 1 : 2; /* one vector of columns leaves the registers idle */
  work->of[ACE_TRANSFORM_PRODUCTS] += planes * n[0] + narrow * lines * n[1] + modes * n[2];
  work->of[ACE_TRANSFORM_VALUES] += (2 * n[0] * y * z + h * n[1] * z + modes) / 4;
  if (request->ranks == 1)
    return;
  const double peers = (window[1] / y + 1) * (window[2] / z), all = parts[0] * parts[1];
  const double gathered = fmax(1, request->ranks / all); /* windows that a pencil gets a share of */
  work->of[ACE_MESSAGES] += fmin(all, peers) + fmin(request->ranks, fmin(all, peers) * gathered) +
                            2 * (parts[0] + parts[1] - 2);
  work->of[ACE_BYTES] +=
      precision * (window[0] * window[1] * window[2] * (1 + gathered) +
                   2 * planes * (1 - 1 / parts[0]) + 2 * lines * (1 - 1 / parts[1]));
}
