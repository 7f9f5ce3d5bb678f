// kspace_style ace/periodic
#pragma once

#include "plan.h"
#include "settings.h"
#include "sites.h"

namespace ace_plugin {

// Under the suffix the style stands in for a stock one. pppm/cg has a second number, below which it
// drops charges; this solver keeps them all.
enum class StandsFor { ITSELF, PPPM, PPPM_CG };

class KSpaceAce : public LAMMPS_NS::KSpace {
public:
  KSpaceAce(LAMMPS *lammps, StandsFor stock_style);

  void settings(int count, char **word) override;
  void init() override;
  void setup() override {} // the library notices a new cell or subdomain by itself
  void compute(int eflag, int vflag) override;
  void compute_group_group(int first, int second, int only_shared) override;
  double memory_usage() override;

  // The present kspace style, or an error on behalf of `user`.
  static const KSpaceAce &of(LAMMPS *lmp, const char *user);
  // After init: the options for summing the whole interaction.
  ace_options whole_options() const;
  // After init, in split mode: how far an /ace pair style must sum the short range.
  double short_range_cutoff() const { return near_cutoff; }
  // Collective, for an /ace pair style before its sum: this may choose g and that cutoff anew.
  void review_split();
  int precision_now() const;
  // The RMS force error that the present plan keeps to, in LAMMPS's units.
  double accuracy_in_force() const { return plan.info().accuracy * qqrd2e; }

private:
  bool is_split() const { return options.cutoff > 0; }
  bool has_g_of_pppm() const { return is_split() && pppm_g > 0; }
  bool misses_accuracy() const { return plan.info().cutoff_error > 0.95 * plan.info().accuracy; }
  void check_input();
  void choose_options();
  std::string choose_split(const std::string &cause_in_total);
  void init_split();
  void settle_g();
  bool holds_plan();
  void prepare(const ace_atoms &atoms);
  void report(const ace_atoms &atoms);
  double measure_rms_force(const ace_cell &cell, ace_atoms atoms);
  void watch_accuracy(const ace_cell &cell, const ace_atoms &atoms);
  void note_leftover_settings();
  void audit_pair_style();
  void audit_close_pairs();

  Settings given;
  ace_options options{};
  Plan plan;
  Sites sites;
  std::vector<double> site_force, site_potential, site_virial;
  Notes notes;

  StandsFor stands_for;
  double near_cutoff = 0, pppm_g = 0, rms_force = 0;
  int64_t plan_of_rms_force = -1;
  bool pppm_falls_short = false, prepared = false, needs_double = false;
  LAMMPS_NS::bigint last_verified = -1, evaluations = 0;  // since init
  LAMMPS_NS::bigint last_evaluated = -1, next_review = 0; // time steps
  double q2_at_first = 0;                                 // evaluation of the last step
  bool split_may_change = false;                          // in the course of this run
};

} // namespace ace_plugin
