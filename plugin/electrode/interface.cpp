#include "electrode/interface.h"

#include "factories.h"

#include <cstring>
#include <dlfcn.h>
#include <memory>

namespace ace_plugin {

namespace {

// The symbols in the table of a stock solver's virtual functions give their names and arguments.
bool has_known_interface(LAMMPS *lmp) {
  if (!ACE_FACTORIES(lmp->force, kspace).find("ewald/electrode"))
    return false;
  int suffix = 0;
  const std::unique_ptr<LAMMPS_NS::KSpace> stock(
      lmp->force->new_kspace("ewald/electrode", 0, suffix));
  const void *base = dynamic_cast<const LAMMPS_NS::ElectrodeKSpace *>(stock.get());
  if (!base)
    return false;
  void *const *slot = nullptr;
  std::memcpy(static_cast<void *>(&slot), base, sizeof slot);
  const auto is_next = [&](const char *pattern) {
    Dl_info found{};
    return dladdr(*slot++, &found) && found.dli_sname && matches(found.dli_sname, {pattern});
  };
  return (!ACE_ELECTRODE_HAS_DESTRUCTOR || (is_next("D[12]Ev$") && is_next("D0Ev$"))) &&
         is_next("compute_vectorEPdiib$") && is_next("compute_vector_corrEPdiib$") &&
         is_next("compute_matrixEP[lx]PPdb$") && is_next("compute_matrix_corrEP[lx]PPd$");
}

} // namespace

const LAMMPS_NS::Fix *find_electrodes(LAMMPS *lmp) {
  for (const LAMMPS_NS::Fix *fix : fixes_of(lmp))
    if (matches(fix->style, {"^electrode/"}))
      return fix;
  return nullptr;
}

void check_electrode_interface(LAMMPS *lmp) {
  if (!has_known_interface(lmp))
    fail(lmp, "the ELECTRODE package of this LAMMPS calls its solvers in an unknown way");
}

} // namespace ace_plugin
