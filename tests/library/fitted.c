/* The fitted split: its two forms against each other, and whole sums against the Ewald backend. */
#include "support.h"

#include "kernel/fitted_split.h"

static sample s;
static answer got, exact;

/* The correction's transform, by the midpoint rule. */
static double transform(const ace_kernel *kernel, double k) {
  const double step = 0.01 / kernel->g;
  double sum = 0;
  for (int n = 0; n < 1200; n++) {
    const double r = (n + 0.5) * step;
    sum += 4 * PI * r * sin(k * r) / k * ace_split_correction(kernel, r).value * step;
  }
  return sum;
}

static double long_range_share(const ace_kernel *kernel, double k) {
  return exp(-(k * k + pow(kernel->kappa, 2)) / pow(2 * kernel->g, 2)) *
         ace_split_factor(kernel, k * k).value;
}

static void closed_forms(double gr, double kappa) {
  const double g = uniform(0.2, 3), cutoff = gr / g, r = uniform(0.1, 1.2) * cutoff, h = 1e-5;
  const ace_kernel plain = {kappa * g, .g = g}, kernel = ace_fitted_split(plain, cutoff);
  const double band = ace_split_band(&kernel), k = uniform(0.1, 1) * band;
  const double alpha2 = k * k + pow(kernel.kappa, 2);
  check_below(long_range_share(&kernel, k) - long_range_share(&plain, k) -
                  transform(&kernel, k) * alpha2 / (4 * PI),
              1e-11, "g times the cutoff %.2f, kappa/g %.2f: the transform", gr, kappa);
  const double fall =
      ace_short_range(kernel, r * (1 - h)).value - ace_short_range(kernel, r * (1 + h)).value;
  check_below(fall / (2 * h * r * r) / ace_short_range(kernel, r).slope - 1, 1e-6, "the slope");

  double beyond[2] = {0, 0}; /* the cutoff and the band, over what erfc leaves just there */
  for (int n = 0; n < 100; n++) {
    const double factor = 1 + 0.01 * n;
    beyond[0] = fmax(beyond[0], fabs(ace_short_range(kernel, factor * cutoff).slope /
                                     ace_short_range(plain, cutoff).slope));
    beyond[1] = fmax(
        beyond[1], fabs(long_range_share(&kernel, factor * band) / long_range_share(&plain, band)));
  }
  check_below(beyond[0], 0.1, "the short range beyond the cutoff, over erfc's");
  check_below(beyond[1], 0.1, "the long range beyond the band, over erfc's");
}

static void fill(const char *boundary, double tilt) {
  box(&s, boundary, 19, 17, 21);
  s.cell.vector[1][0] = tilt;
  scatter(&s, 250, 1, 0.1, 0.9);
}

static void compare(const char *boundary, double tilt, ace_options options) {
  fill(boundary, tilt);
  options.fitted_split = options.cutoff > 0;
  ace_plan *plan = plan_for(options);
  for (int frame = 0; frame < 2; frame++) {
    evaluate(plan, &s, &got);
    if (options.cutoff > 0)
      add_short_range(plan, &s, &got);
    solve_exactly(options, &s, &exact);
    check(got.info.is_fitted, "the split is fitted");
    check_close(&got, &exact, options.accuracy, "%s, backend %d, levels %d, kappa %g, cutoff %g",
                boundary, options.backend, got.info.levels, options.kappa, got.info.cutoff);
    check_below(got.info.error - force_error(&got, &exact), 0.25 * options.accuracy,
                "the error it reports");
    deform(&s, 0, 0, 0.01);
  }
  ace_destroy(plan);
}

/* A caller of an earlier release sums erfc itself. */
static void only_on_request(void) {
  fill("ppp", 0);
  solve((ace_options){.accuracy = 1e-5, .cutoff = 8, .shorten_cutoff = 1}, &s, &got);
  check(!got.info.is_fitted, "split mode keeps erfc unless the caller allows a fit");
}

static void bad_input(void) {
  ace_plan *plan = ace_create();
  double energy, slope;
  ace_options options = {sizeof options, .accuracy = 1e-5, .cutoff = 8, .fitted_split = 1};
  ace_configure(plan, &options);
  check(ace_short_range_at(plan, 1, &energy, &slope) == ACE_BAD_INPUT &&
            strstr(ace_message(plan), "ace_prepare"),
        "there is no short range before a plan");
  check(ace_short_range_at(plan, 0, &energy, &slope) == ACE_BAD_INPUT &&
            ace_short_range_at(plan, 1, NULL, &slope) == ACE_BAD_INPUT &&
            ace_short_range_at(NULL, 1, &energy, &slope) == ACE_BAD_INPUT,
        "a distance of zero and null pointers are refused");
  options.g = 1;
  check(ace_configure(plan, &options) == ACE_BAD_INPUT &&
            strstr(ace_message(plan), "g times the cutoff"),
        "and so is a g that has no fit");
  ace_destroy(plan);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  seed(25);
  for (int n = 0; n < 8; n++)
    CASE(closed_forms(uniform(2, ace_most_fitted_gr), n % 2 ? uniform(0, 2) : 0));
  CASE(compare("ppp", 0, (ace_options){.accuracy = 1e-5, .cutoff = 7}));
  CASE(compare("ppp", 5, (ace_options){.accuracy = 1e-4, .cutoff = 9, .shorten_cutoff = 1}));
  CASE(compare("ppf", 3, (ace_options){.accuracy = 1e-5, .cutoff = 7}));
  CASE(compare("pff", 0, (ace_options){.accuracy = 1e-6, .cutoff = 7}));
  CASE(compare("fff", 0, (ace_options){.accuracy = 1e-5, .cutoff = 7}));
  CASE(compare("ppp", 0, (ace_options){.accuracy = 1e-5}));
  CASE(compare("ppp", 2, (ace_options){.accuracy = 1e-5, .kappa = 0.1, .background = 1}));
  /* With a given g, the near engine sums the correction for what cannot do so itself. */
  CASE(compare("ppp", 0, (ace_options){.accuracy = 1e-5, .cutoff = 7, .g = 0.4, .levels = 2}));
  for (int order = 5; order <= 7; order += 2)
    CASE(compare(
        "ppp", 3,
        (ace_options){.accuracy = 1e-4, .cutoff = 7, .g = 0.35, .order = order, .levels = 3}));
  for (int backend = ACE_SEPARABLE; backend <= ACE_EWALD; backend++)
    CASE(compare("ppp", 0,
                 (ace_options){.accuracy = 1e-5, .cutoff = 7, .g = 0.4, .backend = backend}));
  CASE(only_on_request());
  CASE(bad_input());
  return verdict();
}
