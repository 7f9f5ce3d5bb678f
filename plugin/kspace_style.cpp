#include "kspace_style.h"

#include "audit.h"
#include "commands.h"
#include "mode.h"
#include "pair/form.h"
#include "ranges.h"
#include "stock_solver.h"

#include <utility>

namespace ace_plugin {

KSpaceAce::KSpaceAce(LAMMPS *lammps, StandsFor stock_style)
    : KSpace(lammps), plan(lammps), sites(lammps), notes(lammps), report(lammps, plan),
      split(lammps, *this, stock_style.source_of_g, plan, sites, notes),
      dispersion(lammps, *this, notes), stands_for(stock_style) {
  pppmflag = 1; // kspace_modify asks before the mode is known
  scale = 1;
  g_ewald = g_ewald_6 = 0;
}

// Does the work. If that is refused and the style falls back, the stock one takes its place, and
// this object is gone.
template <typename Work> void KSpaceAce::or_hand_over(Work work) {
  try {
    const Swapped guard(catches_refusals, stands_for.falls_back);
    work();
  } catch (const Refusal &refusal) {
    log_line(lmp,
             text("ace/periodic: kspace style %s runs the stock code, since ours refuses this: %s",
                  stands_for.name, refusal.cause.c_str()));
    const std::unique_ptr<KSpaceAce> self(this);
    hand_over_to_stock(lmp, stands_for.name, arguments, *this);
  }
}

void KSpaceAce::settings(int count, char **word) {
  arguments.assign(word, word + count);
  or_hand_over([&] { read_settings(); });
}

void KSpaceAce::init() {
  LAMMPS_NS::KSpace *const &present = force->kspace, *const before = present;
  or_hand_over([&] { set_up(); });
  if (present != before)
    present->init();
}

// pppm/cg has a second number, below which it drops charges. This solver keeps them all.
void KSpaceAce::read_settings() {
  std::vector<char *> words;
  for (std::string &word : arguments)
    if (&word != arguments.data() + 1 || !stands_for.name || !matches(stands_for.name, {"/cg$"}) ||
        !LAMMPS_NS::utils::is_double(word))
      words.push_back(word.data());
  given = parse_settings(lmp, static_cast<int>(words.size()), words.data());
  accuracy_relative = given.accuracy;
  ace_options trial = given.options; // so that a bad value is refused on its own line
  trial.accuracy = given.accuracy;
  plan.configure(trial);
  cite(lmp, given.options.backend);
}

const KSpaceAce &KSpaceAce::of(LAMMPS *lmp, const char *user) {
  const auto *style = dynamic_cast<const KSpaceAce *>(lmp->force->kspace);
  if (!style)
    fail(lmp, text("%s needs kspace_style ace/periodic", user));
  return *style;
}

// Only time steps use float. Any other result may go into a small difference, as in a line search.
int KSpaceAce::precision_now() const {
  if (given.options.precision != ACE_AUTO)
    return given.options.precision;
  return tolerates_float(lmp) && !needs_double ? ACE_AUTO : ACE_DOUBLE;
}

ace_options KSpaceAce::whole_options() const {
  ace_options whole = options;
  whole.precision = precision_now();
  whole.cutoff = whole.g = whole.expected_charge = whole.expected_density = 0;
  whole.shared_cutoff = whole.virial_share = whole.shorten_cutoff = whole.fitted_split = 0;
  whole.plan_for_expected = 0;
  return whole;
}

void KSpaceAce::set_up() {
  check_system(lmp, *this, given, !stands_for.name);
  has_charges = sums_charges(lmp, notes, given.options.kappa > 0);
  if (has_charges && !atom->q_flag)
    fail(lmp, "the atoms have no charge attribute; use an atom style such as charge or full");
  dispersion.read();
  scale = 1;
  qqrd2e = force->qqrd2e;
  warn_nocharge = 0;
  if (given.options.kappa > 0)
    warn_nonneutral = 2; // a net charge is no mistake in a screened plasma
  if (has_charges)
    qsum_qsq();
  else
    qsum = qsqsum = q2 = 0;
  two_charge();
  accuracy = accuracy_absolute >= 0 ? accuracy_absolute : accuracy_relative * two_charge_force;
  needs_double = takes_differences(lmp);
  // A command such as write_data calls init too. It keeps the precision, and with that the plan.
  const int precision = update->whichflag || !options.size ? precision_now() : options.precision;
  options = options_of(lmp, *this, given);
  options.precision = precision;
  options.evaluations = update->whichflag || plan.info().is_direct ? options.evaluations : 0;
  options.cutoff = has_charges ? split_cutoff(lmp, notes, options.kappa > 0, gewaldflag) : 0;

  const bool is_whole = has_charges && !is_split();
  if ((has_electrodes = find_electrodes(lmp) != nullptr))
    check_electrodes();
  refuse_unknown_stock_g();
  check_commands(lmp, notes, !is_whole);
  sites.init(is_whole);
  pppmflag = !is_whole && force->pair->pppmflag;
  ewaldflag = !is_whole && !pppmflag;
  tip4pflag = sites.is_tip4p();
  dispersionflag = !is_whole && force->pair->dispersionflag;
  group_group_enable = has_charges && !dispersion.is_in_use();
  last_verified = last_evaluated = -1;
  exact_plan.reset();
  evaluations = 0;
  is_prepared = is_split();
  split.forget_run();
  if (!is_whole)
    pair_check();
  if (dispersion.is_in_use())
    dispersion.set_up(options, gewaldflag_6 ? g_ewald_6 : 0, has_charges ? &options : nullptr);
  set_up_charges();
  if (!has_charges)
    log_line(lmp, "ACE/periodic initialization ...");
  if (dispersion.is_in_use())
    dispersion.report();
  note_ignored_settings();
  for (const SubStyle &style : sub_styles_of(lmp))
    if (takes_time_steps(lmp) && !is_suffix_on(lmp) && has_faster_version(style.pair, style.name))
      notes.note(text("lmp -sf ace would speed up pair style %s too", style.name));
}

// The suffix must give the stock result even where that depends on g. The solvers for dispersion
// cannot be asked for theirs, since they set up the pair style to find it.
void KSpaceAce::refuse_unknown_stock_g() {
  if (!stands_for.falls_back || (stands_for.source_of_g && !dispersion.is_in_use()))
    return;
  std::string cause = gewaldflag_6 ? "" : dispersion.why_g_is_seen();
  if (cause.empty() && is_split() && !gewaldflag)
    cause = why_total_depends_on_g(lmp);
  if (cause.empty() && is_split() && !gewaldflag)
    cause = why_split_is_seen(lmp);
  if (!cause.empty())
    fail(lmp, cause + ", so the result depends on g; kspace_modify gewald and gewald/disp pin it");
}

void KSpaceAce::set_up_charges() {
  if (is_split()) {
    split.choose(options, gewaldflag ? g_ewald : 0, q2, !stands_for.name);
    report.plan_for(options, sites.gather_for_plan());
    split.explain(options);
    if (has_stock_short_range(lmp))
      audit_pair_style(lmp, notes, plan.info(), estimate_table_accuracy(1, HUGE_VAL), qsqsum);
  } else {
    // Whole mode prepares when forces are first asked for, so that commands such as delete_atoms
    // can run on overlapping atoms. Only compute group/group reads this g, and it cancels there.
    plan.configure(options);
    g_ewald = gewaldflag ? g_ewald : 0.1 / force->angstrom;
  }
}

bool KSpaceAce::give_up_fit() {
  if (!options.fitted_split)
    return false;
  const double g = g_ewald;
  const bool was_fitted = split.is_fitted();
  split.give_up_fit(options);
  if (was_fitted || g_ewald != g)
    report.plan_for(options, sites.gather_for_plan());
  return g_ewald != g;
}

// Monte Carlo compares energies within a step. So the later sums of a step keep the plan of its
// first, unless the charges have grown so much that this plan would miss the accuracy.
bool KSpaceAce::holds_plan() {
  const double most_growth = 1.5;
  const bool holds = update->ntimestep == last_evaluated && takes_time_steps(lmp) &&
                     !update->setupflag && qsqsum <= most_growth * q2_at_first;
  last_evaluated = update->ntimestep;
  q2_at_first = holds ? q2_at_first : qsqsum;
  return holds;
}

// It has the split of the other plan, which cannot change while there is a compute fep.
Plan &KSpaceAce::plan_for_perturbations() {
  if (!exact_plan) {
    ace_options exact = options;
    exact.precision = ACE_DOUBLE;
    exact.g = is_split() ? g_ewald : exact.g;
    exact_plan.emplace(lmp).configure(exact);
  }
  return *exact_plan;
}

void KSpaceAce::note_ignored_settings() {
  std::string names;
  const bool tunes_g = is_split() && split.has_stock_g(); // as the mesh does in pppm
  bool has_wire = false;
  if_it_compiles(this, [&](auto *k) -> decltype(void(k->wireflag)) { has_wire = k->wireflag; });
  const std::pair<bool, const char *> settings[] = {{gridflag && !tunes_g, " mesh"},
                                                    {order != 5 && !tunes_g, " order"},
                                                    {minorder != 2, " minorder"},
                                                    {!overlap_allowed, " overlap"},
                                                    {kewaldflag, " kmax/ewald"},
                                                    {differentiation_flag && !tunes_g, " diff"},
                                                    {slabflag && !tunes_g, " slab"},
                                                    {has_wire, " wire"},
                                                    {gewaldflag && !is_split(), " gewald"},
                                                    {gridflag_6, " mesh/disp"},
                                                    {order_6 != 5, " order/disp"},
                                                    {mixflag, " mix/disp"},
                                                    {auto_disp_flag, " disp/auto"},
                                                    {splittol != 1e-6, " splittol"},
                                                    {std::exchange(fftbench, 0), " fftbench"}};
  for (const auto &[is_set, name] : settings)
    names += is_set ? name : "";
  if (!names.empty())
    notes.note("ace/periodic has no use for, and ignores, kspace_modify" + names);
}

// As after run ... pre no
void KSpaceAce::follow_precision() {
  if (options.precision == precision_now())
    return;
  options.precision = precision_now();
  if (is_split())
    split.freeze(options);
  plan.configure(options);
  is_prepared = false;
  if (dispersion.is_in_use())
    dispersion.set_precision(options.precision);
}

void KSpaceAce::compute(int eflag, int vflag) {
  ev_init(eflag, vflag);
  follow_precision();
  fftbench = 0; // or LAMMPS would wait for ever to time an FFT
  const LAMMPS_NS::bigint step = update->ntimestep;
  const bool verifies = given.verify_every && step % given.verify_every == 0 &&
                        std::exchange(last_verified, step) != step;
  // compute fep subtracts two sums, so the second must keep the plan of the first.
  const bool is_perturbed = options.precision == ACE_AUTO && is_perturbing(lmp);
  const bool holds = is_perturbed ? std::exchange(last_perturbed, step) == step : holds_plan();
  if (has_charges)
    add_charges(is_perturbed, holds, verifies);
  if (dispersion.is_in_use()) {
    if (evaluations == 0)
      dispersion.start_run();
    add(dispersion.plan, dispersion.atoms(), 1, holds);
    if (verifies)
      dispersion.verify();
    dispersion.watch_accuracy();
  }
  evaluations++;
}

void KSpaceAce::prepare_once() {
  if (std::exchange(is_prepared, true))
    return;
  const ace_atoms atoms = has_electrodes ? sites.gather_for_plan() : sites.gather();
  plan.prepare(atoms);
  report.plan_for(options, atoms);
}

void KSpaceAce::add_charges(bool is_perturbed, bool holds, bool verifies) {
  enum { AUDIT_EVERY = 1000 }; // evaluations
  if (!update->whichflag &&
      options.evaluations > 0) { // as dynamical_matrix, which does not say how many
    options.evaluations = 0;
    plan.configure(options);
  }
  prepare_once();
  const ace_atoms atoms = sites.gather();
  if (evaluations == 0)
    split.start_run(options);
  if (evaluations % AUDIT_EVERY == 0 && !is_second_partition(lmp))
    audit_close_pairs(lmp, notes, plan.info(),
                      is_split() ? g_ewald * split.cutoff() / options.cutoff : 0);
  if (scale == 0)
    return;

  add(is_perturbed ? plan_for_perturbations() : plan, atoms, qqrd2e * scale, holds);
  if (verifies)
    report.verify(atoms);
  if (is_split())
    split.watch_accuracy();
}

// The atoms are the sites of the charges, or those of dispersion, which have none.
void KSpaceAce::add(Plan &chosen, const ace_atoms &atoms, double prefactor, bool holds) {
  bool wants_forces = true; // since July 2026, Monte Carlo says when it does not
  if_it_compiles(this,
                 [&](auto *k) -> decltype(void(k->eflag_only)) { wants_forces = !k->eflag_only; });
  const bool at_m_points = sites.is_tip4p() && !atoms.c6;
  const bool in_place = !wants_forces || (!at_m_points && domain->dimension == 3);
  double *f = atom->nlocal && wants_forces ? atom->f[0] : nullptr;
  site_force.resize(in_place ? 0 : 3 * atoms.count);
  // One more, so that a rank without atoms asks for the same results as the others.
  site_potential.resize(eflag_atom ? atoms.count + 1 : 0);
  site_virial.resize(vflag_atom ? 6 * atoms.count + 1 : 0);
  const ace_cell cell = cell_of(lmp);
  ace_results results = no_results();
  results.flags = (eflag_global ? ACE_ENERGY : 0) | (vflag_global ? ACE_VIRIAL : 0) |
                  (in_place ? ACE_ADD_FORCES : 0) | (holds ? ACE_PROBE : 0);
  results.prefactor = prefactor;
  results.force = in_place ? f : site_force.data();
  results.potential = eflag_atom ? site_potential.data() : nullptr;
  results.atom_virial = vflag_atom ? site_virial.data() : nullptr;
  if (has_electrodes && !atoms.c6) // their fix has just set these positions
    chosen.apply(atoms, atoms.charge, results);
  else
    chosen.require(ace_evaluate(chosen.get(), &cell, &atoms, &results));

  if (eflag_global)
    energy += results.energy;
  for (size_t c = 0; c < 6 && vflag_global; c++)
    virial[c] += results.virial[c];
  for (size_t i = 0; i < atoms.count && !in_place && domain->dimension == 2; i++)
    site_force[3 * i + 2] = 0;
  for (size_t i = 0; i < atoms.count && eflag_atom; i++)
    site_potential[i] *= (atoms.c6 ? 1 : atoms.charge[i]) / 2;
  if (!in_place)
    sites.spread(site_force.data(), 3, f, at_m_points);
  if (eflag_atom)
    sites.spread(site_potential.data(), 1, eatom, at_m_points);
  if (vflag_atom && atoms.count)
    sites.spread(site_virial.data(), 6, vatom[0], at_m_points);
}

double KSpaceAce::memory_usage() {
  const size_t results = site_force.capacity() + site_potential.capacity() + site_virial.capacity();
  return static_cast<double>(plan.info().bytes + dispersion.plan.info().bytes +
                             (exact_plan ? exact_plan->info().bytes : 0) + sites.bytes() +
                             sizeof(double) * results);
}

} // namespace ace_plugin
