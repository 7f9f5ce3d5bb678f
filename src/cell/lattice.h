/* The lattice, in the frame where the library works.
 *
 * There the periodic axes come first, and the open ones are perpendicular to them. The lattice
 * vectors are short and form a lower triangle, so the brick with their diagonal as edges tiles
 * space. Every description of a lattice, however tilted, arrives in this one form. */
#pragma once

#include "base/context.h"

typedef struct {
  int periodic;        /* the number of periodic axes */
  double vector[3][3]; /* one per row; a unit vector for an open axis */
  double frame[3][3];  /* x_library = frame * x_caller */
  bool rotated;        /* the frame is not the identity */
  double origin[3];
} ace_lattice;

ace_status ace_lattice_from_cell(ace_context *context, const ace_cell *cell, ace_lattice *lattice);

/* Length, area or volume of the periodic part; 1 if there is none. */
double ace_lattice_measure(const ace_lattice *lattice);
bool ace_lattice_is_tilted(const ace_lattice *lattice);
/* The largest change of any vector since `before`, in units of the brick's edges. */
double ace_lattice_strain(const ace_lattice *lattice, const ace_lattice *before);
/* A plan is replaced once that strain reaches this value. Whatever is built for one cell and kept
 * for the next takes its margin from here. */
static const double ace_most_strain = 0.05;
/* The six components of the triangular strain tensor that takes one cell to another. Returns their
 * norm, which bounds the strain in any direction. */
double ace_lattice_strain_tensor(const ace_lattice *from, const ace_lattice *to, double strain[6]);
/* The largest change of a fractional coordinate over a unit distance. */
double ace_lattice_planes_per_length(const ace_lattice *lattice, int axis);
/* Image n of the 3^periodic that surround r, which is the middle one. */
void ace_lattice_image(const ace_lattice *lattice, const double r[3], int n, double image[3]);
/* Replaces a displacement by its shortest image. */
void ace_lattice_nearest_image(const ace_lattice *lattice, double r[3]);

void ace_vector_to_library(const ace_lattice *lattice, const double in[3], double out[3]);
void ace_vector_to_caller(const ace_lattice *lattice, double v[3]);
void ace_tensor_to_caller(const ace_lattice *lattice, double t[6]);

static inline double ace_dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double ace_length(const double v[3]) {
  return sqrt(ace_dot(v, v));
}

/* x = sum_a fraction[a] * vector[a] */
static inline void ace_to_fraction(const ace_lattice *lattice, const double x[3], double f[3]) {
  const double(*v)[3] = lattice->vector;
  f[2] = x[2] * (1 / v[2][2]); /* the inverses move out of loops */
  f[1] = (x[1] - f[2] * v[2][1]) * (1 / v[1][1]);
  f[0] = (x[0] - f[2] * v[2][0] - f[1] * v[1][0]) * (1 / v[0][0]);
}

static inline void ace_from_fraction(const ace_lattice *lattice, const double f[3], double x[3]) {
  const double(*v)[3] = lattice->vector;
  x[0] = f[0] * v[0][0] + f[1] * v[1][0] + f[2] * v[2][0];
  x[1] = f[1] * v[1][1] + f[2] * v[2][1];
  x[2] = f[2] * v[2][2];
}

/* floor() and the nearest integer for |x| < 2^51, without a call on processors that lack them. */
static inline double ace_nearest(double x) {
  return (x + 0x1.8p52) - 0x1.8p52;
}
static inline double ace_floor(double x) {
  const double n = ace_nearest(x);
  return n - (n > x ? 1.0 : 0.0);
}
