#include "pair/wrapper.h"

#include "layouts.h"

#include <algorithm>

namespace ace_plugin {

using LAMMPS_NS::Pair;

PairWrapper::PairWrapper(LAMMPS *lammps, const char *stock_name) : Pair(lammps) {
  int suffix = 0;
  stock.reset(force->new_pair(stock_name, 0, suffix));
  mirror();
}

// Copies the members that LAMMPS reads directly. The arrays remain the stock style's.
void PairWrapper::mirror() {
  for (int Pair::*flag :
       {&Pair::allocated,       &Pair::centroidstressflag, &Pair::compute_flag,
        &Pair::dispersionflag,  &Pair::ewaldflag,          &Pair::msmflag,
        &Pair::nextra,          &Pair::ncoultablebits,     &Pair::no_virial_fdotr_compute,
        &Pair::pppmflag,        &Pair::reinitflag,         &Pair::respa_enable,
        &Pair::restartinfo,     &Pair::single_enable,      &Pair::single_hessian_enable,
        &Pair::tail_flag,       &Pair::tip4pflag,          &Pair::writedata,
        &PairWrapper::mix_flag, &PairWrapper::offset_flag})
    this->*flag = stock.get()->*flag;
  pvector = stock->pvector;
  setflag = allocated ? stock->setflag : nullptr;
  cutsq = allocated ? stock->cutsq : nullptr;
  if_it_compiles(stock.get(), [this](auto *p) -> decltype(void(p->born_matrix_enable)) {
    static_cast<decltype(p)>(this)->born_matrix_enable = p->born_matrix_enable;
  });
}

void PairWrapper::settings(int count, char **word) {
  stock->settings(count, word);
  mirror();
}

void PairWrapper::coeff(int count, char **word) {
  stock->coeff(count, word);
  mirror();
}

void PairWrapper::modify_params(int count, char **word) {
  Pair::modify_params(count, word);
  stock->modify_params(count, word);
  mirror();
}

void PairWrapper::read_restart(FILE *file) {
  stock->read_restart(file);
  mirror();
}

void PairWrapper::read_restart_settings(FILE *file) {
  stock->read_restart_settings(file);
  mirror();
}

void PairWrapper::init_stock() {
  first_request = neighbor->nrequest;
  stock->init_style();
}

// A hybrid finds its sub-style by the requestor of a list, so that must be this style.
void PairWrapper::take_over_list(bool is_needed) {
  if (is_needed)
    hand_over_requests(lmp, first_request, stock.get(), this);
  else
    withdraw_requests(lmp, first_request);
  list = nullptr;
}

double PairWrapper::init_one(int i, int j) {
  if_it_compiles(stock.get(), [](auto *p) -> decltype(void(p->did_mix)) { p->did_mix = false; });
  const double cutoff = stock->init_one(i, j);
  if_it_compiles(stock.get(), [this](auto *p) -> decltype(void(p->did_mix)) {
    static_cast<decltype(p)>(this)->did_mix = p->did_mix;
  });
  if (tail_flag) {
    etail_ij = stock->etail_ij;
    ptail_ij = stock->ptail_ij;
  }
  return cutoff;
}

void PairWrapper::init_list(int id, LAMMPS_NS::NeighList *neighbours) {
  list = neighbours;
  stock->init_list(id, neighbours);
}

// Both, since CHARMM's dihedrals tally into this style.
void PairWrapper::add_tally_callback(LAMMPS_NS::Compute *compute) {
  Pair::add_tally_callback(compute);
  stock->add_tally_callback(compute);
}

void PairWrapper::del_tally_callback(LAMMPS_NS::Compute *compute) {
  Pair::del_tally_callback(compute);
  stock->del_tally_callback(compute);
}

void PairWrapper::born_matrix(int i, int j, int itype, int jtype, double r2, double coulomb,
                              double van_der_waals, double &first, double &second) {
  if_it_compiles(stock.get(), [&](auto *p) -> decltype(void(p->born_matrix_enable)) {
    p->born_matrix(i, j, itype, jtype, r2, coulomb, van_der_waals, first, second);
  });
}

void PairWrapper::compute_stock(int eflag, int vflag) {
  stock->compute(eflag, vflag);
  take_tallies();
}

void PairWrapper::compute_outer(int eflag, int vflag) {
  ev_init(eflag, vflag);
  stock->compute_outer(eflag, vflag);
  take_tallies();
}

void PairWrapper::take_tallies() {
  const int atoms = atom->nlocal + (force->newton ? atom->nghost : 0);
  const auto count = static_cast<size_t>(atoms);
  if (eflag_global) {
    eng_vdwl = stock->eng_vdwl;
    eng_coul = stock->eng_coul;
  }
  if (vflag_global || vflag_fdotr)
    std::copy_n(stock->virial, 6, virial);
  if (eflag_atom)
    std::copy_n(stock->eatom, count, eatom);
  if (vflag_atom && count)
    std::copy_n(stock->vatom[0], 6 * count, vatom[0]);
  vflag_fdotr = 0;
  if_it_compiles(this, [](auto *p) -> decltype(void(p->did_tally_callback())) {
    p->did_tally_flag |= p->stock->did_tally_callback();
  });
}

} // namespace ace_plugin
