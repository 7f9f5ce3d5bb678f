/* The taylor backend for moving charges, on any number of ranks. */
#pragma once

#include "solver/solver.h"
#include "taylor/taylor.h"

extern const ace_backend ace_taylor_backend;

/* This backend's part of a choice */
typedef struct {
  ace_grid_layout tree;
  /* Within this range, near leaves take the long range from a polynomial, with this RMS error in
   * the force between unit charges. Beyond it, they take the whole kernel. */
  double range, tolerance;
  double blending_tolerance; /* relative, for the operators of a changing cell */
} ace_moving_layout;
_Static_assert(sizeof(ace_moving_layout) <= sizeof((ace_choice){0}.parameters), "it must fit");

double ace_moving_choose(const ace_request *request, ace_choice *choice);
