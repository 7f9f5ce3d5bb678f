#include "solver/results.h"

#include "parallel/comm.h"

enum { FORCE = 0, ENERGY = 3, VIRIAL = 4, SQUARES = 10, SAMPLES, TOTALS, PARTS = 16 };

unsigned ace_results_want(const ace_results *results) {
  return (results->potential || results->flags & ACE_ENERGY ? ACE_WANT_POTENTIAL : 0U) |
         (results->flags & ACE_VIRIAL ? ACE_WANT_VIRIAL : 0U) |
         (results->atom_virial ? ACE_WANT_POINT_VIRIAL : 0U);
}

static void add_part(const ace_system *system, const ace_fields *fields, int part, double *out) {
  double total[SQUARES] = {0};
  const double *q = fields->source.q;
  const size_t from = ace_share(system->count, part, PARTS);
  const size_t to = ace_share(system->count, part + 1, PARTS);
  for (size_t i = from; i < to; i++)
    for (int a = 0; a < 3; a++)
      total[FORCE + a] += q[i] * fields->field[i][a];
  for (size_t i = from; i < to && fields->want & ACE_WANT_POTENTIAL; i++)
    total[ENERGY] += q[i] * fields->potential[i] / 2;
  for (size_t i = from; i < to && fields->want & ACE_WANT_POINT_VIRIAL; i++)
    for (int c = 0; c < 6; c++)
      total[VIRIAL + c] += fields->point_virial[i][c];
  if (part == 0 && fields->want & ACE_WANT_VIRIAL)
    memcpy(total + VIRIAL, fields->virial, sizeof fields->virial);
  for (int c = 0; c < SQUARES; c++)
    out[c] += fields->source.sign * total[c];
}

ace_status ace_results_total(ace_context *context, const ace_system *system,
                             const ace_solution *solution, ace_totals *totals) {
  double partial[PARTS][SQUARES] = {{0}};
  double total[TOTALS] = {[SQUARES] = solution->long_range_squares, solution->long_range_samples};
  ACE_PARALLEL_FOR(context->threads)
  for (int part = 0; part < PARTS; part++)
    for (int c = 0; c < system->channels; c++)
      add_part(system, &solution->of[c], part, partial[part]);
  for (int part = 0; part < PARTS; part++)
    for (int c = 0; c < SQUARES; c++)
      total[c] += partial[part][c];
  ace_sum(context, total, TOTALS);
  for (int c = 0; c < SQUARES; c++)
    if (!isfinite(total[c]))
      return ACE_FAIL(context, ACE_OUT_OF_REACH,
                      "the %s not finite; look for absurd lengths, charges or kappa",
                      c < ENERGY ? "forces are" : (c == ENERGY ? "energy is" : "virial is"));
  memcpy(totals->force, total + FORCE, sizeof totals->force);
  memcpy(totals->virial, total + VIRIAL, sizeof totals->virial);
  totals->energy = total[ENERGY];
  totals->long_range = sqrt(total[SQUARES] / fmax(total[SAMPLES], 1));
  return ACE_OK;
}

static void clear(double *array, size_t count) {
  if (array)
    memset(array, 0, count * sizeof *array);
}

/* The tree moves with the centroid of the anchored points, so they share the net force equally. */
static void add_forces(const ace_context *context, const ace_system *system,
                       const ace_fields *fields, const double net[3], double scale, double *force) {
  const double share[3] = {net[0] / system->anchored, net[1] / system->anchored,
                           net[2] / system->anchored};
  const bool all_are_anchored = system->selection == ACE_POSITIONS_ALONE;
  const double sign = fields->source.sign;
  ACE_PARALLEL_FOR(context->threads)
  for (size_t i = 0; i < system->count; i++) {
    const double q = sign * fields->source.q[i];
    double f[3], *out = force + 3 * ace_system_atom(system, i);
    for (int a = 0; a < 3; a++)
      f[a] =
          system->q[i] != 0 || all_are_anchored ? scale * (q * fields->field[i][a] - share[a]) : 0;
    if (system->lattice.rotated)
      ace_vector_to_caller(&system->lattice, f);
    for (int a = 0; a < 3; a++)
      out[a] += f[a];
  }
}

/* Adds what one channel gives an atom. Potentials and fields go back to the caller's channels. */
static void add_to_atom(const ace_system *system, const ace_fields *fields, size_t point,
                        double scale, const ace_results *results) {
  const size_t atom = ace_system_atom(system, point);
  double field[3], virial[6];
  ace_vector_to_caller(&system->lattice, memcpy(field, fields->field[point], sizeof field));
  for (size_t c = 0; c < (size_t)system->given_channels; c++) {
    const size_t at = c * system->atoms->count + atom;
    const double factor = scale * fields->source.sign *
                          (fields->source.mix ? fields->source.mix[c] : fields->source.q[point]);
    if (results->potential)
      results->potential[at] += factor * fields->potential[point];
    for (size_t a = 0; a < 3 && results->field; a++)
      results->field[3 * at + a] += factor * field[a];
  }
  if (!results->atom_virial)
    return;
  ace_tensor_to_caller(&system->lattice,
                       memcpy(virial, fields->point_virial[point], sizeof virial));
  for (size_t c = 0; c < 6; c++)
    results->atom_virial[6 * atom + c] += scale * fields->source.sign * virial[c];
}

void ace_results_fill(const ace_context *context, const ace_system *system,
                      const ace_solution *solution, const ace_totals *totals,
                      ace_results *results) {
  const size_t atoms = system->atoms->count, strengths = atoms * (size_t)system->given_channels;
  const double scale = results->prefactor != 0 ? results->prefactor : 1, none[3] = {0};
  clear(results->flags & ACE_ADD_FORCES ? NULL : results->force, 3 * atoms);
  clear(results->potential, strengths);
  clear(results->field, 3 * strengths);
  clear(results->atom_virial, 6 * atoms);
  for (int c = 0; c < system->channels && system->charges > 0; c++) {
    if (results->force)
      add_forces(context, system, &solution->of[c], c ? none : totals->force, scale,
                 results->force);
    if (results->potential || results->field || results->atom_virial)
      for (size_t point = 0; point < system->count; point++)
        add_to_atom(system, &solution->of[c], point, scale, results);
  }
  results->energy = scale * totals->energy;
  for (int c = 0; c < 6; c++)
    results->virial[c] = scale * totals->virial[c];
  ace_tensor_to_caller(&system->lattice, results->virial);
}
