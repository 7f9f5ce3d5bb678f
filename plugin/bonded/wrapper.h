// A bonded style that owns a stock one. Coefficients, files and `single` are the stock style's. The
// library sums the terms, but for those that it leaves to the stock code.
#pragma once

#include "bonded/engine.h"
#include "factories.h"

#include <cstring>

// Some of the methods below are virtual only in newer releases, and so cannot say `override`.
#pragma GCC diagnostic push
#ifdef __clang__
#pragma GCC diagnostic ignored "-Winconsistent-missing-override"
#endif

namespace ace_plugin {

// Where LAMMPS keeps the things of one kind of style.
template <typename Style> struct Kind {
  using Force = LAMMPS_NS::Force;
  const char *name;
  size_t atoms;
  Style *Force::*present;
  char *Force::*present_name;
  Style *(Force::*make)(const std::string &, int, int &);
  Style *(Force::*match)(const std::string &);
  Factories<Style *(*)(LAMMPS *)> (*factories)(LAMMPS *);
  int LAMMPS_NS::Atom::*types;
  int LAMMPS_NS::Neighbor::*count;
  int **LAMMPS_NS::Neighbor::*list;
};

template <typename Style> class BondedWrapper : public Style {
public:
  BondedWrapper(LAMMPS *lammps, const Kind<Style> &its_kind, const BondedForm &its_form)
      : Style(lammps), kind(its_kind), form(its_form),
        notes(lammps), list{neighbor->*kind.count, neighbor->*kind.list, kind.atoms},
        engine(lammps, form, list, [this] { stock->compute(0, 0); }) {
    int suffix = 0;
    stock.reset((force->*kind.make)(form.name, 0, suffix));
    mirror();
  }

  void settings(int count, char **word) override {
    stock->settings(count, word);
    mirror();
    take_plain_name();
  }
  void coeff(int count, char **word) override {
    stock->coeff(count, word);
    mirror();
  }
  void read_restart(FILE *file) override {
    stock->read_restart(file);
    mirror();
    take_plain_name();
  }
  void read_restart_settings(FILE *file) override { stock->read_restart_settings(file); }
  void write_restart(FILE *file) override { stock->write_restart(file); }
  void write_restart_settings(FILE *file) override { stock->write_restart_settings(file); }
  void write_data(FILE *file) override { stock->write_data(file); }
  double memory_usage() override { return Style::memory_usage() + stock->memory_usage(); }
  void *extract(const char *name, int &dimension) {
    void *found = nullptr;
    if_it_compiles(stock.get(), [&](auto *s) -> decltype(void(s->extract(name, dimension))) {
      found = s->extract(name, dimension);
    });
    return found;
  }

  // Also after fix adapt has changed a coefficient.
  void init_style() override {
    stock->init_style();
    take_coefficients();
  }

  void compute(int eflag, int vflag) override {
    if (has_new_coefficients) // run ... pre no
      take_coefficients();
    this->ev_init(eflag, vflag);
    if (!is_fast || has_few_atoms(this->lmp))
      return add_stock(eflag, vflag);
    std::vector<int *> left = engine.add(tallies_of(*this));
    if (left.empty())
      return;
    const Swapped count(list.count, static_cast<int>(left.size()));
    const Swapped rows(list.rows, left.data());
    add_stock(eflag, vflag);
  }

protected:
  using Style::atom, Style::force, Style::neighbor;

  template <typename... Args> void stock_born_matrix(Args &&...args) {
    if_it_compiles(stock.get(), [&](auto *s) -> decltype(void(s->born_matrix_enable)) {
      s->born_matrix(args...);
    });
  }

  std::unique_ptr<Style> stock;

private:
  // Copies the members that LAMMPS reads directly.
  void mirror() {
    has_new_coefficients = true;
    this->allocated = stock->allocated;
    this->setflag = this->allocated ? stock->setflag : nullptr;
    this->writedata = stock->writedata;
    if_it_compiles(stock.get(), [this](auto *s) -> decltype(void(s->reinitflag)) {
      static_cast<decltype(s)>(this)->reinitflag = s->reinitflag;
    });
    if_it_compiles(stock.get(), [this](auto *s) -> decltype(void(s->born_matrix_enable)) {
      static_cast<decltype(s)>(this)->born_matrix_enable = s->born_matrix_enable;
    });
    if_it_compiles(stock.get(), [this](auto *s) -> decltype(void(s->symmatoms)) {
      std::copy_n(s->symmatoms, 4, static_cast<decltype(s)>(this)->symmatoms);
    });
  }

  // Commands that look for the stock name then find this style, and files do not depend on the
  // plugin. It is too early in the constructor, where LAMMPS may still point to a deleted style.
  void take_plain_name() {
    if (force->*kind.present == this)
      (force->*kind.present_name)[std::strlen(form.name)] = '\0';
  }

  void take_coefficients() {
    if (std::exchange(has_new_coefficients, false))
      engine.forget_check();
    if (!this->allocated)
      return;
    std::vector<bool> is_set = {false}; // types count from 1
    is_set.insert(is_set.end(), this->setflag + 1, this->setflag + atom->*kind.types + 1);
    const std::string reason = engine.start(record(is_set), is_set);
    is_fast = reason.empty();
    notes.note(is_fast ? text("%s style %s %s", kind.name, form.name, how_it_runs(this->lmp))
                       : text("%s style %s runs the stock code, since %s", kind.name, form.name,
                              reason.c_str()));
  }

  // In a hybrid, the types of other sub-styles have no count of terms, and the stock code would
  // write from wherever that memory leads.
  std::string record(const std::vector<bool> &is_set) {
    for (size_t type = 1; type < is_set.size() && !form.columns; type++)
      if (!is_set[type]) {
        std::string number = std::to_string(type), one = "1", zero = "0";
        std::array word = {number.data(), one.data(), zero.data(), zero.data(), zero.data()};
        stock->coeff(word.size(), word.data());
        stock->setflag[type] = 0;
      }
    return written_by([this](FILE *file) { stock->write_restart(file); });
  }

  // The arrays of this style or of the stock one, as far as this step wants them.
  ace_tallies tallies_of(Style &style) {
    const bool has_atoms = atom->nlocal + atom->nghost > 0;
    ace_tallies to{};
    to.energy = this->eflag_global ? &style.energy : nullptr;
    to.virial = this->vflag_global ? style.virial : nullptr;
    to.atom_energy = this->eflag_atom && has_atoms ? style.eatom : nullptr;
    to.atom_virial = this->vflag_atom && has_atoms ? style.vatom[0] : nullptr;
    to.centroid_virial = this->cvflag_atom && has_atoms ? style.cvatom[0] : nullptr;
    return to;
  }

  void add_stock(int eflag, int vflag) {
    stock->compute(eflag, vflag);
    const ace_tallies from = tallies_of(*stock), to = tallies_of(*this);
    const int atoms = atom->nlocal + (force->newton_bond ? atom->nghost : 0);
    const auto add = [&](double *ace_tallies::*array, int count) {
      for (int n = 0; n < count && to.*array; n++)
        (to.*array)[n] += (from.*array)[n];
    };
    add(&ace_tallies::energy, 1);
    add(&ace_tallies::virial, 6);
    add(&ace_tallies::atom_energy, atoms);
    add(&ace_tallies::atom_virial, 6 * atoms);
    add(&ace_tallies::centroid_virial, 9 * atoms);
  }

  const Kind<Style> &kind;
  const BondedForm &form;
  Notes notes;
  TermList list;
  BondedEngine engine;
  bool is_fast = false, has_new_coefficients = false;
};

// What each kind has besides. Dihedrals and impropers have the same.
template <typename Style> struct BondedAce : BondedWrapper<Style> {
  using BondedWrapper<Style>::BondedWrapper;
  void born_matrix(int type, int i, int j, int k, int l, double &first, double &second) {
    this->stock_born_matrix(type, i, j, k, l, first, second);
  }
};

template <> struct BondedAce<LAMMPS_NS::Angle> : BondedWrapper<LAMMPS_NS::Angle> {
  using BondedWrapper::BondedWrapper;
  double equilibrium_angle(int type) override { return stock->equilibrium_angle(type); }
  double single(int type, int i, int j, int k) override { return stock->single(type, i, j, k); }
  void born_matrix(int type, int i, int j, int k, double &first, double &second) {
    stock_born_matrix(type, i, j, k, first, second);
  }
};

} // namespace ace_plugin

#pragma GCC diagnostic pop
