// What `plugin load` and LAMMPS_PLUGIN_PATH call.
#include "styles.h"

namespace {

// LAMMPS's lammpsplugin_t, whose header not every installation has.
struct Descriptor {
  const char *version, *category, *name, *description, *author;
  void *factory, *handle;
};

} // namespace

extern "C" __attribute__((visibility("default"))) void lammpsplugin_init(void *lammps, void *handle,
                                                                         void *callback) {
  using namespace ace_plugin;
  auto *lmp = static_cast<LAMMPS *>(lammps);
  // Only a warning, since LAMMPS_PLUGIN_PATH also loads the plugin for runs that never use it.
  const std::string mismatch = find_mismatch(lmp);
  if (!mismatch.empty() && lammps_extract_setting(lmp, "world_rank") == 0)
    lmp->error->warning("plugin/entry.cpp", __LINE__, "ace/periodic: " + mismatch);
  static const std::string version = mismatch.empty() ? lmp->version : "another";
  const auto add = [=](const char *category, const char *name, const char *description,
                       auto *factory) {
    Descriptor descriptor{version.c_str(), category,       name,
                          description,     "ace/periodic", reinterpret_cast<void *>(factory),
                          handle};
    reinterpret_cast<void (*)(Descriptor *, void *)>(callback)(&descriptor, lammps);
  };
  for (const KSpaceStyle &style : kspace_styles)
    add("kspace", style.name, style.name, style.make);
  if (mismatch.empty())
    offer_tabulated_styles(lmp);
  for (const PairStyle &style : pair_styles())
    add("pair", style.name, style.name, style.make);
  for (const ComputeStyle &style : compute_styles)
    add("compute", style.name, style.description, style.make);
  if (!mismatch.empty())
    return;
  for (const BondedStyle &style : bonded_styles(lmp))
    add(style.kind, style.name, style.name, style.make);
  intercept_stock_styles(lmp);
}
