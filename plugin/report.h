// What the kspace style writes to the log.
#pragma once

#include "plan.h"

namespace ace_plugin {

class Report {
public:
  Report(LAMMPS *lammps, Plan &its_plan) : lmp(lammps), plan(its_plan) {}

  // Collective: describes the plan that was prepared with these options.
  void plan_for(const ace_options &options, const ace_atoms &atoms);
  // Collective: measures the error now, for the keyword `verify`.
  void verify(const ace_atoms &atoms);

private:
  double measure_rms_force(bool is_split, ace_atoms atoms);

  LAMMPS *lmp;
  Plan &plan;
  double rms_force = 0;
  int64_t plan_of_rms_force = -1;
};

// Collective: the split, the tree and the kernels of a plan.
void log_parameters(LAMMPS *lmp, const ace_info &info);
// Its error in the pressure. `factor` turns the library's PV per charge into LAMMPS's PV.
std::string describe_bias(LAMMPS *lmp, const ace_info &info, double factor);

void cite(LAMMPS *lmp, int backend);

} // namespace ace_plugin
