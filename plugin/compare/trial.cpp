#include "compare/trial.h"

#include "compare/measurement.h"
#include "compare/minimisation.h"
#include "factories.h"
#include "stock_solver.h"

#include <memory>

namespace ace_plugin {

namespace {

const char *const plain_run = "ACE_PLAIN_RUN", *const plain_minimize = "ACE_PLAIN_MINIMIZE";

// As if the input had had this name on its line kspace_style.
void swap_solver(LAMMPS *lmp, const std::string &name) {
  const std::unique_ptr<LAMMPS_NS::KSpace> before(std::exchange(lmp->force->kspace, nullptr));
  lmp->input->one("kspace_style " + name + " 1e-5");
  copy_kspace_settings(*before, *lmp->force->kspace);
}

// An absolute accuracy is negative unless it is in use.
void scale_accuracies(LAMMPS_NS::KSpace &solver, double factor) {
  for (double *accuracy : {&solver.accuracy_relative, &solver.accuracy_absolute,
                           &solver.accuracy_real_6, &solver.accuracy_kspace_6})
    *accuracy *= *accuracy > 0 ? factor : 1;
}

// In place of the factory of `run`. It ends with `quit`, and so never returns.
LAMMPS_NS::Command *measure_and_quit(LAMMPS *lmp) {
  if (!lmp->force->kspace)
    fail(lmp, "the input has no kspace style at its first run, so there is no solver to compare");
  if (!lmp->atom->tag_enable)
    fail(lmp,
         "the atoms have no IDs, so their forces cannot be compared; remove atom_modify id no");
  if (const std::string name = asked_for("SOLVER"); !name.empty())
    swap_solver(lmp, name);
  scale_accuracies(*lmp->force->kspace, std::strtod(asked_for("FACTOR").c_str(), nullptr));
  lmp->input->file(asked_for("COMMANDS").c_str());
  lmp->input->one("timer normal timeout off");
  measure_next_run(lmp);
  lmp->input->one(plain_run + std::string(" 1000000"));
  lmp->input->one("quit");
  return nullptr;
}

LAMMPS_NS::Command *minimise_once(LAMMPS *lmp) {
  share_next_minimisation(lmp);
  return ACE_FACTORIES(lmp->input, command).find(plain_minimize)(lmp);
}

} // namespace

void serve_ace_compare(LAMMPS *lmp) {
  if (asked_for("RESULTS").empty())
    return;
  auto commands = ACE_FACTORIES(lmp->input, command);
  commands.intercept("run", plain_run, measure_and_quit);
  commands.intercept("minimize", plain_minimize, minimise_once);
}

void write_result(LAMMPS *lmp, const std::string &name, const void *data, size_t bytes) {
  const std::string path = asked_for("RESULTS") + "/" + name;
  FILE *file = std::fopen(path.c_str(), "wb");
  if (!file || std::fwrite(data, 1, bytes, file) != bytes || std::fclose(file) != 0)
    fail_alone(lmp, "cannot write " + path + "; give TMPDIR a folder with more room");
}

} // namespace ace_plugin
