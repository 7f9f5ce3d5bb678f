// The kspace style's part in the fixes electrode/conp, conq and thermo.
#include "electrode/matrix.h"
#include "kspace_style.h"

namespace ace_plugin {

// The fix needs erfc with one g, and finds the pair style by the word coul.
void KSpaceAce::check_electrodes() {
  check_electrode_interface(lmp);
  if (!is_split() || force->pair->tip4pflag)
    fail(lmp, text("fix %s needs a */coul/long pair style", find_electrodes(lmp)->style));
}

// The sources may be the search directions of a solver, so this never plans for them.
void KSpaceAce::compute_vector(double *potential, int sensors, int sources, bool inverts) {
  follow_precision();
  prepare_once();
  const ace_atoms atoms = sites.gather();
  std::vector<double> source(atoms.count);
  for (size_t i = 0; i < atoms.count; i++)
    source[i] = ((atom->mask[i] & sources) != 0) != inverts ? atom->q[i] : 0;
  site_potential.resize(atoms.count + 1);
  ace_results results = no_results();
  results.flags = ACE_PROBE;
  results.potential = site_potential.data();
  plan.apply(atoms, source.data(), results);
  const double own = 2 * g_ewald / std::sqrt(M_PI);
  for (size_t i = 0; i < atoms.count; i++)
    if (atom->mask[i] & sensors)
      potential[i] += site_potential[i] + own * source[i];
}

void KSpaceAce::compute_matrix(LAMMPS_NS::bigint *row, double **matrix, bool /*is_timed*/) {
  ace_options exact{};
  exact.size = sizeof exact;
  exact.accuracy = plan.info().accuracy;
  exact.precision = ACE_DOUBLE;
  exact.cutoff = split.cutoff();
  exact.g = g_ewald;
  const double start = seconds_now();
  add_electrode_matrix(lmp, exact, row, matrix);
  log_line(lmp, text("ace/periodic: the long range of the electrodes' matrix took %.2g s",
                     seconds_since(lmp, start)));
}

} // namespace ace_plugin
