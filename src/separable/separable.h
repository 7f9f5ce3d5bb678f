/* The long range by the separable backend. */
#pragma once

#include "separable/coarsest/reciprocal.h"
#include "separable/entry_levels.h"
#include "separable/self_energy.h"
#include "separable/translation.h"

typedef struct {
  ace_split split;
  ace_tree tree;
  ace_m2l_stencils shared;
  ace_translation translation[ACE_MAX_LEVELS];
  ace_reciprocal reciprocal;
  ace_entry_levels entry; /* unless the shape is adaptive, all points are on level 0 as they come */
  bool background, connected;

  ace_lattice lattice; /* that the operators are for */
  /* The zero mode, per unit of net charge. It is added in double, apart from the tree. */
  double uniform_potential, uniform_virial[6];
  double *virial_potential;
  /* What the grids miss of each charge's own term, in the first cell. It is added back times the
   * charges' structure factor at the waves that are lost, which the planner measures. */
  ace_self_term self_term;
  ace_lattice first_lattice;
  double structure_factor;
} ace_separable;

ace_status ace_separable_init(ace_context *context, ace_separable *separable, const ace_mesh *mesh,
                              ace_split split, bool background, const ace_system *system);
void ace_separable_free(ace_separable *separable);

/* Whether the points still lie within what the top can serve. */
bool ace_separable_covers(const ace_separable *separable, const ace_system *system);

/* What is added back at a unit charge, in the cell of the last sum. */
ace_self_term ace_separable_self_term(const ace_separable *separable, double structure_factor);

/* Collective: adds the long range of all charges, less each one's own, to `fields`. */
ace_status ace_separable_add(ace_separable *separable, const ace_system *system,
                             ace_fields *fields);
