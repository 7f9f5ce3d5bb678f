// What the other commands of an input ask of the solver.
#pragma once

#include "host.h"

namespace ace_plugin {

// The style of the first fix, or compute, that matches one of these patterns of LAMMPS's; or null.
const char *find_fix(LAMMPS *lmp, std::initializer_list<const char *> patterns);
const char *find_compute(LAMMPS *lmp, std::initializer_list<const char *> patterns);

// Whether the present command advances time, as against run 0, minimize, rerun and their kin.
bool takes_time_steps(LAMMPS *lmp);
// Whether it does that, or is a minimisation with a loose tolerance.
bool tolerates_float(LAMMPS *lmp);
// The steps that it is likely to take.
double expected_steps(LAMMPS *lmp);
// Whether a fix or a compute subtracts nearly equal results in the course of a run.
bool takes_differences(LAMMPS *lmp);
// Whether compute fep has been called in this step. It does so too, but only then.
bool is_perturbing(LAMMPS *lmp);
// Whether a fix may add charges, or make them larger.
bool may_change_charges(LAMMPS *lmp);
// The number density to allow for then: that of a dense liquid.
double densest_to_expect(LAMMPS *lmp);

bool is_verlet_split(LAMMPS *lmp);
// Under that run style, the partition that computes kspace alone.
inline bool is_second_partition(LAMMPS *lmp) {
  return is_verlet_split(lmp) && lmp->universe->iworld > 0;
}

struct Respa {
  int inner_ranges = 0; // of the pair style, by distance: none, inner, or also middle
  // Shorter steps than kspace has: for some of the pair style, and for its share of the split
  bool parts_pair_and_kspace = false, parts_the_split = false;
};
Respa respa_of(LAMMPS *lmp);

// The commands that call Pair::single, or listen to the pair style, and expect the short range.
std::vector<std::string> readers_of_the_pair_style(LAMMPS *lmp);

// Refuses, or warns of, each command that would be wrong in this mode.
void check_commands(LAMMPS *lmp, Notes &notes, bool is_split);

} // namespace ace_plugin
