#include "audit.h"

#include "commands.h"
#include "pair/form.h"
#include "substyles.h"

namespace ace_plugin {

namespace {

// A sub-style that sums the short range, with what its name says about it.
struct ShortRange {
  SubStyle style;
  bool is_tabulated, is_soft;
  double *const *lambda; // of a soft core, unless a fix may change it
};

std::vector<ShortRange> short_ranges_of(LAMMPS *lmp) {
  std::vector<ShortRange> found;
  for (const SubStyle &style : sub_styles_of(lmp)) {
    const bool is_soft = matches(style.name, {"/soft"}) && style.pair->allocated;
    const bool may_change = find_fix(lmp, {"^adapt"}) || find_compute(lmp, {"^fep"});
    if (style.has_short_range())
      found.push_back({style, style.is_tabulated(), is_soft,
                       is_soft && !may_change ? extract<double *>(style.pair, "lambda") : nullptr});
  }
  return found;
}

std::string fault_of_types(const std::vector<ShortRange> &ranges, int i, int j) {
  double share = 0, tables = 0;
  int sub_styles = 0;
  for (const auto &[style, is_tabulated, is_soft, lambda] : ranges) {
    if (!style.serves(i, j))
      continue;
    (is_tabulated ? tables : share) += style.share;
    sub_styles += !is_tabulated;
    // A pair of types is mixed only from equal values of lambda.
    if (is_soft && (!lambda || lambda[i][style.pair->setflag[i][j] ? j : i] != 1))
      return text(
          "the soft core of pair style %s changes only the short range of the charged types "
          "%d and %d",
          style.name, i, j);
  }
  if (sub_styles == 0 && tables == 0)
    return text("the charged types %d and %d have no */coul/long sub-style, so they lack their "
                "short range",
                i, j);
  if (std::isnan(share) ? sub_styles == 1 : sub_styles > 0 && std::fabs(share - 1) > 1e-9)
    return text("the */coul/long sub-styles of the charged types %d and %d do not add up to one "
                "short range",
                i, j);
  return "";
}

// RMS force errors under a plain stock style, and under its /cs form
struct ClosePairErrors {
  double plain, core_shell;

  double of(const SubStyle &style) const {
    return !style.has_short_range() ? 0 : matches(style.name, {"/cs"}) ? core_shell : plain;
  }
};

// LAMMPS's polynomial for erfc(x) is off by 1e-9 at zero, by 7e-6 x from there on, and by 1.5e-7 at
// most. That of the /cs styles is off by 7e-5 x^2, and by 4e-8 at most. An excluded pair keeps
// that, over r^2, after all else has cancelled.
ClosePairErrors errors_between_unit_charges(double g, double r) {
  return {(1e-9 + std::fmin(7e-6 * g * r, 1.5e-7)) / (r * r),
          std::fmin(7e-5 * g * g, 4e-8 / (r * r))};
}

ClosePairErrors close_pair_errors(LAMMPS *lmp, double g) {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  if (atom.molecular != LAMMPS_NS::Atom::MOLECULAR || !atom.map_style)
    return {0, 0};
  const double close = 0.5 * lmp->force->angstrom; // shorter than any chemical bond
  double plain = 0, core_shell = 0, charges = 0, culprit = 0;
  for (int i = 0; i < atom.nlocal; i++) {
    charges += atom.q[i] != 0;
    for (int k = 0; k < atom.nspecial[i][2]; k++) {
      const int j = lmp->domain->closest_image(i, index_of(atom, atom.special[i][k]));
      const double r = j < 0 ? HUGE_VAL : distance(atom.x[i], atom.x[j]);
      if (r <= 1e-20 * close && !std::isfinite(atom.f[i][0]))
        culprit = static_cast<double>(atom.tag[i]);
      if (!(r > 1e-20 * close && r < close))
        continue;
      const ClosePairErrors errors = errors_between_unit_charges(g, r);
      plain += std::pow(atom.q[i] * atom.q[j] * errors.plain, 2);
      core_shell += std::pow(atom.q[i] * atom.q[j] * errors.core_shell, 2);
    }
  }
  if ((culprit = max_over_ranks(lmp, culprit)) > 0)
    fail(lmp, text("pair style %s gives NaN for atom %.0f, which sits on a bonded partner as a "
                   "shell does on its core; move it off a little%s",
                   lmp->force->pair_style, culprit, or_use_suffix(lmp)));
  charges = std::fmax(1, sum_over_ranks(lmp, charges));
  return {std::sqrt(sum_over_ranks(lmp, plain) / charges),
          std::sqrt(sum_over_ranks(lmp, core_shell) / charges)};
}

} // namespace

bool excludes_sources(LAMMPS *lmp, const std::vector<std::pair<int, int>> &types,
                      const std::function<bool(int)> &is_source) {
  const LAMMPS_NS::Neighbor &neighbor = *lmp->neighbor;
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const auto has_sources = [&](int group) {
    double sources = 0;
    for (int i = 0; i < atom.nlocal; i++)
      sources += (atom.mask[i] & lmp->group->bitmask[group]) && is_source(i);
    return sum_over_ranks(lmp, sources) > 0;
  };
  bool excludes = false;
  for (int n = 0; n < neighbor.nex_type; n++)
    for (const auto &[i, j] : types)
      excludes |= i == std::min(neighbor.ex1_type[n], neighbor.ex2_type[n]) &&
                  j == std::max(neighbor.ex1_type[n], neighbor.ex2_type[n]);
  for (int n = 0; n < neighbor.nex_group; n++)
    excludes |= has_sources(neighbor.ex1_group[n]) && has_sources(neighbor.ex2_group[n]);
  for (int n = 0; n < neighbor.nex_mol; n++)
    excludes |= has_sources(neighbor.ex_mol_group[n]);
  return excludes;
}

std::string why_total_depends_on_g(LAMMPS *lmp) {
  const std::vector<ShortRange> ranges = short_ranges_of(lmp);
  for (const ShortRange &range : ranges)
    if (matches(range.style.name, {"/dielectric"}))
      return text("pair style %s screens only the short range, and needs kspace_style "
                  "pppm/dielectric for the rest",
                  range.style.name);
  const std::vector<std::pair<int, int>> types = charged_type_pairs(lmp);
  for (const auto &[i, j] : types)
    if (std::string fault = fault_of_types(ranges, i, j); !fault.empty())
      return fault;
  return excludes_sources(lmp, types, [&](int i) { return lmp->atom->q[i] != 0; })
             ? "neigh_modify exclude removes only the short range of the charges"
             : "";
}

bool has_stock_short_range(LAMMPS *lmp) {
  bool found = false;
  for (const SubStyle &style : sub_styles_of(lmp))
    found |= style.has_short_range() && !will_follow_split(style.pair);
  return found;
}

// The constants were measured on water and rock salt, against a 20-bit table. No table beats the
// rounding of r^2 to float.
void audit_pair_style(LAMMPS *lmp, Notes &notes, const ace_info &info, double rating, double q2) {
  const double of_polynomial = 5e-8, of_rounding = 2.5e-8, of_table = 0.05 * rating;
  const double liquid = 4; // those systems have spacings under this many angstroms
  const double length = std::fmax(lmp->force->angstrom, info.spacing / liquid);
  const double mean_q2 = q2 / std::fmax(1, static_cast<double>(lmp->atom->natoms));
  const double error =
      (rating > 0 ? std::fmax(of_table, of_rounding) : of_polynomial) * mean_q2 / (length * length);
  if (error > 0.5 * info.accuracy)
    notes.warn(text("the pair style's %s limits the accuracy to about %.1g; use %s%s",
                    rating > 0 ? "Coulomb table" : "polynomial for erfc",
                    relative_error(lmp, error),
                    rating > 0 ? "a larger pair_modify table" : "a pair style with no Coulomb term",
                    or_use_suffix(lmp)),
               "table");
}

double stock_error_of_close_pairs(LAMMPS *lmp, double g) {
  const ClosePairErrors errors = close_pair_errors(lmp, g);
  double most = 0;
  for (const SubStyle &style : sub_styles_of(lmp))
    most = std::fmax(most, errors.of(style));
  return relative_error(lmp, most);
}

void audit_close_pairs(LAMMPS *lmp, Notes &notes, const ace_info &info, double g) {
  const ClosePairErrors errors = close_pair_errors(lmp, g);
  for (const SubStyle &style : sub_styles_of(lmp)) {
    const double error = errors.of(style);
    if (error <= 0.5 * info.accuracy)
      continue;
    // Above one, the figure only says that a shell sits on its core, but for rounding.
    const double relative = relative_error(lmp, error);
    if (!follows_split(style.pair))
      notes.warn(text("bonded charges are so close, as shells are to their cores, that pair style "
                      "%s %s; use a pair style with no Coulomb term%s",
                      style.name,
                      relative < 1 ? text("limits the accuracy to about %.1g", relative).c_str()
                                   : "gives them meaningless forces",
                      or_use_suffix(lmp)),
                 "close");
    else if (relative < 1)
      notes.note(text("bonded charges are so close that the stock pair style is off by about %.1g; "
                      "the /ace style is not, so their forces differ by that",
                      relative),
                 "exact");
  }
}

} // namespace ace_plugin
