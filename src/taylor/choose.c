/* The search for the cheapest leaves and orders whose estimated error is within the budget. */
#include "models/errors.h"
#include "taylor/moving.h"
#include "taylor/truncation.h"

enum {
  MOST_ROOTS = 7, /* along an axis; so few need fewer translations than other boxes */
  HIGHEST_IN_FLOAT = 16,
  HIGHEST_IN_DOUBLE = 36,
  SHELLS = 16 /* of distances, from the nearest box that is far to twice that */
};
/* The share of the budget for each of: the polynomial of near leaves, its range, and blended
 * operators. Each adds under 2% to the total error. */
static const double near_share = 0.18;
/* In lanes of the near engine: a pair without and with the polynomial, and a leaf's start. */
static const double plain_pair = 0.25, close_pair = 0.55, next_leaf = 8;

/* Leaves of about this edge, and the levels that bring every axis down to a few roots. */
static bool fit_leaves(const ace_request *request, double edge, ace_grid_layout *layout) {
  const double open_margin = 1.2, most_leaves = 1e9; /* they are numbered by 32-bit integers */
  const ace_system *system = request->system;
  double across[3], leaves[3];
  int halvings = ace_imax(0, request->options.levels - 1);
  for (int a = 0; a < 3; a++) {
    const bool is_periodic = a < system->lattice.periodic;
    across[a] = ace_system_span(system, a) / edge * (is_periodic ? 1 : open_margin);
    int k = 0;
    while (ldexp(across[a], -k) >= (is_periodic ? MOST_ROOTS + 0.5 : MOST_ROOTS - 1.5))
      k++;
    leaves[a] = ldexp(fmax(1, round(ldexp(across[a], -k))), k);
    halvings = ace_imax(halvings, k);
  }
  for (int a = 0; a < 3; a++) {
    if (a >= system->lattice.periodic)
      leaves[a] = ldexp(ceil(ldexp(across[a], -halvings) + 1.5), halvings);
    if (leaves[a] > most_leaves)
      return false;
    layout->leaves[a] = (int)leaves[a];
  }
  layout->levels = halvings + 1;
  layout->unit = edge;
  return true;
}

/* The translations to a leaf, as if its sources were spread evenly. */
typedef struct {
  ace_truncation truncation;
  double distance[SHELLS], links[SHELLS];
  int order[SHELLS];
} shells;

/* Sets the orders, and returns the squared error for a squared_charge of one. Each level adds half
 * as much as the one below, hence the factor of two. */
static double error_at(shells *s, double tolerance, int highest) {
  double error = 0;
  for (int n = 0; n < SHELLS; n++) {
    s->order[n] =
        ace_imin(highest, ace_truncation_order(&s->truncation, s->distance[n], tolerance, highest));
    error += 2 * s->links[n] * ace_truncation_error(&s->truncation, s->order[n], s->distance[n]);
  }
  return error;
}

/* An order that was asked for is left to the measurement, even if the estimate is against it. */
static bool fit_orders(const ace_request *request, const ace_grid_level *leaves, double g,
                       double budget, ace_grid_layout *layout, shells *s) {
  const int usual = layout->precision == sizeof(float) ? HIGHEST_IN_FLOAT : HIGHEST_IN_DOUBLE;
  const int highest = request->options.order ? request->options.order : usual;
  const double smooth_below = 0.3 / g; /* the long range gives smaller leaves no more error */
  const double allowed =
      budget * budget * fmax(layout->unit, smooth_below) / request->density.squared_charge;
  s->truncation = ace_truncation_on(leaves, false, highest);
  for (int n = 0; n < SHELLS; n++) {
    s->distance[n] = leaves->far * exp2((n + 0.5) / SHELLS);
    s->links[n] = 4 * ACE_PI * pow(s->distance[n], 3) * log(2) / SHELLS / s->truncation.volume;
  }
  double low = 1e-12 * allowed, high = allowed;
  for (int halving = 0; halving < 8; halving++) {
    const double tolerance = sqrt(low * high);
    *(error_at(s, tolerance, highest) > allowed ? &high : &low) = tolerance;
  }
  const bool suffices = error_at(s, low, highest) <= allowed;
  layout->tolerance = suffices ? low : 0;
  layout->order = request->options.order ? request->options.order : s->order[0];
  return suffices || request->options.order;
}

/* The boxes that hold a charge, interpolated between two octaves of the density histogram. */
static double filled_boxes(const ace_request *request, const ace_grid *grid, int l) {
  const ace_grid_level *level = &grid->level[l];
  const ace_density *density = &request->density;
  const double octave = log2(ace_grid_unit(grid, l) / density->edge);
  const int below = (int)fmin(fmax(octave, 0), ACE_DENSITY_OCTAVES - 2);
  const double count = density->octave[below].boxes;
  const double per_octave = octave < 0 ? 1.0 / 8 : density->octave[below + 1].boxes / count;
  double all = 1;
  for (int a = 0; a < 3; a++)
    all *= a < request->system->lattice.periodic
               ? level->boxes[a]
               : ace_system_span(request->system, a) / ace_grid_unit(grid, l) + 1;
  const double nearly = 0.7; /* the histogram's boxes end at other faces */
  const bool fills_all =
      request->system->charges > all &&
      count * pow(density->edge, 3) > nearly * all * pow(ace_grid_unit(grid, l), 3);
  return fills_all
             ? all
             : fmin(fmin(all, request->system->charges), count * pow(per_octave, octave - below));
}

static void count_translations(const ace_request *request, const ace_grid *grid, const shells *s,
                               ace_work *work) {
  double links = 0, products = 0;
  for (int n = 0; n < SHELLS; n++) {
    links += s->links[n];
    products += s->links[n] * ace_translation_work(s->order[n]);
  }
  for (int l = 0; l < grid->layout.levels; l++) {
    const int *halved = grid->level[l].halved;
    const double boxes = filled_boxes(request, grid, l),
                 children = 1 << (halved[0] + halved[1] + halved[2]);
    const double lanes =
        ACE_BATCH * fmin(boxes, children * ceil(boxes / request->ranks / children / ACE_BATCH));
    work->of[ACE_SWEEP_PRODUCTS] += lanes * products * fmin(1, boxes / links);
  }
}

static void count_pairs(const ace_request *request, const ace_grid *grid, double range,
                        ace_work *work) {
  const ace_system *system = request->system;
  const ace_grid_level *level = ace_grid_leaves(grid);
  const double(*edge)[3] = level->now.edge, unit = grid->layout.unit;
  const double volume = edge[0][0] * edge[1][1] * edge[2][2], far = level->far * unit;
  const double near_leaves = 4 * ACE_PI / 3 * pow(level->far, 3) / volume;
  double most = system->charges;
  for (int a = 0; a < system->lattice.periodic; a++)
    most *= fmax(1, 2 * far / system->lattice.vector[a][a]);
  const double pairs = fmin(most, request->density.number * 4 * ACE_PI / 3 * pow(far, 3));
  const double widening = 1.2; /* in edges: the spread of the distances between two leaves */
  const double close = fmin(1, pow((range + widening * unit * cbrt(volume)) / far, 3));
  const double idle = 0.5 * ACE_EDGE * filled_boxes(request, grid, grid->layout.levels - 1);
  const double targets = (system->charges + idle) / request->ranks;
  work->of[ACE_NEAR_LANES] += targets * (pairs * (plain_pair + close * (close_pair - plain_pair)) +
                                         fmin(pairs, near_leaves) * next_leaf / ACE_EDGE);
  const double per_term = 8; /* roughly, for C2M, L2O with its gradient, and their monomials */
  work->of[ACE_LEAF_PRODUCTS] += targets * per_term * ace_terms(grid->layout.order);
}

static double cost_with(const ace_request *request, double edge, double g, double budget,
                        ace_moving_layout *layout) {
  const ace_wave wave = ace_wave_on(&request->system->lattice, 0, NULL);
  ace_grid grid;
  shells s;
  ace_work work = {{0}};
  if (!fit_leaves(request, edge, &layout->tree))
    return INFINITY;
  ace_grid_init(&grid, &layout->tree, &wave);
  if (!fit_orders(request, ace_grid_leaves(&grid), g, budget, &layout->tree, &s))
    return INFINITY;
  grid.layout = layout->tree;
  /* The operators carry the force from beyond the near leaves. Float is used only where it may
   * lose a millionth of that. */
  const double far = fmax(ace_grid_leaves(&grid)->far * edge, 1 / g);
  layout->blending_tolerance =
      fmax(near_share * budget / sqrt(4 * ACE_PI * request->density.squared_charge / far),
           layout->tree.precision == sizeof(float) ? 1e-6 : 0);
  count_translations(request, &grid, &s, &work);
  count_pairs(request, &grid, layout->range, &work);
  return ace_cost_of(&request->price, layout->tree.precision, &work);
}

static void fit_near_leaves(const ace_density *density, ace_kernel kernel, double budget,
                            ace_moving_layout *layout) {
  layout->range = 1 / kernel.g;
  while (ace_estimate_real_space(density, kernel, layout->range) > near_share * budget)
    layout->range *= 1.03;
  layout->tolerance = ace_engine_tolerance(0.5 * budget, density->mean_q2,
                                           ace_estimate_neighbours(density, layout->range));
}

double ace_moving_choose(const ace_request *request, ace_choice *choice) {
  const ace_kernel kernel = choice->kernel;
  const double budget = choice->budget;
  enum { STEPS_PER_OCTAVE = 6 };
  const double fewest_points = 2, most_points = 2000; /* in a leaf */
  const ace_system *system = request->system;
  ace_moving_layout trial = {.tree = {.rule = ACE_RULE_WIDE, .precision = choice->precision}},
                    best = trial;
  fit_near_leaves(&request->density, kernel, budget, &trial);
  double edge = ace_round_up_log(cbrt(fewest_points / request->density.number), STEPS_PER_OCTAVE);
  int steps = (int)(STEPS_PER_OCTAVE * log2(most_points / fewest_points) / 3);
  if (request->options.levels) {
    edge = ldexp(ace_grid_root(&system->lattice, system->lowest, system->highest),
                 1 - request->options.levels);
    steps = 1;
  }
  double least = INFINITY;
  for (int n = 0; n < steps; n++) {
    const double cost = cost_with(request, edge * exp2((double)n / STEPS_PER_OCTAVE), kernel.g,
                                  budget / choice->screening, &trial);
    best = cost < least ? trial : best;
    least = fmin(least, cost);
  }
  memcpy(choice->parameters, &best, sizeof best);
  choice->is_at_limit = best.tree.tolerance == 0; /* every translation has the order asked for */
  return least;
}
