// The factories of all styles, for the plugin's entry point and for the launcher.
#pragma once

#include "computes.h"
#include "kspace_style.h"
#include "mismatch.h"
#include "pair/form.h"
#include "stock_parts.h"

namespace ace_plugin {

// Each binary includes this file once.
const int built_for = ACE_LAMMPS_VERSION; // NOLINT(misc-definitions-in-headers)

template <StandsFor stock_style> LAMMPS_NS::KSpace *make_kspace(LAMMPS *lmp) {
  check_host(lmp);
  return new KSpaceAce(lmp, stock_style);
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

inline constexpr KSpaceStyle kspace_styles[] = {{"ace/periodic", make_kspace<StandsFor::ITSELF>},
                                                {"pppm/ace", make_kspace<StandsFor::PPPM>},
                                                {"pppm/cg/ace", make_kspace<StandsFor::PPPM_CG>},
                                                {"pppm/tip4p/ace", make_kspace<StandsFor::PPPM>}};
inline constexpr ComputeStyle compute_styles[] = {
    {"ace/alignment", "Potential alignment for a charged defect",
     make_compute<new_compute_alignment>},
    {"ace/madelung", "Madelung potential and image-charge correction",
     make_compute<new_compute_madelung>},
    {"ace/potential", "Electrostatic potential and field at each atom",
     make_compute<new_compute_potential>},
    {"ti/ace", "compute ti, which finds the /ace pair styles", make_compute<new_compute_ti>}};

} // namespace ace_plugin
