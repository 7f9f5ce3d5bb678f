#include "pair/terms.h"

#include "layouts.h"

#include <algorithm>
#include <utility>

namespace ace_plugin {

namespace {

// Gives access to a protected setting of any pair style.
struct Settings : LAMMPS_NS::Pair {
  static bool is_shifted(const Pair &pair) { return pair.*&Settings::offset_flag; }
};

// Dimers, too far apart to meet each other.
struct Dimers {
  std::vector<double> position, charge;
  std::vector<int> type;

  void add(int i, int j, double r, double q, double spacing) {
    const size_t n = type.size() / 2, row = n / 32 % 32, layer = n / 1024;
    const double x = spacing * static_cast<double>(n % 32), y = spacing * static_cast<double>(row),
                 z = spacing * static_cast<double>(layer);
    position.insert(position.end(), {x, y, z, x - r, y, z});
    charge.insert(charge.end(), {q, -q});
    type.insert(type.end(), {i, j});
  }
};

// The stock energy and force of a dimer. It uses the polynomial for erfc, which beats the table.
double stock_single(LAMMPS *lmp, LAMMPS_NS::Pair *stock, double *charge, const int *type, double r,
                    double &force) {
  const Swapped charges(lmp->atom->q, charge);
  const Swapped table(stock->ncoultablebits, 0);
  const double energy = stock->single(0, 1, type[0], type[1], r * r, 1, 1, force);
  force *= r;
  return energy;
}

// Each pair of types gets dimers around its cutoff, and ever shorter ones until the force is as
// strong as in a collision. If there are very many pairs, some of them do, since a wrong reading of
// the coefficients would spoil them all.
Dimers choose_dimers(LAMMPS *lmp, LAMMPS_NS::Pair *stock, const ace_pairs_options &options,
                     const std::vector<double> &cutoffs) {
  const size_t most_pairs = 2000;
  const double collision = 3 * unit_force(lmp), shortest = 0.02; // of the cutoff
  const ace_van_der_waals &terms = options.van_der_waals;
  const double spacing = 2.1 * *std::max_element(cutoffs.begin(), cutoffs.end());
  const size_t stride = 1 + cutoffs.size() / 2 / most_pairs;
  Dimers dimers;
  size_t number = 0;
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    if (cutoffs[place] <= 0 || (number++ % stride != 0 && i != j))
      return;
    const double own = terms.form ? terms.pair[place].cutoff : 0;
    for (const double share : {0.47, 0.73, 0.98, 1.02}) {
      const double r = share * (own > 0 ? own : cutoffs[place]);
      dimers.add(i, j, r, r < 0.99 * options.cutoff ? lmp->force->qelectron : 0, spacing);
    }
    const int type[2] = {i, j};
    double no_charge[2] = {0, 0}, force = 0, r = 0.47 * own;
    while ((r *= 0.75) > shortest * own && std::fabs(force) < collision) {
      if (stock_single(lmp, stock, no_charge, type, r, force) != 0)
        dimers.add(i, j, r, 0, spacing);
    }
  });
  return dimers;
}

// A restart file has only the pairs that were set, so for a moment the mixed ones count as set.
Coefficients read_wanted(const Source &source, const std::vector<bool> &wanted, size_t count) {
  int **is_set = source.stock->setflag;
  std::vector<int> was_set(wanted.size());
  for_each_type_pair(source.lmp, [&](int i, int j, size_t place) {
    was_set[place] = std::exchange(is_set[i][j], wanted[place]);
  });
  Coefficients read = read_coefficients(source.lmp, source.stock, count);
  for_each_type_pair(source.lmp,
                     [&](int i, int j, size_t place) { is_set[i][j] = was_set[place]; });
  return read;
}

// The same for lj/long/* and buck/long/*. They write what they were given, so this mixes it as they
// do. That needs no init_one. The last number is the cutoff.
Coefficients read_and_mix(const Source &source, const std::vector<bool> &wanted, size_t count) {
  LAMMPS *lmp = source.lmp;
  LAMMPS_NS::Pair &stock = *source.stock;
  const Coefficients given = read_coefficients(lmp, &stock, count);
  std::vector<const double *> of(wanted.size());
  const double *next = given.numbers.data();
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    of[place] = stock.setflag[i][j] ? std::exchange(next, next + count) : nullptr;
  });
  const bool mixes = source.form.kernel == ACE_FORM_LJ_12_6;
  Coefficients mixed{given.settings, {}};
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    if (!wanted[place])
      return;
    const double *a = of[place_of_types(lmp, i, i)], *b = of[place_of_types(lmp, j, j)];
    std::vector<double> &numbers = mixed.numbers;
    if (of[place])
      numbers.insert(numbers.end(), of[place], of[place] + count);
    else if (mixes && a && b)
      numbers.insert(numbers.end(),
                     {stock.mix_energy(a[0], b[0], a[1], b[1]), stock.mix_distance(a[1], b[1]),
                      stock.mix_distance(a[2], b[2])});
    else // LAMMPS will stop for these
      numbers.insert(numbers.end(), count, 1);
    if (source.splits_dispersion() && !(mixes && of[place]))
      numbers.back() = *extract<double>(&stock, "cut_LJ");
  });
  return mixed;
}

} // namespace

Pairs make_pairs(LAMMPS *lmp) {
  Pairs pairs(ace_pairs_create(), ace_pairs_destroy);
  if (!pairs)
    fail_alone(lmp, "cannot allocate the near lists");
  return pairs;
}

Terms read_terms(const Source &source, const std::vector<bool> &wanted) {
  LAMMPS *lmp = source.lmp;
  LAMMPS_NS::Pair *stock = source.stock;
  const Form &form = source.form;
  Terms terms{std::vector<ace_type_pair>(wanted.size())};
  if (!form.convert)
    return terms;
  // A soft core adds three settings at the start, and lambda after epsilon and sigma.
  const size_t count = form.numbers + source.is_soft, first_setting = source.is_soft ? 3 : 0;
  Coefficients read = (source.is_long ? read_and_mix : read_wanted)(source, wanted, count);

  const int *hydrogen = stock->tip4pflag ? extract<int>(stock, "typeH") : nullptr;
  const double *settings = &read.settings[first_setting];
  double *numbers = read.numbers.data();
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    if (!wanted[place])
      return;
    if (source.is_soft)
      std::copy(numbers + 3, numbers + count, numbers + 2);
    if (!hydrogen || (i != *hydrogen && j != *hydrogen))
      terms.pair[place] = terms.pair[place_of_types(lmp, j, i)] = form.convert(numbers, settings);
    numbers += count;
  });
  terms.switch_from = form.is_switched ? settings[0] : 0;
  terms.is_shifted =
      !form.is_switched && !source.splits_dispersion() && Settings::is_shifted(*stock);
  return terms;
}

Terms read_terms(const Source &source) {
  std::vector<bool> is_summed(source.cutoff.size());
  for (size_t place = 0; place < is_summed.size(); place++)
    is_summed[place] = source.is_summed(place);
  return read_terms(source, is_summed);
}

std::string find_difference(const Source &source, ace_pairs_options options, double accuracy) {
  LAMMPS *lmp = source.lmp;
  LAMMPS_NS::Pair *stock = source.stock;
  const auto types = static_cast<size_t>(lmp->atom->ntypes) + 1;
  const Terms terms = read_terms(source);
  options.van_der_waals = {source.form.kernel,
                           lmp->atom->ntypes + 1,
                           terms.pair.data(),
                           terms.switch_from,
                           terms.is_shifted,
                           nullptr,
                           0};
  options.prefactor *= source.scale;
  options.cutoff = options.prefactor > 0 ? options.cutoff : 0;
  std::vector<double> cutoff = source.cutoff;
  for (size_t place = 0; place < cutoff.size(); place++)
    cutoff[place] = source.is_summed(place) ? cutoff[place] : 0;
  for (size_t place = 0; place < cutoff.size(); place++)
    for (const double coefficient : options.van_der_waals.pair[place].c)
      if (!std::isfinite(coefficient))
        return text("the coefficients of types %zu and %zu overflow in its form", place / types,
                    place % types);

  // Relative tolerances: for rounding in a steep repulsion, and for the stock polynomial for erfc.
  const double of_repulsion = 2e-5, of_polynomial = 1e-6;
  Dimers dimers = choose_dimers(lmp, stock, options, cutoff);
  const size_t count = dimers.type.size();
  std::vector<double> force(3 * count), energy(count);
  const ace_pairs_atoms atoms{
      count, count, dimers.position.data(), nullptr, dimers.charge.data(), dimers.type.data(), {}};
  ace_pairs_results results{};
  results.atoms = {force.data(), energy.data(), nullptr};
  options.skin = 0;
  options.precision = ACE_DOUBLE;
  const Pairs pairs = make_pairs(lmp);
  if (ace_pairs_configure(pairs.get(), &options) ||
      ace_pairs_evaluate(pairs.get(), &atoms, &results))
    fail_alone(lmp, ace_pairs_message(pairs.get()));

  for (size_t n = 0; n < count; n += 2) {
    const double r = dimers.position[3 * n] - dimers.position[3 * n + 3];
    double their_force = 0;
    const int *type = &dimers.type[n];
    const bool is_within =
        r < cutoff[static_cast<size_t>(type[0]) * types + static_cast<size_t>(type[1])];
    const double their_energy =
        is_within ? stock_single(lmp, stock, &dimers.charge[n], type, r, their_force) : 0;
    const double limit = accuracy +
                         of_repulsion * (std::fabs(their_force) + std::fabs(their_energy) / r) +
                         of_polynomial * options.prefactor * std::pow(dimers.charge[n] / r, 2);
    if (!(std::fabs(force[3 * n] - their_force) <= limit &&
          std::fabs(2 * energy[n] - their_energy) <= limit * r))
      return text("for types %d and %d at r = %g it would give the force %.8g and the energy %.8g, "
                  "not %.8g and %.8g",
                  type[0], type[1], r, force[3 * n], 2 * energy[n], their_force, their_energy);
  }
  return "";
}

} // namespace ace_plugin
