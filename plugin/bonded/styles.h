// The /ace versions of the angle, dihedral and improper styles. Bonds have none: they are mostly
// loads and stores, which vectors do not halve.
#pragma once

#include "host.h"

namespace ace_plugin {

struct BondedStyle {
  const char *kind, *name;
  void *make;
  void (*enter)(LAMMPS *, const BondedStyle &); // into LAMMPS's table, without a plugin loader
};
// Those whose stock style this LAMMPS has.
std::vector<BondedStyle> bonded_styles(LAMMPS *lmp);

// The present styles and sub-styles of those kinds that are not ours.
struct StockStyle {
  const char *kind;
  std::string name;
};
std::vector<StockStyle> stock_bonded_styles(LAMMPS *lmp);
bool has_bonded_version(const StockStyle &style);

} // namespace ace_plugin
