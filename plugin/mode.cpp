#include "mode.h"

#include "substyles.h"

#include <algorithm>
#include <functional>

namespace ace_plugin {

namespace {

void refuse_other_solvers(LAMMPS *lmp, const SubStyle &style) {
  const LAMMPS_NS::Pair *pair = style.pair;
  if (pair->dipoleflag || pair->spinflag)
    fail(lmp,
         text("pair style %s needs a long-range sum of dipoles or spins, which this solver lacks",
              style.name));
  if (pair->dispersionflag && !is_long_style(style.name))
    fail(lmp, text("the dispersion of pair style %s cannot be read; use lj/long/coul/long, "
                   "lj/long/tip4p/long or buck/long/coul/long",
                   style.name));
  bool wants_esp = false;
  if_it_compiles(pair, [&](auto *p) -> decltype(void(p->espflag)) { wants_esp = p->espflag; });
  if (wants_esp || (pair->msmflag && !style.has_short_range()))
    fail(lmp, text("pair style %s splits Coulomb's law as kspace_style %s does; use a */coul/long "
                   "style, or one with no Coulomb term",
                   style.name, pair->msmflag ? "msm" : "esp"));
}

// A table or an expression is made for one g, which the user must then give.
void refuse_unknown_g(LAMMPS *lmp, const std::vector<SubStyle> &styles) {
  std::vector<std::pair<int, int>> types = charged_type_pairs(lmp);
  if (types.empty())
    types.emplace_back(1, 1);
  for (const auto &[i, j] : types) {
    const char *tabulated = nullptr;
    bool asks_for_g = false;
    for (const SubStyle &style : styles)
      if (style.has_short_range() && style.serves(i, j)) {
        tabulated = style.is_tabulated() ? style.name : tabulated;
        asks_for_g |= !style.is_tabulated();
      }
    if (tabulated && !asks_for_g)
      fail(lmp, text("pair style %s holds the short range for one value of g; give that value with "
                     "kspace_modify gewald",
                     tabulated));
  }
}

// LAMMPS has no flag for electrostatics that need no solver. The names cover its 4Jul2026 release.
bool has_own_electrostatics(const SubStyle &style, bool yukawa) {
  if (matches(style.name, {"^spin/"}))
    return false;
  return matches(style.name, {"coul", "tip4p", "^amoeba", "^awpmd", "^comb", "^eff/", "^eim",
                              "^hippo", "^lj.*/dipole", "^mbx", "^ox.*/dh", "^reax", "^runner",
                              "^smtbq", "^vashishta"}) ||
         (yukawa && matches(style.name, {"^yukawa"}) && !matches(style.name, {"colloid"})) ||
         (style.pair->allocated && extract<double>(style.pair, "cut_coul"));
}

// What these hold depends on the user's files.
bool may_have_electrostatics(const SubStyle &style) {
  return style.is_tabulated() ||
         matches(style.name,
                 {"^agni", "^allegro",   "^chimes", "^deepmd", "^grace", "^hdnnp",  "^kim",
                  "^mace", "^meta[a-z]", "^mliap",  "^mlip",   "^nep",   "^nequip", "^nnp",
                  "^pace", "^pod",       "^python", "^quip",   "^rann",  "^snap",   "^uf3"});
}

} // namespace

bool sums_charges(LAMMPS *lmp, Notes &notes, bool yukawa) {
  const char *turned_off = nullptr;
  bool has_short_range = false;
  for (const SubStyle &style : sub_styles_of(lmp)) {
    refuse_other_solvers(lmp, style);
    turned_off = has_coulomb_off(style.pair, style.name) ? style.name : turned_off;
    has_short_range |= style.has_short_range();
  }
  if (!turned_off || has_short_range)
    return true;
  if (yukawa)
    fail(lmp, text("yukawa contradicts pair style %s, which turns the charges off", turned_off));
  if (lmp->atom->q_flag && !charged_type_pairs(lmp).empty())
    notes.warn(text("the charges are not summed, since pair style %s turns them off", turned_off));
  return false;
}

double split_cutoff(LAMMPS *lmp, Notes &notes, bool yukawa, bool g_is_given) {
  const std::vector<SubStyle> styles = sub_styles_of(lmp);
  if (std::any_of(styles.begin(), styles.end(), std::mem_fn(&SubStyle::has_short_range))) {
    const char *name = lmp->force->pair_style;
    if (yukawa)
      fail(lmp, text("yukawa needs a pair style with no Coulomb term, and %s has one", name));
    const auto *cutoff = extract<double>(lmp->force->pair, "cut_coul");
    if (!cutoff || !(*cutoff > 0))
      fail(lmp, text("pair style %s must have a single, positive Coulomb cutoff", name));
    if (!g_is_given)
      refuse_unknown_g(lmp, styles);
    return *cutoff;
  }
  for (const SubStyle &style : styles)
    if (has_own_electrostatics(style, yukawa) || style.pair->tip4pflag)
      fail(lmp, text("pair style %s has an electrostatic term of its own, which would be counted "
                     "twice; use a */coul/long style, or one with no such term",
                     style.name));
    else if (may_have_electrostatics(style))
      notes.note(text("all of %s is being added to pair style %s, whose model must not hold it too",
                      yukawa ? "Yukawa" : "Coulomb", style.name));
  return 0;
}

} // namespace ace_plugin
