// The library's side of a bonded style: its coefficients, their check, and the sums.
#pragma once

#include "bonded/forms.h"
#include "host.h"

#include <memory>

namespace ace_plugin {

using Bonded = std::unique_ptr<ace_bonded, void (*)(ace_bonded *)>;
Bonded make_bonded(LAMMPS *lmp);

// A call of the library costs as much as some tens of terms. The answer is the same on all ranks.
inline bool has_few_atoms(LAMMPS *lmp) {
  return lmp->atom->natoms < LAMMPS_NS::bigint{64} * lmp->comm->nprocs;
}

// How a style or a fix that has found no obstacle runs.
inline const char *how_it_runs(LAMMPS *lmp) {
  return has_few_atoms(lmp) ? "runs the stock code while that is the faster, for so few atoms"
                            : "runs on vector kernels";
}

// One of LAMMPS's lists of terms. Each row has the atoms, and then the type.
struct TermList {
  int &count;
  int **&rows;
  size_t atoms;
};

class BondedEngine {
public:
  // `run_stock` sums the present list by the stock code, for forces alone.
  BondedEngine(LAMMPS *lammps, const BondedForm &bonded_form, TermList term_list,
               std::function<void()> stock)
      : lmp(lammps), form(bonded_form), list(term_list), run_stock(std::move(stock)) {}

  // Takes the coefficients from a restart record. Returns why it cannot serve them, or nothing.
  std::string start(const std::string &record, const std::vector<bool> &is_set);
  // The next start compares its forces with the stock code's again.
  void forget_check() { passed_check.reset(); }

  // Adds the terms of the present list. Returns the rows that are left to the stock code.
  std::vector<int *> add(const ace_tallies &tallies);

private:
  std::string read_pair_terms();
  ace_tallies tallies_of_pair_style(const ace_tallies &own);
  bool agrees_with_stock(const std::vector<bool> &is_set);

  LAMMPS *lmp;
  const BondedForm &form;
  TermList list;
  std::function<void()> run_stock;
  Bonded library = make_bonded(lmp);
  BondedTable table;
  std::optional<ace_one_four> pairs;
  std::optional<bool> passed_check;
};

} // namespace ace_plugin
