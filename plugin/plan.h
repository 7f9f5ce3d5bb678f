// Owns a plan of the library, and turns its failures into LAMMPS errors.
#pragma once

#include "sites.h"

#include <memory>

namespace ace_plugin {

class Plan {
public:
  explicit Plan(LAMMPS *lammps) : lmp(lammps), plan(ace_create(), ace_destroy) {}

  void configure(ace_options options, ACE_CALLER) {
    if (sum_over_ranks(lmp, plan ? 0 : 1) > 0)
      fail(lmp, "cannot allocate a plan");
    options.threads = lmp->comm->nthreads;
#ifdef ACE_HAVE_MPI
    options.communicator = &lmp->world;
#endif
    require(ace_configure(get(), &options), caller);
  }

  void prepare(const ace_atoms &atoms, ACE_CALLER) {
    const ace_cell cell = cell_of(lmp);
    require(ace_prepare(get(), &cell, &atoms), caller);
  }

  // Collective: sums these strengths. It sets the positions only if they are new.
  void apply(const ace_atoms &atoms, const double *strengths, ace_results &results, ACE_CALLER) {
    const ace_cell cell = cell_of(lmp);
    std::vector<double> now(atoms.position, atoms.position + 3 * atoms.count);
    for (const auto &vector : cell.vector)
      now.insert(now.end(), vector, vector + 3);
    if (max_over_ranks(lmp, now != positions) > 0)
      require(ace_set_positions(get(), &cell, &atoms), caller);
    const ace_sources sources{sizeof sources, 1, strengths, nullptr};
    require(ace_apply(get(), &sources, &results), caller);
    positions = std::move(now);
  }

  // Any other call of the library may drop the positions.
  ace_plan *get() const {
    positions.clear();
    return plan.get();
  }
  void require(ace_status status, ACE_CALLER) const {
    if (status != ACE_OK)
      fail(lmp, ace_message(plan.get()), caller);
  }

  ace_info info() const {
    ace_info info{};
    info.size = sizeof info;
    ace_describe(plan.get(), &info);
    return info;
  }

private:
  LAMMPS *lmp;
  std::unique_ptr<ace_plan, void (*)(ace_plan *)> plan;
  mutable std::vector<double> positions; // with the cell's vectors, as they were last set
};

inline ace_results no_results() {
  ace_results results{};
  results.size = sizeof results;
  return results;
}

} // namespace ace_plugin
