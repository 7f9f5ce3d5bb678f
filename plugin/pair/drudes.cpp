#include "pair/drudes.h"

#include "layouts.h"

#include <algorithm>

namespace ace_plugin {

namespace {

LAMMPS_NS::Pair *make_thole(LAMMPS *lmp, double cutoff) {
  int suffix = 0;
  LAMMPS_NS::Pair *thole = lmp->force->new_pair("thole", 0, suffix);
  std::string all = "*", one = "1", reach = text("%.17g", cutoff);
  thole->settings(2, std::array{one.data(), reach.data()}.data());
  thole->coeff(3, std::array{all.data(), all.data(), one.data()}.data());
  const int first_request = lmp->neighbor->nrequest;
  thole->init_style();
  withdraw_requests(lmp, first_request);
  return thole;
}

} // namespace

bool Drudes::init() {
  fix = nullptr;
  for (LAMMPS_NS::Fix *other : fixes_of(lmp))
    if (!fix && matches(other->style, {"^drude$"}))
      fix = other;
  return fix && max_over_ranks(lmp, !read_drude_arrays(lmp, fix).kind) == 0;
}

void Drudes::keep_polarisable(std::vector<bool> &pairs) const {
  const int *kind = read_drude_arrays(lmp, fix).kind;
  const auto types = static_cast<size_t>(lmp->atom->ntypes) + 1;
  for (size_t place = 0; place < pairs.size(); place++)
    pairs[place] = pairs[place] && kind[place / types] != DrudeArrays::PLAIN &&
                   kind[place % types] != DrudeArrays::PLAIN;
}

bool Drudes::lacks_partner(int atom) const {
  if (!fix)
    return false;
  const DrudeArrays arrays = read_drude_arrays(lmp, fix);
  return arrays.kind[lmp->atom->type[atom]] != DrudeArrays::PLAIN &&
         index_of(*lmp->atom, arrays.partner[atom]) < 0;
}

// A ghost that lacks its partner is at the edge of the halo, and so beyond the cutoff.
const double *Drudes::charges(size_t count) {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  const DrudeArrays arrays = read_drude_arrays(lmp, fix);
  charge.resize(count);
  for (size_t i = 0; i < count; i++) {
    const int kind = arrays.kind[atom.type[i]];
    const int drude = kind == DrudeArrays::CORE ? index_of(atom, arrays.partner[i]) : -1;
    charge[i] = kind == DrudeArrays::DRUDE ? atom.q[i] : (drude < 0 ? 0 : -atom.q[drude]);
  }
  return charge.data();
}

Damping::Damping(const Source &its_owner, const std::vector<bool> &served)
    : owner(its_owner), stock(make_thole(owner.lmp, *extract<double>(owner.stock, "cut_coul"))),
      source(owner.lmp, stock.get(), "thole", tabulated) {
  source.serve(served);
  copy_coefficients();
}

void Damping::copy_coefficients() {
  double *const *from = extract<double *>(owner.stock, "ascreen");
  double *const *to = extract<double *>(stock.get(), "ascreen");
  for_each_type_pair(owner.lmp, [&](int i, int j, size_t place) {
    if (source.is_summed(place))
      to[i][j] = to[j][i] = from[i][j];
  });
}

} // namespace ace_plugin
