// How a family of stock pair styles maps to a van der Waals form of the library. Each family has a
// file in forms/, and needs no mention anywhere else.
#pragma once

#include "ace_forms.h"
#include "host.h"

namespace ace_plugin {

struct Form {
  int kernel = ACE_FORM_NONE;
  // From what the stock style writes into a restart file: the numbers of one pair of types, and
  // those that start its settings.
  ace_type_pair (*convert)(const double *numbers, const double *settings) = nullptr;
  size_t numbers = 0;
  bool is_switched = false; // from settings[0] on; such a style ignores pair_modify shift
};

struct PairStyle {
  const char *name;
  LAMMPS_NS::Pair *(*make)(LAMMPS *);
};

std::vector<PairStyle> &pair_styles();
LAMMPS_NS::Pair *make_pair(LAMMPS *lmp, const char *stock_name, const Form &form);

bool is_ace_style(LAMMPS_NS::Pair *pair);
// Whether `pair` is an /ace style that will use the near engine in the coming run. The first is a
// forecast. The second is certain, but only once the pair style is set up.
bool runs_fast(LAMMPS_NS::Pair *pair);
bool has_chosen_engine(LAMMPS_NS::Pair *pair);

// Whether `pair`, of this name, is a stock style that has one of these versions.
bool has_faster_version(LAMMPS_NS::Pair *pair, const std::string &name);

// Collective, for one that runs fast: the cutoff of its van der Waals terms if most charges have
// one, so that one pass serves both; else zero.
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
