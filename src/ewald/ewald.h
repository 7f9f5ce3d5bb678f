/* The reference: a plain Ewald sum, good to 1e-12. Of the fast backends' numerics it shares only
 * the nodes of a quadrature. Time grows as N^2. Each rank in turn shows its points to the others,
 * so none holds them all. */
#pragma once

#include "solver/solver.h"

extern const ace_backend ace_ewald_backend;

/* Collective: adds the sum for the source of `fields`. Of the choice it reads the kernel, the
 * stride and has_short_range. Without the short range it also ignores special pairs. */
ace_status ace_ewald_add(ace_context *context, const ace_choice *choice, const ace_system *system,
                         ace_fields *fields);

/* The rest is shared among the files of the reference. */

/* exp(-ACE_EWALD_DECAY^2) is where every sum stops. */
#define ACE_EWALD_DECAY 5.9

/* The half of the reciprocal lattice within `limit`, less zero. */
ace_status ace_ewald_modes(ace_pool *pool, const ace_lattice *lattice, double limit,
                           double (**k)[3], size_t *count);

/* Three periodic axes: the part of the kernel below eta, by structure factors. Collective. */
ace_status ace_ewald_bulk(ace_pool *pool, const ace_choice *choice, double eta,
                          const ace_system *system, ace_fields *fields);

/* One or two periodic axes: the same part for one pair, by quadrature over the Gaussians. */
typedef struct {
  int periodic;
  size_t modes, nodes;
  double (*k)[3], *s2;
  double *weight; /* [modes + 1][nodes], the zero mode last */
  size_t *used;   /* the nodes that matter to each mode */
  double constant, constant_strain;
} ace_ewald_layer;

enum { ACE_EWALD_MOST_NODES = 1024 };

ace_status ace_ewald_layer_init(ace_pool *pool, ace_ewald_layer *layer, const ace_system *system,
                                const ace_kernel *kernel, double eta);
void ace_ewald_layer_add(const ace_ewald_layer *layer, const double r[3], ace_source_term *term);
void ace_ewald_layer_add_constant(const ace_ewald_layer *layer, const ace_system *system,
                                  ace_fields *fields);
