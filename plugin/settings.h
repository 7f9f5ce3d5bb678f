// The arguments of `kspace_style ace/periodic`.
#pragma once

#include "ace_periodic.h"
#include "host.h"

namespace ace_plugin {

struct Settings {
  double accuracy = 0; // relative, as for pppm
  ace_options options{};
  int verify_every = 0;
};

Settings parse_settings(LAMMPS *lmp, int count, char **word);

// `word` as a finite number, or an error that names `what`.
double parse_number(LAMMPS *lmp, const std::string &what, const char *word);

} // namespace ace_plugin
