#include "cell/lattice.h"

/* Longest over shortest period, and the flattest cell that is not taken for a mistake. */
static const double largest_aspect = 1e6, flattest = 1e-9;

static void subtract(double a[3], double times, const double b[3]) {
  for (int c = 0; c < 3; c++)
    a[c] -= times * b[c];
}

/* Gram-Schmidt: makes `v` the unit vector perpendicular to the first `rows` rows of the frame.
 * Returns its length before scaling. */
static double orthonormalise(const ace_lattice *lattice, int rows, double v[3]) {
  for (int pass = 0; pass < 2; pass++)
    for (int b = 0; b < rows; b++)
      subtract(v, ace_dot(v, lattice->frame[b]), lattice->frame[b]);
  const double length = ace_length(v);
  for (int c = 0; c < 3 && length > 0; c++)
    v[c] /= length;
  return length;
}

/* The frame and the triangle of the periodic vectors `given`. False if they are dependent. */
static bool triangulate(ace_lattice *lattice, double given[3][3]) {
  memset(lattice->vector, 0, sizeof lattice->vector);
  for (int a = 0; a < lattice->periodic; a++) {
    memcpy(lattice->frame[a], given[a], sizeof given[a]);
    lattice->vector[a][a] = orthonormalise(lattice, a, lattice->frame[a]);
    if (!(lattice->vector[a][a] > flattest * ace_length(given[a])))
      return false;
    for (int b = 0; b < a; b++)
      lattice->vector[a][b] = ace_dot(given[a], lattice->frame[b]);
  }
  return true;
}

/* One step of Lenstra-Lenstra-Lovasz reduction; false if none is left. The thresholds leave alone
 * every cell that is good enough, so a hexagonal one does not flicker between two bases. */
static bool reduce(const ace_lattice *lattice, double given[3][3]) {
  const double(*v)[3] = lattice->vector;
  for (int a = 1; a < lattice->periodic; a++) {
    for (int b = a - 1; b >= 0; b--)
      if (fabs(v[a][b]) > 0.62 * v[b][b]) {
        subtract(given[a], round(v[a][b] / v[b][b]), given[b]);
        return true;
      }
    const int b = a - 1;
    if (fabs(v[a][b]) > 1.3 * v[a][a] && hypot(v[a][b], v[a][a]) < 0.9 * v[b][b]) {
      double swap[3];
      memcpy(swap, given[a], sizeof swap);
      memcpy(given[a], given[b], sizeof swap);
      memcpy(given[b], swap, sizeof swap);
      return true;
    }
  }
  return false;
}

/* Each open axis is the first of the caller's that is far from the axes so far. */
static void add_open_axes(ace_lattice *lattice) {
  for (int a = lattice->periodic; a < 3; a++) {
    lattice->vector[a][a] = 1;
    for (int c = 0; c < 3; c++) {
      double *axis = lattice->frame[a];
      axis[0] = axis[1] = axis[2] = 0;
      axis[c] = 1;
      if (orthonormalise(lattice, a, axis) > 0.55) /* below 1/sqrt(3), which one always reaches */
        break;
    }
  }
}

ace_status ace_lattice_from_cell(ace_context *context, const ace_cell *cell, ace_lattice *lattice) {
  memset(lattice, 0, sizeof *lattice);
  double given[3][3] = {{0}};
  for (int a = 0; a < 3; a++) {
    if (!isfinite(cell->origin[a]) ||
        (cell->periodic[a] && !isfinite(ace_dot(cell->vector[a], cell->vector[a]))))
      return ACE_REFUSE(context, "the cell is not finite along %c", "xyz"[a]);
    if (cell->periodic[a])
      memcpy(given[lattice->periodic++], cell->vector[a], sizeof given[0]);
  }
  do
    if (!triangulate(lattice, given))
      return ACE_REFUSE(context,
                        "the cell is degenerate: its periodic vectors must be non-zero and "
                        "independent");
  while (reduce(lattice, given));

  for (int a = 0; a < lattice->periodic; a++)
    for (int b = 0; b < lattice->periodic; b++) {
      if (lattice->vector[a][a] > largest_aspect * lattice->vector[b][b])
        return ACE_REFUSE(context,
                          "the cell is degenerate: its periods %g and %g differ by more than %g",
                          lattice->vector[a][a], lattice->vector[b][b], largest_aspect);
      if (fabs(lattice->vector[a][b]) < 1e-15 * lattice->vector[b][b])
        lattice->vector[a][b] = 0; /* rounding from the rotation is no tilt */
    }
  add_open_axes(lattice);
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++)
      lattice->rotated |= lattice->frame[a][b] != (a == b);
  ace_vector_to_library(lattice, cell->origin, lattice->origin);
  for (int a = lattice->periodic; a < 3; a++)
    lattice->origin[a] = 0;
  return ACE_OK;
}

double ace_lattice_measure(const ace_lattice *lattice) {
  return lattice->vector[0][0] * lattice->vector[1][1] * lattice->vector[2][2];
}

bool ace_lattice_is_tilted(const ace_lattice *lattice) {
  return lattice->vector[1][0] != 0 || lattice->vector[2][0] != 0 || lattice->vector[2][1] != 0;
}

double ace_lattice_strain(const ace_lattice *lattice, const ace_lattice *before) {
  if (lattice->periodic != before->periodic)
    return INFINITY;
  double strain = 0;
  for (int a = 0; a < 3; a++)
    for (int b = 0; b <= a; b++)
      strain =
          fmax(strain, fabs(lattice->vector[a][b] - before->vector[a][b]) / before->vector[b][b]);
  return strain;
}

double ace_lattice_strain_tensor(const ace_lattice *from, const ace_lattice *to, double strain[6]) {
  double squares = 0;
  for (int c = 0, n = 0; c < 3; c++) {
    double unit[3] = {c == 0, c == 1, c == 2}, fraction[3], strained[3];
    ace_to_fraction(from, unit, fraction);
    ace_from_fraction(to, fraction, strained);
    for (int a = 0; a <= c; a++, n++)
      squares += ace_square(strain[n] = strained[a] - unit[a]);
  }
  return sqrt(squares);
}

double ace_lattice_planes_per_length(const ace_lattice *lattice, int axis) {
  double sum = 0;
  for (int c = 0; c < 3; c++) {
    double unit[3] = {c == 0, c == 1, c == 2}, fraction[3];
    ace_to_fraction(lattice, unit, fraction);
    sum += ace_square(fraction[axis]);
  }
  return sqrt(sum);
}

void ace_lattice_image(const ace_lattice *lattice, const double r[3], int n, double image[3]) {
  memcpy(image, r, 3 * sizeof *r);
  for (int a = 0; a < lattice->periodic; a++, n /= 3)
    for (int c = 0; c < 3; c++)
      image[c] += (n % 3 - 1) * lattice->vector[a][c];
}

void ace_lattice_nearest_image(const ace_lattice *lattice, double r[3]) {
  double thinnest = INFINITY;
  for (int a = lattice->periodic - 1; a >= 0; a--) {
    const double edge = lattice->vector[a][a];
    if (fabs(r[a]) > edge / 2)
      subtract(r, ace_nearest(r[a] / edge), lattice->vector[a]);
    thinnest = edge < thinnest ? edge : thinnest;
  }
  if (ace_dot(r, r) <= thinnest * thinnest / 4)
    return;
  /* In a tilted cell a shorter image may lie in a neighbouring brick. */
  const double start[3] = {r[0], r[1], r[2]};
  for (int n = 0; n < 27; n++) {
    double image[3];
    ace_lattice_image(lattice, start, 26 - n, image);
    if (ace_dot(image, image) < ace_dot(r, r))
      memcpy(r, image, sizeof image);
  }
}

void ace_vector_to_library(const ace_lattice *lattice, const double in[3], double out[3]) {
  for (int a = 0; a < 3; a++)
    out[a] = ace_dot(lattice->frame[a], in);
}

void ace_vector_to_caller(const ace_lattice *lattice, double v[3]) {
  const double in[3] = {v[0], v[1], v[2]}, (*frame)[3] = lattice->frame;
  for (int a = 0; a < 3; a++)
    v[a] = frame[0][a] * in[0] + frame[1][a] * in[1] + frame[2][a] * in[2];
}

void ace_tensor_to_caller(const ace_lattice *lattice, double t[6]) {
  double row[3][3] = {{t[0], t[3], t[4]}, {t[3], t[1], t[5]}, {t[4], t[5], t[2]}};
  for (int a = 0; a < 3; a++)
    ace_vector_to_caller(lattice, row[a]);
  for (int c = 0; c < 6; c++) {
    const int a = ace_tensor_axes[c][0], b = ace_tensor_axes[c][1];
    t[c] = 0;
    for (int k = 0; k < 3; k++)
      t[c] += lattice->frame[k][a] * row[k][b];
  }
}
