#include "pair/stock_sum.h"

#include <algorithm>

namespace ace_plugin {

using LAMMPS_NS::NeighList;

StockSum::StockSum(const Source &its_source, Range its_range)
    : source(its_source), lmp(source.lmp), range(its_range), pairs(lmp),
      list(std::make_unique<NeighList>(lmp)) {}

void StockSum::take(PairList chosen, bool lists_all) {
  std::vector<int> is_skipped(static_cast<size_t>(lmp->atom->ntypes) + 1);
  for (int type = 1; type <= lmp->atom->ntypes && lists_all; type++)
    is_skipped[static_cast<size_t>(type)] = !source.serves(type);
  pairs = std::move(chosen);
  pairs.write_to(*list, lists_all ? is_skipped.data() : nullptr);
  is_list_new = true;
}

// One list serves each range. The polynomial for erfc beats the table, which rRESPA also alters.
void StockSum::run(int eflag, int vflag) {
  NeighList &neighbours = *list;
  LAMMPS_NS::Pair &stock = *source.stock;
  neighbours.inum_inner = neighbours.inum_middle = neighbours.inum;
  neighbours.ilist_inner = neighbours.ilist_middle = neighbours.ilist;
  neighbours.numneigh_inner = neighbours.numneigh_middle = neighbours.numneigh;
  neighbours.firstneigh_inner = neighbours.firstneigh_middle = neighbours.firstneigh;
  const Swapped its_list(stock.list, &neighbours);
  const Swapped table(stock.ncoultablebits, 0);
  if (range == Range::WHOLE)
    stock.compute(eflag, vflag);
  else if (range == Range::INNER)
    stock.compute_inner();
  else
    stock.compute_middle();
}

void StockSum::add_to(ace_pairs_results &results, bool hides_charges) {
  using namespace LAMMPS_NS;
  Atom &atom = *lmp->atom;
  const ace_pairs_arrays &arrays = results.atoms;
  const int eflag =
      (results.flags & ACE_ENERGY ? ENERGY_GLOBAL : 0) | (arrays.energy ? ENERGY_ATOM : 0);
  const int vflag =
      (results.flags & ACE_VIRIAL ? VIRIAL_PAIR : 0) | (arrays.virial ? VIRIAL_ATOM : 0);
  if (!pairs.size() && !(eflag && list->inum))
    return;
  const auto count = static_cast<size_t>(atom.nlocal) + static_cast<size_t>(atom.nghost);
  no_charges.resize(hides_charges ? count : 0);
  const Swapped charges(atom.q, hides_charges ? no_charges.data() : atom.q);
  // The TIP4P styles look for their molecules only right after a reneighbouring.
  const Swapped age(lmp->neighbor->ago, std::exchange(is_list_new, false) ? 0 : lmp->neighbor->ago);
  run(eflag, vflag);
  if (range != Range::WHOLE)
    return;

  const Pair &stock = *source.stock;
  const auto add = [](const double *from, size_t numbers, double *to) {
    std::transform(from, from + numbers, to, to, std::plus());
  };
  const size_t tallied = lmp->force->newton ? count : static_cast<size_t>(atom.nlocal);
  results.coulomb += eflag & ENERGY_GLOBAL ? stock.eng_coul : 0;
  results.van_der_waals += eflag & ENERGY_GLOBAL ? stock.eng_vdwl : 0;
  add(stock.virial, vflag & VIRIAL_PAIR ? 6 : 0, results.virial);
  if (arrays.energy)
    add(stock.eatom, tallied, arrays.energy);
  if (arrays.virial)
    add(stock.vatom[0], 6 * tallied, arrays.virial);
}

// For the moment LAMMPS has just these two atoms. `neighbours` is 0, or 1 for a plain pair, or 2
// for one whose van der Waals weight is zero.
StockSum::Term StockSum::run_dimer(int i, int j, double r2, double charge, int neighbours) {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  const double r = std::sqrt(r2);
  double x[2][3] = {{r, 0, 0}, {0, 0, 0}}, f[2][3] = {}, q[2] = {charge, charge};
  double *x_rows[2] = {x[0], x[1]}, *f_rows[2] = {f[0], f[1]};
  int type[2] = {i, j}, first = 0, count = neighbours > 0, second = 1 | (neighbours / 2) << SBBITS;
  int *row = &second;
  const Swapped positions(atom.x, x_rows), forces(atom.f, f_rows);
  const Swapped charges(atom.q, q);
  const Swapped types(atom.type, type), atoms(list->ilist, &first), counts(list->numneigh, &count);
  const Swapped rows(list->firstneigh, &row);
  const Swapped owned(atom.nlocal, 2), ghosts(atom.nghost, 0), listed(list->inum, 1);
  const Swapped of_charges(lmp->force->special_coul[1], 1), of_rest(lmp->force->special_lj[1], 0);
  Term term{0, 0};
  if (source.has_drude_charges) { // its compute would look for the partners
    term.energy = count ? source.stock->single(0, 1, i, j, r2, 1, 1, term.slope) : 0;
    return term;
  }
  run(LAMMPS_NS::ENERGY_GLOBAL, 0);
  return {range == Range::WHOLE ? source.stock->eng_vdwl + source.stock->eng_coul : 0, f[0][0] / r};
}

// The charges' term is sampled without the repulsion, which would cost it its digits.
StockSum::Term StockSum::sample(int i, int j, bool of_charges, double r2) {
  if (!of_charges)
    return run_dimer(i, j, r2, 0, 1);
  const double unit = lmp->force->qelectron, per_charges = 1 / (unit * unit);
  const Term with = run_dimer(i, j, r2, unit, 2), without = run_dimer(i, j, r2, 0, 2);
  const double alone = run_dimer(i, j, r2, unit, 0).energy;
  return {(with.energy - alone - without.energy) * per_charges,
          (with.slope - without.slope) * per_charges};
}

size_t StockSum::bytes() const {
  return pairs.bytes() + sizeof(double) * no_charges.capacity() +
         (2 * sizeof(int) + sizeof(int *)) * static_cast<size_t>(list->maxatom);
}

} // namespace ace_plugin
