// The /ace pair styles: a stock style whose forces come from the library's near engine.
#pragma once

#include "pair/engine.h"
#include "pair/wrapper.h"

namespace ace_plugin {

class PairAce : public PairWrapper {
public:
  PairAce(LAMMPS *lammps, const char *stock_name, const Form &form);

  void settings(int count, char **word) override;
  void read_restart(FILE *file) override;
  void init_style() override;
  double init_one(int i, int j) override;
  void compute(int eflag, int vflag) override;
  void compute_inner() override;
  void compute_middle() override;
  void compute_outer(int eflag, int vflag) override;
  int pack_forward_comm(int count, int *atoms, double *buffer, int is_image,
                        int *periods) override {
    return engine.topology.pack(count, atoms, buffer, is_image ? periods : nullptr);
  }
  void unpack_forward_comm(int count, int first, double *buffer) override {
    engine.topology.unpack(count, first, buffer);
  }
  double memory_usage() override {
    return PairWrapper::memory_usage() + static_cast<double>(engine.bytes());
  }

  // As in form.h
  bool will_follow_split();
  bool follows_split() const { return summed_by && can_take_any_split; }
  double shared_cutoff();

private:
  void take_plain_name();
  std::vector<bool> served_types() const;
  // Why the coming run needs the stock code; or nothing. The first needs no init_style.
  std::string why_stock();
  std::string start_engine();
  void join_earlier_style();

  Source source;
  Notes notes;
  Engine engine;
  PairAce *summed_by =
      nullptr;    // itself, an earlier sub-style of a hybrid, or null for the stock code
  bool must_gain; // it came by the suffix, and not by its name
  bool has_plain_name = false, is_turned_off = false;
  bool can_take_any_split = false, has_failed_check = false;
};

} // namespace ace_plugin
