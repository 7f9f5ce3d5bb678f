#include "separable/translation.h"

ace_status ace_m2l_stencils_init(ace_pool *pool, ace_m2l_stencils *shared, ace_kernel kernel,
                                 const ace_mesh *mesh, const ace_lattice *lattice) {
  const ace_gaussians *gaussians = &shared->gaussians;
  ACE_TRY(ace_gaussians_fit(pool->context, &shared->gaussians, kernel, mesh->levels - 1,
                            mesh->tolerance));
  for (int n = 0; n < gaussians->count; n++)
    for (int a = 0; a < 3 && mesh->levels > 1; a++)
      ACE_TRY(ace_stencil_init(pool, &shared->stencil[n][a], ace_mesh_spline(mesh).order,
                               gaussians->s[n] * ace_mesh_spacing(mesh, lattice, a),
                               mesh->tolerance));
  return ACE_OK;
}

/* In a tilted cell, an image along y or z shifts the axes before it. A key's tag holds both. */
static int32_t tag_of(const int image[3]) {
  return image[1] + image[2] * 65536;
}

static void images_of(int32_t tag, int image[3]) {
  image[0] = 0;
  image[2] = ace_floor_div(tag + 32768, 65536);
  image[1] = tag - image[2] * 65536;
}

static bool offsets_before(const ace_translation *t, int vector, int axis) {
  return (axis > 0 && t->listed[vector][0] != 0) || (axis > 1 && t->listed[vector][1] != 0);
}

static double offset_of(const ace_translation *t, int axis, const int image[3]) {
  return image[1] * t->period[1][axis] + image[2] * t->period[2][axis];
}

/* Two blocks interact if their corners are within this many spacings, with one for a tilt. */
static double block_reach(const ace_translation *t, int axis) {
  int reach = 0;
  for (int n = 0; n < t->shared->gaussians.count; n++)
    reach = ace_imax(reach, t->shared->stencil[n][axis].reach);
  return reach + ACE_EDGE - 0.5 + (t->listed[1][0] != 0 || offsets_before(t, 2, 2));
}

bool ace_translation_set_cell(ace_translation *t, const ace_lattice *lattice) {
  const ace_mesh *mesh = &t->tree->mesh;
  double drift = 0;
  bool newly_tilted = false;
  t->lattice = *lattice;
  memset(t->current, 0, sizeof t->current);
  for (int a = 0; a < lattice->periodic; a++) {
    t->period[a][a] = ldexp(mesh->spacings[a], -t->level);
    for (int b = 0; b < a; b++) {
      t->period[a][b] =
          ldexp(lattice->vector[a][b] / ace_mesh_spacing(mesh, lattice, b), -t->level);
      const double images = 1 + (block_reach(t, a) + mesh->span * ACE_EDGE) / t->period[a][a];
      drift += images * fabs(t->period[a][b] - t->listed[a][b]);
      newly_tilted |= t->period[a][b] != 0 && t->listed[a][b] == 0;
    }
  }
  return newly_tilted || drift > 1;
}

/* The operator at distance zero is its own mirror image, so each of its sides takes four rows. */
static bool is_central(ace_key name) {
  return name.at[1] == 0 && name.tag == 0;
}

/* Lists one source block. Opposite distances and images use the two sides of the same operator. */
static ace_status add_input(ace_translation *t, int axis, ace_key key, int source,
                            const int image[3], ace_pass_builder *builder) {
  const int distance = key.at[axis] - source, tag = tag_of(image);
  const int sense = (tag ? tag : distance) < 0 ? -1 : 1;
  const ace_key name = {{axis, sense * distance, offsets_before(t, axis, axis)}, sense * tag};
  int op, kept[3] = {0};
  ACE_TRY(ace_set_add(&t->tree->pool, &t->names, name, &op));
  for (int a = 1; a < 3; a++)
    kept[a] = offsets_before(t, a, axis) ? image[a] : 0;
  key.at[axis] = source;
  key.tag = tag_of(kept);
  if (is_central(name))
    ACE_TRY(ace_pass_add(builder, key, op, ACE_BACK));
  return ace_pass_add(builder, key, op, sense > 0 ? ACE_FRONT : ACE_BACK);
}

static ace_status inputs(void *data, int axis, ace_key output, ace_pass_builder *builder) {
  ace_translation *t = data;
  int image[3];
  images_of(output.tag, image);
  const bool periodic = axis < t->lattice.periodic, apart = offsets_before(t, axis, axis);
  const double reach = block_reach(t, axis), period = t->period[axis][axis];
  const double centre = ACE_EDGE * (double)output.at[axis] - offset_of(t, axis, image);
  const int last = periodic ? ace_mesh_blocks(&t->tree->mesh, axis, t->level) - 1 : INT32_MAX;
  const int highest = periodic ? (int)floor((centre + reach) / period) : 0;
  const int lowest = periodic ? (int)ceil((centre - reach - ACE_EDGE * (double)last) / period) : 0;
  if (apart && highest - lowest > 2000)
    return ACE_FAIL(builder->pool->context, ACE_UNSUPPORTED,
                    "a tilted period of %g is too short beside the size of the system; replicate "
                    "the cell",
                    t->lattice.vector[axis][axis]);

  /* Images that shift no other axis share one operator, and so one entry. */
  int next = periodic ? 0 : INT32_MIN;
  const int stride = apart || !periodic ? 1 : ace_imax(1, (int)fmin(reach / period, 1e9));
  for (int n = highest; n >= lowest; n = n > lowest ? ace_imax(lowest, n - stride) : n - 1) {
    const int from = (int)ceil((centre - n * period - reach) / ACE_EDGE);
    const int to = ace_imin(last, (int)floor((centre - n * period + reach) / ACE_EDGE));
    image[axis] = apart ? n : 0;
    for (int source = ace_imax(from, next); source <= to; source++)
      ACE_TRY(add_input(t, axis, output, source, image, builder));
    next = apart ? 0 : ace_imax(next, to + 1);
  }
  return ACE_OK;
}

ace_list_rule ace_translation_list_rule(ace_translation *t) {
  memcpy(t->listed, t->period, sizeof t->listed);
  return (ace_list_rule){inputs, t};
}

/* The last fit along an axis; without tilt, it serves every operator. */
typedef struct {
  double offset, coefficient[2 * ACE_MAX_REACH + 1];
} fit;

static void build_operator(const ace_translation *t, int n, int power, int number, fit fits[3]) {
  const ace_key name = t->names.key[number];
  const int axis = name.at[0];
  const ace_stencil *stencil = &t->shared->stencil[n][axis];
  const ace_gaussians *gaussians = &t->shared->gaussians;
  const double sigma = gaussians->s[n] * ace_mesh_spacing(&t->tree->mesh, &t->lattice, axis);
  const bool sums_images = axis < t->lattice.periodic && !name.at[2];
  const double weight =
      axis == 2 ? gaussians->weight[t->level][n] / ace_mesh_unit(&gaussians->kernel) : 1;
  int image[3];
  images_of(name.tag, image);
  const double period = t->period[axis][axis], reach = stencil->reach + ACE_EDGE - 0.5;
  const double distance = ACE_EDGE * (double)name.at[1] - offset_of(t, axis, image);
  /* Images this close add up to a constant. The first ripple is exp(-(pi/(sigma period))^2). */
  const bool is_uniform = sums_images && sigma * period < 0.5;
  const bool has_range = sums_images && !is_uniform;
  const int lowest = has_range ? (int)ceil((distance - reach) / period) : 0;
  const int highest = has_range ? (int)floor((distance + reach) / period) : -is_uniform;

  double element[ACE_EDGE][ACE_EDGE] = {{0}};
  for (int ji = 0; ji < ACE_EDGE * ACE_EDGE && is_uniform && power != 1; ji++)
    element[ji / ACE_EDGE][ji % ACE_EDGE] = weight * ACE_SQRT_PI / (sigma * period);
  for (int m = lowest; m <= highest; m++) {
    const double whole = round(distance - m * period), offset = whole - (distance - m * period);
    if (!(fabs(offset - fits[axis].offset) < 1e-13)) {
      fits[axis].offset = offset;
      ace_stencil_fit(stencil, sigma, offset, power, fits[axis].coefficient);
    }
    for (int j = 0; j < ACE_EDGE; j++)
      for (int i = 0; i < ACE_EDGE; i++)
        if (fabs(whole + i - j) <= stencil->reach)
          element[j][i] += weight * fits[axis].coefficient[stencil->reach + (int)whole + i - j];
  }
  if (is_central(name))
    memset(element[ACE_EDGE / 2], 0, sizeof element / 2);
  ace_operator_set(&t->op[n][power][number], t->tree->mesh.precision, power == 1 ? -1 : 1, element);
}

ace_status ace_translation_refresh(ace_translation *t, bool with_virial) {
  ace_tree *tree = t->tree;
  for (int power = 0; power < (with_virial ? 3 : 1); power++) {
    for (int n = 0; n < t->shared->gaussians.count; n++) {
      fit fits[3];
      fits[0].offset = fits[1].offset = fits[2].offset = NAN;
      ACE_RESERVE(&tree->pool, t->op[n][power], t->names.count);
      for (int number = t->current[power]; number < t->names.count; number++)
        build_operator(t, n, power, number, fits);
    }
    t->current[power] = t->names.count;
  }
  const size_t blocks = with_virial ? (size_t)tree->level[t->level].owned : 0;
  return ace_reserve(&tree->pool, &t->product, blocks * ACE_BLOCK, tree->mesh.precision);
}

static void run_pass(const ace_translation *t, int n, int axis, int power, void *out, bool add) {
  const ace_tree *tree = t->tree;
  const ace_level *level = &tree->level[t->level];
  ACE_ASSERT(t->current[power] == t->names.count);
  ace_pass_run(&level->m2l.pass[axis], tree->simd, tree->pool.context->threads, t->op[n][power],
               axis ? tree->between[axis - 1] : level->moments, out, add);
  if (axis < 2)
    ace_grid_fetch(tree->pool.context, &level->halo[axis + 1], out, out);
}

/* Strain puts a factor u_a u_b on a Gaussian. */
static int power_along(int axis, int component) {
  return component < 0
             ? 0
             : (ace_tensor_axes[component][0] == axis) + (ace_tensor_axes[component][1] == axis);
}

void ace_translation_apply(const ace_translation *t, int component) {
  for (int n = 0; n < t->shared->gaussians.count; n++)
    for (int axis = 0; axis < 3; axis++)
      run_pass(t, n, axis, power_along(axis, component),
               axis < 2 ? t->tree->between[axis] : t->tree->level[t->level].locals, axis == 2);
}

void ace_translation_apply_with_virial(const ace_translation *t, double virial[6]) {
  /* In this order, each component shares as many passes as it can with the one before. */
  static const int components[7] = {-1, 2, 5, 1, 4, 3, 0};
  const ace_level *level = &t->tree->level[t->level];
  for (int n = 0; n < t->shared->gaussians.count; n++)
    for (int k = 0; k < 7; k++) {
      const int c = components[k];
      bool stale = k == 0;
      for (int axis = 0; axis < 2; axis++) {
        stale = stale || power_along(axis, c) != power_along(axis, components[k - 1]);
        if (stale)
          run_pass(t, n, axis, power_along(axis, c), t->tree->between[axis], false);
      }
      run_pass(t, n, 2, power_along(2, c), c < 0 ? level->locals : t->product, c < 0);
      if (c >= 0)
        virial[c] +=
            t->tree->simd->dot(level->moments, t->product, (size_t)level->owned * ACE_BLOCK);
    }
}
