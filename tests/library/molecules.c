/* Special pairs, and charges on one spot. */
#include "support.h"

static sample s;
static answer got, exact;

static void add_special(int64_t id, double weight) {
  const size_t k = s.special_first[s.count]++;
  s.special_id[k] = id;
  s.special_weight[k] = weight;
}

static void add_dimer(double length, double weight, double q) {
  const double x = uniform(0, 12), y = uniform(0, 12), z = uniform(0, 12);
  add_atom(&s, x, y, z, 1);
  add_special((int64_t)s.count + 1, weight);
  add_atom(&s, x + 0.6 * length, y - 0.8 * length, z, q);
  add_special((int64_t)s.count - 1, weight);
}

/* The right answer is that for no special pairs, less the excluded share of each dimer. */
static void dimers(const char *boundary, double kappa, int backend) {
  static const double lengths[] = {0.05, 1, 2.5, 5.5}, weights[] = {0, 0.5, 0.8333};
  const ace_options options = {.accuracy = 1e-6, .kappa = kappa, .backend = backend};
  box(&s, boundary, 12, 12, 12);
  for (int n = 0; n < 24; n++)
    add_dimer(lengths[n % 4], weights[n % 3], n == 5 ? 0 : -0.8);
  for (size_t i = 1; i < s.count && boundary[0] == 'p'; i += 4)
    s.x[i][0] += 12 * (double)(i % 3); /* bonds across faces */
  solve(options, &s, &got);

  memset(s.special_first, 0, sizeof s.special_first);
  solve_exactly(options, &s, &exact);
  for (size_t i = 0; i < s.count; i += 2) {
    const double r = lengths[i / 2 % 4], way[3] = {0.6, -0.8, 0};
    const double u = (weights[i / 2 % 3] - 1) * s.q[i + 1] * exp(-kappa * r) / r;
    exact.energy += u;
    for (int a = 0; a < 3; a++) {
      exact.force[i][a] -= u * (1 / r + kappa) * way[a];
      exact.force[i + 1][a] += u * (1 / r + kappa) * way[a];
      exact.virial[a] += u * (1 + kappa * r) * way[a] * way[a];
    }
    exact.virial[3] += u * (1 + kappa * r) * way[0] * way[1];
  }
  check_below(force_error(&got, &exact), 1e-6, "dimers, %s, kappa %g, backend %d", boundary, kappa,
              backend);
  check_below((got.energy - exact.energy) / (double)s.count, 2e-6, "the same, energy");
  check_below(virial_error(&got, &exact), 2e-5, "the same, virial");
}

static void shell_on_core(int backend) {
  const ace_options options = {.accuracy = 1e-5, .backend = backend};
  box(&s, "ppp", 12, 12, 12);
  seed(2);
  for (int n = 0; n < 20; n++)
    add_dimer(0, 0, n % 2 ? -2 : 0.1);
  solve(options, &s, &got);

  s.special_weight[6] = s.special_weight[7] = 1;
  ace_plan *plan = plan_for(options);
  const ace_atoms atoms = atoms_of(&s);
  check(ace_evaluate(plan, &s.cell, &atoms, &(ace_results){.size = sizeof(ace_results)}) ==
                ACE_BAD_INPUT &&
            strstr(ace_message(plan), "atoms 7 and 8"),
        "two charges on one spot are named");
  ace_destroy(plan);

  memset(s.special_first, 0, sizeof s.special_first);
  for (size_t i = 0; i < 20; i++) {
    memmove(s.x[i], s.x[2 * i], sizeof s.x[i]);
    s.q[i] = s.q[2 * i] + s.q[2 * i + 1];
  }
  s.count = 20;
  solve_exactly(options, &s, &exact);
  check_below((got.energy - exact.energy) / 40, 2e-5, "a shell on its core, backend %d", backend);
}

static void set_special(size_t atom, int64_t id, double weight) {
  s.special_id[s.special_first[atom + 1]++] = id;
  s.special_weight[s.special_first[atom + 1] - 1] = weight;
}

/* Two atoms, of which `images` images at `distance` are to be left out. */
static void two_partners(int backend, double tilt, const double x[2], int rule, int images,
                         double distance) {
  const ace_options options = {.accuracy = 1e-6, .backend = backend};
  box(&s, "ppf", 6, 4, 9);
  s.cell.vector[1][0] = tilt;
  s.special_images = rule;
  add_atom(&s, 0, 0, 0, 1);
  add_atom(&s, x[0], x[1], 0, -1);
  solve_exactly(options, &s, &exact);
  set_special(0, 2, 0);
  set_special(0, 2, 0.5); /* listed twice */
  s.special_first[2] = s.special_first[1];
  set_special(1, 1, 0);
  solve(options, &s, &got);
  check_below(got.energy - exact.energy - images / distance, 4e-6, "%d images, rule %d, backend %d",
              images, rule, backend);
}

static void which_images(int backend) {
  for (int rule = ACE_IMAGES_NEAREST; rule <= ACE_IMAGES_IN_BRICK; rule++) {
    two_partners(backend, 0, (double[]){3, 1}, rule, 2, hypot(3, 1));
    two_partners(backend, 0, (double[]){9, -2}, rule, 4, hypot(3, 2));
    two_partners(backend, 3, (double[]){2.8, 1.9}, rule, 1,
                 rule ? hypot(2.8, 1.9) : hypot(0.2, 2.1));
  }
}

/* The pair passes half a period, by a step that is far too small to renew any list. */
static void image_changes(int rule) {
  box(&s, "ppp", 20, 20, 9);
  s.special_images = rule;
  add_atom(&s, 1, 1, 1, 1);
  add_atom(&s, 2, 1, 5.49, -1);
  for (size_t i = 0; i < 2; i++) {
    s.special_first[i + 1] = i + 1;
    s.special_id[i] = s.id[1 - i];
    s.special_weight[i] = 0.5;
  }
  ace_plan *plan = plan_for((ace_options){.accuracy = 1e-6});
  evaluate(plan, &s, &got);
  s.x[1][2] += 0.02;
  evaluate(plan, &s, &got);
  solve_exactly((ace_options){0}, &s, &exact);
  check_close(&got, &exact, 1e-6, "a special pair takes its new image, by rule %d", rule);
  ace_destroy(plan);
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  for (int backend = ACE_SEPARABLE; backend <= ACE_EWALD; backend++) {
    CASE(dimers("ppp", 0, backend));
    CASE(dimers("ppp", 0.4, backend));
    CASE(dimers("ppf", 0, backend));
    CASE(dimers("fff", 0, backend));
    CASE(shell_on_core(backend));
    CASE(which_images(backend));
  }
  CASE(image_changes(ACE_IMAGES_NEAREST));
  CASE(image_changes(ACE_IMAGES_IN_BRICK));
  return verdict();
}
