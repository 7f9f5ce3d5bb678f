#include "pair/pair_style.h"

#include "commands.h"
#include "kspace_style.h"
#include "mismatch.h"
#include "pair/dihedrals.h"
#include "pair/gain.h"

#include <algorithm>
#include <utility>

namespace ace_plugin {

namespace {

// The short range's share of the kspace accuracy. The solver takes 0.9, and errors add as squares.
const double share_of_accuracy = 0.35;
const double accuracy_without_kspace = 1e-5;

// Our solver, if the style sums its short range; otherwise null.
KSpaceAce *solver_for(const LAMMPS_NS::Pair &pair, const LAMMPS_NS::Force &force) {
  return pair.pppmflag ? dynamic_cast<KSpaceAce *>(force.kspace) : nullptr;
}

} // namespace

std::vector<PairStyle> &pair_styles() {
  static std::vector<PairStyle> styles;
  return styles;
}

bool offer(const char *name, LAMMPS_NS::Pair *(*make)(LAMMPS *)) noexcept {
  pair_styles().push_back({name, make});
  return true;
}

LAMMPS_NS::Pair *make_pair(LAMMPS *lmp, const char *stock_name, const Form &form) {
  check_host(lmp);
  return new PairAce(lmp, stock_name, form);
}

PairAce::PairAce(LAMMPS *lammps, const char *stock_name, const Form &stock_form)
    : PairWrapper(lammps, stock_name), name(stock_name), form(stock_form),
      pairs(make_pairs(lammps)), topology(lammps), tip4p(lammps), notes(lammps),
      must_gain(is_suffix_on(lammps)) {
  comm_forward = 1;
}

bool is_ace_style(LAMMPS_NS::Pair *pair) {
  return dynamic_cast<PairAce *>(pair) != nullptr;
}

bool runs_fast(LAMMPS_NS::Pair *pair) {
  auto *ours = dynamic_cast<PairAce *>(pair);
  return ours && ours->why_stock().empty();
}

bool has_chosen_engine(LAMMPS_NS::Pair *pair) {
  const auto *ours = dynamic_cast<PairAce *>(pair);
  return ours && ours->has_chosen_engine();
}

bool has_faster_version(LAMMPS_NS::Pair *pair, const std::string &name) {
  return !is_ace_style(pair) &&
         std::any_of(pair_styles().begin(), pair_styles().end(),
                     [&](const PairStyle &style) { return style.name == name + "/ace"; });
}

std::string PairAce::why_stock() {
  if (const char *style = find_compute(lmp, {"/tally"}))
    return text("compute %s listens to each pair", style);
  if (respa_of(lmp).splits_pair)
    return "run_style respa splits it by distance";
  if (atom->molecular == LAMMPS_NS::Atom::TEMPLATE)
    return "atom_style template hides its special bonds";
  for (int n = 0; n < modify->nfix; n++) // every BPM bond style has a fix with such an ID
    if (matches(modify->fix[n]->id, {"^BPM_"}))
      return "a BPM bond style edits LAMMPS's neighbour lists";
  if (neighbor->includegroup)
    return "neigh_modify include leaves atoms out";
  if (comm->mode != 0)
    return "comm_modify mode multi leaves ghosts out";
  if (matches(force->pair_style, {"^hybrid/molecular"}))
    return "hybrid/molecular sorts its pairs";
  if (force->kspace && pppmflag && !(force->qqr2e / force->dielectric > 0))
    return "the dielectric constant is not positive";
  if (std::string reason = why_set_up_costs_more(lmp, pppmflag); must_gain && !reason.empty())
    return reason;
  const auto *scale = allocated ? ace_plugin::extract<double *>(stock.get(), "scale") : nullptr;
  bool is_scaled = scale && (find_fix(lmp, {"^adapt"}) || find_compute(lmp, {"^fep"}));
  for (int i = 1; i <= atom->ntypes && scale; i++)
    for (int j = i; j <= atom->ntypes; j++)
      is_scaled |= setflag[i][j] && scale[i][j] != 1;
  return is_scaled ? "its scale may not be one" : "";
}

double shared_cutoff(LAMMPS_NS::Pair *pair) {
  return static_cast<PairAce *>(pair)->shared_cutoff();
}

// The coefficients are not mixed yet, so this reads only the pairs of equal types.
double PairAce::shared_cutoff() {
  if (!allocated || tip4pflag)
    return 0;
  const auto diagonal = [&](int type) {
    return static_cast<size_t>(type) * static_cast<size_t>(atom->ntypes + 2);
  };
  std::vector<bool> is_set(diagonal(atom->ntypes) + 1);
  for (int type = 1; type <= atom->ntypes; type++)
    is_set[diagonal(type)] = setflag[type][type];
  const Terms terms = read_terms(lmp, stock.get(), form, is_set);
  double surplus = 0, cutoff = 0;
  for (int i = 0; i < atom->nlocal; i++) {
    const ace_type_pair &own = terms.pair[diagonal(atom->type[i])];
    const bool has_term = own.cutoff > 0 && (own.c[0] != 0 || own.c[2] != 0);
    surplus +=
        (has_term && atom->q[i] != 0) - ace_share_for_one_pass * (has_term || atom->q[i] != 0);
    cutoff = has_term ? std::fmax(cutoff, own.cutoff) : cutoff;
  }
  return sum_over_ranks(lmp, surplus) > 0 ? max_over_ranks(lmp, cutoff) : 0;
}

void PairAce::find_served_types() {
  const auto types = static_cast<size_t>(atom->ntypes) + 1;
  served.assign(types * types, false);
  is_charged = std::make_unique<bool[]>(types);
  for (const SubStyle &style : sub_styles_of(lmp))
    for (size_t i = 1; i < types && style.pair == this; i++)
      for (size_t j = 1; j < types; j++)
        if (style.serves(static_cast<int>(i), static_cast<int>(j)))
          served[i * types + j] = is_charged[i] = true;
  std::vector<bool> apart(pppmflag && force->pair != this ? served.size() : 0);
  for (size_t place = 0; place < apart.size(); place++)
    apart[place] = !served[place] && is_charged[place / types] && is_charged[place % types];
  topology.init(std::move(apart));
}

// Returns why the terms need the stock code, or nothing. Speed is no reason beside a Coulomb term,
// since a stock sub-style would then need a list out to the Coulomb cutoff.
std::string PairAce::examine_terms() {
  find_served_types();
  const std::vector<double> cutoff = mix_terms(lmp, stock.get(), served);
  if (must_gain && update->whichflag && !force->pair->pppmflag && !force->pair->ewaldflag)
    if (std::string reason = why_steps_cost_more(lmp, cutoff); !reason.empty())
      return reason;
  const Terms terms = read_terms(lmp, stock.get(), form, served);
  const std::string difference =
      find_difference(lmp, stock.get(), options_for(terms), cutoff, accuracy_now());
  const bool differs = max_over_ranks(lmp, !difference.empty()) > 0;
  return differs && difference.empty() ? "its kernels differ from it on some ranks" : difference;
}

void PairAce::init_style() {
  unthread_charmm_dihedrals(lmp, notes);
  needs_double = takes_differences(lmp);
  init_stock();
  std::string reason = why_stock();
  if (reason.empty())
    reason = examine_terms();
  is_fast = reason.empty();
  auto *solver = solver_for(*this, *force);
  if (!is_fast && solver && solver->give_up_fit()) { // the stock tables hold the old g
    take_over_list(false);
    init_stock();
  }
  take_over_list(!is_fast);
  if (is_fast)
    tip4p.init(stock.get());
  else
    notes.note(text("pair style %s/ace runs the stock code, since %s", name, reason.c_str()));
}

// Also after fix adapt and compute fep have changed a coefficient.
double PairAce::init_one(int i, int j) {
  is_configured = false;
  return PairWrapper::init_one(i, j);
}

int PairAce::precision_now() const {
  if (const auto *solver = dynamic_cast<const KSpaceAce *>(force->kspace))
    return solver->precision_now();
  return tolerates_float(lmp) && !needs_double ? ACE_AUTO : ACE_DOUBLE;
}

double PairAce::accuracy_now() const {
  const LAMMPS_NS::KSpace *kspace = force->kspace;
  if (const auto *solver = dynamic_cast<const KSpaceAce *>(kspace))
    return solver->accuracy_in_force();
  const double asked = !kspace ? 0
                       : kspace->accuracy_absolute >= 0
                           ? kspace->accuracy_absolute
                           : kspace->accuracy_relative * unit_force(lmp);
  return asked > 0 ? asked : accuracy_without_kspace * unit_force(lmp);
}

ace_pairs_options PairAce::options_for(const Terms &terms) const {
  const LAMMPS_NS::KSpace *kspace = force->kspace;
  const auto *solver = dynamic_cast<const KSpaceAce *>(kspace);
  ace_pairs_options options{};
  options.accuracy = share_of_accuracy * accuracy_now();
  options.precision = precision_now();
  options.threads = comm->nthreads;
  options.skin = neighbor->skin;
  options.van_der_waals = {form.kernel, atom->ntypes + 1, terms.pair.data(), terms.switch_from,
                           offset_flag && !form.is_switched};
  if (pppmflag && kspace) {
    options.prefactor = force->qqrd2e;
    options.g = kspace->g_ewald;
    options.special_cutoff = *ace_plugin::extract<double>(stock.get(), "cut_coul");
    options.cutoff = solver ? solver->short_range_cutoff() : options.special_cutoff;
    options.charged_type = is_charged.get();
  }
  return options;
}

void PairAce::configure() {
  const Terms terms = read_terms(lmp, stock.get(), form, served);
  const auto *solver = solver_for(*this, *force);
  configured = options_for(terms);
  configured.is_fitted = solver && solver->has_fitted_split();
  require(ace_pairs_configure(pairs.get(), &configured));
  configured.van_der_waals.pair = nullptr;
  is_configured = true;
  notes.note(text("pair style %s/ace runs on its own near lists, with %s kernels", name,
                  info().instruction_set));
}

void PairAce::compute(int eflag, int vflag) {
  ev_init(eflag, vflag);
  if (eflag_atom || vflag_atom)
    refuse_threaded_charmm_dihedrals(lmp);
  if (!is_fast)
    return compute_stock(eflag, vflag);
  auto *solver = solver_for(*this, *force);
  if (solver)
    solver->review_split();
  if (!is_configured || configured.precision != precision_now() ||
      (solver &&
       (configured.g != solver->g_ewald || configured.cutoff != solver->short_range_cutoff() ||
        configured.is_fitted != solver->has_fitted_split())))
    configure();

  const int count = atom->nlocal + atom->nghost;
  const auto sites = static_cast<size_t>(tip4p.is_in_use() ? count : 0);
  const ace_pairs_atoms atoms{static_cast<size_t>(atom->nlocal),
                              static_cast<size_t>(count),
                              count ? atom->x[0] : nullptr,
                              tip4p.is_in_use() ? tip4p.place(count) : nullptr,
                              pppmflag ? atom->q : nullptr,
                              atom->type,
                              topology.update(this)};
  site_force.assign(3 * sites, 0);
  site_energy.assign(eflag_atom ? sites : 0, 0);
  site_virial.assign(vflag_atom ? 6 * sites : 0, 0);
  ace_pairs_results results{};
  results.flags = (eflag_global ? ACE_ENERGY : 0) | (vflag_global || vflag_fdotr ? ACE_VIRIAL : 0);
  results.atoms = {count ? atom->f[0] : nullptr, eflag_atom ? eatom : nullptr,
                   vflag_atom && count ? vatom[0] : nullptr};
  results.sites = {site_force.data(), eflag_atom ? site_energy.data() : nullptr,
                   vflag_atom ? site_virial.data() : nullptr};
  require(ace_pairs_evaluate(pairs.get(), &atoms, &results));
  if (configured.precision != ACE_DOUBLE && results.precision == ACE_DOUBLE)
    notes.note(text(
        "pair style %s/ace takes double precision wherever float would miss the accuracy", name));

  if (sites)
    tip4p.spread(site_force.data(), 3, results.atoms.force);
  if (sites && eflag_atom)
    tip4p.spread(site_energy.data(), 1, results.atoms.energy);
  if (sites && vflag_atom)
    tip4p.spread(site_virial.data(), 6, results.atoms.virial);
  if (eflag_global) {
    eng_vdwl = results.van_der_waals;
    eng_coul = results.coulomb;
  }
  if (vflag_global || vflag_fdotr)
    std::copy_n(results.virial, 6, virial);
  vflag_fdotr = 0;
}

ace_info PairAce::info() const {
  ace_info info{};
  info.size = sizeof info;
  ace_pairs_describe(pairs.get(), &info);
  return info;
}

void PairAce::require(ace_status status, const Place &caller) const {
  if (status != ACE_OK)
    fail_alone(lmp, ace_pairs_message(pairs.get()), caller);
}

double PairAce::memory_usage() {
  const size_t sites = site_force.capacity() + site_energy.capacity() + site_virial.capacity();
  return PairWrapper::memory_usage() + static_cast<double>(info().bytes + topology.bytes() +
                                                           tip4p.bytes() + sizeof(double) * sites);
}

} // namespace ace_plugin
