// Thole's damping acts between the charges of the induced dipoles: a Drude particle has its own
// charge, and its core minus that.
#pragma once

#include "pair/source.h"

#include <memory>

namespace ace_plugin {

class Drudes {
public:
  explicit Drudes(LAMMPS *lammps) : lmp(lammps) {}

  // Collective: finds fix drude. Returns whether it can be read.
  bool init();
  // Clears the pairs of types that are not both polarisable.
  void keep_polarisable(std::vector<bool> &pairs) const;
  bool lacks_partner(int atom) const;
  const double *charges(size_t count); // of the first atoms

  size_t bytes() const { return sizeof(double) * charge.capacity(); }

private:
  LAMMPS *lmp;
  LAMMPS_NS::Fix *fix = nullptr;
  std::vector<double> charge;
};

// The damping within lj/cut/thole/long, as a stock thole style of its own.
class Damping {
public:
  Damping(const Source &its_owner, const std::vector<bool> &served);
  void copy_coefficients();

private:
  const Source &owner;
  std::unique_ptr<LAMMPS_NS::Pair> stock;

public:
  Source source;
};

} // namespace ace_plugin
