/* The loop over bonded terms: gather the atoms, apply a form, tally, and scatter the forces. */
#pragma once

#include "simd/bonded/forms.h"
#include "simd/bonded_kernels.h"

/* The terms of one vector */
typedef struct {
  places atom[4], row;
  term term;
} gathered;

typedef struct {
  vec energy, coulomb, virial[6];
} sums;

static inline bool wants_tallies(const ace_tallies *t) {
  return t->energy || t->virial || ace_tallies_atoms(t);
}

/* Gives each atom of the terms in `lanes` its share. */
__attribute__((noinline)) static void tally_atoms(const ace_tallies *to, int atoms,
                                                  const places *atom, term *t, vec energy,
                                                  unsigned lanes, size_t served) {
  t->x[1] = (triple){0};
  vec virial[6] = {0};
  triple centroid = {0};
  for (int k = 0; k < atoms; k++) {
    add_outer_product(virial, splat(1.0 / atoms), t->x[k], t->force[k]);
    centroid = plus_times(centroid, splat(1.0 / atoms), t->x[k]);
  }
  for (int k = 0; k < atoms; k++) {
    const triple x = minus(t->x[k], centroid), f = t->force[k];
    const vec own[9] = {x.x * f.x, x.y * f.y, x.z * f.z, x.x * f.y, x.x * f.z,
                        x.y * f.z, x.y * f.x, x.z * f.x, x.z * f.y};
    for (int lane = 0; lane < LANES; lane++) {
      const size_t i = atom[k][lane] / 3;
      if (!(lanes >> lane & 1) || i >= served)
        continue;
      if (to->atom_energy)
        to->atom_energy[i] += energy[lane] / atoms;
      for (size_t c = 0; c < 6 && to->atom_virial; c++)
        to->atom_virial[6 * i + c] += virial[c][lane];
      for (size_t c = 0; c < 9 && to->centroid_virial; c++)
        to->centroid_virial[9 * i + c] += own[c][lane];
    }
  }
}

INLINE void tally(const ace_tallies *to, sums *sum, const int atoms, const places *atom, term *t,
                  vec coulomb, vec is_good, size_t served) {
  const vec share = served_share(atoms, atom, is_good, served);
  sum->energy += where_less(splat(0), share, share * t->energy);
  sum->coulomb += where_less(splat(0), share, share * coulomb);
  UNROLL
  for (int k = 0; k < atoms; k++)
    if (k != 1 && to->virial)
      add_outer_product(sum->virial, share, t->x[k], t->force[k]);
  if (ace_tallies_atoms(to))
    tally_atoms(to, atoms, atom, t, t->energy + coulomb, lanes_less(splat(0), is_good), served);
}

INLINE void add_sums(const ace_tallies *to, const sums *sum) {
  if (to->energy)
    *to->energy += sum_lanes(sum->energy);
  if (to->coulomb)
    *to->coulomb += sum_lanes(sum->coulomb);
  for (int c = 0; c < 6 && to->virial; c++)
    to->virial[c] += sum_lanes(sum->virial[c]);
}

INLINE int atoms_in(const ace_bonded_form form) {
  return form < ACE_DIHEDRAL_SERIES ? 3 : 4;
}

/* Neighbours in a list share atoms, so each lane takes a part of its own. The last parts start
 * early enough to be full, and do not count what an earlier one has. */
typedef struct {
  size_t length;
  places start;
  vec repeats; /* at its start */
} parts;

INLINE void divide(ace_bonded_share share, parts *p) {
  p->length = (share.end - share.first + LANES - 1) / LANES;
  for (size_t lane = 0; lane < LANES; lane++) {
    const size_t start = share.first + lane * p->length;
    p->start[lane] = start + p->length < share.end ? start : share.end - p->length;
    p->repeats[lane] = (real)(start - p->start[lane]);
  }
}

/* entry[lane] leads to the atoms and the type of that lane's term. */
INLINE void gather_terms(const int atoms, const int *const entry[LANES], size_t step, size_t width,
                         ace_bonded_share share, gathered *g) {
  const size_t first = step * (size_t)(atoms + 1);
  triple origin = no_triple();
  UNROLL
  for (int n = 0; n < atoms; n++) {
    const int k = n < 2 ? 1 - n : n; /* the origin comes first */
    places at;
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++)
      at[lane] = 3 * (size_t)(unsigned)entry[lane][first + (size_t)k];
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++) {
      g->atom[k][lane] = at[lane];
      __builtin_prefetch(share.force + at[lane]);
    }
    if (k == 1)
      origin = gather_triple(share.position, at);
    else
      put(&g->term.x[k], minus(gather_triple(share.position, at), origin));
  }
  UNROLL
  for (size_t lane = 0; lane < LANES; lane++)
    g->row[lane] = (unsigned)entry[lane][first + (size_t)atoms] * (unsigned)width;
}

INLINE void prefetch_terms(const int atoms, const int *const entry[LANES], size_t step,
                           const real *position) {
  enum { AHEAD = 64 }; /* integers of the list: four cache lines */
  UNROLL
  for (size_t lane = 0; lane < LANES; lane++) {
    const int *next = entry[lane] + step * (size_t)(atoms + 1);
    __builtin_prefetch(next + AHEAD);
    UNROLL
    for (int k = 0; k < atoms; k++)
      __builtin_prefetch(position + 3 * (size_t)(unsigned)next[k]);
  }
}

/* The form works on a copy, which can stay in registers. */
INLINE void apply_form(const ace_bonded_form form, const ace_bonded_terms *terms, gathered *g) {
  const coefficients from = {terms->coefficient, g->row};
  const int atoms = atoms_in(form);
  term t;
  t.energy = splat(0);
  UNROLL
  for (int k = 0; k < atoms; k++) {
    t.force[k] = no_triple();
    if (k != 1)
      put(&t.x[k], g->term.x[k]);
  }
  if (atoms == 3)
    add_angle(form, from, &t);
  else if (form == ACE_DIHEDRAL_SERIES)
    add_series(terms->order, from, &t);
  else if (form == ACE_DIHEDRAL_CLASS2)
    add_class2_dihedral(from, &t);
  else if (form == ACE_IMPROPER_HARMONIC)
    add_harmonic_improper(from, &t);
  else
    add_class2_improper(from, &t);
  t.force[1] = opposite(t.force[0]);
  UNROLL
  for (int k = 2; k < atoms; k++)
    t.force[1] = minus(t.force[1], t.force[k]);
  UNROLL
  for (int k = 0; k < atoms; k++)
    put(&g->term.force[k], t.force[k]);
  g->term.energy = t.energy;
  g->term.margin = t.margin;
}

INLINE void add_pairs(const ace_bonded_terms *terms, const ace_tallies *to, sums *sum, gathered *g,
                      vec is_good, size_t served) {
  term *t = &g->term, pair;
  vec c[2];
  read_row((coefficients){terms->coefficient, g->row}, 0, 2, c);
  pair.x[0] = minus(t->x[0], t->x[3]);
  const vec coulomb = add_one_four(terms->pair, g->atom[0], g->atom[3], c[1], &pair);
  put(&t->force[0], plus(t->force[0], pair.force[0]));
  put(&t->force[3], minus(t->force[3], pair.force[0]));
  if (!wants_tallies(to))
    return;
  places ends[2];
  memcpy(ends[0], g->atom[0], sizeof(places));
  memcpy(ends[1], g->atom[3], sizeof(places));
  put(&pair.force[1], opposite(pair.force[0]));
  tally(to, sum, 2, ends, &pair, coulomb, is_good, served);
}

/* Each stage runs over a batch of vectors. Its loop is then short enough for the processor to
 * overlap several rounds, and the next batch's atoms arrive during the arithmetic. */
INLINE size_t add_form(const ace_bonded_form form, const ace_bonded_terms *terms,
                       ace_bonded_share share, const ace_bonded_results *results, uint32_t *left) {
  enum { BATCH = 8 };
  const int atoms = atoms_in(form);
  const bool tallies = wants_tallies(&results->terms);
  size_t lefts = 0;
  sums of_terms = {0}, of_pairs = {0};
  parts part;
  divide(share, &part);
  const int *entry[LANES];
  for (size_t lane = 0; lane < LANES; lane++)
    entry[lane] = terms->term + part.start[lane] * (size_t)(atoms + 1);
  for (size_t first = 0; first < part.length; first += BATCH) {
    const size_t count = part.length - first < BATCH ? part.length - first : BATCH;
    gathered batch[BATCH];
    for (size_t n = 0; n < count; n++)
      gather_terms(atoms, entry, first + n, terms->width, share, &batch[n]);
    for (size_t n = 0; n < count; n++) {
      if (first + n + BATCH < part.length)
        prefetch_terms(atoms, entry, first + n + BATCH, share.position);
      apply_form(form, terms, &batch[n]);
    }
    for (size_t n = 0; n < count; n++) {
      gathered *g = &batch[n];
      const vec step = splat((real)(integer)(first + n + 1));
      const vec is_good = where_less(part.repeats, step, g->term.margin);
      if (tallies)
        tally(&results->terms, &of_terms, atoms, g->atom, &g->term, splat(0), is_good,
              share.served);
      if (form == ACE_DIHEDRAL_SERIES && terms->pair)
        add_pairs(terms, &results->pairs, &of_pairs, g, is_good, share.served);
      scatter(atoms, g->atom, g->term.force, is_good, share.force, share.served);
      for (unsigned bad = lanes_less(part.repeats, step) & ~lanes_less(splat(0), is_good); bad;
           bad &= bad - 1)
        left[lefts++] = (uint32_t)(part.start[__builtin_ctz(bad)] + first + n);
    }
  }
  add_sums(&results->terms, &of_terms);
  add_sums(&results->pairs, &of_pairs);
  return lefts;
}

#define FORM_CASE(form)                                                                            \
  case form:                                                                                       \
    return add_form(form, terms, share, results, left)

static size_t add_terms(const ace_bonded_terms *terms, ace_bonded_share share,
                        const ace_bonded_results *results, uint32_t *left) {
  switch (terms->form) {
    FORM_CASE(ACE_ANGLE_HARMONIC);
    FORM_CASE(ACE_ANGLE_CHARMM);
    FORM_CASE(ACE_ANGLE_CLASS2);
    FORM_CASE(ACE_DIHEDRAL_SERIES);
    FORM_CASE(ACE_DIHEDRAL_CLASS2);
    FORM_CASE(ACE_IMPROPER_HARMONIC);
  default:
    return add_form(ACE_IMPROPER_CLASS2, terms, share, results, left);
  }
}
