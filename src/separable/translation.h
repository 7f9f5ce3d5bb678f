/* M2L. Each level takes a few of the kernel's Gaussians. A Gaussian is a product of three factors,
 * so it is applied as one sweep: a convolution along x, y and z in turn. A periodic axis sums its
 * factor over the images, and a tilt shifts the factors of the axes before it. */
#pragma once

#include "kernel/gaussians.h"
#include "separable/stencil.h"
#include "separable/tree/tree.h"

/* What all levels share: s times the spacing is the same on each. */
typedef struct {
  ace_gaussians gaussians;
  ace_stencil stencil[ACE_MAX_GAUSSIANS][3];
} ace_m2l_stencils;

ace_status ace_m2l_stencils_init(ace_pool *pool, ace_m2l_stencils *shared, ace_kernel kernel,
                                 const ace_mesh *mesh, const ace_lattice *lattice);

typedef struct {
  const ace_m2l_stencils *shared;
  ace_tree *tree;
  int level;
  ace_lattice lattice;
  double period[3][3], listed[3][3];      /* in spacings of this level: now, and as in the lists */
  ace_set names;                          /* of the operators: axis, distance in blocks, images */
  ace_operator *op[ACE_MAX_GAUSSIANS][3]; /* by the power of u */
  int current[3];                         /* the operators of each power that are up to date */
  void *product;
} ace_translation;

/* Takes note of a new cell. Returns whether the interaction lists must be built again. */
bool ace_translation_set_cell(ace_translation *translation, const ace_lattice *lattice);
/* The rule that builds the interaction lists for the present cell. */
ace_list_rule ace_translation_list_rule(ace_translation *translation);
/* Brings the operators up to date with the cell and the lists. */
ace_status ace_translation_refresh(ace_translation *translation, bool with_virial);

/* Adds this level's part of the potential to its local expansions; for component >= 0, its part of
 * that component of the virial. */
void ace_translation_apply(const ace_translation *translation, int component);
/* The same for the potential, and adds moments * (virial kernel) * moments to `virial`. */
void ace_translation_apply_with_virial(const ace_translation *translation, double virial[6]);
