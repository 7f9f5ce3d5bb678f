#include "mode.h"

namespace ace_plugin {

namespace {

// The name of the pair style, or of a sub-style of a hybrid, that matches; empty if none does.
std::string find_pair_style(LAMMPS *lmp, std::initializer_list<const char *> patterns) {
  for (const char *pattern : patterns)
    if (LAMMPS_NS::Pair *pair = lmp->force->pair_match(pattern, 0, 1))
      return lmp->force->pair_match_ptr(pair);
  return "";
}

} // namespace

double split_cutoff(LAMMPS *lmp, bool yukawa) {
  LAMMPS_NS::Pair *pair = lmp->force->pair;
  if (!pair)
    return 0;
  const char *style = lmp->force->pair_style;
  if (pair->dispersionflag || pair->dipoleflag || pair->spinflag)
    fail(lmp, text("pair style %s needs a long-range sum of dispersion, dipoles or spins, which "
                   "this solver lacks",
                   style));
  if (pair->pppmflag) {
    if (yukawa)
      fail(lmp, text("yukawa needs a pair style with no Coulomb term, and %s has one", style));
    int dimension = 0; // a hybrid leaves that of its last sub-style here, so it tells nothing
    const auto *cutoff = static_cast<double *>(pair->extract("cut_coul", dimension));
    if (!cutoff || !(*cutoff > 0))
      fail(lmp, text("pair style %s must have a single, positive Coulomb cutoff", style));
    return *cutoff;
  }
  std::string rival =
      find_pair_style(lmp, {"coul", "tip4p", "^reax", "^comb", "^eim", "^smtbq", "^amoeba",
                            "^hippo", "^eff/", "^lj.*/dipole", "^vashishta"});
  if (rival.empty() && yukawa)
    rival = find_pair_style(lmp, {"^yukawa$", "^yukawa/omp", "^yukawa/gpu", "^yukawa/kk"});
  if (!rival.empty())
    fail(lmp, "pair style " + rival +
                  " has an electrostatic term of its own, which would be counted twice; use a "
                  "*/coul/long style, or one with no such term");
  return 0;
}

void check_special_pairs_are_known(LAMMPS *lmp) {
  const double *weight = lmp->force->special_coul;
  if (lmp->atom->molecular == LAMMPS_NS::Atom::ATOMIC ||
      (weight[1] == 1 && weight[2] == 1 && weight[3] == 1))
    return;
  if (lmp->atom->molecular == LAMMPS_NS::Atom::TEMPLATE)
    fail(lmp, "atom_style template hides its special bonds from whole mode and from compute "
              "ace/potential; use atom_style full, or a */coul/long pair style");
  if (LAMMPS_NS::utils::strmatch(lmp->update->integrate_style, "^verlet/split"))
    fail(lmp, "run_style verlet/split hides special bonds from whole mode; use a */coul/long "
              "pair style");
}

bool has_fix(LAMMPS *lmp, std::initializer_list<const char *> patterns) {
  for (int i = 0; i < lmp->modify->nfix; i++)
    for (const char *pattern : patterns)
      if (LAMMPS_NS::utils::strmatch(lmp->modify->fix[i]->style, pattern))
        return true;
  return false;
}

} // namespace ace_plugin
