// How a stock pair style maps to a van der Waals form of the library. A family with a formula of
// its own has a file in forms/, and needs no mention anywhere else. All others are tabulated.
#pragma once

#include "ace_forms.h"
#include "host.h"

namespace ace_plugin {

struct Form {
  int kernel = ACE_FORM_NONE;
  // From what the stock style writes into a restart file: the numbers of one pair of types, and
  // those that start its settings. Those of a soft core are taken out of both.
  ace_type_pair (*convert)(const double *numbers, const double *settings) = nullptr;
  size_t numbers = 0;
  bool is_switched = false; // from settings[0] on; such a style ignores pair_modify shift
};
inline constexpr Form tabulated{ACE_FORM_TABLE};
extern const Form lennard_jones, buckingham; // whose dispersion the kspace style reads too

struct PairStyle {
  const char *name;
  LAMMPS_NS::Pair *(*make)(LAMMPS *);
};

std::vector<PairStyle> &pair_styles();
// Adds to those the styles of this LAMMPS that can be tabulated.
void offer_tabulated_styles(LAMMPS *lmp);
LAMMPS_NS::Pair *make_pair(LAMMPS *lmp, const char *stock_name, const Form &form);

bool is_ace_style(LAMMPS_NS::Pair *pair);
// Whether `pair` is an /ace style whose short range will take any split and any cutoff in the
// coming run. The first is a forecast. The second is certain, but only once the pair style is set
// up.
bool will_follow_split(LAMMPS_NS::Pair *pair);
bool follows_split(LAMMPS_NS::Pair *pair);

// Whether `pair`, of this name, is a stock style that has one of these versions.
bool has_faster_version(LAMMPS_NS::Pair *pair, const std::string &name);

// Collective, for one that will follow the split: the cutoff of its van der Waals terms if most
// charges have one, so that one pass serves both; else zero.
double shared_cutoff(LAMMPS_NS::Pair *pair);

// Offers the style `stock`/ace.
#define ACE_PAIR_STYLE(stock, form) ACE_PAIR_STYLE_AT(stock, form, __LINE__)
#define ACE_PAIR_STYLE_AT(stock, form, line) ACE_PAIR_STYLE_NAMED(stock, form, line)
#define ACE_PAIR_STYLE_NAMED(stock, form, line)                                                    \
  LAMMPS_NS::Pair *make_##line(LAMMPS *lmp) {                                                      \
    return make_pair(lmp, stock, form);                                                            \
  }                                                                                                \
  [[maybe_unused]] const bool offered_##line = offer(stock "/ace", make_##line)
bool offer(const char *name, LAMMPS_NS::Pair *(*make)(LAMMPS *)) noexcept;

} // namespace ace_plugin
