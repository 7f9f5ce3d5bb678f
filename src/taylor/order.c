#include "taylor/order.h"

/* Under the wide rule, each order gains about this factor on points placed at random. */
static const double gain_per_order = 2.3;
/* The error of an order is measured against an order this much higher. */
enum { EXTRA_ORDER = 4, HIGHEST_ORDER = 36 };

typedef struct {
  double root;   /* the edge of one */
  double phase;  /* that the wave gains along a root's diagonal */
  int first_far; /* the first level with boxes that are far apart */
} outline;

static ace_status outline_of(ace_context *context, ace_fixed_layout layout, outline *o) {
  ace_grid grid;
  layout.levels = ACE_MAX_TAYLOR_LEVELS;
  ACE_TRY(ace_fixed_grid(context, &layout, &grid));
  const ace_geometry *roots = &grid.level[0].now;
  *o = (outline){ace_grid_unit(&grid, 0), ace_wavenumber(&roots->wave) * ace_grid_diagonal(roots),
                 0};
  while (ace_grid_is_near(&grid.level[o->first_far], ace_grid_offsets(&grid, o->first_far).high))
    o->first_far++;
  return ACE_OK;
}

ace_status ace_choose_depth(ace_context *context, const ace_system *sources,
                            ace_fixed_layout *layout) {
  if (layout->levels)
    return ACE_OK;
  /* The paper's best leaf holds P^3/18 points, for 56 translations and 27 near leaves. */
  static const double translations_per_near_leaf[] = {
      [ACE_RULE_PARENTS] = 56.0 / 27, [ACE_RULE_CHILDREN] = 189.0 / 27, [ACE_RULE_WIDE] = 7};
  const double best = fmax(8, pow(layout->order, 3) / 18 *
                                  sqrt(translations_per_near_leaf[layout->rule] * 27 / 56));
  outline o;
  ACE_TRY(outline_of(context, *layout, &o));
  /* Leaves are a wavelength wide at most, unless wider boxes have to translate anyway. */
  int level = 0;
  while (level < o.first_far && ldexp(o.phase, -level) > 4)
    level++;
  for (; level + 1 < ACE_MAX_TAYLOR_LEVELS && sources->charges > 0; level++) {
    ace_density density;
    ACE_TRY(ace_density_count(context, sources, ldexp(o.root, -level), true, &density));
    if (density.number * density.volume < sqrt(8) * best)
      break;
  }
  layout->levels = level + 1;
  return ACE_OK;
}

/* The order at which the wide rule is expected to leave this share of the far field. */
static int order_for_points(double relative_error) {
  return ace_imax(3, (int)ceil(log(1 / relative_error) / log(gain_per_order)));
}

/* The order at which the Taylor series of a wave converges across the widest boxes that translate.
 * Typical pairs of points differ by a third of the diagonal from their centres. */
static int order_for_waves(outline o, int levels, double tolerance) {
  const double phase =
      ldexp(o.phase, -(levels ? ace_imin(o.first_far, levels - 1) : o.first_far)) / 3;
  int order = 0;
  for (double term = phase; term > tolerance && order <= HIGHEST_ORDER; term *= phase / (order + 1))
    order++;
  return order;
}

/* With few sources, one set of random strengths shows too little of the error. */
enum { MOST_TRIALS = 8, ENOUGH_STRENGTHS = 200 };

typedef struct {
  size_t trials, sources, targets;
  double (*strength)[2];          /* [trials][sources] */
  double complex (*result[2])[4]; /* [trials][targets] */
} strengths;

/* The relative errors of potentials and gradients together, in the worst trial. */
static double compare(const strengths *t, double unit) {
  double worst = 0;
  for (size_t n = 0; n < t->trials; n++) {
    double error[2] = {0}, size[2] = {1e-300, 1e-300};
    for (size_t i = n * t->targets; i < (n + 1) * t->targets; i++)
      for (int s = 0; s < 4; s++) {
        error[s > 0] += ace_square(cabs(t->result[0][i][s] - t->result[1][i][s]));
        size[s > 0] += ace_square(cabs(t->result[1][i][s]));
      }
    /* Gradients may vanish by symmetry, so their scale is at least the potential over the root. */
    const double found =
        sqrt(error[0] / size[0]) + sqrt(error[1] / fmax(size[1], size[0] / (unit * unit)));
    worst = found > worst || isnan(found) ? found : worst;
  }
  return worst;
}

ace_status ace_choose_order(ace_context *context, ace_fixed *fixed, ace_fixed_layout layout,
                            const ace_system *sources, const ace_system *targets, double tolerance,
                            double *error) {
  ACE_SCRATCH(scratch, context);
  strengths t = {.sources = sources->count, .targets = targets->count};
  t.trials = (size_t)fmin(MOST_TRIALS, ceil(ENOUGH_STRENGTHS / (1.0 + (double)t.sources)));
  ACE_RESERVE(&scratch, t.strength, t.trials * t.sources);
  ACE_RESERVE(&scratch, t.result[0], t.trials * t.targets);
  ACE_RESERVE(&scratch, t.result[1], t.trials * t.targets);
  for (size_t j = 0; j < t.trials * t.sources; j++)
    t.strength[j][0] = ace_key_hash((ace_key){{(int32_t)j, 1, 2}, 3}) / 0x1p31 - 1;

  outline o;
  ACE_TRY(outline_of(context, layout, &o));
  const int levels = layout.levels, for_waves = order_for_waves(o, levels, tolerance);
  int order = ace_imax(order_for_points(30 * tolerance), for_waves);
  while (order <= HIGHEST_ORDER && tolerance >= 1e-13) {
    layout.order = order;
    layout.levels = levels;
    ACE_TRY(ace_choose_depth(context, sources, &layout));
    for (int exact = 1; exact >= 0; exact--) {
      layout.order = order + exact * EXTRA_ORDER;
      ACE_TRY(ace_fixed_init(context, fixed, &layout, sources, targets));
      for (size_t n = 0; n < t.trials; n++)
        ACE_TRY(ace_fixed_apply(fixed, ACE_NEAR | ACE_FAR,
                                (const double(*)[2])t.strength + n * t.sources,
                                t.result[exact] + n * t.targets));
    }
    *error = compare(&t, o.root);
    if (*error <= tolerance / 2)
      return ACE_OK;
    order += ace_imin(8, 1 + (int)(log(fmin(*error / tolerance * 2, 1e9)) / log(gain_per_order)));
  }
  if (2 * for_waves > HIGHEST_ORDER)
    return ACE_FAIL(
        context, ACE_OUT_OF_REACH,
        "the cell is too many wavelengths wide for the tolerance %g: its shortest period "
        "holds %.3g; ask for less, or %s",
        tolerance, ace_wavenumber(&layout.wave) * o.root / (2 * ACE_PI),
        levels ? "leave out levels" : "use the ewald backend");
  return ACE_FAIL(context, ACE_OUT_OF_REACH, "the tolerance %g is out of reach; ask for less",
                  tolerance);
}
