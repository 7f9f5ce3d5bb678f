// The styles without a formula of their own: any function of two types, two charges and a distance.
// LAMMPS has no flag for that, so they are known by their names, and checked at each set-up.
#include "factories.h"
#include "pair/form.h"

#include <algorithm>

namespace ace_plugin {
namespace {

// No other part of LAMMPS casts to the class of these, and they read no other property of an atom.
// colloid is missing, since its code stops LAMMPS at the distances of an overlap. Gapsys's soft
// Coulomb core is not linear in the charges.
bool can_be_tabulated(const char *name) {
  return matches(name, {"^beck",        "^born",       "^buck",       "^cosine/squared",
                        "^coul/cut",    "^coul/debye", "^coul/diel$", "^coul/dsf",
                        "^coul/slater", "^coul/wolf",  "^gauss",      "^harmonic/cut",
                        "^lennard/mdf", "^lj/",        "^lj96/",      "^mie/",
                        "^mm3/",        "^momb",       "^morse",      "^nm/",
                        "^pedone",      "^soft",       "^table$",     "^thole",
                        "^ufm",         "^wf/",        "^yukawa$",    "^zbl"}) &&
         !matches(name, {"/dielectric", "/dipole", "/sphere", "/tip4p", "/msm", "/esp", "^lj/long",
                         "^buck/long", "coul.*gapsys", "/ace$", "/omp$", "/opt$", "/gpu$",
                         "/intel$", "/kk"});
}

// LAMMPS passes a factory no name, so each name needs a function of its own.
struct Name {
  std::string stock, ours;
};
constexpr size_t most_names = 160;

std::array<Name, most_names> &names() {
  static std::array<Name, most_names> all;
  return all;
}

template <size_t n> LAMMPS_NS::Pair *make(LAMMPS *lmp) {
  return make_pair(lmp, names()[n].stock.c_str(), tabulated);
}

template <size_t... n> bool offer_all(LAMMPS *lmp, std::index_sequence<n...> /*numbers*/) {
  constexpr std::array factories = {make<n>...};
  size_t count = 0;
  for (const std::string &stock : ACE_FACTORIES(lmp->force, pair).names()) {
    const Name name{stock, stock + "/ace"};
    if (count == most_names || !can_be_tabulated(name.stock.c_str()) ||
        std::any_of(pair_styles().begin(), pair_styles().end(),
                    [&](const PairStyle &style) { return style.name == name.ours; }))
      continue;
    names()[count] = name;
    offer(names()[count].ours.c_str(), factories[count]);
    count++;
  }
  return true;
}

} // namespace

void offer_tabulated_styles(LAMMPS *lmp) {
  [[maybe_unused]] static const bool once = offer_all(lmp, std::make_index_sequence<most_names>());
}

} // namespace ace_plugin
