/* The grids' error in the energy of a charge with itself, averaged over where it sits.
 *
 * A grid drops the waves that are too short for it, and loses a part of the others to their
 * aliases. For a pair of charges that error has either sign. For a charge with itself it has one,
 * so it biases the energy and the pressure while no force shows it. Equation (12) of docs/method.md
 * gives its mean. */
#pragma once

#include "separable/coarsest/influence.h"

/* What the grids miss at a unit charge. */
ace_constant_term ace_self_term_of(const ace_mesh *mesh, const ace_influence *influence,
                                   const ace_lattice *lattice);

/* A multiple of it, after the cell has changed `from` one `to` another. It follows a power of each
 * spacing, so that the virial remains the derivative of the energy. */
ace_constant_term ace_self_term_strained(ace_constant_term term, double factor,
                                         const ace_lattice *from, const ace_lattice *to);
