// What the fixes of the ELECTRODE package call on a kspace style. No LAMMPS installs its header.
#pragma once

#include "host.h"

namespace LAMMPS_NS {

// The fixes find it by dynamic_cast, which needs this name. Potentials are those of erf(g r)/r, an
// atom's own included, without qqrd2e. The _corr calls add a slab's term, where a sum lacks it.
class ElectrodeKSpace {
public:
#if ACE_ELECTRODE_HAS_DESTRUCTOR
  virtual ~ElectrodeKSpace() noexcept(std::is_nothrow_destructible_v<KSpace>) {
  } // NOLINT(*-default)
#endif
  virtual void compute_vector(double *potential, int sensors, int sources, bool inverts) = 0;
  virtual void compute_vector_corr(double *potential, int sensors, int sources, bool inverts) = 0;
  virtual void compute_matrix(bigint *row, double **matrix, bool is_timed) = 0;
  virtual void compute_matrix_corr(bigint *row, double **matrix) = 0;

#if !ACE_ELECTRODE_HAS_DESTRUCTOR
protected:
  ~ElectrodeKSpace() = default;
#endif
};

} // namespace LAMMPS_NS

namespace ace_plugin {

// The fix electrode/*, of which there is at most one; or null.
const LAMMPS_NS::Fix *find_electrodes(LAMMPS *lmp);

// Refuses a LAMMPS whose class differs from the one above.
void check_electrode_interface(LAMMPS *lmp);

} // namespace ace_plugin
