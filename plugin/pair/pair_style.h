// The /ace pair styles: a stock style whose forces come from the library's near engine.
#pragma once

#include "pair/terms.h"
#include "pair/topology.h"
#include "pair/wrapper.h"
#include "tip4p.h"

namespace ace_plugin {

class PairAce : public PairWrapper {
public:
  PairAce(LAMMPS *lammps, const char *stock_name, const Form &stock_form);

  void init_style() override;
  double init_one(int i, int j) override;
  void compute(int eflag, int vflag) override;
  int pack_forward_comm(int count, int *atoms, double *buffer, int is_image,
                        int *periods) override {
    return topology.pack(count, atoms, buffer, is_image ? periods : nullptr);
  }
  void unpack_forward_comm(int count, int first, double *buffer) override {
    topology.unpack(count, first, buffer);
  }
  double memory_usage() override;

  // Why the coming run needs the stock code, as far as is known before init_style; or nothing.
  std::string why_stock();
  bool has_chosen_engine() const { return is_fast; }
  double shared_cutoff();

private:
  void find_served_types();
  int precision_now() const;
  double accuracy_now() const;
  ace_pairs_options options_for(const Terms &terms) const;
  std::string examine_terms();
  void configure();
  ace_info info() const;
  void require(ace_status status, ACE_CALLER) const;

  const char *name;
  const Form &form;
  Pairs pairs;
  Topology topology;
  Tip4p tip4p;
  Notes notes;

  bool must_gain; // it came by the suffix, and not by its name
  bool is_fast = false, needs_double = false, is_configured = false;
  ace_pairs_options configured{}; // without its arrays
  std::vector<bool> served;
  std::unique_ptr<bool[]> is_charged;
  std::vector<double> site_force, site_energy, site_virial;
};

} // namespace ace_plugin
