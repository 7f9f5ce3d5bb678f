// The long range of 1/r^6. It has a plan of its own, beside that of the charges. The cutoff is the
// user's, since the repulsion needs those pairs anyway.
#pragma once

#include "c6.h"
#include "plan.h"

namespace ace_plugin {

class Dispersion {
public:
  Dispersion(LAMMPS *lammps, LAMMPS_NS::KSpace &owner, Notes &its_notes)
      : plan(lammps), lmp(lammps), kspace(owner), notes(its_notes) {}

  // Collective: reads the pair style. The other calls are only for one that has a long range.
  void read();
  bool is_in_use() const { return !table.c6.empty(); }
  // Why some result depends on its g, if one does.
  const std::string &why_g_is_seen() const { return cause; }

  // Collective: prepares the plan, and sets the style's g_ewald_6. `given` has the user's
  // keywords and the precision. `gewald` is the user's, or zero. The charges may need most of the
  // accuracy, which this takes from their options.
  void set_up(const ace_options &given, double gewald, ace_options *of_charges);
  void report();    // collective
  void start_run(); // once the pair style is set up
  void set_precision(int precision);
  void review();         // collective: now and then, chooses g anew
  void watch_accuracy(); // after each sum
  void verify();         // collective, for the keyword

  ace_atoms atoms() const;

  Plan plan;

private:
  bool misses_accuracy() const;
  void prepare();

  LAMMPS *lmp;
  LAMMPS_NS::KSpace &kspace;
  Notes &notes;
  C6Table table;
  ace_options options{};
  std::string cause;
  double sources = 0; // the atoms that have a C6
  bool changes_total = false, may_change = false;
  LAMMPS_NS::bigint next_review = 0;
};

} // namespace ace_plugin
