// lmp-ace: `lmp` with the styles built in, for a LAMMPS that has no plugin loader.
#include "styles.h"

#include <cstring>
#include <dlfcn.h>
#include <exception>
#include <typeinfo>

// LAMMPS calls this at start-up and after each `clear`, when its tables of styles are new. This
// definition goes before the one in the shared library, and passes the call on.
__attribute__((visibility("default"))) void LAMMPS_NS::LAMMPS::post_create() {
  for (const ace_plugin::KSpaceStyle &style : ace_plugin::kspace_styles)
    ACE_FACTORIES(force, kspace).set(style.name, style.make);
  ace_plugin::offer_tabulated_styles(this);
  for (const ace_plugin::PairStyle &style : ace_plugin::pair_styles())
    ACE_FACTORIES(force, pair).set(style.name, style.make);
  for (const ace_plugin::ComputeStyle &style : ace_plugin::compute_styles)
    ACE_FACTORIES(modify, compute).set(style.name, style.make);
  for (const ace_plugin::BondedStyle &style : ace_plugin::bonded_styles(this))
    style.enter(this, style);
  ace_plugin::intercept_stock_styles(this);
  void *original = dlsym(RTLD_NEXT, "_ZN9LAMMPS_NS6LAMMPS11post_createEv");
  reinterpret_cast<void (*)(LAMMPS *)>(original)(this);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  try {
    LAMMPS_NS::LAMMPS lammps(argc, argv, MPI_COMM_WORLD);
    lammps.input->file();
  } catch (const std::exception &exception) {
    if (!std::strstr(typeid(exception).name(), "LAMMPS")) // LAMMPS has printed its own errors
      (void)std::fprintf(stderr, "%s\n", exception.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}
