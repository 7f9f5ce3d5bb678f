/* The grids' error in the self energy of a charge, averaged over where it sits.
 *
 * A grid drops the waves that are too short for it, and loses a part of the others to their
 * aliases. For a pair of charges that error has either sign. In the self energy it always has the
 * same, so it biases the energy and the pressure without showing in any force. Equation (12) of
 * docs/method.md gives its mean. */
#pragma once

#include "separable/coarsest/influence.h"

/* What the grids miss at a unit charge. */
ace_constant_term ace_self_term_of(const ace_mesh *mesh, const ace_influence *influence,
                                   const ace_lattice *lattice);

/* That term times `factor`, after a change of the cell. It scales as a power of each spacing, so
 * that the virial remains the derivative of the energy. */
ace_constant_term ace_self_term_strained(ace_constant_term term, double factor,
                                         const ace_lattice *from, const ace_lattice *to);
