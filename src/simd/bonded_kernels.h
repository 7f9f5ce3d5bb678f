/* The kernels behind ace_bonded.h. They exist in double alone. */
#pragma once

#include "ace_bonded.h"
#include "simd/kernels.h"

/* One thread's share of a list: the entries from `first` to before `end`. */
typedef struct {
  size_t first, end;
  const double *position;
  double *force;
  size_t served;
} ace_bonded_share;

static inline bool ace_tallies_atoms(const ace_tallies *t) {
  return t->atom_energy || t->atom_virial || t->centroid_virial;
}

typedef struct ace_simd_bonded {
  /* Puts the terms that it leaves out into `left`, in any order, and returns their number. */
  size_t (*terms)(const ace_bonded_terms *terms, ace_bonded_share share,
                  const ace_bonded_results *results, uint32_t *left);
  void (*constrain)(const ace_constraints *constraints, ace_cluster_shape shape,
                    ace_bonded_share share, ace_constraint_results *results);
} ace_simd_bonded;
