// Split mode: chooses the split and the Coulomb cutoff, and updates them in a run. They only decide
// the cost, unless some result depends on the split. They are then the stock solver's and the
// user's.
#pragma once

#include "plan.h"

namespace ace_plugin {

enum { REVIEW_EVERY = 100 }; // steps between two choices of g

class Split {
public:
  // `rival` is the stock style whose g it takes.
  Split(LAMMPS *lammps, LAMMPS_NS::KSpace &owner, const char *its_rival, Plan &its_plan,
        Sites &its_sites, Notes &its_notes)
      : lmp(lammps), kspace(owner), rival(its_rival), plan(its_plan), sites(its_sites),
        notes(its_notes) {}

  // Collective: completes the options, prepares the plan, and sets the style's g_ewald. `gewald` is
  // the user's, or zero. If `accuracy_first`, it gives up the stock g where that misses the
  // accuracy.
  void choose(ace_options &options, double gewald, double q2, bool accuracy_first);
  void explain(const ace_options &options); // in the log
  double cutoff() const { return near_cutoff; }
  bool is_fitted() const { return has_fit; }
  bool has_stock_g() const { return stock_g > 0; }

  // Collective: goes back to erfc, for a pair style that must run its stock code after all.
  void give_up_fit(ace_options &options);
  void forget_run() { may_change = false; }
  void start_run(const ace_options &options); // once the pair style is set up
  void freeze(ace_options &options);          // pins the present split and cutoff in the options
  void review();                              // collective: now and then, chooses them anew
  void watch_accuracy();                      // after each sum

private:
  bool misses_accuracy() const { return plan.info().cutoff_error > 0.95 * plan.info().accuracy; }
  void set_up_plan(ace_options &options);
  void update();

  LAMMPS *lmp;
  LAMMPS_NS::KSpace &kspace;
  const char *rival;
  Plan &plan;
  Sites &sites;
  Notes &notes;

  std::string cause;          // why some result depends on the split, if one does
  bool changes_total = false; // even the sum of pair and kspace does
  bool g_is_given = false, stock_falls_short = false, may_change = false, has_fit = false;
  double near_cutoff = 0, stock_g = 0;
  LAMMPS_NS::bigint next_review = 0;
};

} // namespace ace_plugin
