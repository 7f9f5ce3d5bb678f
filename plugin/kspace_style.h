// kspace_style ace/periodic: answers the calls that LAMMPS makes to a long-range solver.
#pragma once

#include "dispersion.h"
#include "electrode/interface.h"
#include "report.h"
#include "settings.h"
#include "split.h"

namespace ace_plugin {

// Under the suffix the style stands in for a stock one.
struct StandsFor {
  const char *name = nullptr;       // null for ace/periodic itself
  const char *source_of_g = "pppm"; // the stock style whose g it takes where that matters, or null
  bool falls_back = false;          // to that style, where it would refuse the input
};

class KSpaceAce : public LAMMPS_NS::KSpace, public LAMMPS_NS::ElectrodeKSpace {
public:
  KSpaceAce(LAMMPS *lammps, StandsFor stock_style);

  void settings(int count, char **word) override;
  void init() override;
  void setup() override {} // the library notices a new cell or subdomain by itself
  void compute(int eflag, int vflag) override;
  void compute_group_group(int first, int second, int only_shared) override;
  double memory_usage() override;

  // In electrode/calls.cpp. Slabs and wires are exact, so they need no correction.
  void compute_vector(double *potential, int sensors, int sources, bool inverts) override;
  void compute_matrix(LAMMPS_NS::bigint *row, double **matrix, bool is_timed) override;
  void compute_vector_corr(double * /*potential*/, int /*sensors*/, int /*sources*/,
                           bool /*inverts*/) override {}
  void compute_matrix_corr(LAMMPS_NS::bigint * /*row*/, double ** /*matrix*/) override {}

  // The present kspace style, or an error on behalf of `user`.
  static const KSpaceAce &of(LAMMPS *lmp, const char *user);
  // After init: the options for summing the whole interaction.
  ace_options whole_options() const;
  // After init, in split mode: how far an /ace pair style must sum the short range.
  double short_range_cutoff() const { return split.cutoff(); }
  bool has_fitted_split() const { return split.is_fitted(); }
  // Collective, for an /ace pair style that must run its stock code, which knows only erfc. Returns
  // whether that has changed g.
  bool give_up_fit();
  // Collective, for an /ace pair style before its sum: this may choose g and that cutoff anew.
  // Monte Carlo compares energies within a step, so that happens only before a step's first sum.
  void review_split() {
    if (update->ntimestep == last_evaluated)
      return;
    split.review();
    dispersion.review();
  }
  int precision_now() const;
  // The RMS force error that the present plan keeps to, in LAMMPS's units.
  double accuracy_in_force() const { return plan.info().accuracy * qqrd2e; }

private:
  bool is_split() const { return options.cutoff > 0; }
  template <typename Work> void or_hand_over(Work work);
  void read_settings();
  void set_up();
  void refuse_unknown_stock_g();
  void check_electrodes();
  void set_up_charges();
  void prepare_once();
  void follow_precision();
  bool holds_plan();
  Plan &plan_for_perturbations();
  void note_ignored_settings();
  void add_charges(bool is_perturbed, bool holds, bool verifies);
  void add(Plan &chosen, const ace_atoms &atoms, double prefactor, bool holds);

  std::vector<std::string> arguments;
  Settings given;
  ace_options options{};
  Plan plan;
  std::optional<Plan> exact_plan; // for compute fep, in double
  Sites sites;
  std::vector<double> site_force, site_potential, site_virial;
  Notes notes;
  Report report;
  Split split;
  Dispersion dispersion;

  StandsFor stands_for;
  bool has_charges = true, has_electrodes = false, is_prepared = false, needs_double = false;
  LAMMPS_NS::bigint evaluations = 0;                                              // since init
  LAMMPS_NS::bigint last_verified = -1, last_evaluated = -1, last_perturbed = -1; // time steps
  double q2_at_first = 0; // in the first sum of that step
};

} // namespace ace_plugin
