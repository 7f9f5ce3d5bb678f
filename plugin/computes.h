// The compute styles, made from the words of their command.
#pragma once

#include "host.h"

namespace ace_plugin {

// A compute's per-atom array.
template <size_t columns> class AtomTable {
public:
  // Makes it all zero, and returns it as LAMMPS wants it.
  double **clear(int atoms) {
    values.assign(static_cast<size_t>(atoms) + 1, {});
    rows.resize(values.size());
    for (size_t i = 0; i < values.size(); i++)
      rows[i] = values[i].data();
    return rows.data();
  }
  std::array<double, columns> &operator[](size_t atom) { return values[atom]; }
  size_t bytes() const { return (columns + 1) * sizeof(double) * rows.size(); }

private:
  std::vector<std::array<double, columns>> values;
  std::vector<double *> rows;
};

LAMMPS_NS::Compute *new_compute_alignment(LAMMPS *lmp, int count, char **word);
LAMMPS_NS::Compute *new_compute_madelung(LAMMPS *lmp, int count, char **word);
LAMMPS_NS::Compute *new_compute_potential(LAMMPS *lmp, int count, char **word);
LAMMPS_NS::Compute *new_compute_ti(LAMMPS *lmp, int count, char **word);

} // namespace ace_plugin
