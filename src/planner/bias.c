#include "planner/bias.h"

/* Shares of the allowed bias. Biases add with their signs, so these add up to one. */
static const double real_space_share = 0.6, solver_share = 0.4;
/* Liquids and melts have structure factors of 0 to 2 at the shortest waves of a grid. The factor
 * varies by about a tenth between configurations. It is rounded to sixteenths, so that nearly equal
 * systems get the same one. */
static const double most_structure_factor = 3, doubt_of_structure_factor = 0.08, steps = 16;

/* The correlation of the charges oscillates with distance, so the bias oscillates with the cutoff.
 * In water, molten salt and silica its period is 0.95 to 1.15 spacings. A second value a quarter of
 * a period away gives the amplitude, which still holds if the structure shifts during a run. */
ace_status ace_measure_shorter_cutoff(ace_reference *reference, ace_choice choice,
                                      ace_measurement *shorter) {
  const double ratio =
      fmax(0.8, 1 - 0.26 / cbrt(reference->request->density.number) / choice.cutoff);
  choice.cutoff *= ratio;
  choice.kernel = ace_kernel_scaled(choice.kernel, 1 / ratio);
  return ace_measure_real_space(reference, &choice, shorter);
}

double ace_real_space_bias(const ace_request *request, double cutoff, ace_error error,
                           ace_error shorter) {
  /* For pairs at random the divisor would be 3. Water shows 2. */
  const double noise = error.force * cutoff / (2 * sqrt(2 * request->system->charges));
  const double other =
      shorter.force > 0 ? shorter.virial * fmin(1, error.force / shorter.force) : 0;
  return fmax(hypot(error.virial, other), noise) / (real_space_share * request->virial_accuracy);
}

double ace_most_self_virial(const ace_request *request) {
  const double usual_structure_factor = 1.2, share_of_doubt = 0.65; /* noise takes the rest */
  return share_of_doubt * solver_share * request->virial_accuracy /
         (doubt_of_structure_factor * usual_structure_factor * request->density.mean_q2);
}

double ace_solver_bias(const ace_request *request, ace_solver *solver, bool refit,
                       ace_measurement *found) {
  const ace_system *system = request->system;
  /* The solver need not be far below a real-space bias that was accepted. */
  const double allowed =
      request->virial_accuracy > 0
          ? solver_share * fmax(request->virial_accuracy, fabs(found->real_space.virial))
          : 0;
  double unit = 0, *factor = &solver->structure_factor;
  for (int c = 0; c < system->channels && solver->state && request->backend->self_virial; c++)
    unit += request->backend->self_virial(solver) * system->channel[c].sign *
            system->channel[c].q2 / system->charges;
  if (unit != 0 && (refit || (allowed > 0 && fabs(found->own.virial) > 2 * allowed))) {
    const double best = round(steps * (*factor - found->own.virial / unit)) / steps;
    const double change = fmin(fmax(best, 0), most_structure_factor) - *factor;
    *factor += change;
    found->own.virial += change * unit;
    found->total.virial += change * unit;
  }
  const double doubt = doubt_of_structure_factor * fmax(1, *factor) * fabs(unit);
  return allowed > 0 ? (fabs(found->own.virial) + doubt) / allowed : 0;
}
