/* The near engine, as the pair styles call it, against plain loops over all pairs. */
#include "support.h"

#include "ace_pairs.h"
#include "kernel/fitted_split.h"

enum {
  MOST = 700,
  TYPES = 12,
  FIRST_COLLOID = 42,
  FIRST_TABLE = 58,
  FIRST_SCREENED = 78,
  CASES = 86
};

static struct {
  ace_pairs_options options;
  ace_pairs_atoms atoms;
  ace_type_pair pair[TYPES * TYPES], sampled[TYPES * TYPES]; /* the second for tables */
  bool is_close[MOST][MOST];
  long samples;
  double x[MOST][3], q[MOST];
  int type[MOST];
  uint8_t ignored[MOST];
  uint32_t label[MOST];
  ace_special_pair special[MOST];
  ace_kernel kernel; /* tests/library/fitted.c checks its correction */
} c;

typedef struct {
  double force[MOST][3], energy[MOST], virial[MOST][6];
  double coulomb, van_der_waals, total_virial[6];
  int precision;
  size_t closes;
  double farthest_close;
} outcome;
static outcome got, exact;

static bool is_excluded(const void *data, size_t i, size_t j) {
  (void)data;
  return (c.label[i] + c.label[j]) % 3 != 0;
}

static double switch_at(double r, double from, double to) {
  return r < from ? 1
                  : pow(to * to - r * r, 2) * (to * to + 2 * r * r - 3 * from * from) /
                        pow(to * to - from * from, 3);
}

/* Unshifted, and with the force switch left out. */
static double repulsion(const ace_type_pair *p, double r) {
  const ace_van_der_waals *v = &c.options.van_der_waals;
  if (v->form == ACE_FORM_BORN || v->form == ACE_FORM_TABLE)
    return p->c[0] * exp(-p->c[1] * r) - p->c[2] / pow(r, 6) + p->c[3] / pow(r, 8);
  const double u = p->c[0] / pow(r, v->form == ACE_FORM_LJ_9_6 ? 9 : 12) - p->c[1] / pow(r, 6);
  return v->form == ACE_FORM_CHARMM ? u * switch_at(r, v->switch_from, p->cutoff) : u;
}

static void van_der_waals(const ace_type_pair *p, double r, double *energy, double *force) {
  const ace_van_der_waals *v = &c.options.van_der_waals;
  const double h = 1e-4 * r, from = v->switch_from, to = p->cutoff;
  *energy = repulsion(p, r) - (v->shifted ? repulsion(p, to) : 0);
  *force = (8 * (repulsion(p, r - h) - repulsion(p, r + h)) - repulsion(p, r - 2 * h) +
            repulsion(p, r + 2 * h)) /
           (12 * h);
  if (v->form != ACE_FORM_CHARMM_FORCE)
    return;
  *force *= switch_at(r, from, to);
  *energy = 0;
  for (int n = 6, k = 0; n >= 3; n -= 3, k++) /* Steinbach and Brooks's form for 1/r^2n */
    *energy +=
        (k ? -1 : 1) * p->c[k] *
        (r < from ? pow(r, -2 * n) - pow(from * to, -n)
                  : pow(to, n) / (pow(to, n) - pow(from, n)) * pow(pow(r, -n) - pow(to, -n), 2));
}

/* The tables hold Born's form, and a screened term between the charges that ends sooner. */
static void sample_terms(void *data, int i, int j, bool of_charges, double r2, double *energy,
                         double *slope) {
  const ace_type_pair *p = &c.pair[i * TYPES + j];
  const double r = sqrt(r2), wall = p->c[0] * exp(-p->c[1] * r);
  const double screened = r < 0.8 * p->cutoff ? exp(-r / 3) / r : 0;
  (void)data;
  c.samples++;
  *energy = of_charges ? screened : repulsion(p, r);
  *slope = of_charges ? screened * (1 + r / 3) / r2
                      : (p->c[1] * wall - 6 * p->c[2] / pow(r, 7) + 8 * p->c[3] / pow(r, 9)) / r;
}

/* Turns Born's form into tables, which start at `inner`. */
static void tabulate(double inner, bool with_charges) {
  for (int n = 0; n < TYPES * TYPES; n++)
    c.sampled[n] = (ace_type_pair){{inner}, c.pair[n].cutoff};
  c.options.van_der_waals = (ace_van_der_waals){.form = ACE_FORM_TABLE, TYPES, c.sampled};
  c.options.accuracy = fmax(c.options.accuracy, 2e-8); /* see too_many_functions */
  c.options.sampler = (ace_sampler){sample_terms, NULL, with_charges, 100};
  for (size_t i = 0; i < c.atoms.count && c.options.cutoff == 0; i++)
    c.q[i] = uniform(-1, 1);
}

static void screen_dispersion(double g) {
  c.options.dispersion_g = g;
  c.options.van_der_waals.shifted = false;
  for (int n = 0; n < TYPES * TYPES; n++)
    c.pair[n].c[3] = 0;
}

/* The long range of 1/r^6, which the pairs lack whatever their weight. */
static double long_range_of_dispersion(double r) {
  const double x = pow(c.options.dispersion_g * r, 2);
  return (-expm1(-x) - exp(-x) * x * (1 + x / 2)) / pow(r, 6);
}

static void add_pair(size_t i, size_t j, double w_coulomb, double w_other) {
  static const int axes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
  const ace_pairs_options *o = &c.options;
  const double d[3] = {c.x[i][0] - c.x[j][0], c.x[i][1] - c.x[j][1], c.x[i][2] - c.x[j][2]};
  const double r = hypot(d[0], hypot(d[1], d[2])), qq = o->prefactor * c.q[i] * c.q[j];
  const ace_type_pair *p = &c.pair[c.type[i] * TYPES + c.type[j]];
  double other = 0, force = 0, coulomb = r < o->special_cutoff ? qq * (w_coulomb - 1) / r : 0;
  const bool is_table = o->van_der_waals.form == ACE_FORM_TABLE;
  const bool has_term =
      r < p->cutoff && !(is_table && (w_coulomb != 1 || w_other != 1 || c.is_close[i][j]));
  if (o->van_der_waals.form && has_term)
    van_der_waals(p, r, &other, &force);
  coulomb += r < o->cutoff ? qq * erfc(o->g * r) / r : 0;
  force = w_other * force + coulomb / r +
          (r < o->cutoff ? qq * 2 * o->g / sqrt(PI) * exp(-pow(o->g * r, 2)) / r : 0);
  if (r < o->cutoff) {
    const ace_radial correction = ace_split_correction(&c.kernel, r);
    coulomb -= qq * correction.value;
    force -= qq * correction.slope * r;
  }
  other *= w_other;
  if (o->dispersion_g > 0 && has_term) {
    const double c6 = p->c[o->van_der_waals.form == ACE_FORM_BORN ? 2 : 1], g = o->dispersion_g;
    other += c6 * long_range_of_dispersion(r);
    force += c6 * (6 * long_range_of_dispersion(r) - pow(g, 6) * exp(-g * g * r * r)) / r;
  }
  if (is_table && has_term && o->sampler.charge > 0 && r < 0.8 * p->cutoff) {
    coulomb += c.q[i] * c.q[j] * exp(-r / 3) / r;
    force += c.q[i] * c.q[j] * exp(-r / 3) * (1 / r + 1.0 / 3) / r;
  }
  for (size_t side = 0, n = i; side < 2; side++, n = j) {
    if (n >= c.atoms.own && c.atoms.topology.ghosts_twice)
      continue;
    exact.coulomb += coulomb / 2;
    exact.van_der_waals += other / 2;
    exact.energy[n] += (coulomb + other) / 2;
    for (int a = 0; a < 3; a++)
      exact.force[n][a] += (side ? -force : force) * d[a] / r;
    for (int s = 0; s < 6; s++) {
      exact.virial[n][s] += force * d[axes[s][0]] * d[axes[s][1]] / r / 2;
      exact.total_virial[s] += force * d[axes[s][0]] * d[axes[s][1]] / r / 2;
    }
  }
}

/* Atom i may have atom i + 1 as its special partner, at special[i / 3]. */
static void sum_all_pairs(void) {
  memset(&exact, 0, sizeof exact);
  c.kernel = (ace_kernel){.g = c.options.g};
  if (c.options.is_fitted)
    c.kernel = ace_fitted_split(c.kernel, c.options.cutoff);
  for (size_t i = 0; i < c.atoms.own; i++)
    for (size_t j = i + 1; j < c.atoms.count; j++) {
      const bool is_special = i % 3 == 0 && j == i + 1 && i / 3 < c.atoms.topology.specials;
      if (!c.ignored[j] && !(c.label[i] && c.label[j] && is_excluded(NULL, i, j)))
        add_pair(i, j, is_special ? c.special[i / 3].coulomb : 1,
                 is_special ? c.special[i / 3].van_der_waals : 1);
    }
}

static void choose_terms(int form, int types) {
  const bool is_switched = form == ACE_FORM_CHARMM || form == ACE_FORM_CHARMM_FORCE;
  const bool one_cutoff = is_switched || uniform(0, 1) < 0.5, has_bare_type = uniform(0, 1) < 0.5;
  const double cutoff = uniform(5, 8);
  for (int i = 0; i < TYPES; i++)
    for (int j = 0; j <= i; j++) {
      const double depth = i < types && (j || !has_bare_type) ? uniform(0.002, 0.01) : 0;
      const double size = uniform(1.6, 2);
      ace_type_pair p = {
          {depth * pow(size, form == ACE_FORM_LJ_9_6 ? 9 : 12), depth * pow(size, 6)},
          one_cutoff ? cutoff : uniform(3, 8)};
      if (form == ACE_FORM_BORN)
        p = (ace_type_pair){{5e3 * depth, uniform(2.5, 4), 50 * depth, 70 * depth}, p.cutoff};
      c.pair[i * TYPES + j] = c.pair[j * TYPES + i] = p;
    }
  c.options.van_der_waals = (ace_van_der_waals){
      form, TYPES, c.pair, 0.8 * cutoff, !is_switched && uniform(0, 1) < 0.5, NULL, 0};
}

/* A loose grid, so that no two come very close. The last layers are ghosts. */
static void choose_case(int number) {
  const int types = number % 4 ? 2 + number % 3 : TYPES,
            form = number < FIRST_TABLE                         ? number % (ACE_FORM_BORN + 1)
                   : number >= FIRST_SCREENED && number / 2 % 2 ? ACE_FORM_LJ_12_6
                                                                : ACE_FORM_BORN;
  const double cutoff = form && number % 5 == 0 ? 0 : uniform(5, 8), far = number % 7 ? 0 : 1e5;
  c.options = (ace_pairs_options){.accuracy = number % 3 == 1 ? 1e-9 : 1e-5,
                                  .precision = number % 9 == 1 ? ACE_DOUBLE : ACE_AUTO,
                                  .threads = 1 + number % 3,
                                  .skin = number % 11 ? 1.5 : 0,
                                  .prefactor = 1.3,
                                  .g = 3 / (cutoff + 1e-3),
                                  .cutoff = cutoff,
                                  .special_cutoff = 1.2 * cutoff,
                                  .is_fitted = cutoff > 0 && number % 8 > 4};
  choose_terms(form, types);
  const size_t own = (size_t)uniform(300, 500), count = (size_t)uniform(500, MOST);
  for (size_t i = 0; i < count; i++) {
    const size_t place[3] = {i % 8, i / 8 % 8, i / 64};
    for (int a = 0; a < 3; a++)
      c.x[i][a] = 2.6 * (double)place[a] + uniform(-0.3, 0.3) + (a == 2 && i >= 128 ? far : 0);
    c.q[i] = uniform(0, 1) < 0.1 || cutoff == 0 ? 0 : uniform(-1, 1);
    c.type[i] = (int)uniform(0, types);
    c.ignored[i] = i > own && uniform(0, 1) < 0.3;
    const bool is_wall = number % 4 == 3 && i % 8 < 5; /* whole clusters of one label */
    c.label[i] = is_wall ? 1 : (number % 2 && uniform(0, 1) < 0.3 ? (uint32_t)uniform(1, 4) : 0);
    c.special[i] = (ace_special_pair){3 * (uint32_t)i, 3 * (uint32_t)i + 1, 0.5 * (double)(i % 3),
                                      0.5 * (double)(i / 3 % 3)};
  }
  c.atoms = (ace_pairs_atoms){own,
                              count,
                              c.x[0],
                              NULL,
                              c.q,
                              c.type,
                              {number, c.ignored, number % 4 == 2, c.special, (own + 2) / 3,
                               c.label, is_excluded, NULL, NULL}};
}

static double rms(const void *a, const void *b, size_t numbers) {
  double sum = 0;
  for (size_t i = 0; i < numbers; i++)
    sum += pow(((const double *)a)[i] - ((const double *)b)[i], 2);
  return sqrt(sum / (double)c.atoms.count);
}

/* `level` 0 asks for forces alone, 1 for the totals too, and 2 for everything. Returns the largest
 * error over its limit. */
static double compare(ace_pairs *pairs, int level) {
  memset(&got, 0, sizeof got);
  ace_pairs_results results = {
      .flags = level ? ACE_ENERGY | ACE_VIRIAL : 0,
      .atoms = {got.force[0], level > 1 ? got.energy : NULL, level > 1 ? got.virial[0] : NULL}};
  if (ace_pairs_evaluate(pairs, &c.atoms, &results) != ACE_OK) {
    printf("     %s\n", ace_pairs_message(pairs));
    return NAN;
  }
  got.precision = results.precision;
  got.closes = results.closes;
  memset(c.is_close, 0, sizeof c.is_close);
  for (const ace_special_pair *p = results.close; p < results.close + results.closes; p++) {
    const double *x = c.x[p->first], *y = c.x[p->second];
    c.is_close[p->first][p->second] = c.is_close[p->second][p->first] = true;
    got.farthest_close =
        fmax(got.farthest_close, hypot(x[0] - y[0], hypot(x[1] - y[1], x[2] - y[2])));
  }
  sum_all_pairs();
  const double count = (double)c.atoms.count;
  const double error[] = {rms(got.force, exact.force, 3 * c.atoms.count),
                          level ? fabs(results.coulomb - exact.coulomb) / count : 0,
                          level ? fabs(results.van_der_waals - exact.van_der_waals) / count : 0,
                          level ? rms(results.virial, exact.total_virial, 6) / sqrt(count) / 5 : 0,
                          level > 1 ? rms(got.energy, exact.energy, c.atoms.count) : 0,
                          level > 1 ? rms(got.virial, exact.virial, 6 * c.atoms.count) / 5 : 0};
  double worst = 0;
  for (int n = 0; n < COUNT(error); n++)
    worst = error[n] <= worst || isnan(worst) ? worst : error[n];
  return worst / c.options.accuracy;
}

static ace_info describe(const ace_pairs *pairs) {
  ace_info info = {.size = sizeof info};
  ace_pairs_describe(pairs, &info);
  return info;
}

/* Whole planes slide past each other, so that pairs keep entering the cutoff. */
static void move(int step) {
  for (size_t i = 0; i < c.atoms.count; i++)
    c.x[i][0] += 0.09 * (double)((int)(i / 8 % 3) - 1) + uniform(-0.01, 0.01);
  c.q[5] = step % 8 < 6 || c.options.cutoff == 0 ? 0 : 1;
  c.type[9] = step / 11 % 2;
}

/* Type 1 is rare, and has the long cutoffs. Those of type 0 with itself are short, or none. */
static void make_colloids(int number) {
  for (size_t i = 0; i < c.atoms.count; i++)
    c.type[i] = uniform(0, 1) < 0.04;
  for (int n = 0; n < TYPES * TYPES; n++)
    c.pair[n] = (ace_type_pair){{0}, 0};
  c.pair[0] = (ace_type_pair){{2, 0.1}, number % 2 ? 3.2 : 0};
  c.pair[1] = c.pair[TYPES] = (ace_type_pair){{3, 0.5}, 11};
  c.pair[TYPES + 1] = (ace_type_pair){{3, 1}, 14};
  c.options.van_der_waals.form = ACE_FORM_LJ_12_6;
  c.options.cutoff *= 0.7;
}

/* Fewer than all cases are spread over their kinds. */
static void random_cases(int count) {
  ace_pairs *pairs = ace_pairs_create(); /* one for all, so that it must notice every change */
  for (int n = 0; n < count; n++) {
    const int number = n * CASES / count;
    choose_case(number);
    if (number >= FIRST_SCREENED)
      screen_dispersion(uniform(0.2, 0.7));
    else if (number >= FIRST_TABLE)
      tabulate(number % 3 ? 0 : 2.1, number % 4 < 2);
    else if (number >= FIRST_COLLOID)
      make_colloids(number);
    double worst = ace_pairs_configure(pairs, &c.options) == ACE_OK ? 0 : NAN;
    for (int step = 0; step < 13; step++) {
      const double error = compare(pairs, step % 4 % 3);
      worst = error <= worst || isnan(worst) ? worst : error;
      worst = got.farthest_close < 2.25 ? worst : NAN; /* a fit starts within 7% of its limit */
      move(step);
    }
    check_below(worst, 1, "case %d, form %d, in %s", number, c.options.van_der_waals.form,
                got.precision == ACE_DOUBLE ? "double" : "float");
  }
  ace_pairs_destroy(pairs);
}

static void lists_persist(void) {
  ace_pairs *pairs = ace_pairs_create();
  choose_case(6);
  move(0);
  ace_pairs_configure(pairs, &c.options);
  compare(pairs, 0);
  const ace_info first = describe(pairs);
  compare(pairs, 0);
  check(describe(pairs).near_list_prunings == first.near_list_prunings,
        "at rest, nothing is pruned");
  for (int step = 0; step < 7; step++) {
    move(0);
    check_below(compare(pairs, 0), 1, "step %d", step);
  }
  check(describe(pairs).near_list_builds == first.near_list_builds,
        "within the skin, nothing is built");
  check(describe(pairs).near_list_prunings > first.near_list_prunings, "but rows are pruned anew");
  move(0), move(0), move(0);
  check_below(compare(pairs, 0), 1, "beyond the skin");
  check(describe(pairs).near_list_builds == first.near_list_builds + 1, "the lists are built anew");
  check(got.precision == ACE_MIXED, "all in float");
  ace_pairs_destroy(pairs);
}

/* One ghost flies in from beyond the skin while all else rests. Another is a special partner that
 * stays out there. */
static void far_ghosts(void) {
  ace_pairs *pairs = ace_pairs_create();
  choose_case(6);
  c.options.special_cutoff = 100;
  c.atoms.own = 301;
  c.atoms.topology.specials = 101;
  const size_t partner = 301, flyer = 302;
  for (size_t i = partner; i <= flyer; i++) {
    c.x[i][1] = -14;
    c.ignored[i] = 0;
    c.q[i] = 1;
  }
  c.q[300] = 1;
  ace_pairs_configure(pairs, &c.options);
  for (int step = 0; step < 12; step++) {
    check_below(compare(pairs, 0), 1, "a ghost at y = %g", c.x[flyer][1]);
    c.x[flyer][1] += 1;
  }
  ace_pairs_destroy(pairs);
}

static void atoms_that_collide(void) {
  ace_pairs *pairs = ace_pairs_create();
  choose_case(9);
  ace_pairs_configure(pairs, &c.options);
  c.type[1] = c.type[2] = 1;
  c.label[1] = 0;
  compare(pairs, 0);
  memcpy(c.x[2], c.x[1], sizeof c.x[1]);
  c.x[2][1] += 0.7;
  check_below(compare(pairs, 0), 1, "a steep repulsion keeps the absolute accuracy");
  check(got.precision == ACE_DOUBLE, "in double");
  c.x[2][1] = c.x[1][1];
  check(isnan(compare(pairs, 0)) && strstr(ace_pairs_message(pairs), "atoms 1 and 2"),
        "one spot is refused");
  c.x[2][1] = NAN;
  check(isnan(compare(pairs, 0)) && strstr(ace_pairs_message(pairs), "not finite"),
        "and so is NaN");
  ace_pairs_destroy(pairs);
}

static long samples_to_configure(ace_pairs *pairs) {
  c.samples = 0;
  check(ace_pairs_configure(pairs, &c.options) == ACE_OK, "the tables are fitted");
  return c.samples;
}

static void each_function_is_fitted_once(void) {
  const long probes = 50L * TYPES * (TYPES + 1) / 2; /* those of all pairs, which tell them apart */
  ace_pairs *pairs = ace_pairs_create();
  choose_case(60);
  for (int n = 0; n < TYPES * TYPES; n++)
    c.pair[n] = (ace_type_pair){{30, 3, 0.3, 0.4}, 7};
  tabulate(0, false);
  const long one = samples_to_configure(pairs) - probes;
  check(one > 0 && one < 4 * probes, "equal functions take one fit");
  check(samples_to_configure(pairs) <= probes, "and none when nothing has changed");
  c.pair[1].c[0] = c.pair[TYPES].c[0] = 29;
  check(samples_to_configure(pairs) - probes < 3 * one / 2, "a new function takes one more");
  check_below(compare(pairs, 2), 1, "the sums with it");
  ace_pairs_destroy(pairs);
}

static void too_many_functions(void) {
  ace_pairs *pairs = ace_pairs_create();
  choose_case(64);
  tabulate(0, true);
  c.options.accuracy = 1e-9;
  check(ace_pairs_configure(pairs, &c.options) == ACE_UNSUPPORTED &&
            strstr(ace_pairs_message(pairs), "too many"),
        "156 functions with the finest pieces are refused");
  ace_pairs_destroy(pairs);
}

static void sample_steps(void *data, int i, int j, bool of_charges, double r2, double *energy,
                         double *slope) {
  sample_terms(data, i, j, of_charges, r2 < 9 ? ceil(r2 * 20) / 20 : r2, energy, slope);
}

/* As a lookup table, within r = 3. */
static void a_rough_function_is_handed_back(void) {
  ace_pairs *pairs = ace_pairs_create();
  choose_case(66);
  tabulate(0, false);
  c.options.sampler.sample = sample_steps;
  ace_pairs_configure(pairs, &c.options);
  check_below(compare(pairs, 2), 1, "the sums of the other pairs");
  check(got.closes > 100 && got.farthest_close < 3.25, "the pairs on the steps are the caller's");
  ace_pairs_destroy(pairs);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  const int count = random_cases_wanted(CASES);
  CASE(random_cases(count));
  CASE(lists_persist());
  CASE(far_ghosts());
  CASE(atoms_that_collide());
  CASE(each_function_is_fitted_once());
  CASE(too_many_functions());
  CASE(a_rough_function_is_handed_back());
  return verdict();
}
