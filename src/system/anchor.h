/* Keeps the corner of the tree at a fixed offset from the centroid of the charges. */
#pragma once

#include "system/system.h"

typedef struct {
  double fraction[3];     /* of the corner */
  double fraction_sum[3]; /* of the charges, at the last call */
  double points;
} ace_anchor;

/* Puts the corner `margin` below the lowest point, or below the origin of a filled period. */
void ace_anchor_place(ace_anchor *anchor, ace_system *system, double margin);
/* Moves the corner as the centroid has moved, and sets system->anchor. */
void ace_anchor_follow(ace_anchor *anchor, ace_system *system);
/* Sets system->anchor alone. */
void ace_anchor_apply(const ace_anchor *anchor, ace_system *system);
