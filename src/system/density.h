/* How dense the charges are where they are, from counts in boxes of a given size. */
#pragma once

#include "system/system.h"

enum { ACE_DENSITY_OCTAVES = 32 };

/* The counts in boxes that are twice, four times, ... as wide */
typedef struct {
  double boxes, crowded; /* that hold a charge, and ACE_CROWD of them */
  double sparse_pairs;   /* within those that are not crowded */
} ace_density_octave;

typedef struct {
  double edge, box[3], volume; /* as asked for, and as the periods allow */
  double density;              /* of charges, as a charge sees it on average */
  double mean_q2;
  double load; /* mean q^2 times the density of q^2; squared force errors are proportional to it */
  ace_density_octave octave[ACE_DENSITY_OCTAVES]; /* only the first, unless the census is exact */
} ace_density;

/* Collective. Unless `exact`, a box that several ranks share counts as several: that needs no
 * all-to-all traffic, and is enough to notice a change. */
ace_status ace_density_count(ace_context *context, ace_system *system, double edge, bool exact,
                             ace_density *census);

/* The census whose boxes hold some tens of charges, or all of them. The accuracy gives a length
 * to a system that has none. */
ace_status ace_density_find_scale(ace_context *context, ace_system *system, double accuracy,
                                  ace_density *census);
