#include "system/images.h"

/* Lengths that differ by this share are equal but for rounding. */
static const double tie = 1e-12;

static void add_nearest(const ace_lattice *lattice, const double r[3], ace_images *images) {
  double nearest[3] = {r[0], r[1], r[2]};
  ace_lattice_nearest_image(lattice, nearest);
  for (int n = 0; n < (int)pow(3, lattice->periodic); n++) {
    double *image = images->r[images->count];
    ace_lattice_image(lattice, nearest, n, image);
    images->count += ace_dot(image, image) <= (1 + 4 * tie) * ace_dot(nearest, nearest);
  }
}

/* In the caller's frame. The vector of an axis moves only the axes before it, so z goes first. */
static void add_in_brick(const ace_system *system, int axis, const double r[3],
                         ace_images *images) {
  if (axis < 0) {
    ace_vector_to_library(&system->lattice, r, images->r[images->count++]);
    return;
  }
  const double *v = system->cell.vector[axis];
  const double periods = system->cell.periodic[axis] ? r[axis] / v[axis] : 0;
  const double first = ceil(periods - 0.5 - tie);
  for (int more = 0; first + more <= periods + 0.5 + tie; more++) {
    const double n = first + more;
    double image[3] = {r[0], r[1], r[2]};
    for (int c = 0; c <= axis && n != 0; c++)
      image[c] -= n * v[c];
    add_in_brick(system, axis - 1, image, images);
  }
}

void ace_special_images(const ace_system *system, const double r[3], ace_images *images) {
  double given[3] = {r[0], r[1], r[2]};
  images->count = 0;
  if (ace_dot(r, r) < ace_square(0.49 * system->thinnest)) {
    memcpy(images->r[images->count++], r, sizeof given);
  } else if (system->atoms->special_images == ACE_IMAGES_IN_BRICK) {
    ace_vector_to_caller(&system->lattice, given);
    add_in_brick(system, 2, given, images);
  } else {
    add_nearest(&system->lattice, r, images);
  }
}

bool ace_images_include(const ace_images *images, const ace_lattice *lattice, const double r[3]) {
  for (int n = 0; n < images->count; n++) {
    bool same = true;
    for (int a = 0; a < lattice->periodic; a++)
      same &= fabs(images->r[n][a] - r[a]) < lattice->vector[a][a] / 4;
    if (same)
      return true;
  }
  return false;
}

double ace_images_slack(const ace_system *system, const ace_images *images) {
  const ace_lattice *lattice = &system->lattice;
  const double *r = images->r[0], length = ace_length(r);
  if (images->count > 1 || length < system->thinnest / 4)
    return images->count > 1 ? 0 : system->thinnest / 2 - length;
  double slack = INFINITY, other[3] = {r[0], r[1], r[2]};
  if (system->atoms->special_images == ACE_IMAGES_IN_BRICK) {
    ace_vector_to_caller(lattice, other);
    for (int a = 0; a < 3; a++)
      if (system->cell.periodic[a])
        slack = fmin(slack, fabs(system->cell.vector[a][a]) / 2 - fabs(other[a]));
    return slack;
  }
  const int around = (int)pow(3, lattice->periodic);
  for (int n = 0; n < around; n++) {
    ace_lattice_image(lattice, r, n, other);
    slack = n == around / 2 ? slack : fmin(slack, (ace_length(other) - length) / 2);
  }
  return slack;
}
