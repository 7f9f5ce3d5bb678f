#include "pair/check.h"

#include "pair/exclusions.h"

#include <algorithm>
#include <numeric>

namespace ace_plugin {

namespace {

// Pairs that are closer than a table reaches cost a second pass, so an atom may have only this
// many.
const double most_close_pairs = 0.05;
// The error of the stock polynomial for erfc, in unit forces
const double error_of_erfc = 3e-6;

// Some owned atoms, and the pairs among them that the kernels sum. Special pairs are left out,
// since a table sends those to the stock code anyway.
class Sample {
public:
  Sample(const Pass &its_pass, const Drudes &drudes)
      : lmp(its_pass.sources[0]->lmp), pass(its_pass),
        ignored(static_cast<size_t>(lmp->atom->nlocal), 1), label(ignored.size()) {
    choose(drudes);
    std::iota(label.begin(), label.end(), 1);
  }

  ace_topology topology() const {
    static thread_local int64_t version = 0; // those of a run are positive
    ace_topology found{};
    found.version = --version;
    found.ignored = ignored.data();
    found.label = label.data();
    found.data = this;
    found.is_excluded = [](const void *self, size_t i, size_t j) {
      return !static_cast<const Sample *>(self)->has_pair(static_cast<int>(i), static_cast<int>(j));
    };
    return found;
  }

  void leave_out(const ace_special_pair *pair, size_t count) {
    for (size_t n = 0; n < count; n++)
      too_close.insert(
          std::minmax({static_cast<int>(pair[n].first), static_cast<int>(pair[n].second)}));
  }

  PairList pairs_of(const Source &source) const {
    const LAMMPS_NS::Atom &atom = *lmp->atom;
    PairList list(lmp);
    for (const int i : members)
      for (auto j = members.begin(); *j < i; j++) {
        const size_t place = place_of_types(lmp, atom.type[i], atom.type[*j]);
        if (distance(atom.x[i], atom.x[*j]) <= source.cutoff[place] && source.is_summed(place) &&
            has_pair(i, *j))
          list.add(i, *j);
      }
    return list;
  }

  std::vector<int> members; // in ascending order
  std::set<std::pair<int, int>> too_close;

private:
  bool has_pair(int i, int j) const {
    const LAMMPS_NS::Atom &atom = *lmp->atom;
    const size_t place = place_of_types(lmp, atom.type[i], atom.type[j]);
    return std::any_of(pass.sources.begin(), pass.sources.end(),
                       [&](const Source *source) { return source->is_summed(place); }) &&
           !bonds_between(atom, i, j) && !bonds_between(atom, j, i) &&
           !are_excluded(lmp, member_of(atom, static_cast<size_t>(i)),
                         member_of(atom, static_cast<size_t>(j))) &&
           !too_close.count(std::minmax({i, j}));
  }

  // Clusters around an atom of each of the rarest types. A short run gets smaller ones.
  void choose(const Drudes &drudes) {
    const size_t most_clusters = 6;
    const LAMMPS_NS::Atom &atom = *lmp->atom;
    std::vector<std::pair<int, int>> types(static_cast<size_t>(atom.ntypes) +
                                           1); // atoms, and the last
    std::vector<bool> is_served(types.size());
    for (int type = 1; type <= atom.ntypes; type++)
      is_served[static_cast<size_t>(type)] =
          std::any_of(pass.sources.begin(), pass.sources.end(),
                      [&](const Source *source) { return source->serves(type); });
    std::vector<std::pair<double, int>> near;
    for (int i = 0; i < atom.nlocal; i++)
      if (const auto type = static_cast<size_t>(atom.type[i]);
          is_served[type] && !drudes.lacks_partner(i)) {
        types[type] = {types[type].first + 1, i};
        near.emplace_back(0, i);
      }
    types.erase(std::remove(types.begin(), types.end(), std::pair(0, 0)), types.end());
    std::sort(types.begin(), types.end());
    types.resize(std::min(types.size(), most_clusters));
    const double work = static_cast<double>(atom.nlocal) * (lmp->update->nsteps + 1.0);
    const auto wanted = static_cast<size_t>(std::clamp(work / 100, 100.0, 400.0));
    for (const auto &type : types) {
      for (auto &[away, i] : near)
        away = std::fmin(distance(atom.x[i], atom.x[type.second]), HUGE_VAL);
      const auto end =
          near.begin() + static_cast<ptrdiff_t>(std::min(near.size(), wanted / types.size()));
      std::nth_element(near.begin(), end, near.end());
      std::for_each(near.begin(), end,
                    [&](const auto &each) { ignored[static_cast<size_t>(each.second)] = 0; });
    }
    for (int i = 0; i < atom.nlocal; i++)
      if (!ignored[static_cast<size_t>(i)])
        members.push_back(i);
  }

  LAMMPS *lmp;
  const Pass &pass;
  std::vector<uint8_t> ignored;
  std::vector<uint32_t> label;
};

struct Outcome {
  explicit Outcome(const LAMMPS_NS::Atom &atom) {
    forces.reset(static_cast<size_t>(atom.nlocal));
    results.flags = ACE_ENERGY;
    results.atoms.force = forces.data();
  }
  Forces forces;
  ace_pairs_results results{};
};

std::string sum_by_kernels(const std::vector<Pass *> &passes, const ace_pairs_options &options,
                           Drudes &drudes, Sample &sample, Outcome &outcome) {
  const LAMMPS_NS::Atom &atom = *passes[0]->sources[0]->lmp->atom;
  const auto own = static_cast<size_t>(atom.nlocal);
  for (Pass *pass : passes) {
    const double *charge = pass->sources[0]->has_drude_charges ? drudes.charges(own) : atom.q;
    const ace_pairs_atoms atoms{own,    own,       own ? atom.x[0] : nullptr, nullptr,
                                charge, atom.type, sample.topology()};
    std::string objection = pass->configure(options);
    objection = objection.empty() ? pass->add_kernels(atoms, outcome.results) : objection;
    if (!objection.empty())
      return objection;
    sample.leave_out(outcome.results.close, outcome.results.closes);
  }
  return "";
}

} // namespace

std::string check_on_atoms(const std::vector<Pass *> &passes, const ace_pairs_options &options,
                           double accuracy, Drudes &drudes) {
  const Pass &first = *passes[0];
  LAMMPS *lmp = first.sources[0]->lmp;
  LAMMPS_NS::Atom &atom = *lmp->atom;
  Sample sample(first, drudes);
  Outcome ours(atom), theirs(atom), without_pairs(atom);
  std::string objection = sum_by_kernels(passes, options, drudes, sample, ours);
  if (objection.empty() && !sample.too_close.empty()) { // again, without any term of those pairs
    ours = Outcome(atom);
    objection = sum_by_kernels(passes, options, drudes, sample, ours);
  }
  if (max_over_ranks(lmp, !objection.empty()) > 0)
    return objection.empty() ? "its kernels fail on some ranks" : objection;
  for (const Source *source : first.sources)
    for (Outcome *outcome : {&theirs, &without_pairs}) {
      const Swapped forces(atom.f, outcome->forces.rows());
      StockSum stock(*source, first.range);
      stock.take(outcome == &theirs ? sample.pairs_of(*source) : PairList(lmp),
                 source->is_tabulated());
      stock.add_to(outcome->results, false);
    }

  const double floor = accuracy + (options.cutoff > 0 ? error_of_erfc * unit_force(lmp) : 0);
  double squares = 0, limits = 0, longest = 0;
  for (const int i : sample.members) {
    const double *right = theirs.forces.rows()[i], none[3] = {};
    const double limit = floor + accuracy * distance(right, none) / options.sampler.collision;
    squares += std::pow(distance(ours.forces.rows()[i], right) / limit, 2);
    limits += limit;
  }
  for (const Source *source : first.sources)
    longest = std::fmax(longest, *std::max_element(source->cutoff.begin(), source->cutoff.end()));
  const auto miss = [&](double ace_pairs_results::*energy) {
    return std::fabs(ours.results.*energy - theirs.results.*energy + without_pairs.results.*energy);
  };
  const double misses = first.range == Range::WHOLE ? miss(&ace_pairs_results::coulomb) +
                                                          miss(&ace_pairs_results::van_der_waals)
                                                    : 0;
  const double atoms = sum_over_ranks(lmp, static_cast<double>(sample.members.size()));
  if (sum_over_ranks(lmp, static_cast<double>(sample.too_close.size())) > most_close_pairs * atoms)
    return "it is too rough to tabulate at the distances of these atoms, as a coarse table is";
  if (!(sum_over_ranks(lmp, squares) <= atoms))
    return "its forces on these atoms are not those of its samples";
  if (!(sum_over_ranks(lmp, misses - 0.1 * longest * limits) <= 0))
    return "its energy for these atoms is not that of its samples";
  return "";
}

} // namespace ace_plugin
