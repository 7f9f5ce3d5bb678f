/* The density of the charges, as the charges themselves see it, from a histogram. */
#pragma once

#include "kernel/kernel.h"
#include "system/system.h"

/* A box with ACE_CROWD points or more is crowded, and worth a grid. With n points in a box as wide
 * as a level's range, the pairs cost 4 n^2 times 45 ns, and the grid 8 blocks of 20 us. They break
 * even at n = 30. The limit is higher, since one box that is crowded by chance brings 26 others. */
enum { ACE_CROWD = 48, ACE_DENSITY_OCTAVES = 32 };

typedef struct {
  double boxes, crowded; /* the numbers of boxes that hold a charge, and that are crowded */
  double sparse_pairs;   /* the pairs within the boxes that are not */
} ace_density_octave;

typedef struct {
  double edge, box[3], volume; /* the edge asked for, and the box that fits the periods */
  double number, mean_q2;      /* charges per volume, and the mean of their squares */
  /* The density of q^2 times mean_q2. Squared force errors are proportional to it. */
  double squared_charge;
  ace_density_octave octave[ACE_DENSITY_OCTAVES]; /* for boxes 1, 2, 4, ... times as wide */
} ace_density;

/* Collective. Unless `exact`, it fills only the first octave, and a box that several ranks share
 * counts as several. That needs no all-to-all exchange, and is enough to notice a change. */
ace_status ace_density_count(ace_context *context, const ace_system *system, double edge,
                             bool exact, ace_density *density);

/* The same, in boxes that hold some tens of charges, or all of them. If the system has no length of
 * its own, the accuracy gives one. */
ace_status ace_density_find_scale(ace_context *context, const ace_system *system, ace_kernel kernel,
                                  double accuracy, ace_density *density);
