// All that an /ace pair style sums on the near engine: its passes, and the atoms as they need them.
#pragma once

#include "pair/drudes.h"
#include "pair/pass.h"
#include "pair/topology.h"
#include "tip4p.h"

namespace ace_plugin {

class KSpaceAce;

class Engine {
public:
  // `owner` sends the topology's messages.
  Engine(Source &its_source, LAMMPS_NS::Pair &its_owner, Notes &its_notes);

  int tables_for_each_type_pair() const; // at most, in the coming run

  // Collective, after the stock init_style. Each returns why the stock code must run, or nothing.
  std::string start(std::vector<bool> served);
  std::string check();
  // Collective, after those: sums the terms of another style too, if one pass can serve both.
  bool take_over(const Engine &other, bool must_gain);

  void forget_coefficients() { are_coefficients_new = true; }

  // Collective. A range of rRESPA has only forces, which are added with this factor.
  void add_whole(ace_pairs_results &results);
  void add_range(Range range, double factor);

  size_t bytes() const;

  Topology topology;

private:
  // The forces of a range, and the positions and charges that they are for
  struct KeptRange {
    std::unique_ptr<Pass> pass;
    Forces forces;
    std::vector<double> position, charge;
  };

  KSpaceAce *solver() const;
  ace_pairs_options stock_options(Range range) const;
  ace_pairs_options options_now(Range range) const;
  void find_apart_types();
  void refresh();
  void add(Pass &pass, const ace_pairs_options &options, ace_pairs_results &results);

  LAMMPS *lmp;
  Source &source;
  LAMMPS_NS::Pair &owner;
  Notes &notes;
  Tip4p tip4p;
  Drudes drudes;
  std::unique_ptr<Damping> damping;

  // The whole range is one pass, and Thole's damping may be a second. compute fep has its own, in
  // double, so that the lists of both last.
  std::vector<std::unique_ptr<Pass>> whole, for_perturbations;
  std::array<KeptRange, 2> ranges; // inner and middle
  bool are_coefficients_new = false, needs_double = false, has_perturbations = false,
       is_announced = false;
  double largest_charge = 0;
  std::vector<double> site_force, site_energy, site_virial;
};

} // namespace ace_plugin
