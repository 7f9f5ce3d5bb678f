/* The long range of moving charges by the taylor backend, on any number of ranks. */
#pragma once

#include "kernel/kernel.h"
#include "system/system.h"
#include "taylor/snapshots.h"
#include "taylor/taylor.h"

typedef struct {
  ace_grid_layout tree;
  /* Within this range, near leaves take the long range from a polynomial, with this RMS error in
   * the force between unit charges. Beyond it, they take the whole kernel. */
  double range, tolerance;
  double blending_tolerance; /* relative, for the operators of a changing cell */
} ace_moving_layout;

typedef struct {
  ace_taylor taylor;
  ace_split split;
  bool background, is_connected;
  ace_lattice lattice; /* that the operators are for */
  double blending_tolerance;
  ace_snapshots snapshots[2]; /* of each kernel */
  bool is_blended[2];
} ace_moving;

ace_status ace_moving_init(ace_context *context, ace_moving *moving,
                           const ace_moving_layout *layout, ace_split split, bool background,
                           const ace_system *system);

/* Whether the roots still reach all points, and the cell has the mirrors that it had. */
bool ace_moving_covers(const ace_moving *moving, const ace_system *system);

/* Collective: adds the long range of all charges, less each one's own, to `fields`. */
ace_status ace_moving_add(ace_moving *moving, const ace_system *system, ace_fields *fields);
