// The arguments of `kspace_style ace/periodic`, and the options of the library that they stand for.
#pragma once

#include "ace_periodic.h"
#include "host.h"

namespace ace_plugin {

constexpr std::array<const char *, 3> backend_names = {"separable", "taylor", "ewald"};

struct Settings {
  double accuracy = 0; // relative, as for pppm
  ace_options options{};
  int verify_every = 0;
  bool is_backend_named = false;
};

Settings parse_settings(LAMMPS *lmp, int count, char **word);

// Refuses a system that contradicts the settings. Under the suffix, `is_named` is false.
void check_system(LAMMPS *lmp, const LAMMPS_NS::KSpace &kspace, const Settings &given,
                  bool is_named);

// Converts the style's accuracy from LAMMPS's units, in which a force is qqrd2e charge^2/length^2.
ace_options options_of(LAMMPS *lmp, const LAMMPS_NS::KSpace &kspace, const Settings &given);

// `word` as a finite number, or an error that names `what`.
double parse_number(LAMMPS *lmp, const std::string &what, const char *word);

} // namespace ace_plugin
