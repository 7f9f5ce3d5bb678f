// LAMMPS's tables of styles. Up to 4 Jul 2026 each instance has maps of its own. Later releases
// have one registry of each kind for the whole process.
#pragma once

#include "host.h"

#include <algorithm>
#include <map>

namespace ace_plugin {

// ACE_FACTORIES(lmp->force, pair) are the factories of the pair styles, and so on.
#if __has_include("creator_registry.h")
#define ACE_FACTORIES(owner, kind) ace_plugin::Factories((owner)->kind##_styles())
template <typename Make> using StyleTable = LAMMPS_NS::CreatorRegistry<Make>;
#else
#define ACE_FACTORIES(owner, kind) ace_plugin::Factories(*(owner)->kind##_map)
template <typename Make> using StyleTable = std::map<std::string, Make>;
#endif

template <typename Make> class Factories {
public:
  explicit Factories(StyleTable<Make> &styles) : table(styles) {}

#if __has_include("creator_registry.h")
  Make find(const std::string &name) const {
    return table.find(name);
  }
  void set(const std::string &name, Make make) {
    table.set_plugin(name, make);
  }
  std::vector<std::string> names() const {
    std::vector<std::string> all = table.keys();
    std::sort(all.begin(), all.end());
    return all;
  }
#else
  Make find(const std::string &name) const {
    return table.count(name) ? table.at(name) : nullptr;
  }
  void set(const std::string &name, Make make) {
    table[name] = make;
  }
  std::vector<std::string> names() const {
    std::vector<std::string> all;
    for (const auto &entry : table)
      all.push_back(entry.first);
    return all;
  }
#endif

  // Puts `make` in the place of a style's factory, if there is one, and keeps that under a second
  // name. LAMMPS lists no name that starts with a capital. Returns whether this is the first time.
  bool intercept(const std::string &name, const std::string &kept_as, Make make) {
    const Make stock = find(name);
    const bool is_first = stock && !find(kept_as);
    if (is_first)
      set(kept_as, stock);
    if (stock)
      set(name, make);
    return is_first;
  }

private:
  StyleTable<Make> &table;
};

// Offers a fix that only the plugin adds, and adds it unless it is there. Its ID is its style.
template <typename Style> void add_internal_fix(LAMMPS *lmp, const char *name) {
  for (const LAMMPS_NS::Fix *fix : fixes_of(lmp))
    if (std::string(fix->style) == name)
      return;
  ACE_FACTORIES(lmp->modify, fix)
      .set(name, [](LAMMPS *owner, int count, char **word) -> LAMMPS_NS::Fix * {
        return new Style(owner, count, word);
      });
  lmp->modify->add_fix(text("%s all %s", name, name), 0);
}

} // namespace ace_plugin
