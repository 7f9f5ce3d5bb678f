// The terms of a stock pair style as the library takes them, and the check that they are the same.
#pragma once

#include "ace_pairs.h"
#include "pair/form.h"

#include <memory>

namespace ace_plugin {

using Pairs = std::unique_ptr<ace_pairs, void (*)(ace_pairs *)>;
Pairs make_pairs(LAMMPS *lmp);

// [types + 1][types + 1], as are all tables of types here.
struct Terms {
  std::vector<ace_type_pair> pair;
  double switch_from = 0;
};

// After init_one, which mixes. Pairs that are not `served` get no term.
Terms read_terms(LAMMPS *lmp, LAMMPS_NS::Pair *stock, const Form &form,
                 const std::vector<bool> &served);

// Mixes as the stock init_one does, and returns the cutoffs: zero for pairs that are not `served`.
std::vector<double> mix_terms(LAMMPS *lmp, LAMMPS_NS::Pair *stock, const std::vector<bool> &served);

// How the kernels with these options differ from the stock style's `single` by more than
// `accuracy`; or nothing.
std::string find_difference(LAMMPS *lmp, LAMMPS_NS::Pair *stock, const ace_pairs_options &options,
                            const std::vector<double> &cutoff, double accuracy);

} // namespace ace_plugin
