// What the computes for charged defects share: the medium's keywords, and a plan for its sums.
#pragma once

#include "plan.h"

namespace ace_plugin {

// The numbers from word[at] on, up to the next keyword. It moves `at` past them.
std::vector<double> parse_numbers(LAMMPS *lmp, const std::string &keyword, int count, char **word,
                                  int &at);

// From the 1, 3 or 6 values of the keyword epsilon.
void set_epsilon(LAMMPS *lmp, const std::vector<double> &values, ace_medium &medium);
void set_slab(LAMMPS *lmp, double bottom, double top, ace_medium &medium);

// Gives the plan the kernel of the kspace style, and warns if the medium hardly fits the cell.
void init_for_medium(LAMMPS *lmp, const char *style, const ace_medium &medium, Plan &plan,
                     Notes &notes);

double net_charge(LAMMPS *lmp);

} // namespace ace_plugin
