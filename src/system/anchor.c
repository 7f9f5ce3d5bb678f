#include "system/anchor.h"

/* A grid that starts where the atoms do needs the fewest boxes, on every level. A filled cell keeps
 * its origin, so that similar systems get the same grid. */
void ace_anchor_place(ace_anchor *anchor, ace_system *system, double margin) {
  double corner[3];
  for (int a = 0; a < 3; a++)
    corner[a] = (system->gap[a] > 2 * margin ? system->gap[a] : system->lowest[a]) - margin;
  ace_to_fraction(&system->lattice, corner, anchor->fraction);
  anchor->points = 0;
  ace_anchor_follow(anchor, system);
}

void ace_anchor_follow(ace_anchor *anchor, ace_system *system) {
  double sum[3];
  ace_to_fraction(&system->lattice, system->position_sum, sum);
  for (int a = 0; a < 3; a++) {
    double change = sum[a] - anchor->fraction_sum[a];
    if (a < system->lattice.periodic)
      change -= round(change); /* whole periods come from atoms that were wrapped */
    if (system->anchored == anchor->points && system->anchored > 0)
      anchor->fraction[a] += change / system->anchored;
    anchor->fraction_sum[a] = sum[a];
  }
  anchor->points = system->anchored;
  ace_anchor_apply(anchor, system);
}

void ace_anchor_apply(const ace_anchor *anchor, ace_system *system) {
  ace_from_fraction(&system->lattice, anchor->fraction, system->anchor);
  for (int a = 0; a < 3; a++)
    system->anchor[a] += system->lattice.origin[a];
}
