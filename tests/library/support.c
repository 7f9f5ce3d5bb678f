#include "support.h"

#include <stdarg.h>

static int checks, failures;
static uint64_t state = 1;
static char **words;

void check_below(double error, double limit, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const bool holds = fabs(error) <= limit;
  checks++;
  failures += !holds;
  printf("%s ", holds ? "ok  " : "FAIL");
  vprintf(format, arguments);
  printf(": %.3g, limit %.3g\n", fabs(error), limit);
  va_end(arguments);
}

void check(bool holds, const char *what) {
  checks++;
  failures += !holds;
  printf("%s %s\n", holds ? "ok  " : "FAIL", what);
}

int verdict(void) {
  printf("%d checks, %d failed\n", checks, failures);
  return failures || !checks ? EXIT_FAILURE : EXIT_SUCCESS;
}

void select_cases(int argc, char **argv) {
  words = argc > 1 ? argv + 1 : NULL;
  (void)setvbuf(stdout, NULL, _IOLBF, 0);
}

int random_cases_wanted(int usual) {
  const int wanted = words ? (int)strtol(words[0], NULL, 10) : 0;
  if (wanted > 0)
    words = words[1] ? words + 1 : NULL;
  return wanted > 0 ? wanted : usual;
}

bool is_selected(const char *call) {
  bool selected = !words;
  for (char **word = words; word && *word; word++)
    selected |= strstr(call, *word) != NULL;
  seed(1); /* so that a case is the same alone and after others */
  return selected;
}

void seed(uint64_t value) {
  state = value;
}

double uniform(double low, double high) {
  uint64_t z = state += 0x9E3779B97F4A7C15U;
  z = (z ^ z >> 32) * 0xD6E8FEB86659FD93U;
  z = (z ^ z >> 32) * 0xD6E8FEB86659FD93U;
  return low + (high - low) * ldexp((double)(z >> 11), -53);
}

void box(sample *s, const char *boundary, double lx, double ly, double lz) {
  memset(s, 0, sizeof *s);
  s->cell = (ace_cell){.size = sizeof s->cell,
                       .vector = {{lx, 0, 0}, {0, ly, 0}, {0, 0, lz}},
                       .periodic = {boundary[0] == 'p', boundary[1] == 'p', boundary[2] == 'p'}};
}

void add_atom(sample *s, double x, double y, double z, double q) {
  const size_t i = s->count++;
  s->x[i][0] = x, s->x[i][1] = y, s->x[i][2] = z;
  s->q[i] = q;
  s->id[i] = (int64_t)i + 1;
  s->special_first[i + 1] = s->special_first[i];
}

/* x_i - x_j, plus n[a] times each lattice vector. Returns its square. */
static double separation(const sample *s, size_t i, size_t j, const int n[3], double r[3]) {
  const double(*v)[3] = s->cell.vector;
  for (int c = 0; c < 3; c++)
    r[c] = s->x[i][c] - s->x[j][c] + n[0] * v[0][c] + n[1] * v[1][c] + n[2] * v[2][c];
  return r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
}

static bool last_is_crowded(const sample *s, double gap) {
  for (int image = 0; image < 27; image++) {
    const int *p = s->cell.periodic, n[3] = {image % 3 - 1, image / 3 % 3 - 1, image / 9 - 1};
    if ((n[0] && !p[0]) || (n[1] && !p[1]) || (n[2] && !p[2]))
      continue;
    double r[3];
    for (size_t j = 0; j + 1 < s->count; j++)
      if (separation(s, s->count - 1, j, n, r) < gap * gap)
        return true;
  }
  return false;
}

void scatter(sample *s, size_t count, double fraction, double offset, double gap) {
  for (const size_t end = s->count + count; s->count < end;) {
    double x[3] = {0};
    for (int a = 0; a < 3; a++) {
      const double along = uniform(0, fraction);
      for (int c = 0; c < 3; c++)
        x[c] += along * s->cell.vector[a][c];
    }
    add_atom(s, x[0], x[1], x[2], offset + (s->count % 2 ? -1 : 1) * uniform(0.5, 1.3));
    s->count -= last_is_crowded(s, gap);
  }
}

void drop_in_vapour(sample *s, const char *boundary, double tilt, size_t drop, size_t vapour) {
  box(s, boundary, 300, 300, 300);
  s->cell.vector[1][0] = s->cell.vector[2][1] = tilt;
  scatter(s, drop, cbrt(20.0 * (double)drop) / 300, 0.05, 1);
  scatter(s, vapour, 1, 0.2, 1);
  for (size_t i = s->count - 6; i < s->count; i += 2)
    for (int a = 0; a < 3; a++)
      s->x[i][a] = s->x[i + 1][a] + 1;
}

void give_types(sample *s, int types, mixing rule) {
  double depth[MOST_TYPES], size[MOST_TYPES];
  s->types = types;
  for (int a = 0; a < types; a++) {
    depth[a] = a == 2 ? 0 : uniform(0.3, 1);
    size[a] = uniform(0.7, 1.2);
    for (int b = 0; b <= a; b++) {
      const double mean = rule == GEOMETRIC ? sqrt(size[a] * size[b]) : (size[a] + size[b]) / 2;
      s->c6[a * types + b] = s->c6[b * types + a] = rule == BY_HAND ? uniform(-0.3, 1)
                                                    : rule == ONLY_CROSS_TERMS
                                                        ? (a == b + 1 || types == 1)
                                                        : sqrt(depth[a] * depth[b]) * pow(mean, 6);
    }
  }
  for (size_t i = 0; i < s->count; i++)
    s->type[i] = (int)uniform(0, types);
}

void deform(sample *s, int a, int b, double strain) {
  for (size_t i = 0; i < s->count; i++)
    s->x[i][a] += strain * s->x[i][b];
  for (int v = 0; v < 3; v++)
    s->cell.vector[v][a] += strain * s->cell.vector[v][b];
}

ace_atoms atoms_of(const sample *s) {
  return (ace_atoms){
      sizeof(ace_atoms), s->count,          s->x[0],           s->q,     s->id,   s->special_first,
      s->special_id,     s->special_weight, s->special_images, s->types, s->type, s->c6};
}

static void require(const ace_plan *plan, ace_status status) {
  if (status != ACE_OK) {
    printf("FAIL the library says: %s\n", ace_message(plan));
    exit(EXIT_FAILURE);
  }
}

ace_plan *plan_for(ace_options options) {
  ace_plan *plan = ace_create();
  options.size = sizeof options;
  if (options.energy_accuracy == 0)
    options.energy_accuracy = 2 * options.accuracy;
  require(plan, ace_configure(plan, &options));
  return plan;
}

static void evaluate_with(ace_plan *plan, const sample *s, double *atom_virial, answer *out) {
  const ace_atoms atoms = atoms_of(s);
  ace_results total = {.size = sizeof total,
                       .flags = ACE_ENERGY | ACE_VIRIAL,
                       .force = out->force[0],
                       .potential = out->potential,
                       .atom_virial = atom_virial};
  require(plan, ace_evaluate(plan, &s->cell, &atoms, &total));
  out->count = s->count;
  out->energy = total.energy;
  memcpy(out->virial, total.virial, sizeof out->virial);
  out->info.size = sizeof out->info;
  ace_describe(plan, &out->info);
}

/* The total virial and that of each atom take different paths, so this runs both. */
void evaluate(ace_plan *plan, const sample *s, answer *out) {
  const ace_atoms atoms = atoms_of(s);
  evaluate_with(plan, s, NULL, out);
  require(plan, ace_evaluate(plan, &s->cell, &atoms,
                             &(ace_results){.size = sizeof(ace_results),
                                            .atom_virial = out->atom_virial[0]}));
  ace_describe(plan, &out->info);
}

void solve(ace_options options, const sample *s, answer *out) {
  ace_plan *plan = plan_for(options);
  evaluate(plan, s, out);
  ace_destroy(plan);
}

void solve_exactly(ace_options options, const sample *s, answer *out) {
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-12,
                                          .kappa = options.kappa,
                                          .background = options.background,
                                          .backend = ACE_EWALD,
                                          .dispersion = options.dispersion});
  evaluate_with(plan, s, out->atom_virial[0], out);
  ace_destroy(plan);
}

static void add_pair(const sample *s, size_t i, size_t j, const double r[3], double u, double slope,
                     answer *out) {
  static const int axes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
  const double qq = s->types ? s->c6[s->type[i] * s->types + s->type[j]] : s->q[i] * s->q[j];
  out->potential[i] += (s->types ? qq : s->q[j]) * u;
  out->energy += qq * u / 2;
  for (int c = 0; c < 3; c++)
    out->force[i][c] += qq * slope * r[c];
  for (int c = 0; c < 6; c++) {
    const double term = qq * slope * r[axes[c][0]] * r[axes[c][1]] / 2;
    out->virial[c] += term;
    out->atom_virial[i][c] += term;
  }
}

/* The plan's short range, or without a plan exp(-kappa r) erfc(g r)/r, or for types -1/r^6. */
static void add_within(const sample *s, ace_plan *plan, double kappa, double g, double cutoff,
                       answer *out) {
  int most[3], n[3];
  for (int a = 0; a < 3; a++) /* enough for atoms in a cell whose tilts are under half a period */
    most[a] = s->cell.periodic[a] ? (int)(1.4 * cutoff / s->cell.vector[a][a]) + 2 : 0;
  out->count = s->count;
  for (n[0] = -most[0]; n[0] <= most[0]; n[0]++)
    for (n[1] = -most[1]; n[1] <= most[1]; n[1]++)
      for (n[2] = -most[2]; n[2] <= most[2]; n[2]++)
        for (size_t i = 0; i < s->count; i++)
          for (size_t j = 0; j < s->count; j++) {
            double r[3];
            const double r2 = separation(s, i, j, n, r);
            if (r2 == 0 || r2 >= cutoff * cutoff)
              continue;
            const double d = sqrt(r2), peak = 2 * g / sqrt(PI) * exp(-kappa * d - g * g * r2);
            double u = exp(-kappa * d) * erfc(g * d) / d, slope = (u * (1 + kappa * d) + peak) / r2;
            if (s->types)
              u = -pow(d, -6), slope = 6 * u / r2;
            if (plan)
              require(plan, ace_short_range_at(plan, d, &u, &slope));
            add_pair(s, i, j, r, u, slope, out);
          }
}

void add_direct_sum(const sample *s, double kappa, double g, double cutoff, answer *out) {
  add_within(s, NULL, kappa, g, cutoff, out);
}

void add_short_range(ace_plan *plan, const sample *s, answer *out) {
  add_within(s, plan, 0, 0, out->info.cutoff, out);
}

static double rms_difference(const double *a, const double *b, size_t count, size_t width) {
  double sum = 0;
  for (size_t i = 0; i < count * width; i++)
    sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sqrt(sum / (double)count);
}

double force_error(const answer *a, const answer *b) {
  return rms_difference((const double *)a->force, (const double *)b->force, a->count, 3);
}

double virial_error(const answer *a, const answer *b) {
  return rms_difference(a->virial, b->virial, 6, 1) / (double)a->count;
}

/* Lengths in the tests are like angstroms. A virial is a force times a distance, and its errors
 * arise at distances of some tens. */
void check_close(const answer *got, const answer *exact, double accuracy, const char *format, ...) {
  char name[200];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(name, sizeof name, format, arguments);
  va_end(arguments);
  check_below(force_error(got, exact), accuracy, "%s, forces", name);
  check_below((got->energy - exact->energy) / (double)got->count, 2 * accuracy, "%s, energy", name);
  check_below(virial_error(got, exact), 20 * accuracy, "%s, virial", name);
  check_below(rms_difference((const double *)got->atom_virial, (const double *)exact->atom_virial,
                             got->count, 6),
              50 * accuracy, "%s, virial of each atom", name);
}
