// compute ID group ace/potential
#include "computes.h"
#include "kspace_style.h"

namespace ace_plugin {

namespace {

// It has a plan of its own, in whole mode, since a pair style gives no potential.
class ComputePotential : public LAMMPS_NS::Compute {
public:
  ComputePotential(LAMMPS *lammps, int count, char **word)
      : Compute(lammps, count, word), plan(lammps), sites(lammps) {
    if (count != 3)
      fail(lmp, "compute ace/potential takes no arguments");
    peratom_flag = 1;
    size_peratom_cols = 4;
  }

  void init() override {
    options = KSpaceAce::of(lmp, "compute ace/potential").whole_options();
    if (!atom->q_flag)
      fail(lmp, "compute ace/potential needs atoms with a charge attribute");
    sites.init(true);
  }

  void compute_peratom() override {
    invoked_peratom = update->ntimestep;
    const ace_cell cell = cell_of(lmp);
    const ace_atoms atoms = sites.gather();
    configure(atoms);
    std::vector<double> potential(atoms.count + 1), field(3 * atoms.count + 1);
    ace_results results = no_results();
    results.prefactor = force->qqrd2e;
    results.potential = potential.data();
    results.field = field.data();
    plan.require(ace_evaluate(plan.get(), &cell, &atoms, &results));

    array_atom = table.clear(atom->nmax);
    for (size_t i = 0; i < atoms.count; i++)
      if (atom->mask[i] & groupbit)
        table[i] = {potential[i], field[3 * i], field[3 * i + 1], field[3 * i + 2]};
  }

  double memory_usage() override {
    return static_cast<double>(plan.info().bytes + sites.bytes() + table.bytes());
  }

private:
  // The accuracy is to hold for the force on a unit charge, however small the charges are.
  // Rounding to a power of two keeps the plan while they change a little.
  void configure(const ace_atoms &atoms) {
    double q2 = 0, charges = 0;
    for (size_t i = 0; i < atoms.count; i++) {
      q2 += std::pow(atoms.charge[i] / force->qelectron, 2);
      charges += atoms.charge[i] != 0;
    }
    q2 = sum_over_ranks(lmp, q2);
    charges = sum_over_ranks(lmp, charges);
    const double size = q2 > 0 ? std::exp2(std::floor(std::log2(q2 / charges) / 2)) : 1;
    ace_options scaled = options;
    scaled.accuracy *= std::fmin(1, size);
    scaled.energy_accuracy *= std::fmin(1, size);
    plan.configure(scaled);
  }

  Plan plan;
  Sites sites;
  ace_options options{};
  AtomTable<4> table;
};

} // namespace

LAMMPS_NS::Compute *new_compute_potential(LAMMPS *lmp, int count, char **word) {
  return new ComputePotential(lmp, count, word);
}

} // namespace ace_plugin
