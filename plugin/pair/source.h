// A stock pair style as a source of terms for the near engine. Tables of types here and in the
// other files of this folder are [types + 1][types + 1].
#pragma once

#include "pair/form.h"
#include "substyles.h"

#include <algorithm>

namespace ace_plugin {

inline size_t place_of_types(LAMMPS *lmp, int i, int j) {
  return static_cast<size_t>(i) * static_cast<size_t>(lmp->atom->ntypes + 1) +
         static_cast<size_t>(j);
}

// Calls visit(i, j, their place in a table) for i <= j, in the order of a restart file.
template <typename Visit> void for_each_type_pair(LAMMPS *lmp, Visit visit) {
  for (int i = 1; i <= lmp->atom->ntypes; i++)
    for (int j = i; j <= lmp->atom->ntypes; j++)
      visit(i, j, place_of_types(lmp, i, j));
}

class Source {
public:
  Source(LAMMPS *lammps, LAMMPS_NS::Pair *its_stock, const char *its_name, const Form &its_form);

  // Its Coulomb term is erfc(g r)/r, which the engine sums by itself.
  bool has_short_range() const { return stock->pppmflag && has_plain_erfc && !is_coulomb_off(); }
  bool has_charges() const { return is_named_for_charges && !is_coulomb_off(); }
  // Its 1/r^6 is only the short range.
  bool splits_dispersion() const { return is_long && has_long_dispersion(stock, name); }
  bool is_tabulated() const { return form.kernel == ACE_FORM_TABLE; }

  // Starts a run with these pairs of types. Mixes as the stock init_one does.
  void serve(const std::vector<bool> &served);
  void set_cutoff(int i, int j, double distance);
  bool serves(int type) const;

  // Pairs of types with a soft core, or with a scale of their own, are left to the stock code.
  // Once they are, they stay so for the run. The second call returns whether there are new ones.
  bool may_leave_pairs() const;
  bool find_left_pairs();
  bool leaves_pairs() const { return has_left_pairs; }
  bool is_summed(size_t place) const { return cutoff[place] > 0 && !is_left[place]; }

  LAMMPS *lmp;
  LAMMPS_NS::Pair *stock;
  const char *name;
  const Form &form;
  const bool is_soft, is_long;
  // Thole's damping is the whole style, or a term beside others. See drudes.h.
  const bool has_drude_charges, has_damping;

  std::vector<double> cutoff; // zero for the pairs that it does not serve
  std::vector<bool> is_left;
  double scale = 1; // of the short range of all summed pairs

private:
  bool is_coulomb_off() const { return is_long && has_coulomb_off(stock, name); }
  double *const *factors() const;

  const bool is_named_for_charges, has_plain_erfc;
  bool has_left_pairs = false; // each step asks, and there may be many types
};

} // namespace ace_plugin
