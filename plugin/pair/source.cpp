#include "pair/source.h"

#include "commands.h"

#include <algorithm>

namespace ace_plugin {

Source::Source(LAMMPS *lammps, LAMMPS_NS::Pair *its_stock, const char *its_name,
               const Form &its_form)
    : lmp(lammps), stock(its_stock), name(its_name), form(its_form),
      is_soft(matches(name, {"/soft$"})), is_long(is_long_style(name)),
      has_drude_charges(matches(name, {"^thole"})), has_damping(matches(name, {"/thole/"})),
      is_named_for_charges(matches(name, {"coul", "thole"})),
      has_plain_erfc(!is_tabulated() || matches(name, {"coul/long$", "coul/long/cs$"})) {}

void Source::serve(const std::vector<bool> &served) {
  cutoff.assign(served.size(), 0);
  is_left.assign(served.size(), false);
  has_left_pairs = false;
  const Swapped tail(stock->tail_flag, 0); // which counts all atoms for each pair
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    if (served[place])
      set_cutoff(i, j, stock->init_one(i, j));
  });
  find_left_pairs();
}

void Source::set_cutoff(int i, int j, double distance) {
  cutoff[place_of_types(lmp, i, j)] = cutoff[place_of_types(lmp, j, i)] = distance;
  stock->cutsq[i][j] = stock->cutsq[j][i] = distance * distance;
}

bool Source::serves(int type) const {
  const double *row = &cutoff[place_of_types(lmp, type, 0)];
  return std::any_of(row, row + lmp->atom->ntypes + 1, [](double each) { return each > 0; });
}

// The soft core's lambda, or the scale of a formula; or null. A table has any scale in its samples.
double *const *Source::factors() const {
  if (!stock->allocated || (!is_soft && !matches(name, {"^coul/long"})))
    return nullptr;
  return extract<double *>(stock, is_soft ? "lambda" : "scale");
}

// The coefficients may not be mixed yet. That never makes a factor other than one.
bool Source::may_leave_pairs() const {
  double *const *factor = factors();
  bool may = factor && (find_fix(lmp, {"^adapt"}) || find_compute(lmp, {"^fep"}));
  for_each_type_pair(lmp, [&](int i, int j, size_t /*place*/) {
    may |= factor && stock->setflag[i][j] && factor[i][j] != 1;
  });
  return may;
}

bool Source::find_left_pairs() {
  double *const *factor = factors();
  if (!factor)
    return false;
  double least = HUGE_VAL, most = -HUGE_VAL;
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    least = is_summed(place) ? std::fmin(least, factor[i][j]) : least;
    most = is_summed(place) ? std::fmax(most, factor[i][j]) : most;
  });
  scale = !is_soft && least == most && least >= 0 ? least : 1;
  bool are_new = false;
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    if (is_summed(place) && factor[i][j] != scale)
      is_left[place] = is_left[place_of_types(lmp, j, i)] = are_new = true;
  });
  has_left_pairs |= are_new;
  return are_new;
}

} // namespace ace_plugin
