/* The choice of the cutoff and of the split. */
#include "kernel/fitted_split.h"
#include "models/errors.h"
#include "planner/bias.h"
#include "planner/search.h"

enum { STEPS_PER_OCTAVE = 9, MOST_STEPS = 60 }; /* cutoffs 8% apart, over a factor of 100 */
/* Before any measurement, the solver is assumed to get the first share of the accuracy, and a large
 * system to show the second share of its estimated error. Water shows 0.25, and a melt 0.7. */
static const double usual_share = 0.7, usual_screening = 0.5;
/* g rises only if the real-space error is this much over its share. The solver still gets 0.6. */
static const double tolerated_excess = 1.3;
/* With a bound on the bias, the real-space error starts from this share. pppm's is usually 0.35 to
 * 0.7, so at the caller's own cutoff the bias is then below pppm's, which is enough. */
static const double share_without_bias = 0.2;
/* If the bias is this many times too large, the cutoff is chosen again. */
static const double worth_another_cutoff = 2;

size_t ace_first_precision(const ace_request *request, double cutoff) {
  const bool is_float =
      request->options.precision == ACE_AUTO
          ? request->accuracy > ace_estimate_rounding(&request->density, request->kernel, cutoff)
          : request->options.precision == ACE_MIXED;
  return is_float ? sizeof(float) : sizeof(double);
}

/* As ace_estimate_split. If the pairs beyond the cutoff all attract, g rises further, until their
 * energy and their bias are small too. */
static ace_kernel estimate_split(const ace_request *r, const ace_density *density, double cutoff,
                                 double error, bool may_fit) {
  const double most_gr = 8, share_of_bias = 0.35; /* a measurement then passes at once */
  const double most = r->virial_accuracy > 0
                          ? fmin(1, share_of_bias * r->options.virial_share) * r->energy_accuracy
                          : r->energy_accuracy;
  ace_kernel kernel = ace_estimate_split(density, r->kernel, cutoff, error, may_fit);
  while (most > 0 && kernel.g * cutoff < most_gr &&
         ace_estimate_real_space_bias(density, kernel, cutoff) > most)
    kernel.g *= exp2(1.0 / 128);
  return kernel;
}

/* A split, with the modelled cost of both ranges. */
typedef struct {
  ace_kernel kernel;
  double cutoff, cost;
} candidate;

static candidate split_at(const ace_request *r, double cutoff, double error, bool may_fit) {
  const double charges = r->system->charges;
  ace_choice choice = {r->backend,
                       estimate_split(r, &r->density, cutoff, error, may_fit),
                       .precision = ace_first_precision(r, cutoff),
                       .budget = usual_share * r->accuracy,
                       .self_virial = ace_most_self_virial(r),
                       .screening = charges < ACE_FEWEST_TO_SCREEN ? 1 : usual_screening};
  const ace_work near = ace_count_near(&r->density, charges, cutoff, r->options.shared_cutoff);
  return (candidate){choice.kernel, cutoff,
                     ace_cost_of(&r->price, choice.precision, &near) +
                         ace_choose_long_range(r, &choice)};
}

static candidate cheaper(candidate first, candidate second) {
  return second.cost < first.cost ? second : first;
}

/* Finds the cheapest cutoff and kind of split for a real-space error. Starts at the radius that
 * holds about five neighbours, and stops at 1.5 times the best one so far, or at the caller's
 * cutoff. */
static ace_status choose_cutoff(ace_context *context, ace_request r, double error,
                                candidate *best) {
  r.ranks = 1; /* the split must not depend on their number */
  r.period_growth = 1;
  const bool may_fit = r.backend->takes_fitted_split && !r.kernel.is_dispersion &&
                       (!ace_is_split(&r) || r.options.fitted_split);
  const bool may_shorten = !ace_is_split(&r) || r.options.shorten_cutoff;
  *best = (candidate){r.kernel, r.options.cutoff, INFINITY};
  if (!may_fit && !may_shorten)
    return ACE_OK;
  if (r.backend->is_exact) { /* it takes the cutoff of the solver that it is there to check */
    r.backend = r.tight_backend;
    r.options.order = r.options.levels = 0;
  }
  ACE_TRY(ace_density_find_scale(context, r.system, r.kernel, r.accuracy, &r.density));
  const double longest = ace_is_split(&r) ? r.options.cutoff : INFINITY, number = r.density.number;
  const double shortest = ace_round_up_log(0.5 * r.density.edge, STEPS_PER_OCTAVE);
  double trial = best->cutoff = may_shorten ? fmin(longest, shortest) : longest;
  for (int step = 0; step < MOST_STEPS && trial < 1.5 * best->cutoff; step++) {
    if (trial > 1.6 * r.density.edge) /* the boxes should stay about as wide as the cutoff */
      ACE_TRY(ace_density_count(context, r.system, 1.2 * trial, true, &r.density));
    r.density = ace_density_to_plan(&r, r.density);
    r.density.number = number; /* larger boxes are emptier at a surface, but hold no fewer pairs */
    const candidate gaussian = split_at(&r, trial, error, false);
    *best = cheaper(*best, gaussian);
    if (gaussian.kernel.g == 0)
      break;
    /* A fit's ripples must not reach a charge's own images, whose errors would all add up. */
    if (may_fit && ace_range_of_fit * trial < r.system->thinnest)
      *best = cheaper(*best, split_at(&r, trial, error, true));
    trial = trial < longest ? fmin(longest, trial * exp2(1.0 / STEPS_PER_OCTAVE)) : INFINITY;
  }
  /* With erfc at the caller's cutoff the bias asks for no smaller error, so that may be cheaper. */
  const double usual = share_without_bias * r.accuracy;
  if (error < usual && !r.kernel.is_dispersion && longest < 2 * best->cutoff)
    *best = cheaper(*best, split_at(&r, longest, usual, false));
  return ACE_OK;
}

ace_density ace_density_or_expected(const ace_request *r, ace_density density) {
  const double q2 = ace_is_split(r) ? ace_square(r->options.expected_charge) : 0;
  density.mean_q2 = fmax(density.mean_q2, q2);
  density.squared_charge = fmax(density.squared_charge, q2 * q2 * r->options.expected_density);
  return density;
}

static ace_kernel split_for(const ace_request *r, const ace_density *density, double cutoff,
                            double error, bool may_fit) {
  const ace_density either = ace_density_or_expected(r, *density);
  return estimate_split(r, &either, cutoff, error, may_fit);
}

ace_kernel ace_unmeasured_split(const ace_request *r, double cutoff) {
  const double least_gr = 3; /* erfc is 2e-5 there */
  const double error = ace_real_space_share * r->options.accuracy;
  ace_kernel kernel = r->kernel;
  kernel.g = r->options.g > 0
                 ? r->options.g
                 : fmax(split_for(r, &(ace_density){0}, cutoff, error, false).g, least_gr / cutoff);
  return r->options.g > 0 && r->options.fitted_split ? ace_fitted_split(kernel, cutoff) : kernel;
}

/* Chooses the cutoff and the kind of split if they are free, and counts the density in boxes as
 * wide as the cutoff. */
static ace_status set_cutoff(ace_planner *p, double error) {
  ace_request *r = &p->request;
  if (r->g_is_free) {
    candidate best;
    ACE_TRY(choose_cutoff(p->context, *r, error, &best));
    p->choice.kernel = best.kernel;
    p->choice.cutoff = best.cutoff;
  }
  ACE_TRY(ace_density_count(p->context, r->system, p->choice.cutoff, true, &r->density));
  r->density.squared_charge *= r->density_growth;
  r->density = ace_density_to_plan(r, r->density);
  return ACE_OK;
}

/* Estimates g, measures, and raises g until the error and its bias are small enough. */
ace_status ace_choose_split(ace_planner *p, ace_reference *reference, double *allowance) {
  const ace_request *r = &p->request;
  ace_choice *c = &p->choice;
  const double most = r->options.cutoff_accuracy > 0 ? r->options.cutoff_accuracy : INFINITY;
  const double usual =
      fmin(ace_total_share * most,
           (r->virial_accuracy > 0 ? share_without_bias : ace_real_space_share) * r->accuracy);
  double allowed = usual;
  ace_measurement shorter = {0};
  ACE_TRY(set_cutoff(p, allowed));
  for (int attempt = 0;; attempt++) {
    if (r->g_is_free)
      c->kernel = split_for(r, &r->density, c->cutoff, allowed, ace_is_fitted(&c->kernel));
    const bool minds_bias = r->g_is_free && ace_minds_real_space_bias(r, c);
    if (minds_bias && attempt == 0)
      ACE_TRY(ace_measure_shorter_cutoff(reference, *c, &shorter));
    ACE_TRY(ace_measure_real_space(reference, c, &p->measured));
    const ace_error error = p->measured.real_space;
    const double estimated = ace_estimate_real_space(&r->density, c->kernel, c->cutoff);
    const double bias =
        minds_bias ? ace_real_space_bias(r, c->cutoff, error, shorter.real_space) : 0;
    const double over =
        fmax(ace_excess(r, error, ace_real_space_share), tolerated_excess * error.force / most);
    *allowance = fmax(error.force, estimated);
    if (!r->g_is_free || (over <= tolerated_excess && bias <= 1) || attempt + 1 == ACE_ATTEMPTS)
      return ACE_OK;
    const double step = bias > 1 ? fmax(over, ace_round_up_log(1.05 * bias, 3)) : over;
    if (c->kernel.g == 0) /* screening alone is nearly enough, so a longer cutoff is cheapest */
      c->cutoff = ace_round_up_log(c->cutoff + log(step) * ace_screening_length(c->kernel),
                                   4 * STEPS_PER_OCTAVE);
    else
      allowed = estimated / step;
    if (c->kernel.g > 0 && attempt == 0 && bias > worth_another_cutoff) {
      ACE_TRY(set_cutoff(p, allowed));
      allowed = ace_minds_real_space_bias(r, c) ? allowed : usual;
    }
  }
}
