// The factories of all styles, for the plugin's entry point and for the launcher.
#pragma once

#include "bonded/shake.h"
#include "bonded/styles.h"
#include "compare/trial.h"
#include "computes.h"
#include "electrode/reach.h"
#include "factories.h"
#include "kspace_style.h"
#include "mismatch.h"
#include "pair/form.h"
#include "stock_parts.h"

namespace ace_plugin {

// Each binary includes this file once.
const int built_for = ACE_LAMMPS_VERSION; // NOLINT(misc-definitions-in-headers)

inline constexpr StandsFor stock_solvers[] = {{},
                                              {"pppm"},
                                              {"pppm/cg"},
                                              {"pppm/tip4p"},
                                              {"pppm/stagger", "pppm/stagger", true},
                                              {"ewald", "ewald", true},
                                              {"pppm/disp", nullptr, true},
                                              {"pppm/disp/tip4p", nullptr, true},
                                              {"ewald/disp", "ewald", true},
                                              {"pppm/electrode", "pppm/electrode", true},
                                              {"ewald/electrode", "ewald/electrode", true}};

template <size_t n> LAMMPS_NS::KSpace *make_kspace(LAMMPS *lmp) {
  check_host(lmp);
  return new KSpaceAce(lmp, stock_solvers[n]);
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

inline constexpr KSpaceStyle kspace_styles[] = {
    {"ace/periodic", make_kspace<0>},        {"pppm/ace", make_kspace<1>},
    {"pppm/cg/ace", make_kspace<2>},         {"pppm/tip4p/ace", make_kspace<3>},
    {"pppm/stagger/ace", make_kspace<4>},    {"ewald/ace", make_kspace<5>},
    {"pppm/disp/ace", make_kspace<6>},       {"pppm/disp/tip4p/ace", make_kspace<7>},
    {"ewald/disp/ace", make_kspace<8>},      {"pppm/electrode/ace", make_kspace<9>},
    {"ewald/electrode/ace", make_kspace<10>}};
inline constexpr ComputeStyle compute_styles[] = {
    {"ace/alignment", "Potential alignment for a charged defect",
     make_compute<new_compute_alignment>},
    {"ace/madelung", "Madelung potential and image-charge correction",
     make_compute<new_compute_madelung>},
    {"ace/potential", "Electrostatic potential and field at each atom",
     make_compute<new_compute_potential>},
    {"ti/ace", "compute ti, which finds the /ace pair styles", make_compute<new_compute_ti>}};

// The stock fixes and commands that keep their names, and get something of ours before them.
inline void intercept_stock_styles(LAMMPS *lmp) {
  watch_for_shake(lmp);
  watch_for_electrodes(lmp);
  report_stock_parts_before_runs(lmp);
  serve_ace_compare(lmp);
}

} // namespace ace_plugin
