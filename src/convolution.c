/* The public calls for complex strengths on fixed points. */
#include "ewald/waves.h"
#include "taylor/order.h"

#include <stdlib.h>

/* Ewald sums grow as the cube of this, and no expansion comes near it. */
static const double most_wavelengths = 32;

struct ace_convolution {
  ace_context context;
  ace_pool pool;
  bool ready;
  ace_convolution_options options;
  ace_fixed_layout layout;
  ace_grid grid; /* tells the ewald backend near from far */
  ace_atoms atoms[2];
  ace_system system[2], *sources, *targets;
  ace_fixed fixed;
  double error;
  double complex (*result)[4];
  int parts;
};

ace_convolution *ace_convolution_create(void) {
  return calloc(1, sizeof(ace_convolution));
}

static void start_afresh(ace_convolution *c) {
  ace_taylor_free(&c->fixed.taylor);
  ace_pool_free(&c->pool);
  *c = (ace_convolution){.context = c->context, .pool.context = &c->context};
  c->context.ranks = c->context.threads = 1;
}

void ace_convolution_destroy(ace_convolution *c) {
  if (c)
    start_afresh(c);
  free(c);
}

static ace_status check_options(ace_context *context, const ace_convolution_options *o) {
  const ace_limits limits[] = {
      {"kappa", o->kappa, 0, 1e150},
      {"the wavenumber", o->wavenumber, -1e150, 1e150},
      {"the Bloch vector", hypot(o->bloch[0], hypot(o->bloch[1], o->bloch[2])), 0, 1e150},
      {"the backend", o->backend, ACE_SEPARABLE, ACE_EWALD},
      {"the tolerance", o->tolerance, 0, 1},
      {"the order", o->order, 0, ACE_MAX_TAYLOR_ORDER},
      {"levels", o->levels, 0, ACE_MAX_TAYLOR_LEVELS},
      {"the rule", o->rule, ACE_AUTO, ACE_RULE_WIDE},
      {"threads", o->threads, 0, 1024}};
  ACE_TRY(ace_check_limits(context, limits, sizeof limits / sizeof *limits));
  if (o->backend != ACE_EWALD && (o->order > 0) == (o->tolerance > 0))
    return ACE_REFUSE(context, "give either an order or a tolerance");
  if (o->tolerance > 0 && o->rule != ACE_AUTO && o->rule != ACE_RULE_WIDE)
    return ACE_REFUSE(context, "only the wide rule serves a tolerance");
  return ACE_OK;
}

/* Sources are number 0 and targets number 1. */
static ace_status load(ace_convolution *c, int number, const ace_cell *cell, const double *position,
                       size_t count) {
  if (count && !position)
    return ACE_REFUSE(&c->context, "the sources have no positions");
  c->atoms[number] = (ace_atoms){.count = count, .position = position};
  return ace_system_load(&c->pool, &c->system[number], cell, &c->atoms[number],
                         ACE_POSITIONS_ALONE);
}

static ace_status set_wave(ace_convolution *c) {
  const ace_convolution_options *o = &c->options;
  const ace_lattice *lattice = &c->sources->lattice;
  if (ace_lattice_is_tilted(lattice))
    return ACE_FAIL(&c->context, ACE_UNSUPPORTED,
                    "a convolution needs an orthogonal cell; ace_evaluate takes a tilted one, for "
                    "Coulomb and Yukawa");
  c->layout.wave = ace_wave_on(lattice, ace_complex(o->kappa, o->wavenumber), o->bloch);
  for (int a = 0; a < lattice->periodic; a++) {
    const double per_wavenumber = lattice->vector[a][a] / (2 * ACE_PI);
    if (fabs(o->wavenumber) * per_wavenumber > most_wavelengths)
      return ACE_FAIL(&c->context, ACE_OUT_OF_REACH,
                      "the cell is too many wavelengths wide: %.3g, where the limit is %g",
                      fabs(o->wavenumber) * per_wavenumber, most_wavelengths);
    if (fabs(c->layout.wave.bloch[a]) * per_wavenumber > 1e6)
      return ACE_REFUSE(&c->context, "the Bloch vector is absurdly long");
  }
  return o->drop_anomalies ? ACE_OK : ace_wave_check_modes(&c->context, &c->layout.wave);
}

static void set_layout(ace_convolution *c) {
  const ace_convolution_options *o = &c->options;
  const ace_system *s = c->sources->count ? c->sources : c->targets;
  const ace_system *t = c->targets->count ? c->targets : s;
  for (int a = 0; a < 3; a++) {
    c->layout.lowest[a] = fmin(s->lowest[a], t->lowest[a]) + s->lattice.origin[a];
    c->layout.highest[a] = fmax(s->highest[a], t->highest[a]) + s->lattice.origin[a];
  }
  const int usual_rule = o->tolerance > 0 ? ACE_RULE_WIDE : ACE_RULE_PARENTS;
  c->layout.order = o->order;
  c->layout.rule = o->rule ? o->rule : usual_rule;
  c->layout.levels = o->levels;
}

static ace_status set(ace_convolution *c, const ace_convolution_options *options,
                      const ace_cell *given_cell, const ace_points *given_points) {
  ace_context *context = &c->context;
  const ace_convolution_options *o = &c->options;
  ace_cell cell;
  ace_points points;
  ACE_TRY(ace_read_struct(context, "options", options, &c->options, sizeof c->options));
  ACE_TRY(ace_read_struct(context, "cell", given_cell, &cell, sizeof cell));
  ACE_TRY(ace_read_struct(context, "points", given_points, &points, sizeof points));
  ACE_TRY(check_options(context, o));
  context->threads = ace_imax(1, o->threads);
  c->sources = &c->system[0];
  c->targets = &c->system[points.target != NULL];
  ACE_TRY(load(c, 0, &cell, points.source, points.sources));
  if (points.target)
    ACE_TRY(load(c, 1, &cell, points.target, points.targets));
  ACE_RESERVE(&c->pool, c->result, c->targets->count);
  ACE_TRY(set_wave(c));
  set_layout(c);
  if (o->backend == ACE_EWALD)
    return o->levels ? ace_fixed_grid(context, &c->layout, &c->grid) : ACE_OK;
  if (o->tolerance > 0)
    return ace_choose_order(context, &c->fixed, c->layout, c->sources, c->targets, o->tolerance,
                            &c->error);
  ACE_TRY(ace_choose_depth(context, c->sources, &c->layout));
  return ace_fixed_init(context, &c->fixed, &c->layout, c->sources, c->targets);
}

ace_status ace_convolution_set(ace_convolution *c, const ace_convolution_options *options,
                               const ace_cell *cell, const ace_points *points) {
  if (!c)
    return ACE_BAD_INPUT;
  start_afresh(c);
  ace_clear_failure(&c->context);
  const ace_status status = set(c, options, cell, points);
  if (status != ACE_OK)
    start_afresh(c);
  c->ready = status == ACE_OK;
  return status;
}

static bool is_wanted(const void *data, size_t target, size_t source) {
  const ace_convolution *c = data;
  if (c->parts == (ACE_NEAR | ACE_FAR))
    return true;
  const ace_key a = ace_grid_locate(&c->grid, c->targets->x[target], (double[3]){0}, (int[3]){0});
  const ace_key b = ace_grid_locate(&c->grid, c->sources->x[source], (double[3]){0}, (int[3]){0});
  const int offset[3] = {a.at[0] - b.at[0], a.at[1] - b.at[1], a.at[2] - b.at[2]};
  return ace_grid_has_near_image(ace_grid_leaves(&c->grid), offset) == (c->parts == ACE_NEAR);
}

static ace_status apply(ace_convolution *c, const double (*strength)[2]) {
  ace_context *context = &c->context;
  if (!c->ready)
    return ACE_REFUSE(context, "there are no points yet; call ace_convolution_set");
  if (c->parts < ACE_NEAR || c->parts > (ACE_NEAR | ACE_FAR))
    return ACE_REFUSE(context, "parts is %d; give ACE_NEAR, ACE_FAR or both", c->parts);
  for (size_t j = 0; j < c->sources->count; j++)
    if (!strength || !isfinite(strength[j][0] + strength[j][1]))
      return ACE_REFUSE(context, "strength %zu is missing or not finite", j);
  if (c->options.backend != ACE_EWALD)
    return ace_fixed_apply(&c->fixed, c->parts, strength, c->result);
  if (c->parts != (ACE_NEAR | ACE_FAR) && !c->options.levels)
    return ACE_REFUSE(context, "the ewald backend needs levels to tell near from far");
  return ace_ewald_waves(context, &c->layout.wave, c->sources, c->targets, strength,
                         (ace_pair_filter){is_wanted, c}, c->result);
}

ace_status ace_convolution_apply(ace_convolution *c, int parts, const double *strength,
                                 double *potential, double *gradient) {
  if (!c)
    return ACE_BAD_INPUT;
  ace_clear_failure(&c->context);
  c->parts = parts;
  ACE_TRY(apply(c, (const double(*)[2])strength));
  for (size_t i = 0; i < c->targets->count; i++)
    for (size_t part = 0; part < 2; part++) {
      double value[4];
      for (int s = 0; s < 4; s++)
        value[s] = part ? cimag(c->result[i][s]) : creal(c->result[i][s]);
      if (potential)
        potential[2 * i + part] = value[0];
      ace_vector_to_caller(&c->targets->lattice, value + 1);
      for (size_t a = 0; a < 3 && gradient; a++)
        gradient[6 * i + 2 * a + part] = value[1 + a];
    }
  return ACE_OK;
}

void ace_convolution_describe(const ace_convolution *c, ace_convolution_info *given) {
  if (!c || !given)
    return;
  const ace_taylor *t = &c->fixed.taylor;
  const ace_convolution_info info = {.order = t->grid.layout.order,
                                     .levels = t->grid.layout.levels,
                                     .rule = t->grid.layout.rule,
                                     .error = c->error,
                                     .operators = t->lists.operators.names.count,
                                     .translations = (int64_t)t->lists.links,
                                     .bytes = c->context.bytes};
  ace_write_struct(&info, sizeof info, given);
}

const char *ace_convolution_message(const ace_convolution *c) {
  return c ? c->context.message : "the convolution is NULL";
}
