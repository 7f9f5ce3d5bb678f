/* What the files of the planner share. */
#pragma once

#include "planner/planner.h"
#include "taylor/choose.h"

/* Shares of the accuracy. The measured total stays below one, since atoms move on and the caller's
 * tables add their own error. With the tail at a half, the solver gets three quarters. It is never
 * pressed below the last share, which adds 3% to a total. */
static const double ace_total_share = 0.9, ace_tail_share = 0.5, ace_least_share = 0.25;
/* A plan that counts on screening needs enough charges for a steady error: 1000 know it to 2%. */
enum { ACE_FEWEST_TO_SCREEN = 1000, ACE_ATTEMPTS = 8 };

typedef struct {
  ace_context *context;
  const ace_goal *goal;
  const ace_options *options;
  ace_system *system;
  ace_scheme *scheme;
  ace_reference reference;
  ace_recipe recipe;
  const ace_work *price;
  double tail; /* that the plan allows for: the larger of the measured and the estimated */
} ace_planning;

/* How many times too large an error is for a share of the accuracies. */
static inline double ace_excess(const ace_goal *goal, ace_error error, double share) {
  const double energy = goal->energy_accuracy > 0 ? error.energy / goal->energy_accuracy : 0;
  const double force = error.force / goal->accuracy;
  return (energy > force ? energy : force) / share;
}

/* For a first try with this census and cutoff. */
ace_demands ace_planning_demands(const ace_planning *planning, const ace_density *census,
                                 double cutoff);

/* Chooses the tree of the recipe's backend, for its split. Returns as ace_choose_shape does. */
static inline double ace_planning_tree(const ace_demands *demands, double budget,
                                       ace_recipe *recipe) {
  return recipe->backend == ACE_TAYLOR
             ? ace_choose_leaves(demands, recipe->split, budget, &recipe->taylor)
             : ace_choose_shape(demands, recipe->split, budget, &recipe->mesh);
}

/* Collective: settles the cutoff and g, takes the census, and measures the tail. */
ace_status ace_planning_split(ace_planning *planning);
