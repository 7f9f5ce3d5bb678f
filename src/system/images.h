/* Which periodic images of a special partner get its weight. */
#pragma once

#include "system/system.h"

enum { ACE_MOST_IMAGES = 27 };

typedef struct {
  int count;
  double r[ACE_MOST_IMAGES][3];
} ace_images;

/* `r` leads from any image of one atom to the other. Swapping the atoms negates the results. */
void ace_special_images(const ace_system *system, const double r[3], ace_images *images);

/* Whether `r` is among them. */
bool ace_images_include(const ace_images *images, const ace_lattice *lattice, const double r[3]);

/* How far the two atoms may move relative to each other before other images get the weight. */
double ace_images_slack(const ace_system *system, const ace_images *images);
