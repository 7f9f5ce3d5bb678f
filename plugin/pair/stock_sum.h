// Runs a stock style's own code on pairs that we choose: real ones, or a dimer.
#pragma once

#include "ace_pairs.h"
#include "pair/pair_list.h"
#include "pair/source.h"

#include <memory>

namespace ace_plugin {

// run_style respa splits a pair style by distance. Its outer range is the whole less the others.
enum class Range { WHOLE, INNER, MIDDLE };

// Forces in the layout of LAMMPS's, to stand in for those.
class Forces {
public:
  void reset(size_t atoms) {
    force.assign(3 * atoms + 1, 0);
    row.resize(atoms + 1);
    for (size_t i = 0; i < row.size(); i++)
      row[i] = &force[3 * i];
  }
  double *data() { return force.data(); }
  double **rows() { return row.data(); }

private:
  std::vector<double> force;
  std::vector<double *> row;
};

class StockSum {
public:
  StockSum(const Source &its_source, Range its_range);

  // With `lists_all`, atoms without a pair get their terms too, as a self energy.
  void take(PairList chosen, bool lists_all);
  // Adds the forces to LAMMPS's, and all else that the results ask for to those.
  void add_to(ace_pairs_results &results, bool hides_charges);

  // Of a dimer with unit charges, less the same without; or else of one without charges.
  struct Term {
    double energy, slope;
  };
  Term sample(int i, int j, bool of_charges, double r2);

  size_t bytes() const;

private:
  void run(int eflag, int vflag);
  Term run_dimer(int i, int j, double r2, double charge, int neighbours);

  const Source &source;
  LAMMPS *lmp;
  Range range;
  PairList pairs;
  std::unique_ptr<LAMMPS_NS::NeighList> list;
  std::vector<double> no_charges;
  bool is_list_new = false;
};

} // namespace ace_plugin
