#include "c6.h"

#include "pair/terms.h"

namespace ace_plugin {

namespace {

std::vector<double> count_types(LAMMPS *lmp) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  std::vector<double> mine(static_cast<size_t>(atom.ntypes) + 1), all(mine.size());
  for (int i = 0; i < atom.nlocal; i++)
    mine[static_cast<size_t>(atom.type[i])]++;
  MPI_Allreduce(mine.data(), all.data(), atom.ntypes + 1, MPI_DOUBLE, MPI_SUM, lmp->world);
  return all;
}

bool have_atoms(const C6Table &table, int i, int j) {
  return table.atoms[static_cast<size_t>(i)] > 0 && table.atoms[static_cast<size_t>(j)] > 0;
}

void add_style(LAMMPS *lmp, const SubStyle &style, C6Table &table) {
  if (std::isnan(style.share) || matches(lmp->force->pair_style, {"^hybrid/molecular"}))
    fail(lmp, text("in pair style %s the dispersion of %s is no constant of two types",
                   lmp->force->pair_style, style.name));
  const bool is_buckingham = matches(style.name, {"^buck"});
  const Source source(lmp, style.pair, style.name, is_buckingham ? buckingham : lennard_jones);
  std::vector<bool> served(table.c6.size());
  for_each_type_pair(lmp, [&](int i, int j, size_t place) { served[place] = style.serves(i, j); });
  const double end_of_table =
      style.pair->ndisptablebits ? *extract<double>(style.pair, "cut_LJ") : HUGE_VAL;
  const Terms terms = read_terms(source, served);
  for (size_t place = 0; place < served.size(); place++) {
    const ace_type_pair &pair = terms.pair[place];
    const double c6 = pair.cutoff > 0 ? style.share * pair.c[is_buckingham ? 2 : 1] : 0;
    table.c6[place] += c6;
    table.c12[place] += is_buckingham ? 0 : style.share * pair.c[0];
    table.cutoff = c6 != 0 ? std::fmin(table.cutoff, pair.cutoff) : table.cutoff;
    table.outruns_table |= c6 != 0 && pair.cutoff > end_of_table;
  }
  table.is_arithmetic = *extract<int>(style.pair, "ewald_mix") == LAMMPS_NS::Pair::ARITHMETIC;
}

} // namespace

C6Table read_c6(LAMMPS *lmp) {
  C6Table table;
  double longest = 0;
  for (const SubStyle &style : sub_styles_of(lmp)) {
    if (!has_long_dispersion(style.pair, style.name))
      continue;
    table.c6.resize(place_of_types(lmp, lmp->atom->ntypes + 1, 0));
    table.c12.resize(table.c6.size());
    longest = std::fmax(longest, *extract<double>(style.pair, "cut_LJ"));
    if (style.pair->allocated)
      add_style(lmp, style, table);
  }
  if (table.c6.empty())
    return table;
  table.cutoff = std::isfinite(table.cutoff) ? table.cutoff : longest;
  table.atoms = count_types(lmp);
  const Swapped is_final(catches_refusals, false); // the stock solver would give NaN
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    if (std::isfinite(table.c6[place]))
      return;
    if (have_atoms(table, i, j))
      fail(lmp,
           text("C6 of the types %d and %d is not finite; look for an absurd coefficient, or for "
                "a negative epsilon that is mixed",
                i, j));
    table.c6[place] = table.c6[place_of_types(lmp, j, i)] = 0;
  });
  return table;
}

std::vector<std::pair<int, int>> attracting_types(LAMMPS *lmp, const C6Table &table) {
  std::vector<std::pair<int, int>> types;
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    if (table.c6[place] != 0 && have_atoms(table, i, j))
      types.emplace_back(i, j);
  });
  return types;
}

std::string find_unmixed_c6(LAMMPS *lmp, const C6Table &table, bool is_arithmetic) {
  double worst = 1e-5; // data files round coefficients by less
  std::string found;
  for_each_type_pair(lmp, [&](int i, int j, size_t place) {
    const size_t a = place_of_types(lmp, i, i), b = place_of_types(lmp, j, j);
    double mixed = std::sqrt(std::fabs(table.c6[a] * table.c6[b]));
    if (is_arithmetic && table.c12[a] * table.c12[b] > 0) {
      const double ratio =
          std::pow(table.c12[a] / table.c6[a] * table.c6[b] / table.c12[b], 1.0 / 12);
      mixed *= std::pow((ratio + 1 / ratio) / 2, 6); // of the two means of sigma
    }
    const double c6 = table.c6[place],
                 off = std::fabs(mixed - c6) / std::fmax(mixed, std::fabs(c6));
    if (have_atoms(table, i, j) && off > worst) {
      worst = off;
      found = text("C6 of the types %d and %d is %.6g, where the stock solver would take %.6g", i,
                   j, c6, mixed);
    }
  });
  return found;
}

} // namespace ace_plugin
