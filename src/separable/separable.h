/* The default backend: B-spline grids on several levels, separable M2L between them, and a
 * reciprocal sum on the coarsest. */
#pragma once

#include "separable/coarsest/reciprocal.h"
#include "separable/missed_pairs.h"
#include "separable/models.h"
#include "separable/self_energy.h"
#include "separable/translation.h"

extern const ace_backend ace_separable_backend;

typedef struct {
  ace_tree tree;
  ace_m2l_stencils shared;
  ace_translation translation[ACE_MAX_LEVELS];
  ace_reciprocal reciprocal;
  ace_entry_levels entry; /* unless the mesh is adaptive, all points enter on level 0, unsorted */
  ace_missed_pairs missed;
  bool is_connected;

  ace_lattice lattice;         /* that the operators are for */
  ace_constant_term zero_mode; /* per unit of net charge; it is added apart, in double */
  ace_constant_term self_term; /* what the grids miss of a charge's own term, */
  ace_lattice first_lattice;   /* in this cell */
  double *virial_potential;
} ace_separable;
