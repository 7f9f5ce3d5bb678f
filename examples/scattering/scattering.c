/* A plane wave meets a square array of small clusters of point scatterers.
 *
 * Each scatterer radiates in proportion to the wave that reaches it: q = f (incident + G q). This
 * is solved by iteration, with one convolution per step. Nothing is absorbed, so the power
 * reflected and the power transmitted must add up to one. */
#include <ace_periodic.h>
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define PI 3.14159265358979323846

enum { EDGE = 5, COUNT = EDGE * EDGE * EDGE };

int main(void) {
  const double k = 3, angle = PI / 6, kx = k * sin(angle), kz = k * cos(angle);
  const double complex f = 1 / (1 / -0.002 + I * k); /* the imaginary part conserves power */
  double x[COUNT][3];
  double complex incident[COUNT], q[COUNT] = {0}, scattered[COUNT] = {0};
  for (int i = 0; i < COUNT; i++) {
    for (int a = 0, rest = i; a < 3; a++, rest /= EDGE)
      x[i][a] = 0.12 * (rest % EDGE);
    incident[i] = cexp(-I * (kx * x[i][0] + kz * x[i][2]));
  }

  const ace_cell cell = {.size = sizeof cell, .vector = {{1, 0, 0}, {0, 1, 0}}, .periodic = {1, 1}};
  const ace_points points = {.size = sizeof points, .sources = COUNT, .source = x[0]};
  const ace_convolution_options options = {
      .size = sizeof options, .wavenumber = k, .bloch = {-kx}, .tolerance = 1e-8};
  ace_convolution *convolution = ace_convolution_create();
  ace_status status = ace_convolution_set(convolution, &options, &cell, &points);

  double change = 1;
  for (int step = 0; step < 200 && change > 1e-11 && status == ACE_OK; step++) {
    change = 0;
    for (int i = 0; i < COUNT; i++) {
      const double complex half_step = (f * (incident[i] + scattered[i]) - q[i]) / 2;
      q[i] += half_step;
      change = fmax(change, cabs(half_step / f));
    }
    status = ace_convolution_apply(convolution, ACE_NEAR | ACE_FAR, (double *)q,
                                   (double *)scattered, NULL);
  }
  if (status != ACE_OK)
    (void)fprintf(stderr, "%s\n", ace_convolution_message(convolution));
  ace_convolution_destroy(convolution);

  /* Only the specular mode propagates. A source gives it the amplitude 2 pi/(i kz). */
  double complex reflected = 0, transmitted = 1;
  for (int i = 0; i < COUNT; i++) {
    reflected += 2 * PI / (I * kz) * q[i] * cexp(I * (kx * x[i][0] - kz * x[i][2]));
    transmitted += 2 * PI / (I * kz) * q[i] * cexp(I * (kx * x[i][0] + kz * x[i][2]));
  }
  const double r = pow(cabs(reflected), 2), t = pow(cabs(transmitted), 2);
  printf("reflected %.8f, transmitted %.8f, sum %.8f\n", r, t, r + t);
  return status == ACE_OK && r > 1e-3 && fabs(r + t - 1) < 1e-7 ? EXIT_SUCCESS : EXIT_FAILURE;
}
