#include "bonded/styles.h"

#include "bonded/wrapper.h"
#include "mismatch.h"

#include <string_view>
#include <tuple>

namespace ace_plugin {

namespace {

using namespace LAMMPS_NS;

#define KIND(Style, kind, atoms)                                                                   \
  Kind<Style> {                                                                                    \
#kind, atoms, &Force::kind, &Force::kind##_style, &Force::new_##kind, &Force::kind##_match,    \
        [](LAMMPS * lmp) { return ACE_FACTORIES(lmp->force, kind); }, &Atom::n##kind##types,       \
                                                                   &Neighbor::n##kind##list,       \
                                                                   &Neighbor::kind##list           \
  }
constexpr std::tuple kinds = {KIND(Angle, angle, 3), KIND(Dihedral, dihedral, 4),
                              KIND(Improper, improper, 4)};

template <typename Visit> void for_each_kind(Visit visit) {
  std::apply([&](const auto &...kind) { (visit(kind), ...); }, kinds);
}

// LAMMPS passes a factory no name, so each form needs a function of its own.
template <typename Style, size_t n> Style *make(LAMMPS *lmp) {
  return new BondedAce<Style>(lmp, std::get<Kind<Style>>(kinds), bonded_forms[n]);
}

template <typename Style> void enter(LAMMPS *lmp, const BondedStyle &style) {
  std::get<Kind<Style>>(kinds).factories(lmp).set(
      style.name, reinterpret_cast<Style *(*)(LAMMPS *)>(style.make));
}

template <typename Style, size_t n> void offer(LAMMPS *lmp, std::vector<BondedStyle> &styles) {
  constexpr const Kind<Style> &kind = std::get<Kind<Style>>(kinds);
  if constexpr (std::string_view(kind.name) == bonded_forms[n].kind) {
    static const std::string name = bonded_forms[n].name + std::string("/ace");
    if (kind.factories(lmp).find(bonded_forms[n].name))
      styles.push_back(
          {kind.name, name.c_str(), reinterpret_cast<void *>(make<Style, n>), enter<Style>});
  }
}

template <typename Style, size_t... n>
void offer_all(LAMMPS *lmp, const Kind<Style> & /*kind*/, std::index_sequence<n...> /*numbers*/,
               std::vector<BondedStyle> &styles) {
  (offer<Style, n>(lmp, styles), ...);
}

template <typename Style>
void list_stock(LAMMPS *lmp, const Kind<Style> &kind, std::vector<StockStyle> &found) {
  for (const std::string &name : kind.factories(lmp).names())
    if (Style *style = (lmp->force->*kind.match)(name);
        style && name != "hybrid" && !dynamic_cast<BondedAce<Style> *>(style))
      found.push_back({kind.name, name});
}

} // namespace

std::vector<BondedStyle> bonded_styles(LAMMPS *lmp) {
  std::vector<BondedStyle> styles;
  if (have_bonded_classes_their_layout(lmp))
    for_each_kind([&](const auto &kind) {
      offer_all(lmp, kind, std::make_index_sequence<std::size(bonded_forms)>(), styles);
    });
  return styles;
}

std::vector<StockStyle> stock_bonded_styles(LAMMPS *lmp) {
  std::vector<StockStyle> found;
  for_each_kind([&](const auto &kind) { list_stock(lmp, kind, found); });
  return found;
}

bool has_bonded_version(const StockStyle &style) {
  return std::any_of(std::begin(bonded_forms), std::end(bonded_forms), [&](const BondedForm &form) {
    return style.name == form.name && std::string_view(style.kind) == form.kind;
  });
}

} // namespace ace_plugin
