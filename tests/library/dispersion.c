/* The kernel -C6/r^6 against lattice sums, direct sums and finite differences. */
#include "support.h"

static sample s;
static answer got, exact;
static const char *const boundaries[] = {"ppp", "fpp", "pfp", "pff", "fff"};

static void solve_both_ranges(ace_options options, answer *out) {
  options.dispersion = 1;
  ace_plan *plan = plan_for(options);
  evaluate(plan, &s, out);
  if (options.cutoff > 0)
    add_short_range(plan, &s, out);
  ace_destroy(plan);
}

/* `sum` is that of 1/r^6 over the neighbours of an atom, the nearest of which are 1 away. */
static void lattice(const char *name, const char *boundary, const double vector[3][3], double sum) {
  const ace_options ways[] = {{.accuracy = 1e-8},
                              {.accuracy = 1e-8, .cutoff = 3.1},
                              {.accuracy = 1e-8, .levels = 2},
                              {.accuracy = 1e-11, .backend = ACE_EWALD}};
  box(&s, boundary, 0, 0, 0);
  for (int a = 0; a < 9; a++)
    s.cell.vector[a / 3][a % 3] = 3 * vector[a / 3][a % 3];
  for (int n = 0; n < 27; n++) {
    const int at[3] = {n % 3, n / 3 % 3, n / 9}, *periodic = s.cell.periodic;
    double x[3] = {0};
    for (int a = 0; a < 3; a++)
      x[a] = at[0] * vector[0][a] + at[1] * vector[1][a] + at[2] * vector[2][a];
    if ((periodic[0] || !at[0]) && (periodic[1] || !at[1]) && (periodic[2] || !at[2]))
      add_atom(&s, x[0], x[1], x[2], 0);
  }
  s.types = 1;
  s.c6[0] = 1;
  for (int n = 0; n < COUNT(ways); n++) {
    solve_both_ranges(ways[n], &got);
    const double atoms = (double)s.count, trace = got.virial[0] + got.virial[1] + got.virial[2];
    check_below(got.energy / atoms + sum / 2, 2 * ways[n].accuracy, "%s, way %d, energy", name, n);
    check_below(got.potential[1] + sum, 8 * ways[n].accuracy, "the same, potential");
    check_below(trace / atoms + 3 * sum, 100 * ways[n].accuracy, "the same, virial");
  }
}

/* The cubic ones are Lennard-Jones and Ingham's constants. The others are products of zeta and L
 * functions: 4 zeta(3) beta(3), 6 zeta(3) L(3) and 2 zeta(6). */
static void lattices(void) {
  const double zeta3 = 1.2020569031595942, third = 1 / 3.0, root3 = sqrt(3);
  const double cubic[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  const double fcc[3][3] = {{1, 0, 0}, {0.5, root3 / 2, 0}, {0.5, root3 / 6, sqrt(2 * third)}};
  const double bcc[3][3] = {
      {1, 0, 0}, {third, sqrt(8) / 3, 0}, {third, -sqrt(2) / 3, sqrt(2 * third)}};
  lattice("simple cubic", "ppp", cubic, 8.401923974827540);
  lattice("body-centred", "ppp", bcc, 12.253667867292322);
  lattice("face-centred", "ppp", fcc, 14.453921043744471);
  lattice("square sheet", "pfp", cubic, zeta3 * pow(PI, 3) / 8);
  lattice("triangular sheet", "ppf", fcc, 8 * zeta3 * pow(PI, 3) / (27 * root3));
  lattice("chain", "fpf", cubic, 2 * pow(PI, 6) / 945);
}

/* What lies beyond `reach` is about 1/reach^(6 - periodic axes). */
static void reference(const char *boundary, double reach, double error) {
  box(&s, boundary, 5, 6, 5.5);
  s.cell.vector[2][1] = 1.5;
  scatter(&s, 10, 1, 0, 1);
  give_types(&s, 4, BY_HAND);
  memset(&exact, 0, sizeof exact);
  add_direct_sum(&s, 0, 0, reach, &exact);
  solve_exactly((ace_options){.dispersion = 1}, &s, &got);
  check_close(&got, &exact, error, "ewald against a direct sum, %s", boundary);
  solve_both_ranges((ace_options){.accuracy = 1e-11, .backend = ACE_EWALD, .cutoff = 4}, &got);
  check_close(&got, &exact, fmax(error, 1e-11), "the same in split mode");
}

static void random_case(int number) {
  seed(100 + (uint64_t)number);
  const char *boundary = boundaries[number % COUNT(boundaries)];
  const bool is_split = number % 2;
  const ace_options options = {.accuracy = pow(10, -uniform(3, number % 3 ? 6 : 9)),
                               .virial_share = number % 4 < 2 ? 0.01 : 0,
                               .cutoff = is_split ? uniform(3, 5) : 0,
                               .levels = number % 3 == 2 ? 2 + number / 3 % 2 : 0,
                               .threads = 1 + number % 7 / 6,
                               .dispersion = 1};
  box(&s, boundary, uniform(5, 12), uniform(5, 12), uniform(5, 12));
  if (number % 4 == 3)
    s.cell.vector[1][0] = uniform(-2, 2), s.cell.vector[2][1] = uniform(-2, 2);
  const double fraction = number % 6 == 4 ? 0.6 : 1, (*v)[3] = s.cell.vector;
  scatter(&s, (size_t)fmin(80, 0.4 * pow(fraction, 3) * v[0][0] * v[1][1] * v[2][2]), fraction, 0,
          0.9);
  give_types(&s, 1 + number % MOST_TYPES, (mixing)(number / 2 % KINDS_OF_TABLE));
  for (size_t i = 0; i < s.count && !is_split && number % 4; i++) { /* special pairs */
    const bool has_partner = (i ^ 1) < s.count;
    s.special_first[i + 1] = s.special_first[i] + has_partner;
    s.special_id[i] = s.id[i ^ 1];
    s.special_weight[i] = 0.5 * (double)(i / 2 % 2);
  }
  solve_exactly(options, &s, &exact);
  solve_both_ranges(options, &got);
  check_close(&got, &exact, options.accuracy, "case %d, %s, %d channels", number, boundary,
              (int)got.info.channels);
  double bias = 0;
  for (int a = 0; a < 3; a++)
    bias += (got.virial[a] - exact.virial[a]) / (3 * (double)s.count);
  /* The noise of so few atoms is as large as the aim. Below 1e-7, rounding may miss that aim. */
  if (options.virial_share > 0 && options.accuracy > 1e-7)
    check_below(bias, 2 * got.info.virial_accuracy, "the same, PV, measured as %.2g",
                got.info.virial_error);
}

static double energy_after(ace_plan *plan, size_t atom, int a, int b, double step) {
  static sample moved;
  static answer out;
  moved = s;
  if (b < 0)
    moved.x[atom][a] += step;
  else
    deform(&moved, a, b, step);
  evaluate(plan, &moved, &out);
  return out.energy;
}

/* A loose accuracy in double: the forces are the gradient of the energy that is returned. */
static void differences(const char *boundary, int levels) {
  const double step = 1e-5;
  box(&s, boundary, 8, 9, 7);
  scatter(&s, 60, 1, 0, 1);
  give_types(&s, 4, ARITHMETIC);
  ace_plan *plan = plan_for((ace_options){
      .accuracy = 1e-4, .precision = ACE_DOUBLE, .levels = levels, .cutoff = 3, .dispersion = 1});
  evaluate(plan, &s, &got);
  double worst = 0;
  for (size_t i = 0; i < 9; i++) {
    const int a = (int)i % 3;
    const double fall = energy_after(plan, i, a, -1, -step) - energy_after(plan, i, a, -1, step);
    worst = hypot(worst, fall / (2 * step) - got.force[i][a]);
  }
  check_below(worst, 1e-8, "%s on %d levels, forces", boundary, levels);
  static const int axes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
  worst = 0;
  for (int c = 0; c < 6; c++) {
    const int a = axes[c][0], b = axes[c][1];
    const double fall = energy_after(plan, 0, a, b, -step) - energy_after(plan, 0, a, b, step);
    worst = hypot(worst, fall / (2 * step) - got.virial[c]);
  }
  check_below(worst / (double)s.count, 1e-4, "the same, virial");
  ace_destroy(plan);
}

/* The plan and its error do not depend on the units, which in SI are far beyond float's range. */
static void units(const char *boundary, double cutoff) {
  const double length = 3e-10, energy = 1e-21, accuracy = 1e-4;
  box(&s, boundary, 8, 9, 7);
  scatter(&s, 100, 1, 0, 1);
  give_types(&s, 2, ARITHMETIC);
  solve_exactly((ace_options){.dispersion = 1}, &s, &exact);
  for (int a = 0; a < 3; a++)
    deform(&s, a, a, length - 1);
  for (int n = 0; n < 4; n++)
    s.c6[n] *= energy * pow(length, 6);
  solve_both_ranges((ace_options){.accuracy = accuracy * energy / length,
                                  .energy_accuracy = 2 * accuracy * energy,
                                  .cutoff = cutoff * length},
                    &got);
  for (size_t n = 0; n < 3 * s.count; n++)
    got.force[n / 3][n % 3] *= length / energy;
  check_below(force_error(&got, &exact), accuracy, "%s in SI units, forces", boundary);
  check_below((got.energy / energy - exact.energy) / 100, 2 * accuracy, "the same, energy");
  check(got.info.precision == ACE_MIXED, "float serves them");
}

static void channels(void) {
  box(&s, "ppp", 8, 9, 7);
  scatter(&s, 100, 1, 0, 1);
  give_types(&s, MOST_TYPES, GEOMETRIC);
  solve_both_ranges((ace_options){.accuracy = 1e-8}, &got);
  check(got.info.channels == 1, "geometric mixing has one channel");
  give_types(&s, MOST_TYPES, ARITHMETIC);
  solve_both_ranges((ace_options){.accuracy = 1e-3, .cutoff = 3}, &got);
  check(got.info.channels < 5, "arithmetic mixing needs few for a loose accuracy");
}

/* One plan follows a new table, fewer atoms, and none that attract. */
static void changes(void) {
  const ace_options options = {.accuracy = 1e-6, .dispersion = 1};
  ace_plan *plan = plan_for(options);
  box(&s, "ppp", 8, 9, 7);
  scatter(&s, 100, 1, 0, 1);
  for (int round = 0; round < 5; round++) {
    give_types(&s, 6 - round, (mixing)(round % KINDS_OF_TABLE));
    s.count -= 9;
    if (round == 3)
      memset(s.c6, 0, sizeof s.c6);
    solve_exactly(options, &s, &exact);
    evaluate(plan, &s, &got);
    check_close(&got, &exact, 1e-6, "change %d", round);
  }
  ace_destroy(plan);
}

static void bound_on_the_cutoff(void) {
  box(&s, "ppp", 8, 9, 7);
  scatter(&s, 100, 1, 0, 1);
  give_types(&s, 1, GEOMETRIC);
  solve_exactly((ace_options){.dispersion = 1}, &s, &exact);
  solve_both_ranges(
      (ace_options){.accuracy = 1e-2, .cutoff = 3, .cutoff_accuracy = 1e-7, .backend = ACE_EWALD},
      &got);
  check_below(force_error(&got, &exact), 1e-7, "cutoff_accuracy");
}

/* ace_apply takes strengths whose product is C6. */
static void strengths(void) {
  box(&s, "ppf", 8, 9, 7);
  scatter(&s, 40, 1, 0, 1);
  give_types(&s, 4, GEOMETRIC);
  solve_exactly((ace_options){.dispersion = 1}, &s, &exact);
  for (size_t i = 0; i < s.count; i++)
    s.q[i] = sqrt(s.c6[5 * s.type[i]]);
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-6, .dispersion = 1});
  const ace_atoms atoms = atoms_of(&s);
  ace_results results = {.size = sizeof results, .flags = ACE_ENERGY, .force = got.force[0]};
  got.count = s.count;
  check(!ace_set_positions(plan, &s.cell, &atoms) &&
            !ace_apply(plan, &(ace_sources){sizeof(ace_sources), .strength = s.q}, &results),
        "ace_apply runs");
  check_below(force_error(&got, &exact), 1e-6, "its forces");
  check_below((results.energy - exact.energy) / 40, 2e-6, "its energy");
  ace_destroy(plan);
}

static void refused(const char *cause, ace_options options, ace_atoms atoms) {
  ace_plan *plan = ace_create();
  options.size = sizeof options;
  options.accuracy = 1e-4;
  options.dispersion = 1;
  check((ace_configure(plan, &options) || ace_prepare(plan, &s.cell, &atoms)) &&
            strstr(ace_message(plan), cause),
        cause);
  ace_destroy(plan);
}

static void bad_input(void) {
  const ace_options usual = {0};
  box(&s, "ppp", 8, 9, 7);
  scatter(&s, 10, 1, 0, 1);
  give_types(&s, 2, GEOMETRIC);
  ace_atoms atoms = atoms_of(&s);
  refused("taylor", (ace_options){.backend = ACE_TAYLOR}, atoms);
  refused("kappa", (ace_options){.kappa = 1}, atoms);
  refused("cutoff_accuracy", (ace_options){.cutoff_accuracy = -1}, atoms);
  s.type[3] = 2;
  refused("atom 4 has the type 2", usual, atoms);
  s.c6[1] *= 2;
  refused("C6 of the types 0 and 1", usual, atoms);
  s.c6[0] = INFINITY;
  refused("C6 of the types 0 and 0", usual, atoms);
  atoms.types = 0;
  refused("types", usual, atoms);
  atoms.c6 = NULL;
  refused("the table c6", usual, atoms);
  double potential;
  ace_plan *plan = plan_for((ace_options){.accuracy = 1, .dispersion = 1});
  check(ace_madelung(plan, &s.cell, NULL, &potential) == ACE_UNSUPPORTED, "no Madelung potential");
  ace_destroy(plan);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  const int cases = random_cases_wanted(30);
  CASE(lattices());
  CASE(reference("ppp", 60, 5e-6));
  CASE(reference("fpp", 300, 1e-9));
  CASE(reference("ffp", 1000, 1e-13));
  CASE(reference("fff", 20, 1e-13));
  for (int number = 0; number < cases; number++)
    CASE(random_case(number));
  for (int b = 0; b < COUNT(boundaries); b++) {
    CASE(differences(boundaries[b], 1 + b % 2));
    CASE(units(boundaries[b], 3 * (b % 2)));
  }
  CASE(channels());
  CASE(changes());
  CASE(bound_on_the_cutoff());
  CASE(strengths());
  CASE(bad_input());
  return verdict();
}
