// The check of tabulated terms against the stock `compute`, on some of the real atoms. It runs at
// set-up, when there are no ghosts yet, and so takes clusters of owned atoms.
#pragma once

#include "pair/drudes.h"
#include "pair/pass.h"

namespace ace_plugin {

// Collective: how the sum of these passes differs from the stock styles of the first by more than
// `accuracy`; or nothing. The options have the stock split.
std::string check_on_atoms(const std::vector<Pass *> &passes, const ace_pairs_options &options,
                           double accuracy, Drudes &drudes);

} // namespace ace_plugin
