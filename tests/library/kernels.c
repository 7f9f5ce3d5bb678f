/* Every kernel, in each instruction set and precision that this processor has, against plain loops.
 */
#include "support.h"

#include "base/pool.h"
#include "simd/kernels.h"

#include <complex.h>

enum { SIZE = 8192 };

static const ace_simd *simd;
static double a[SIZE], b[SIZE], c[SIZE], plain[SIZE]; /* the first three hold floats in turn */

static double get(const void *array, size_t i) {
  return ace_real_get(array, simd->precision, i);
}
static void set(void *array, size_t i, double x) {
  ace_real_set(array, simd->precision, i, x);
}
static void *at(void *array, size_t i) {
  return ace_real_at(array, simd->precision, i);
}

static void randomise(void) {
  for (size_t i = 0; i < SIZE; i++) {
    set(a, i, uniform(-1, 1));
    set(b, i, uniform(-1, 1));
    set(c, i, uniform(-1, 1));
    plain[i] = get(c, i);
  }
}

static void agree(const char *name, const void *got, size_t precision) {
  double error = 0, size = 0;
  for (size_t i = 0; i < SIZE; i++) {
    error += fabs(ace_real_get(got, precision, i) - plain[i]);
    size += fabs(plain[i]);
  }
  check_below(error / size, simd->precision == 4 ? 3e-6 : 1e-14, "%s, %zu bytes: %s", simd->name,
              simd->precision, name);
}

static void sweep(int parity, bool add) {
  randomise();
  if (!add)
    memset(plain, 0, 512 * sizeof *plain);
  for (size_t n = 0; n < (size_t)13 * 64 * 4; n++) {
    const size_t j = n / 256, m = n / 4 % 64, i = n % 4;
    const double in = get(a, 64 * j + m), mirror = get(a, 64 * (40 - j) + m);
    const double s = (in + mirror) * get(b, 8 * j + i), d = (in - mirror) * get(b, 8 * j + 4 + i);
    plain[8 * m + i] += s + d, plain[8 * m + 7 - i] += parity * (s - d);
  }
  const ace_mirrored_term term[2] = {{a, at(a, 2560), b, 8},
                                     {at(a, 512), at(a, 2048), at(b, 64), 5}};
  simd->sweep_block(&(ace_block_job){c, term, 2, parity, add, a, c});
  agree("sweep_block", c, simd->precision);
}

static void linear(void) {
  randomise();
  memset(plain, 0, sizeof plain), memset(c, 0, sizeof c);
  for (size_t n = 0; n < (size_t)13 * 64 * 16; n++)
    plain[n / 16 % 64 * 24 + n % 16] += get(a, n / 16) * get(b, n / 1024 * 16 + n % 16);
  simd->contract(c, 24, 64, (ace_term[]){{a, b, 8}, {at(a, 512), at(b, 128), 5}}, 2);
  agree("contract", c, simd->precision);

  for (size_t columns = 8; columns <= 80; columns += 8) {
    randomise();
    for (size_t m = 0; m < 11; m++)
      for (size_t n = 0; n < columns; n++) {
        plain[m * 96 + n] = 0;
        for (size_t k = 0; k < 7; k++)
          plain[m * 96 + n] += get(a, m + 20 * k) * get(b, k * 80 + n);
      }
    simd->multiply(c, 96, (ace_matrix){a, 1, 20}, b, 80, 11, columns, 7);
    agree("multiply", c, simd->precision);
  }

  randomise();
  double dot = 0;
  for (size_t n = 0; n < 512; n++) {
    plain[n / 64 * 256 + n / 8 % 8 * 16 + n % 8] += get(a, n);
    dot += get(a, n) * get(a, n);
  }
  simd->move(c, (size_t[]){256, 16}, a, (size_t[]){64, 8}, (size_t[]){8, 8, 8}, true);
  for (size_t n = 0; n < (size_t)2 * 3 * 24; n++)
    plain[4000 + n / 72 * 100 + n / 24 % 3 * 30 + n % 24] = get(b, n);
  simd->move(at(c, 4000), (size_t[]){100, 30}, b, (size_t[]){72, 24}, (size_t[]){2, 3, 24}, false);
  agree("move", c, simd->precision);
  check_below(simd->dot(a, a, 512) / dot - 1, 1e-6, "dot");
}

static void symmetry(void) {
  randomise();
  for (size_t n = 0; n < (size_t)5 * 24; n++) {
    const double up = get(a, (5 + n / 24) * 32 + n % 24), down = get(a, (4 - n / 24) * 32 + n % 24);
    plain[n] = up + down, plain[200 + n] = up - down;
  }
  simd->butterfly((ace_rows_at[]){{c, 24}, {at(c, 200), 24}},
                  (ace_rows_at[]){{at(a, 160), 32}, {at(a, 128), -32}}, 5, 24);
  agree("butterfly", c, simd->precision);

  for (size_t n = 0; n < (size_t)3 * 12; n++) {
    const size_t line = n / 12, i = n % 12;
    const double up = get(a, 24 * line + 12 + i), down = get(a, 24 * line + 11 - i);
    plain[32 * line + i] = up + down, plain[32 * line + 16 + i] = up - down;
    plain[500 + 24 * line + 12 + i] = 2 * up, plain[500 + 24 * line + 11 - i] = 2 * down;
  }
  simd->fold(c, a, 3, 12, true);
  simd->fold(c, at(c, 500), 3, 12, false);
  agree("fold", c, simd->precision);
}

static void locate(void) {
  enum { N = 37 };
  const ace_leaf_grid grid = {
      {1, 2, 3}, {{4, 0, 0}, {1, 5, 0}, {0, 0, 1}}, {0.75, 1.4, 2}, 2, {3, 7, 0}, 4};
  double x[N][3], worst = 0;
  int32_t leaf[N][3];
  for (size_t i = 0; i < N; i++)
    x[i][0] = uniform(-20, 20), x[i][1] = uniform(-20, 20), x[i][2] = uniform(-20, 20);
  simd->locate(&grid, (const double(*)[3])x, N, leaf, c);
  for (size_t i = 0; i < N; i++) {
    const double rows = floor((x[i][1] - 2) / 5), along = x[i][0] - 1 - rows;
    const double u[3] = {along - 4 * floor(along / 4), x[i][1] - 2 - 5 * rows, x[i][2] - 3};
    for (size_t k = 0; k < 3; k++) {
      const double t = u[k] * grid.per_spacing[k];
      worst +=
          fabs(leaf[i][k] - floor(t)) + fabs(get(c, 4 * i + k) - (2 * (t / 4 - floor(t / 4)) - 1));
    }
  }
  check_below(worst, 1e-5, "locate");
}

/* T_i(x) T_j(y) T_k(z) for the element n of a leaf, or its derivative along `axis`. */
static double chebyshev(size_t point, size_t n, size_t row, int axis) {
  const size_t degree[3] = {n / row / row, n / row % row, n % row};
  double product = 1;
  for (int k = 0; k < 3; k++) {
    const double angle = acos(get(a, 4 * point + (size_t)k)), d = (double)degree[k];
    product *= k == axis ? d * sin(d * angle) / sin(angle) : cos(d * angle);
  }
  return product;
}

static void leaves(int order, size_t count) {
  static double observed[SIZE];
  const size_t row = ace_leaf_row(order), p = (size_t)order;
  uint32_t index[100];
  for (size_t i = 0; i < count; i++)
    index[i] = (uint32_t)(7 * i % 101);
  const ace_leaf leaf = {a, index, count, NULL};
  randomise();
  simd->c2m(order, leaf, c);
  for (size_t n = 0; n < row * row * row; n++) {
    plain[n] = 0;
    if (n / row / row >= p || n / row % row >= p || n % row >= p)
      set(c, n, 0);
    else
      for (size_t i = 0; i < count; i++)
        plain[n] += get(a, 4 * index[i] + 3) * chebyshev(index[i], n, row, -1);
  }
  agree("c2m", c, simd->precision);

  memset(plain, 0, sizeof plain);
  memset(observed, 0, sizeof observed);
  for (size_t n = 0; n < 4096; n++)
    if (n / 256 >= p || n / 16 % 16 >= p || n % 16 >= p)
      set(b, n, 0);
  for (size_t i = 0; i < count; i++)
    for (size_t n = 0; n < 4096; n++)
      for (int k = -1; k < 3 && get(b, n) != 0; k++)
        plain[k < 0 ? index[i] : 200 + 3 * index[i] + (size_t)k] +=
            (k + 2) * get(b, n) * chebyshev(index[i], n, 16, k);
  simd->l2o(order, leaf, b,
            &(ace_observers){observed, (double(*)[3])(observed + 200), 1, {2, 3, 4}});
  agree("l2o", observed, sizeof(double));
}

/* The factor of element [x][y][z] in the mode with the given signs of k and l. */
static double complex in_mode(size_t xyz, size_t signs) {
  return (xyz & 4 ? I : 1) * (xyz & 2 ? (signs & 2 ? -I : I) : 1) *
         (xyz & 1 ? (signs & 1 ? -I : I) : 1);
}

static void modes(void) {
  const ace_modes m = {64, 16,  b,           at(b, 64),   at(b, 128), 16,
                       2,  0.3, {0.2, -0.5}, {0.1, -0.4}, 0.15};
  double virial[6] = {0}, expected = 0;
  randomise();
  memset(plain, 0, 128 * sizeof *plain);
  for (size_t n = 0; n < 64; n++) {
    const size_t signs = n / 16, l = n % 16;
    double complex z = 0;
    for (size_t xyz = 0; xyz < 8; xyz++)
      z += in_mode(xyz, signs) * get(a, 16 * xyz + l);
    const double kz = m.kz[signs / 2] + (signs & 1 ? -0.15 : 0.15) * (double)l;
    for (size_t xyz = 0; xyz < 8; xyz++)
      plain[16 * xyz + l] +=
          creal(conj(in_mode(xyz, signs)) * z) * (get(b, n) + get(b, 128 + n) * kz * kz);
    expected += pow(cabs(z), 2) * get(b, 64 + n) * m.kx * m.ky[signs / 2];
  }
  simd->filter(&m, 2, a, c);
  agree("filter", c, simd->precision);
  simd->mode_virial(&m, a, virial);
  check_below(virial[3] - expected, 1e-4, "mode_virial");

  randomise();
  for (size_t i = 0; i < 32; i++) {
    const double complex z =
        (plain[i] + I * plain[32 + i]) * (get(a, i) - I * get(b, i)) * (0.6 - 0.8 * I);
    plain[i] = creal(z), plain[32 + i] = cimag(z);
  }
  simd->rotate(c, at(c, 32), a, b, (double[]){0.6, 0.8}, -1, 32);
  agree("rotate", c, simd->precision);
}

/* With any polynomials as weights. Gathering is the transpose of spreading, with its gradient. */
enum { POINTS = 41 };
static uint16_t corner[POINTS];

static double weight_at(size_t point, int axis, size_t place, int order, bool is_slope) {
  const double t = get(a, 4 * point + (size_t)axis);
  const int j = (int)place - (corner[point] >> 4 * (2 - axis) & 7);
  double sum = 0;
  for (int k = is_slope; k < order && j >= 0 && j < order; k++)
    sum += get(b, 16 * (size_t)k + (size_t)j) * (is_slope ? k * pow(t, k - 1) : pow(t, k));
  return sum;
}

/* The points lie in the cells along z that have a bit in `layers`. */
static void direct_leaves(int order, unsigned layers) {
  static double observed[SIZE];
  uint32_t index[POINTS];
  randomise();
  for (size_t n = 0; n < 128; n++)
    set(b, n, (int)n % 8 < order ? get(b, n & ~(size_t)8) : 0);
  for (size_t i = 0; i < POINTS; i++) {
    unsigned z = (unsigned)(8 * i / POINTS);
    z = layers >> z ? z + (unsigned)__builtin_ctz(layers >> z)
                    : 31 - (unsigned)__builtin_clz(layers);
    index[i] = (uint32_t)(7 * i % POINTS);
    corner[index[i]] = (uint16_t)(256 * (unsigned)uniform(0, 8) + 16 * (unsigned)uniform(2, 8) + z);
  }
  const ace_interval reach[2] = {{0, (size_t)order + 7}, {2, (size_t)order + 5}};
  for (size_t n = 0; n < 4096; n++) {
    if (n / 256 < reach[0].count && n / 16 % 16 - reach[1].first < reach[1].count)
      plain[n] = 0;
    for (size_t i = 0; i < POINTS; i++)
      plain[n] += get(a, 4 * i + 3) * weight_at(i, 0, n / 256, order, false) *
                  weight_at(i, 1, n / 16 % 16, order, false) *
                  weight_at(i, 2, n % 16, order, false);
  }
  const ace_leaf tile = {a, index, POINTS, corner};
  simd->spread(order, b, tile, reach, c);
  agree("spread", c, simd->precision);

  memset(plain, 0, sizeof plain);
  memset(observed, 0, sizeof observed);
  for (size_t m = 0; m < (size_t)4 * POINTS; m++) {
    const size_t i = m < POINTS ? m : (m - POINTS) / 3, axis = m < POINTS ? 3 : (m - POINTS) % 3;
    for (size_t n = 0; n < 4096; n++)
      plain[m] += get(b, 128 + n) * weight_at(i, 0, n / 256, order, axis == 0) *
                  weight_at(i, 1, n / 16 % 16, order, axis == 1) *
                  weight_at(i, 2, n % 16, order, axis == 2);
  }
  simd->gather(order, b, tile, at(b, 128),
               &(ace_observers){observed, (double(*)[3])(observed + POINTS), 1, {1, 1, 1}});
  agree("gather", observed, sizeof(double));
}

int main(int argc, char **argv) {
  select_cases(argc, argv);
  ace_context context = {0};
  for (int n = 0; n < 2 * COUNT(instruction_sets); n++) {
    setenv("ACE_PERIODIC_ISA", instruction_sets[n / 2], 1);
    if (ace_simd_choose(&context, n % 2 ? 8 : 4, &simd) != ACE_OK)
      continue;
    check(strcmp(simd->name, instruction_sets[n / 2]) == 0,
          "the environment forces the instruction set");
    CASE(sweep(1, false));
    CASE(sweep(-1, true));
    CASE(linear());
    CASE(symmetry());
    CASE(locate());
    for (int order = 3; order <= 16; order += order < 9 ? 1 : 3)
      CASE(leaves(order, (size_t)(order % 3 ? 3 * order : 70)));
    for (int order = 4; order <= 8; order++) {
      CASE(direct_leaves(order, 0xFF));
      CASE(direct_leaves(order, 0x24));
    }
    CASE(modes());
  }
  setenv("ACE_PERIODIC_ISA", "abacus", 1);
  check(ace_simd_choose(&context, 4, &simd) == ACE_UNSUPPORTED, "an unknown set is refused");
  return verdict();
}
