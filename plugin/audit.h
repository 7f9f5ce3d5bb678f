// Errors that arise in the pair style, where the solver's own measurement cannot see them.
// All of these are collective.
#pragma once

#include "host.h"

namespace ace_plugin {

// Split mode: why the sum of pair and kspace depends on g, with the cure; empty if it does not.
std::string why_total_depends_on_g(LAMMPS *lmp);

// The RMS force error of a stock */coul/long pair style, in charge^2/length^2. `rating` is LAMMPS's
// for its table, and zero without one.
double pair_style_error(double rating, double mean_q2, double angstrom);

// The same from special pairs that are very close, such as a shell and its core, under a plain
// stock style and under its /cs form. Call it after the pair style, whose NaN it refuses.
struct ClosePairErrors {
  double plain, core_shell;
};
ClosePairErrors close_pair_errors(LAMMPS *lmp, double g);

} // namespace ace_plugin
