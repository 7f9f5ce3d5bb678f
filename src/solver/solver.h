/* The long and the short range together, with every parameter given. */
#pragma once

#include "ewald/ewald.h"
#include "separable/separable.h"
#include "solver/short_range.h"
#include "taylor/moving.h"

typedef struct {
  int backend;
  bool background;
  ace_split split; /* g = 0: screening leaves no long range */
  double cutoff;
  bool has_far, has_near;
  ace_mesh mesh;            /* the tree of one backend, */
  ace_moving_layout taylor; /* or of the other */
  ace_engine_settings near;
} ace_recipe;

/* The same sum by the reference, at every so many points. */
static inline ace_ewald_options ace_recipe_for_ewald(const ace_recipe *recipe, size_t stride) {
  return (ace_ewald_options){recipe->split.kappa, recipe->background, !recipe->has_near,
                             recipe->split.g, stride};
}

typedef struct {
  ace_pool pool;
  ace_recipe recipe;
  ace_separable *far;
  ace_moving *taylor;
  ace_short_range_sum *near;
} ace_solver;

/* Frees what `solver` held before, so it must be zeroed at first. */
ace_status ace_solver_init(ace_context *context, ace_solver *solver, const ace_recipe *recipe,
                           const ace_system *system);
void ace_solver_free(ace_solver *solver);

/* Those of the long range if it has any, or else of the short range, or NULL. */
const ace_simd *ace_solver_kernels(const ace_solver *solver);

/* The boxes of this rank's tree, if their number decides its cost; else zero. */
double ace_solver_boxes(const ace_solver *solver);

/* Whether the points still lie within what the solver was made for. */
bool ace_solver_covers(const ace_solver *solver, const ace_system *system);

/* Collective: sets `fields`, with arrays from `pool`. */
ace_status ace_solver_run(ace_solver *solver, const ace_system *system, unsigned want,
                          ace_pool *pool, ace_fields *fields);
