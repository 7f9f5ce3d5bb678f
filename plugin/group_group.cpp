// The kspace style's part in compute group/group.
#include "kspace_style.h"

namespace ace_plugin {

// The compute subtracts Ewald's self and background terms from what it gets, whatever the mode and
// the cell. The library's sum is complete, so they are added here.
void KSpaceAce::compute_group_group(int first, int second, int only_shared) {
  const ace_cell cell = cell_of(lmp);
  ace_atoms atoms = sites.gather();
  const auto charge_in = [&](size_t i, int group) {
    const int mask = atom->mask[i];
    const bool is_shared = (mask & first) && (mask & second);
    return (only_shared ? is_shared : mask & group) ? atom->q[i] : 0;
  };
  std::vector<double> source(atoms.count), potential(atoms.count + 1), field(3 * atoms.count + 1);
  for (size_t i = 0; i < atoms.count; i++)
    source[i] = charge_in(i, second);
  atoms.charge = source.data();
  ace_results results = no_results();
  results.flags = ACE_PROBE;
  results.potential = potential.data();
  results.field = field.data();
  plan.require(ace_evaluate(plan.get(), &cell, &atoms, &results));

  enum { ENERGY = 3, SHARED_Q2, FIRST_Q, SECOND_Q, SUMS };
  double mine[SUMS] = {}, sum[SUMS] = {};
  for (size_t i = 0; i < atoms.count; i++) {
    const double q = charge_in(i, first);
    for (size_t a = 0; a < 3; a++)
      mine[a] += q * field[3 * i + a];
    mine[ENERGY] += q * potential[i] / 2;
    mine[SHARED_Q2] += q * source[i];
    mine[FIRST_Q] += q;
    mine[SECOND_Q] += source[i];
  }
  MPI_Allreduce(mine, sum, SUMS, MPI_DOUBLE, MPI_SUM, world);
  const double volume = domain->xprd * domain->yprd * domain->zprd * slab_volfactor;
  e2group = qqrd2e * (scale * sum[ENERGY] + g_ewald * sum[SHARED_Q2] / std::sqrt(M_PI) +
                      M_PI * sum[FIRST_Q] * sum[SECOND_Q] / (2 * g_ewald * g_ewald * volume));
  for (int a = 0; a < 3; a++)
    f2group[a] = only_shared ? 0 : qqrd2e * scale * sum[a];
}

} // namespace ace_plugin
