/* The taylor backend's kernels, in each instruction set and precision, against closed forms. */
#include "support.h"

#include "taylor/tensor.h"

#include <complex.h>

enum { ORDER = 6, TERMS = 84, ROW = 96, POINTS = 28, ROOM = 64 };

static const ace_simd *simd;
static const ace_simd_taylor *taylor;
static ace_tensors tensors;
/* These hold floats in turn. */
static double column[5][ROOM], rows[2][ACE_BATCH][ROW], cube[343];
static _Alignas(64) double panel[2][ROW * ACE_BATCH];
static const ace_slots points = {{column[0], column[1], column[2]}, {column[3], column[4]}};
static double error, size;

static double get(const void *array, size_t i) {
  return ace_real_get(array, simd->precision, i);
}

static void randomise(void *array, size_t count) {
  for (size_t i = 0; i < count; i++)
    ace_real_set(array, simd->precision, i, uniform(-1, 1));
}

static void compare(double got, double exact) {
  error += fabs(got - exact);
  size += fabs(exact);
}

static void conclude(const char *name) {
  check_below(error / size, simd->precision == 4 ? 3e-6 : 1e-14, "%s, %zu bytes: %s", simd->name,
              simd->precision, name);
  error = size = 0;
}

/* x^k/k!, differentiated as a sum says */
static double monomial(int k, const double x[3], int sum) {
  double product = 1;
  for (int a = 0; a < 3; a++) {
    int power = tensors.element[k].power[a] - (sum == ACE_GRADIENT + a);
    for (int n = 0; n < 2 && sum >= ACE_STRAIN; n++)
      power -= ace_tensor_axes[sum - ACE_STRAIN][n] == a;
    product *= power < 0 ? 0 : pow(x[a], power) / tgamma(power + 1);
  }
  return product;
}

/* Moves the centre of rows[0][lane], and leaves the result in rows[1][lane]. */
static void shift(size_t lane, const double step[3], bool are_locals) {
  const void *from[ACE_BATCH];
  void *to[ACE_BATCH] = {0};
  for (size_t n = 0; n < ACE_BATCH; n++)
    from[n] = rows[0][n];
  to[lane] = memset(rows[1][lane], 0, sizeof rows[1][lane]);
  taylor->to_lanes(from, TERMS, panel[0]);
  taylor->shift(&tensors, step, are_locals, panel[0]);
  taylor->from_lanes(panel[0], TERMS, to);
}

static void exact_shifts(void) {
  const double step[3] = {0.5, -0.25, 0.375};
  const ace_span leaf = {4, 4 + POINTS - 8};
  taylor->c2m(&tensors, &points, 0, leaf, rows[0][3], panel);
  shift(3, step, false);
  for (int k = 0; k < TERMS; k++) {
    double exact = 0;
    for (size_t i = leaf.first; i < leaf.end; i++)
      exact += get(column[3], i) *
               monomial(k,
                        (double[]){step[0] - get(column[0], i), step[1] - get(column[1], i),
                                   step[2] - get(column[2], i)},
                        ACE_VALUE);
    compare(get(rows[1][3], (size_t)k), exact);
  }
  conclude("C2M and M2M give the moments about the new centre");

  double got[ACE_DERIVATIVES][ROOM] = {{0}}, *sum[ACE_DERIVATIVES];
  for (int s = 0; s < ACE_DERIVATIVES; s++)
    sum[s] = got[s];
  randomise(rows[0][13], TERMS);
  shift(13, step, true);
  taylor->l2o(&tensors, &points, leaf, rows[1][13], sum, panel);
  for (size_t i = 0; i < ROOM; i++)
    for (int s = 0; s < ACE_DERIVATIVES; s++) {
      double exact = 0, x[3];
      for (int a = 0; a < 3; a++)
        x[a] = step[a] + get(column[a], i);
      for (int k = 0; k < TERMS && i >= leaf.first && i < leaf.end; k++)
        exact += get(rows[0][13], (size_t)k) * monomial(k, x, s);
      compare(got[s][i], exact);
    }
  conclude("L2L and L2O keep the polynomial");
}

static void translation(int lowest, int order, int mirror) {
  double op[TERMS];
  randomise(op, TERMS);
  randomise(panel[0], (size_t)ROW * ACE_BATCH);
  memset(panel[1], 0, sizeof panel[1]);
  taylor->unfold(&tensors, order, op, mirror, cube);
  taylor->correlate(&tensors, lowest, order, cube, panel[0], -1, panel[1]);
  for (size_t n = 0; n < TERMS; n++)
    for (size_t lane = 0; lane < ACE_BATCH; lane++) {
      double exact = 0;
      for (size_t m = 0; m < TERMS && n >= (size_t)ace_terms(lowest - 1); m++)
        for (int k = 0; k < ace_terms(order); k++) {
          double factor = -1;
          for (int a = 0; a < 3; a++) {
            const int power = tensors.element[k].power[a];
            factor *= power == tensors.element[n].power[a] + tensors.element[m].power[a];
            factor *= mirror >> a & power & 1 ? -1 : 1;
          }
          exact += factor * get(op, (size_t)k) * get(panel[0], m * ACE_BATCH + lane);
        }
      compare(get(panel[1], n * ACE_BATCH + lane), exact);
    }
  conclude("M2L");
}

static void direct(double complex kappa, int components, bool with_value, bool with_strain) {
  static const ace_polynomial close = {.degree = 1,
                                       .outer = 1.25,
                                       .scale = 1.28,
                                       .shift = -1,
                                       .slope = {0.5, 2},
                                       .value = {1, 2, 3}};
  const double complex phase = components == 2 ? 0.6 + 0.8 * I : 1;
  const ace_source_leaf leaf[2] = {
      {{0, 12}, {0.5, 0, -1}, {creal(phase), cimag(phase)}, true},
      {{12, POINTS}, {0, 3.5, 1}, {creal(phase), cimag(phase)}, false}};
  double got[2][ACE_DERIVATIVES][ROOM] = {{{0}}};
  ace_direct d = {&points,    &points,    &close,      &(ace_wave){.kappa = kappa},
                  components, with_value, with_strain, {{0}}};
  for (int n = 0; n < 2 * ACE_DERIVATIVES; n++)
    d.sum[n % 2][n / 2] = got[n % 2][n / 2];
  taylor->direct(&d, (ace_span){2, 21}, leaf, 2);
  for (size_t i = 0; i < ROOM; i++)
    for (int s = 0; s < ACE_DERIVATIVES; s++) {
      const bool counts =
          i >= 2 && i < 21 && (s > 0 || with_value) && (s < ACE_STRAIN || with_strain);
      const int *ab = ace_tensor_axes[ace_imax(0, s - ACE_STRAIN)];
      double complex exact = 0;
      for (size_t j = 0; j < POINTS && counts; j++) {
        double r[3];
        for (int a = 0; a < 3; a++)
          r[a] = get(column[a], i) - get(column[a], j) - leaf[j >= 12].centre[a];
        const double r2 = r[0] * r[0] + r[1] * r[1] + r[2] * r[2], t = 1.28 * r2 - 1;
        const double complex value =
            t < 1 ? 1 + t * (2 + 3 * t) : cexp(-kappa * sqrt(r2)) / sqrt(r2);
        const double complex slope = t < 1 ? 0.5 + 2 * t : value * (1 + kappa * sqrt(r2)) / r2;
        exact += (get(column[3], j) + I * (components - 1) * get(column[4], j)) * phase *
                 (s == 0 ? value : slope * (s < ACE_STRAIN ? -r[s - 1] : r[ab[0]] * r[ab[1]]));
      }
      compare(got[0][s][i], creal(exact));
      compare(got[1][s][i], cimag(exact));
    }
  conclude("near leaves");
}

int main(int argc, char **argv) {
  ace_context context = {.ranks = 1};
  ace_pool pool = {.context = &context};
  select_cases(argc, argv);
  check(ace_tensors_init(&pool, &tensors, ORDER) == ACE_OK, "the tables");
  for (int n = 0; n < 2 * COUNT(instruction_sets); n++) {
    setenv("ACE_PERIODIC_ISA", instruction_sets[n / 2], 1);
    if (ace_simd_choose(&context, n % 2 ? 8 : 4, &simd) != ACE_OK)
      continue;
    taylor = simd->taylor;
    for (int c = 0; c < 5; c++)
      randomise(column[c], ROOM);
    CASE(exact_shifts());
    CASE(translation(0, ORDER, 0));
    CASE(translation(2, ORDER - 1, 5));
    for (int kind = 0; kind < 8; kind++)
      CASE(direct(kind & 1 ? 1.7 : 0, 1, kind & 2, kind & 4));
    for (int kind = 0; kind < 2 && simd->precision == 8; kind++)
      CASE(direct(kind ? 0.4 - 9 * I : 0, 2, true, false));
  }
  ace_pool_free(&pool);
  return verdict();
}
