/* The paper's set-up: random points with strengths from [0, 1), in a unit cell. */
#ifndef PROBLEM_H
#define PROBLEM_H

#include "paper.h"

#include <ace_periodic.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PI 3.14159265358979323846

enum { MOST_POINTS = 1 << 21, LEVELS = 3 };

typedef struct {
  int periodic, filled; /* axes of the unit cell that are periodic, and that the points fill */
  ace_convolution_options options;
} problem;

static double position[MOST_POINTS][3], strength[MOST_POINTS][2], potential[MOST_POINTS][2];
static ace_convolution *convolution;
static int threads = 1;

static double random_number(void) {
  static uint64_t state = 1;
  state = state * 6364136223846793005U + 1442695040888963407U;
  return ldexp((double)(state >> 11), -53);
}

static void scatter(const problem *p, size_t count) {
  for (size_t i = 0; i < count; i++) {
    strength[i][0] = random_number();
    for (int a = 0; a < 3; a++)
      position[i][a] = a < p->filled ? random_number() : 0;
  }
}

static void require(ace_status status) {
  if (status != ACE_OK) {
    (void)fprintf(stderr, "%s\n", ace_convolution_message(convolution));
    exit(EXIT_FAILURE);
  }
}

static void set(problem p, size_t sources, size_t observers) {
  const ace_cell cell = {.size = sizeof cell,
                         .vector = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                         .periodic = {p.periodic > 0, p.periodic > 1, p.periodic > 2}};
  const ace_points points = {sizeof points, sources, observers, position[0],
                             observers < sources ? position[0] : NULL};
  p.options.size = sizeof p.options;
  p.options.drop_anomalies = 1; /* a wavenumber of 2 pi on a unit lattice is one */
  p.options.threads = threads;
  require(ace_convolution_set(convolution, &p.options, &cell, &points));
}

static problem with_kernel(int kernel, double kappa, int periodic, int filled) {
  return (problem){
      periodic,
      filled,
      {.wavenumber = kernel == HELMHOLTZ ? kappa : 0, .kappa = kernel == YUKAWA ? kappa : 0}};
}

#endif
