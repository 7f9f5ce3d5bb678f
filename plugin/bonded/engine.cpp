#include "bonded/engine.h"

#include "commands.h"

#include <algorithm>

namespace ace_plugin {

namespace {

// CHARMM's coefficients for 1-4 pairs: 12 A, 6 B, A and B, of A/r^12 - B/r^6
double **one_four_table(LAMMPS *lmp, int number) {
  int dimension = 0;
  return static_cast<double **>(
      lmp->force->pair->extract(text("lj14_%d", number).c_str(), dimension));
}

} // namespace

Bonded make_bonded(LAMMPS *lmp) {
  Bonded made(ace_bonded_create(), ace_bonded_destroy);
  if (!made)
    fail_alone(lmp, "out of memory");
  return made;
}

// The stock init_style has made sure that the pair style has all of these.
std::string BondedEngine::read_pair_terms() {
  LAMMPS_NS::Pair *pair = lmp->force->pair;
  if (const char *style = find_compute(lmp, {"/tally"}))
    return text("compute %s listens to each 1-4 pair", style);
  if (*extract<int>(pair, "implicit") || !lmp->atom->q_flag)
    return "its 1-4 pairs have no plain Coulomb term";
  pairs = ace_one_four{};
  pairs->types = static_cast<size_t>(lmp->atom->ntypes) + 1;
  pairs->repulsion = one_four_table(lmp, 3)[0];
  pairs->attraction = one_four_table(lmp, 4)[0];
  pairs->prefactor = lmp->force->qqrd2e;
  if (matches(form.name, {"fsw$"})) {
    pairs->shift =
        std::pow(*extract<double>(pair, "cut_lj_inner") * *extract<double>(pair, "cut_lj"), -3);
    pairs->inverse_cutoff =
        *extract<int>(pair, "dihedflag") ? 0 : 1 / *extract<double>(pair, "cut_coul");
  }
  return "";
}

std::string BondedEngine::start(const std::string &record, const std::vector<bool> &is_set) {
  std::optional<BondedTable> read = read_table(form, record, is_set);
  if (!read)
    return "a multiplicity is out of range, or this LAMMPS stores other coefficients";
  table = std::move(*read);
  pairs.reset();
  for (size_t row = 0; row < table.numbers.size() && !pairs; row += table.width)
    if (form.form == ACE_DIHEDRAL_SERIES && table.numbers[row + 1] > 0)
      if (std::string reason = read_pair_terms(); !reason.empty())
        return reason;
  if (!passed_check)
    passed_check = agrees_with_stock(is_set);
  return *passed_check ? "" : "its forces differ from those of the formula that the plugin knows";
}

// Both codes get four made-up atoms, with one term of each type.
bool BondedEngine::agrees_with_stock(const std::vector<bool> &is_set) {
  double x[4][3] = {{1.1, 0.7, 0.2}, {0, 0, 0}, {-1.2, 0.5, 0.3}, {-1.6, 0.2, 1.5}}, f[4][3] = {};
  double charge[4] = {0.3, 0, 0, -0.4};
  int type[4] = {1, 1, 1, 1};
  double *x_rows[4] = {x[0], x[1], x[2], x[3]}, *f_rows[4] = {f[0], f[1], f[2], f[3]};
  std::vector<int> terms;
  for (size_t n = 1; n < is_set.size(); n++)
    for (size_t k = 0; k <= list.atoms && is_set[n]; k++)
      terms.push_back(static_cast<int>(k < list.atoms ? k : n));
  std::vector<int *> rows;
  for (size_t first = 0; first < terms.size(); first += list.atoms + 1)
    rows.push_back(&terms[first]);

  LAMMPS_NS::Atom &atom = *lmp->atom;
  const Swapped positions(atom.x, x_rows), forces(atom.f, f_rows);
  const Swapped charges(atom.q, charge);
  const Swapped types(atom.type, type);
  const Swapped owned(atom.nlocal, 4), ghosts(atom.nghost, 0),
      count(list.count, static_cast<int>(rows.size()));
  const Swapped listed(list.rows, rows.data());
  // In a hybrid pair style, the first type need not have 1-4 coefficients.
  std::optional<Swapped<double>> one_four[4];
  for (int n = 0; n < 4 && pairs; n++)
    one_four[n].emplace(one_four_table(lmp, n + 1)[1][1],
                        std::array{12e3, 6e1, 1e3, 1e1}[static_cast<size_t>(n)]);

  run_stock();
  double size = 0, error = 0;
  for (double(&force)[3] : f)
    for (double &component : force) {
      size += std::fabs(component);
      component = -component;
    }
  add({});
  for (const double(&force)[3] : f)
    error += std::fabs(force[0]) + std::fabs(force[1]) + std::fabs(force[2]);
  return error <= 1e-9 * size;
}

// As in the stock styles, the 1-4 pairs count towards the pair style, which has had its turn.
ace_tallies BondedEngine::tallies_of_pair_style(const ace_tallies &own) {
  LAMMPS_NS::Pair &pair = *lmp->force->pair;
  ace_tallies to{};
  if (own.energy && pair.eflag_global) {
    to.energy = &pair.eng_vdwl;
    to.coulomb = &pair.eng_coul;
  }
  if (own.virial)
    to.virial = pair.virial;
  if (own.atom_energy && pair.eflag_atom)
    to.atom_energy = pair.eatom;
  if ((own.atom_virial || own.centroid_virial) && pair.vflag_atom)
    to.atom_virial = pair.vatom[0];
  return to;
}

std::vector<int *> BondedEngine::add(const ace_tallies &tallies) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  if (list.count == 0)
    return {};
  ace_bonded_results results{};
  results.terms = tallies;
  if (pairs) {
    pairs->type = atom.type;
    pairs->charge = atom.q;
    results.pairs = tallies_of_pair_style(tallies);
  }
  const ace_bonded_terms terms = {form.form,
                                  static_cast<int>(table.width / 2 - 1),
                                  table.numbers.data(),
                                  table.width,
                                  pairs ? &*pairs : nullptr,
                                  list.rows[0],
                                  static_cast<size_t>(list.count)};
  const int served = atom.nlocal + (lmp->force->newton_bond ? atom.nghost : 0);
  const ace_bonded_atoms atoms = {static_cast<size_t>(served), atom.x[0], atom.f[0],
                                  lmp->comm->nthreads};
  if (ace_bonded_evaluate(library.get(), &terms, &atoms, &results) != ACE_OK)
    fail_alone(lmp, ace_bonded_message(library.get()));
  std::vector<int *> left(results.lefts);
  std::transform(results.left, results.left + results.lefts, left.begin(),
                 [&](uint32_t number) { return list.rows[number]; });
  return left;
}

} // namespace ace_plugin
