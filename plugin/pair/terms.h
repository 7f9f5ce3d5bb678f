// The terms of a stock pair style with a formula, as the library takes them, and the check that
// they are the same.
#pragma once

#include "ace_pairs.h"
#include "pair/source.h"

#include <memory>

namespace ace_plugin {

using Pairs = std::unique_ptr<ace_pairs, void (*)(ace_pairs *)>;
Pairs make_pairs(LAMMPS *lmp);

struct Terms {
  std::vector<ace_type_pair> pair;
  double switch_from = 0;
  bool is_shifted = false;
};

// After init_one, which mixes. Pairs that are not `wanted` get no term.
Terms read_terms(const Source &source, const std::vector<bool> &wanted);
Terms read_terms(const Source &source); // of the pairs that the engine sums

// How the kernels with these options differ from the stock style's `single` by more than
// `accuracy`; or nothing.
std::string find_difference(const Source &source, ace_pairs_options options, double accuracy);

} // namespace ace_plugin
