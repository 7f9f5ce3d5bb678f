#include "planner/bias.h"

/* Of the bound. Biases add up with their signs, so these add up to one. */
static const double tail_share = 0.6, solver_share = 0.4;
/* Liquids and melts show 0 to 2 where the grids end, and it varies by about a tenth from one
 * configuration to the next. The steps keep it the same for nearly equal systems. */
static const double most_structure_factor = 3, doubt_of_structure_factor = 0.08, steps = 16;

/* The correlation of the charges oscillates with distance, and so does the bias with the cutoff.
 * In water, molten salt and silica a period is 0.95 to 1.15 spacings. The bias a quarter of a
 * period away gives the amplitude, which holds when the structure shifts during a run. */
ace_status ace_measure_shifted_tail(ace_reference *reference, ace_recipe recipe,
                                    const ace_density *census, ace_error *shifted) {
  const double shorter = fmax(0.8, 1 - 0.26 / cbrt(census->density) / recipe.cutoff);
  recipe.cutoff *= shorter;
  recipe.split.g /= shorter;
  recipe.split.kappa /= shorter;
  return ace_measure_tail(reference, &recipe, shifted);
}

double ace_tail_bias(const ace_goal *goal, const ace_system *system, double cutoff, ace_error tail,
                     ace_error shifted) {
  /* Pairs at random would have a 3 below, where water shows this 2. */
  const double noise = tail.force * cutoff / (2 * sqrt(2 * system->charges));
  const double other = shifted.force > 0 ? shifted.virial * fmin(1, tail.force / shifted.force) : 0;
  return fmax(hypot(tail.virial, other), noise) / (tail_share * goal->virial_accuracy);
}

double ace_solver_bias(const ace_goal *goal, const ace_system *system, ace_solver *solver,
                       bool anew, ace_measurement *found) {
  const double of_tail = fabs(found->total.virial - found->own.virial);
  const double allowed =
      goal->virial_accuracy > 0 ? solver_share * fmax(goal->virial_accuracy, of_tail) : 0;
  double doubt = 0;
  if (solver->far) {
    const ace_self_term term = ace_separable_self_term(solver->far, 1);
    const double unit =
        (term.virial[0] + term.virial[1] + term.virial[2]) / 6 * system->q2 / system->charges;
    double *factor = &solver->far->structure_factor;
    if (unit != 0 && (anew || (allowed > 0 && fabs(found->own.virial) > 2 * allowed))) {
      const double best = round(steps * (*factor - found->own.virial / unit)) / steps;
      const double change = fmin(fmax(best, 0), most_structure_factor) - *factor;
      *factor += change;
      found->own.virial += change * unit;
      found->total.virial += change * unit;
    }
    doubt = doubt_of_structure_factor * fmax(1, *factor) * fabs(unit);
  }
  return allowed > 0 ? (fabs(found->own.virial) + doubt) / allowed : 0;
}
