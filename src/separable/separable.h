/* The long range by the separable backend. */
#ifndef ACE_SEPARABLE_H
#define ACE_SEPARABLE_H

#include "separable/strata.h"
#include "separable/top/top.h"
#include "separable/translation.h"

typedef struct {
  ace_split split;
  ace_tree tree;
  ace_octave octave;
  ace_translation translation[ACE_MAX_LEVELS];
  ace_top top;
  ace_strata strata; /* unless the shape is adaptive, all points are on level 0 as they come */
  bool background, connected;

  ace_lattice lattice; /* that the operators are for */
  /* The zero mode, per unit of net charge. It is added in double, apart from the tree. */
  double uniform_potential, uniform_virial[6];
  double *virial_potential;
} ace_separable;

ace_status ace_separable_init(ace_context *context, ace_separable *separable,
                              const ace_shape *shape, ace_split split, bool background,
                              const ace_system *system);
void ace_separable_free(ace_separable *separable);

/* Whether the points still lie within what the top can serve. */
bool ace_separable_covers(const ace_separable *separable, const ace_system *system);

/* Collective: adds the long range of all charges, less each one's own, to `fields`. */
ace_status ace_separable_add(ace_separable *separable, const ace_system *system,
                             ace_fields *fields);

#endif
