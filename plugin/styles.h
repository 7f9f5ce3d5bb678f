// The factories of all styles, for the plugin's entry point and for the launcher.
#ifndef ACE_PLUGIN_STYLES_H
#define ACE_PLUGIN_STYLES_H

#include "computes.h"
#include "kspace_style.h"
#include "mismatch.h"
#include "pair/form.h"

namespace ace_plugin {

// Each binary includes this file once.
const int built_for = ACE_LAMMPS_VERSION; // NOLINT(misc-definitions-in-headers)

template <bool takes_least_charge> LAMMPS_NS::KSpace *make_kspace(LAMMPS *lmp) {
  check_host(lmp);
  return new KSpaceAce(lmp, takes_least_charge);
}

template <auto construct> LAMMPS_NS::Compute *make_compute(LAMMPS *lmp, int count, char **word) {
  check_host(lmp);
  return construct(lmp, count, word);
}

struct ComputeStyle {
  const char *name, *description;
  LAMMPS_NS::Compute *(*make)(LAMMPS *, int, char **);
};

struct KSpaceStyle {
  const char *name;
  LAMMPS_NS::KSpace *(*make)(LAMMPS *);
};

inline constexpr KSpaceStyle kspace_styles[] = {{"ace/periodic", make_kspace<false>},
                                                {"pppm/ace", make_kspace<false>},
                                                {"pppm/cg/ace", make_kspace<true>},
                                                {"pppm/tip4p/ace", make_kspace<false>}};
inline constexpr ComputeStyle compute_styles[] = {
    {"ace/alignment", "Potential alignment for a charged defect",
     make_compute<new_compute_alignment>},
    {"ace/madelung", "Madelung potential and image-charge correction",
     make_compute<new_compute_madelung>},
    {"ace/potential", "Electrostatic potential and field at each atom",
     make_compute<new_compute_potential>}};

} // namespace ace_plugin

#endif
