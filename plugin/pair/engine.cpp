#include "pair/engine.h"

#include "commands.h"
#include "kspace_style.h"
#include "pair/check.h"
#include "pair/gain.h"

#include <algorithm>
#include <cstring>

namespace ace_plugin {

namespace {

// The short range's share of the kspace accuracy. The solver takes 0.9, and errors add as squares.
const double share_of_accuracy = 0.35;
const double accuracy_without_kspace = 1e-5;
// The errors of rRESPA's inner ranges cancel in the outer one, so they may be this much larger.
const double slack_of_inner_ranges = 10;

double accuracy_of(LAMMPS *lmp, Range range) {
  const LAMMPS_NS::KSpace *kspace = lmp->force->kspace;
  const auto *solver = dynamic_cast<const KSpaceAce *>(kspace);
  const double asked = solver    ? solver->accuracy_in_force()
                       : !kspace ? 0
                       : kspace->accuracy_absolute >= 0
                           ? kspace->accuracy_absolute
                           : kspace->accuracy_relative * unit_force(lmp);
  return (asked > 0 ? asked : accuracy_without_kspace * unit_force(lmp)) *
         (range == Range::WHOLE ? 1 : slack_of_inner_ranges);
}

std::vector<Pass *> pointers_to(const std::vector<std::unique_ptr<Pass>> &passes) {
  std::vector<Pass *> found(passes.size());
  std::transform(passes.begin(), passes.end(), found.begin(),
                 [](auto &pass) { return pass.get(); });
  return found;
}

// Keeps the lists and the tables of the last run if the pass is the same.
void renew(std::unique_ptr<Pass> &pass, const Source *source, Range range) {
  if (!pass || pass->sources != std::vector{source})
    pass = std::make_unique<Pass>(std::vector{source}, range);
  pass->forget();
}

// The pairs of types that lack a short range, though both types have one with some other.
std::vector<bool> apart_types(const Pass &pass) {
  const auto types = static_cast<size_t>(pass.sources[0]->lmp->atom->ntypes) + 1;
  std::vector<bool> is_summed(types * types), is_charged(types), apart(types * types);
  for (const Source *source : pass.sources)
    for (size_t place = 0; place < apart.size() && source->has_short_range(); place++)
      if (source->is_summed(place))
        is_summed[place] = is_charged[place / types] = true;
  for (size_t place = 0; place < apart.size(); place++)
    apart[place] = !is_summed[place] && is_charged[place / types] && is_charged[place % types];
  return apart;
}

// The engine drops all terms of types that are apart, and has one short range for all others.
bool can_share(const Pass &pass) {
  const std::vector<bool> apart = apart_types(pass);
  bool can = true;
  for (size_t place = 0; place < apart.size(); place++) {
    int short_ranges = 0;
    for (const Source *source : pass.sources) {
      can &= !(apart[place] && source->is_summed(place));
      short_ranges += source->has_short_range() && source->is_summed(place);
    }
    can &= short_ranges <= 1;
  }
  for (const Source *source : pass.sources)
    can &= !source->stock->tip4pflag && !matches(source->name, {"thole"}) &&
           !source->may_leave_pairs() && !source->splits_dispersion();
  return can;
}

} // namespace

Engine::Engine(Source &its_source, LAMMPS_NS::Pair &its_owner, Notes &its_notes)
    : topology(its_source.lmp), lmp(its_source.lmp), source(its_source), owner(its_owner),
      notes(its_notes), tip4p(lmp), drudes(lmp) {}

int Engine::tables_for_each_type_pair() const {
  const Respa respa = source.stock->respa_enable ? respa_of(lmp) : Respa{};
  const int of_whole =
      source.is_tabulated() ? 1 + (source.has_charges() && !source.has_short_range()) : 0;
  return of_whole + source.has_damping + respa.inner_ranges * (1 + source.has_charges());
}

std::string Engine::start(std::vector<bool> served) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  needs_double = takes_differences(lmp);
  has_perturbations = find_compute(lmp, {"^fep"}) != nullptr;
  largest_charge = lmp->force->qelectron;
  if (source.has_charges() && tables_for_each_type_pair()) {
    for (int i = 0; i < atom.nlocal; i++)
      largest_charge = std::fmax(largest_charge, std::fabs(atom.q[i]));
    largest_charge = max_over_ranks(lmp, largest_charge);
  }
  if ((source.has_drude_charges || source.has_damping) && !drudes.init())
    return "fix drude cannot be read in this LAMMPS";
  if (source.stock->tip4pflag && source.stock->respa_enable && respa_of(lmp).inner_ranges)
    return "rRESPA's inner ranges cannot be tabulated for four-site water";
  if (source.has_drude_charges)
    drudes.keep_polarisable(served);
  source.serve(served);

  for_perturbations.clear();
  whole.resize(1);
  renew(whole[0], &source, Range::WHOLE);
  if (source.has_damping) {
    drudes.keep_polarisable(served);
    damping = std::make_unique<Damping>(source, served);
    renew(whole.emplace_back(), &damping->source, Range::WHOLE);
  }
  const int inner_ranges = source.stock->respa_enable ? respa_of(lmp).inner_ranges : 0;
  for (int n = 0; n < 2; n++)
    if (std::unique_ptr<Pass> &pass = ranges[static_cast<size_t>(n)].pass; n < inner_ranges)
      renew(pass, &source, n ? Range::MIDDLE : Range::INNER);
    else
      pass.reset();
  find_apart_types();
  tip4p.init(source.is_tabulated() ? nullptr : source.stock); // a table may have the flag alone
  return "";
}

// A formula is checked against the stock `single`, and a table on the real atoms.
std::string Engine::check() {
  std::string fault;
  if (!source.is_tabulated() && !source.has_damping) {
    fault = find_difference(source, stock_options(Range::WHOLE), accuracy_of(lmp, Range::WHOLE));
    if (max_over_ranks(lmp, !fault.empty()) > 0 && fault.empty())
      fault = "its kernels differ from it on some ranks";
  } else if (lmp->update->whichflag) {
    fault = check_on_atoms(pointers_to(whole), stock_options(Range::WHOLE),
                           accuracy_of(lmp, Range::WHOLE), drudes);
  }
  for (const KeptRange &range : ranges)
    if (Pass *pass = range.pass.get(); pass && fault.empty())
      fault =
          check_on_atoms({pass}, stock_options(pass->range), accuracy_of(lmp, pass->range), drudes);
  return fault;
}

bool Engine::take_over(const Engine &other, bool must_gain) {
  std::vector<const Source *> sources = whole[0]->sources;
  if (!have_same_atoms(sources, other.source))
    return false;
  sources.push_back(&other.source);
  auto both = std::make_unique<Pass>(sources, Range::WHOLE);
  largest_charge = std::fmax(largest_charge, other.largest_charge);
  const double type_pairs = lmp->atom->ntypes * (lmp->atom->ntypes + 1.0) / 2;
  if (!can_share(*both))
    return false;
  std::swap(whole[0], both);
  if (whole[0]->is_tabulated() &&
      ((must_gain &&
        !why_set_up_costs_more(lmp, type_pairs * static_cast<double>(sources.size())).empty()) ||
       !check_on_atoms(pointers_to(whole), stock_options(Range::WHOLE),
                       accuracy_of(lmp, Range::WHOLE), drudes)
            .empty())) {
    std::swap(whole[0], both);
    return false;
  }
  find_apart_types();
  return true;
}

void Engine::find_apart_types() {
  if (source.leaves_pairs())
    notes.note(text("pair style %s/ace leaves the pairs of types with %s to the stock code",
                    source.name, source.is_soft ? "a soft core" : "a scale of their own"));
  topology.init(apart_types(*whole[0]));
}

// Our solver, if this engine sums a short range of it; otherwise null.
KSpaceAce *Engine::solver() const {
  return whole[0]->short_range() || source.splits_dispersion()
             ? dynamic_cast<KSpaceAce *>(lmp->force->kspace)
             : nullptr;
}

// With the split of the stock style
ace_pairs_options Engine::stock_options(Range range) const {
  const LAMMPS_NS::KSpace *kspace = lmp->force->kspace;
  const auto *ours = dynamic_cast<const KSpaceAce *>(kspace);
  const bool is_reduced = std::strcmp(lmp->update->unit_style, "lj") == 0;
  ace_pairs_options options{};
  options.accuracy = share_of_accuracy * accuracy_of(lmp, range);
  options.precision = ours ? ours->precision_now()
                           : (tolerates_float(lmp) && !needs_double ? ACE_AUTO : ACE_DOUBLE);
  options.threads = lmp->comm->nthreads;
  options.skin = lmp->neighbor->skin;
  options.sampler.charge = largest_charge;
  options.sampler.collision = (is_reduced ? 300 : 3) * unit_force(lmp); // far above a thermal force
  options.dispersion_g =
      source.splits_dispersion() && range == Range::WHOLE ? kspace->g_ewald_6 : 0;
  if (const Source *coulomb = whole[0]->short_range(); coulomb && kspace) {
    options.prefactor = lmp->force->qqrd2e;
    options.g = kspace->g_ewald;
    options.cutoff = options.special_cutoff = *extract<double>(coulomb->stock, "cut_coul");
  }
  return options;
}

ace_pairs_options Engine::options_now(Range range) const {
  ace_pairs_options options = stock_options(range);
  if (const KSpaceAce *ours = solver(); ours && whole[0]->short_range()) {
    options.cutoff = ours->short_range_cutoff();
    options.is_fitted = ours->has_fitted_split();
  }
  return options;
}

void Engine::refresh() {
  if (!std::exchange(are_coefficients_new, false))
    return;
  if (source.find_left_pairs())
    find_apart_types();
  if (damping)
    damping->copy_coefficients();
  for (const auto *passes : {&whole, &for_perturbations})
    for (const auto &pass : *passes)
      pass->forget();
  for (KeptRange &range : ranges) {
    range.position.clear();
    if (range.pass)
      range.pass->forget();
  }
}

void Engine::add(Pass &pass, const ace_pairs_options &options, ace_pairs_results &results) {
  if (const std::string objection = pass.configure(options); !objection.empty())
    fail_alone(lmp, text("pair style %s/ace cannot go on, since %s; use suffix off for it",
                         source.name, objection.c_str()));
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const int count = atom.nlocal + atom.nghost;
  const auto sites = static_cast<size_t>(tip4p.is_in_use() ? count : 0);
  const ace_pairs_atoms atoms{
      static_cast<size_t>(atom.nlocal),
      static_cast<size_t>(count),
      count ? atom.x[0] : nullptr,
      tip4p.is_in_use() ? tip4p.place(count) : nullptr,
      pass.sources[0]->has_drude_charges ? drudes.charges(static_cast<size_t>(count)) : atom.q,
      atom.type,
      topology.update(&owner)};
  const ace_pairs_arrays &arrays = results.atoms;
  site_force.assign(3 * sites, 0);
  site_energy.assign(arrays.energy ? sites : 0, 0);
  site_virial.assign(arrays.virial ? 6 * sites : 0, 0);
  results.sites = {site_force.data(), arrays.energy ? site_energy.data() : nullptr,
                   arrays.virial ? site_virial.data() : nullptr};
  if (const std::string objection = pass.add_kernels(atoms, results); !objection.empty())
    fail_alone(lmp, objection);
  pass.add_rest(atoms.topology, results);
  if (sites)
    tip4p.spread(site_force.data(), 3, arrays.force);
  if (sites && arrays.energy)
    tip4p.spread(site_energy.data(), 1, arrays.energy);
  if (sites && arrays.virial)
    tip4p.spread(site_virial.data(), 6, arrays.virial);
}

void Engine::add_whole(ace_pairs_results &results) {
  if (KSpaceAce *ours = solver())
    ours->review_split();
  refresh();
  ace_pairs_options options = options_now(Range::WHOLE);
  const bool is_perturbed =
      has_perturbations && options.precision == ACE_AUTO && is_perturbing(lmp);
  options.precision = is_perturbed ? ACE_DOUBLE : options.precision;
  for (size_t n = for_perturbations.size(); n < whole.size() && is_perturbed; n++)
    for_perturbations.push_back(std::make_unique<Pass>(whole[n]->sources, Range::WHOLE));
  for (const auto &pass : is_perturbed ? for_perturbations : whole) {
    add(*pass, options, results);
    if (options.precision != ACE_DOUBLE && results.precision == ACE_DOUBLE)
      notes.note(
          text("pair style %s/ace takes double precision wherever float would miss the accuracy",
               source.name));
  }
  if (!std::exchange(is_announced, true))
    notes.note(text("pair style %s/ace runs on its own near lists, with %s kernels", source.name,
                    whole[0]->info().instruction_set));
}

// The outer range comes right after the inner ones, and so can usually take their forces again.
void Engine::add_range(Range range, double factor) {
  KeptRange &kept = ranges[range == Range::MIDDLE];
  if (!kept.pass)
    return;
  refresh();
  LAMMPS_NS::Atom &atom = *lmp->atom;
  const auto count = static_cast<size_t>(atom.nlocal) + static_cast<size_t>(atom.nghost);
  const double *x = count ? atom.x[0] : nullptr, *q = atom.q;
  const size_t charges = q ? count : 0;
  topology.update(&owner);
  if (factor > 0 || !std::equal(x, x + 3 * count, kept.position.begin(), kept.position.end()) ||
      !std::equal(q, q + charges, kept.charge.begin(), kept.charge.end())) {
    kept.position.assign(x, x + 3 * count);
    kept.charge.assign(q, q + charges);
    kept.forces.reset(count);
    ace_pairs_results results{};
    results.atoms.force = kept.forces.data();
    const Swapped forces(atom.f, kept.forces.rows());
    add(*kept.pass, options_now(range), results);
  }
  for (size_t n = 0; n < 3 * count; n++)
    atom.f[0][n] += factor * kept.forces.data()[n];
}

size_t Engine::bytes() const {
  size_t bytes = topology.bytes() + tip4p.bytes() + drudes.bytes();
  size_t numbers = site_force.capacity() + site_energy.capacity() + site_virial.capacity();
  for (const auto *passes : {&whole, &for_perturbations})
    for (const auto &pass : *passes)
      bytes += pass->info().bytes;
  for (const KeptRange &range : ranges) {
    bytes += range.pass ? range.pass->info().bytes : 0;
    numbers += 2 * range.position.capacity() + 2 * range.charge.capacity();
  }
  return bytes + sizeof(double) * numbers;
}

} // namespace ace_plugin
