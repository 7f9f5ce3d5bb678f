/* Complex strengths on fixed points: Helmholtz, Bloch vectors, and the taylor backend's promises.
 */
#include "support.h"

#include "kernel/wave.h"

enum { POINTS = 400, BOTH = ACE_NEAR | ACE_FAR };

typedef struct {
  double complex potential[POINTS], gradient[POINTS][3];
} values;

static const char *const boundaries[] = {"fff", "pff", "ppf", "ppp", "fpf", "pfp"};
static sample s; /* only its cell */
static double source[POINTS][3], target[POINTS][3];
static double complex strength[POINTS];
static ace_points points;
static ace_convolution *convolution;
static ace_convolution_info info = {.size = sizeof info};
static values got, exact;

static void spread(size_t sources, size_t targets, double beyond) {
  points = (ace_points){sizeof points, sources, targets, source[0], target[0]};
  for (int i = 0; i < POINTS; i++) {
    strength[i] = uniform(-1, 1); /* in two steps, since compilers order a sum's terms freely */
    strength[i] += I * uniform(-1, 1);
    for (int a = 0; a < 3; a++) {
      source[i][a] = s.cell.vector[a][a] * uniform(-beyond, 1 + beyond);
      target[i][a] = i % 4 ? s.cell.vector[a][a] * uniform(-beyond, 1 + beyond) : source[i][a];
    }
  }
}

static ace_status set(ace_convolution_options options) {
  options.size = sizeof options;
  const ace_status status = ace_convolution_set(convolution, &options, &s.cell, &points);
  ace_convolution_describe(convolution, &info);
  return status;
}

static void apply(int parts, values *out) {
  memset(out, 0, sizeof *out);
  if (ace_convolution_apply(convolution, parts, (double *)strength, (double *)out->potential,
                            (double *)out->gradient) != ACE_OK)
    check(false, ace_convolution_message(convolution));
}

static void sum(ace_convolution_options options, int parts, values *out) {
  if (set(options) != ACE_OK)
    check(false, ace_convolution_message(convolution));
  apply(parts, out);
}

static ace_convolution_options reference(ace_convolution_options options) {
  options.backend = ACE_EWALD;
  return options;
}

static double relative(const double complex *a, const double complex *b, int count) {
  double error = 0, size = 0;
  for (int i = 0; i < count; i++) {
    error += pow(cabs(a[i] - b[i]), 2);
    size += pow(cabs(b[i]), 2);
  }
  return sqrt(error / size);
}

static double difference(const values *a, const values *b) {
  return relative(a->potential, b->potential, POINTS) +
         relative((const double complex *)a->gradient, (const double complex *)b->gradient,
                  3 * POINTS);
}

/* With enough loss, the sum over images converges by itself. */
static void against_images(const char *boundary) {
  const ace_convolution_options lossy = {
      .kappa = 2.2, .wavenumber = 5, .bloch = {0.7, -1.9, 4}, .tolerance = 1e-8};
  const double complex kappa = lossy.kappa + I * lossy.wavenumber;
  box(&s, boundary, 1.1, 1, 1.2);
  spread(8, 8, 0.4);
  memset(&exact, 0, sizeof exact);
  ace_range images = {.started = false};
  for (int a = 0; a < 3; a++)
    images.low[a] = -(images.high[a] = s.cell.periodic[a] ? 15 : 0);
  while (ace_range_next(&images))
    for (size_t pair = 0; pair < 64; pair++) {
      double r[3], angle = 0;
      for (int a = 0; a < 3; a++) {
        r[a] = target[pair / 8][a] - source[pair % 8][a] - images.at[a] * s.cell.vector[a][a];
        angle += lossy.bloch[a] * images.at[a] * s.cell.vector[a][a];
      }
      const double d = sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
      if (d == 0)
        continue;
      const double complex u = strength[pair % 8] * cexp(I * angle - kappa * d) / d;
      exact.potential[pair / 8] += u;
      for (int a = 0; a < 3; a++)
        exact.gradient[pair / 8][a] -= u * (1 + kappa * d) * r[a] / (d * d);
    }
  sum(reference(lossy), BOTH, &got);
  check_below(difference(&got, &exact), 1e-11, "%s, lossy: ewald against the images", boundary);
  sum(lossy, BOTH, &got);
  check_below(difference(&got, &exact), 1e-8, "the same by taylor, order %d", info.order);
}

/* Off a sheet, and without loss, the outgoing plane waves converge by themselves. */
static void against_plane_waves(double wavenumber) {
  const ace_convolution_options wave = {
      .wavenumber = wavenumber, .bloch = {2, 1}, .tolerance = 1e-7};
  box(&s, "ppf", 1, 1.2, 0.3);
  spread(10, 10, 0);
  memset(&exact, 0, sizeof exact);
  for (int i = 0; i < 10; i++) { /* in phase, or the one wave that gets away might cancel */
    target[i][2] += 0.7 + i * 0.3;
    strength[i] = cabs(strength[i]) * cexp(I * (2 * source[i][0] + source[i][1]));
  }
  for (ace_range n = {.low = {-16, -16}, .high = {16, 16}}; ace_range_next(&n);)
    for (size_t pair = 0; pair < 100; pair++) {
      const double *t = target[pair / 10], *x = source[pair % 10];
      const double kx = 2 + 2 * PI * n.at[0], ky = 1 + 2 * PI * n.at[1] / 1.2;
      const double alpha2 = kx * kx + ky * ky - wavenumber * wavenumber;
      const double complex alpha =
          alpha2 > 0 ? sqrt(alpha2) : I * copysign(sqrt(-alpha2), wavenumber);
      const double complex slope[3] = {I * kx, I * ky, -alpha};
      double complex u = strength[pair % 10] * 2 * PI / (1.2 * alpha);
      for (int a = 0; a < 3; a++)
        u *= cexp(slope[a] * (t[a] - x[a]));
      exact.potential[pair / 10] += u;
      for (int a = 0; a < 3; a++)
        exact.gradient[pair / 10][a] += u * slope[a];
    }
  sum(reference(wave), BOTH, &got);
  check_below(difference(&got, &exact), 1e-11, "wavenumber %g: ewald against plane waves",
              wavenumber);
  sum(wave, BOTH, &got);
  check_below(difference(&got, &exact), 1e-7, "the same by taylor, order %d", info.order);
}

static void random_case(int number) {
  const char *boundary = boundaries[number % COUNT(boundaries)];
  const int kernel = number / COUNT(boundaries) % 4;
  seed((uint64_t)number);
  const double lx = uniform(2, 4), ly = uniform(2, 4), lz = uniform(2, 4);
  box(&s, boundary, lx, ly, lz);
  spread(POINTS, 12, number % 5 ? 0 : 1);
  ace_convolution_options options = {.kappa = kernel == 1 ? uniform(0.01, 3) : 0,
                                     .wavenumber = kernel > 1 ? uniform(-3, 3) : 0,
                                     .tolerance = pow(10, -uniform(2, 7)),
                                     .levels = kernel > 1 ? 0 : (int)uniform(0, 4),
                                     .threads = 1 + number % 2};
  for (int a = 0; a < 3 && number % 7 > 2; a++)
    options.bloch[a] = uniform(-3, 3);
  sum(reference(options), BOTH, &exact);
  sum(options, BOTH, &got);
  check_below(relative(got.potential, exact.potential, POINTS), options.tolerance,
              "case %d: %s, kernel %d, order %d, levels %d", number, boundary, kernel, info.order,
              info.levels);
  check_below(difference(&got, &exact), 2 * options.tolerance, "with the gradient");
}

static void bloch_condition(void) {
  const ace_convolution_options options = {
      .wavenumber = 3, .bloch = {1, -2, 0.5}, .order = 10, .levels = 3};
  box(&s, "ppp", 1, 1, 1);
  spread(POINTS, 20, 0);
  sum(options, BOTH, &exact);
  for (int i = 0; i < 20; i++) {
    target[i][0] += 2, target[i][1] -= 1;
    exact.potential[i] *= cexp(I * (2 * options.bloch[0] - options.bloch[1]));
  }
  sum(options, BOTH, &got);
  check_below(relative(got.potential, exact.potential, 20), 1e-12, "a target one period on");
  /* That much is wrapping. Opposite faces lie in different leaves, so they test the sums. */
  memcpy(target[1], (double[]){1 - 1e-12, 0.375, 0.625}, sizeof target[1]);
  memcpy(target[0], (double[]){1e-12, 0.375, 0.625}, sizeof target[0]);
  sum((ace_convolution_options){.wavenumber = 3, .bloch = {1, -2, 0.5}, .tolerance = 1e-7}, BOTH,
      &got);
  check_below(cabs(got.potential[1] / got.potential[0] - cexp(I)), 1e-6, "opposite faces");
}

static void parts_and_rules(void) {
  static const double published[] = {[ACE_RULE_PARENTS] = 1e-4, 2e-5, 4e-7}; /* in docs/paper.md */
  int64_t translations[4] = {0};
  box(&s, "ppp", 1, 1, 1);
  spread(POINTS, 50, 0);
  for (int rule = ACE_RULE_PARENTS; rule <= ACE_RULE_WIDE; rule++)
    for (int part = ACE_NEAR; part <= ACE_FAR; part++) {
      const ace_convolution_options options = {
          .bloch = {1}, .order = 10, .levels = 4, .rule = rule};
      sum(reference(options), part, &exact);
      sum(options, part, &got);
      check_below(relative(got.potential, exact.potential, POINTS), 1.5 * published[rule],
                  "rule %d, part %d", rule, part);
    }
  static double full[4096][3];
  for (int i = 0; i < 4096; i++)
    for (int a = 0; a < 3; a++)
      full[i][a] = ((i >> 4 * a & 15) + 0.5) / 16;
  points = (ace_points){sizeof points, 4096, 1, full[0], full[0]};
  for (int rule = ACE_RULE_PARENTS; rule <= ACE_RULE_CHILDREN; rule++)
    for (int levels = 4; levels <= 5; levels++) {
      set((ace_convolution_options){.order = 1, .levels = levels, .rule = rule});
      translations[rule] = info.translations - translations[rule];
    }
  check(translations[ACE_RULE_PARENTS] == 56 && translations[ACE_RULE_CHILDREN] == 189,
        "a level adds 56 or 189 translations to a box");
}

/* A target at the centre of its leaf has no error but that of the source's multipole expansion. */
static void bounds(void) {
  box(&s, "ppp", 1, 1, 1);
  spread(1, 1, 0);
  strength[0] = 1;
  memcpy(target[0], (double[]){0.5625, 0.0625, 0.0625}, sizeof target[0]);
  memcpy(source[0], (double[]){0.3125 + 0.06, 0.0625, 0.0625}, sizeof source[0]);
  sum((ace_convolution_options){.backend = ACE_EWALD}, BOTH, &exact);
  for (int order = 2; order <= 14; order += 4) {
    sum((ace_convolution_options){.order = order, .levels = 4}, BOTH, &got);
    const double error = cabs(got.potential[0] - exact.potential[0]);
    const double bound = ace_truncation_bound(&s.cell, order, 0.06, (double[]){0.25, 0, 0});
    check_below(error, bound, "order %d: the error is within the bound", order);
    check_below(bound / error, 1.5, "which is nearly sharp for a source in line");
  }

  /* The paper's whole range: a source up to a corner of its box, and a target two boxes away. */
  double worst = 0;
  for (int trial = 0; trial < 60; trial++) {
    const int order = 1 + trial % 6;
    double offset[3], radius = 0;
    for (int a = 0; a < 3; a++) {
      const double away =
          trial % 3 ? uniform(-0.0624, 0.0624) : (trial >> a & 1 ? 0.0624 : -0.0624);
      offset[a] = 0.125 * (a == 0 ? 2 + trial / 6 % 2 : floor(uniform(0, 1.5)));
      source[0][a] = 0.3125 + away;
      target[0][a] = 0.3125 + offset[a];
      radius = hypot(radius, away);
    }
    sum((ace_convolution_options){.backend = ACE_EWALD}, BOTH, &exact);
    sum((ace_convolution_options){.order = order, .levels = 4, .rule = ACE_RULE_CHILDREN}, BOTH,
        &got);
    worst = fmax(worst, cabs(got.potential[0] - exact.potential[0]) /
                            ace_truncation_bound(&s.cell, order, radius, offset));
  }
  check_below(worst, 1, "the largest error over its bound, in random geometries");
  check_below(0.42, ace_truncation_bound(&s.cell, 2, 0.1, (double[]){0.25, 0, 0}),
              "a source in line, at 0.4 of the distance, leaves 0.42 at order 2");
  check(isinf(ace_truncation_bound(&s.cell, 5, 0.2, (double[]){0.25, 0, 0})), "no bound so close");
  check(isnan(ace_truncation_bound(NULL, 5, 0.2, NULL)), "no bound without a cell");
}

/* Both points are anywhere in their leaves, up to the corners that face each other. */
static void local_bound(void) {
  double worst = 0;
  box(&s, "ppp", 1, 1, 1);
  spread(1, 1, 0);
  strength[0] = 1;
  for (int trial = 0; trial < 40; trial++) {
    const int order = 1 + trial % 8;
    double offset[3], radius[2] = {0, 0};
    for (int a = 0; a < 3; a++) {
      const double from = trial % 3 ? uniform(-0.0624, 0.0624) : 0.0624 * (a == 0 || trial % 2);
      const double to = trial % 3 ? uniform(-0.0624, 0.0624) : -from;
      offset[a] = 0.125 * (a == 0 ? 2 + trial / 8 % 2 : floor(uniform(0, 1.5)));
      source[0][a] = 0.3125 + from;
      target[0][a] = 0.3125 + offset[a] + to;
      radius[0] = hypot(radius[0], from);
      radius[1] = hypot(radius[1], to);
    }
    sum((ace_convolution_options){.backend = ACE_EWALD}, BOTH, &exact);
    sum((ace_convolution_options){.order = order, .levels = 4, .rule = ACE_RULE_CHILDREN}, BOTH,
        &got);
    worst = fmax(worst, cabs(got.potential[0] - exact.potential[0]) /
                            ace_local_bound(&s.cell, order, radius[0], radius[1], offset));
  }
  check_below(worst, 1, "the largest error of a local expansion over its bound");
  check_below(0.7, worst, "which some geometry comes near");
  check(isinf(ace_local_bound(&s.cell, 5, 0.1, 0.15, (double[]){0.25, 0, 0})), "boxes that touch");
}

/* A source in line leaves the rest of a geometric series, and no other leaves more. */
static void monotone_bound(void) {
  bool holds = true, falls = true;
  for (int trial = 0; trial < 200; trial++) {
    const double a = sqrt(3) / 4 * (trial ? uniform(0.01, 1) : 1), distance = uniform(0.1, 10);
    for (int order = 0; order < 48; order++) {
      const double bound = ace_monotone_bound(order, a * distance, distance);
      holds &= pow(a, order + 1) / ((1 - a) * distance) <= bound;
      falls &= order == 0 || ace_monotone_bound(order + 1, a * distance, distance) < bound;
    }
  }
  check(holds, "the monotone bound holds");
  check(falls, "and falls with every order");
  check(isnan(ace_monotone_bound(3, -1, 1)), "no bound for a negative radius");
}

static void refused(ace_status status, const char *words) {
  printf("     %s\n", ace_convolution_message(convolution));
  check(status != ACE_OK && strstr(ace_convolution_message(convolution), words), words);
}

static void refusals(void) {
  for (int b = 1; b <= 3; b++) {
    ace_convolution_options wood = {.wavenumber = 2 * PI, .tolerance = 1e-6};
    box(&s, boundaries[b], 1, 1, 1);
    spread(30, 10, 0);
    refused(set(wood), "Wood anomaly: the mode (-1, 0, 0)");
    wood.drop_anomalies = 1;
    sum(reference(wood), BOTH, &exact);
    sum(wood, BOTH, &got);
    check_below(difference(&got, &exact), 2e-6, "%s with the anomaly dropped", boundaries[b]);
  }
  refused(set((ace_convolution_options){.wavenumber = 150, .tolerance = 1e-6}), "wavelengths");
  refused(set((ace_convolution_options){.wavenumber = 1e4, .order = 5}), "wavelengths");
  refused(set((ace_convolution_options){.tolerance = 1e-17}), "out of reach");
  refused(set((ace_convolution_options){.order = 4, .tolerance = 1e-3}), "either");
  refused(set((ace_convolution_options){.order = 99}), "order");
  refused(ace_convolution_apply(convolution, BOTH, (double *)strength, NULL, NULL), "no points");
  s.cell.vector[1][0] = 0.3;
  refused(set((ace_convolution_options){.order = 4}), "orthogonal");
  s.cell.vector[1][0] = 0;
  target[3][1] = NAN;
  refused(set((ace_convolution_options){.order = 4}), "not finite");
  points.sources = points.targets = 0;
  check(set((ace_convolution_options){.tolerance = 1e-3}) == ACE_OK, "no points at all");
  refused(ace_convolution_apply(convolution, 0, NULL, NULL, NULL), "parts");
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  const int cases = random_cases_wanted(24);
  convolution = ace_convolution_create();
  for (int b = 0; b < 4; b++)
    CASE(against_images(boundaries[b]));
  CASE(against_plane_waves(9));
  CASE(against_plane_waves(-3));
  CASE(bloch_condition());
  CASE(parts_and_rules());
  CASE(bounds());
  CASE(local_bound());
  CASE(monotone_bound());
  CASE(refusals());
  for (int number = 0; number < cases; number++)
    CASE(random_case(number));
  ace_convolution_destroy(convolution);
  return verdict();
}
