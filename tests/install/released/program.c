/* A program for the header of each release 1.MINOR. Each struct has garbage behind it, which a
 * later library must neither read nor write. */
#include "ace_periodic.h"

#include <math.h>
#include <stdio.h>

#define GARBAGE 0x7FF5555555555555
#define GUARDED(type, name, ...)                                                                   \
  struct {                                                                                         \
    type it;                                                                                       \
    int64_t behind[4];                                                                             \
  }(name) = {{.size = sizeof(type), __VA_ARGS__}, {GARBAGE, GARBAGE, GARBAGE, GARBAGE}}

static int failures;

static void expect(int holds, const char *what) {
  printf("%s %s\n", holds ? "ok  " : "FAIL", what);
  failures += !holds;
}

int main(void) {
  const double position[] = {0, 0, 0, 0.5, 0.5, 0.5}, charge[] = {1, -1};
  const double caesium_chloride = -1.762674773070988 / sqrt(0.75), wigner = -2.837297479480620;
  GUARDED(ace_cell, cell, .vector = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .periodic = {1, 1, 1});
  GUARDED(ace_atoms, atoms, .count = 2, .position = position, .charge = charge);
  ace_plan *plan = ace_create();
  for (int backend = ACE_SEPARABLE; backend <= ACE_EWALD; backend++) {
    GUARDED(ace_options, options, .accuracy = 1e-5, .energy_accuracy = 1e-5, .backend = backend);
    GUARDED(ace_results, results, .flags = ACE_ENERGY);
    GUARDED(ace_info, info, .error = 1);
    double error = 1, potential = 0;
    expect(!ace_configure(plan, &options.it) && !ace_prepare(plan, &cell.it, &atoms.it) &&
               !ace_evaluate(plan, &cell.it, &atoms.it, &results.it) &&
               !ace_verify(plan, &cell.it, &atoms.it, &error) &&
               !ace_madelung(plan, &cell.it, NULL, &potential),
           "the calls succeed");
    ace_describe(plan, &info.it);
    expect(fabs(results.it.energy - caesium_chloride) <= 2e-5, "the energy");
    expect(fabs(potential - wigner) <= 1e-12, "the Madelung potential");
    expect(error <= 1e-5 && info.it.error <= 1e-5 && info.it.bytes > 0, "the description");
    expect(results.behind[0] == GARBAGE && info.behind[0] == GARBAGE, "nothing else is written");
  }
#if MINOR >= 1
  GUARDED(ace_options, shortened, .accuracy = 1e-5, .cutoff = 3, .shorten_cutoff = 1,
          .relative_accuracy = 1e-3);
  GUARDED(ace_info, about, .error = 1);
  GUARDED(ace_medium, medium, .epsilon = {2, 2, 2});
  GUARDED(ace_image_correction, correction, .energy = 0);
  GUARDED(ace_alignment, alignment, .sites = 1, .position = position + 3, .change = charge);
  double force = 1;
  expect(!ace_configure(plan, &shortened.it) && !ace_prepare(plan, &cell.it, &atoms.it) &&
             !ace_rms_force(plan, &cell.it, &atoms.it, &force) &&
             !ace_correct_for_images(plan, &cell.it, &medium.it, &correction.it) &&
             !ace_align(plan, &cell.it, &medium.it, &alignment.it),
         "the calls of 1.1.0 succeed");
  ace_describe(plan, &about.it);
  expect(force <= 1e-4 && about.it.cutoff <= 3 && about.it.spacing > 0, "the split of a crystal");
  expect(fabs(correction.it.energy + wigner / 4) <= 1e-12, "the image correction");
  expect(alignment.it.counted == 1 && alignment.it.mean == 1, "the alignment");
  expect(about.behind[0] == GARBAGE && correction.behind[0] == GARBAGE &&
             alignment.behind[0] == GARBAGE,
         "nothing else is written");
#endif
  ace_destroy(plan);

  GUARDED(ace_convolution_options, options, .tolerance = 1e-6);
  GUARDED(ace_points, points, .sources = 2, .source = position);
  GUARDED(ace_convolution_info, info, .order = -1);
  ace_convolution *convolution = ace_convolution_create();
  double potential[4] = {0};
  expect(!ace_convolution_set(convolution, &options.it, &cell.it, &points.it) &&
             !ace_convolution_apply(convolution, ACE_NEAR | ACE_FAR, (double[]){1, 0, -1, 0},
                                    potential, NULL),
         "the convolution succeeds");
  ace_convolution_describe(convolution, &info.it);
  expect(fabs(potential[0] - caesium_chloride) <= 1e-5, "its potential");
  expect(info.it.order > 0 && info.behind[0] == GARBAGE, "its description");
  ace_convolution_destroy(convolution);
  return failures != 0;
}
