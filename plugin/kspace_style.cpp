#include "kspace_style.h"

#include "audit.h"
#include "commands.h"
#include "mode.h"
#include "pair/form.h"
#include "ranges.h"
#include "report.h"
#include "stock_g.h"

#include <cmath>
#include <cstring>
#include <utility>

namespace ace_plugin {

namespace {

enum { REVIEW_EVERY = 100, AUDIT_EVERY = 1000 }; // steps, and evaluations

bool has_stock_short_range(LAMMPS *lmp) {
  bool found = false;
  for (const SubStyle &style : sub_styles_of(lmp))
    found |= style.has_short_range() && !runs_fast(style.pair);
  return found;
}

} // namespace

KSpaceAce::KSpaceAce(LAMMPS *lammps, StandsFor stock_style)
    : KSpace(lammps), plan(lammps), sites(lammps), notes(lammps), stands_for(stock_style) {
  group_group_enable = 1;
  pppmflag = 1; // kspace_modify asks before the mode is known
  scale = 1;
  g_ewald = 0;
}

void KSpaceAce::settings(int count, char **word) {
  std::vector<char *> words(word, word + count);
  if (stands_for == StandsFor::PPPM_CG && count > 1 && LAMMPS_NS::utils::is_double(word[1]))
    words.erase(words.begin() + 1);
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

void KSpaceAce::check_input() {
  if (!atom->q_flag)
    fail(lmp, "the atoms have no charge attribute; use an atom style such as charge or full");
  if (!(force->dielectric > 0 && std::isfinite(force->dielectric)))
    fail(lmp, text("the dielectric constant is %g; it must be positive", force->dielectric));
  for (const SubStyle &style : sub_styles_of(lmp))
    if (stands_for == StandsFor::ITSELF && matches(style.name, {"/dielectric"}))
      fail(lmp, text("pair style %s gives each atom a permittivity of its own, which this solver "
                     "lacks; use kspace_style pppm/dielectric",
                     style.name));
  if (slabflag == 2)
    fail(lmp, "kspace_modify slab nozforce is not supported; remove it, and use fix setforce to "
              "hold atoms along z");
  if (slabflag && domain->zperiodic && domain->dimension == 3)
    fail(lmp, "kspace_modify slab contradicts a periodic z; use boundary p p f for a slab");
  if (given.options.kappa > 0 && given.options.background &&
      (domain->nonperiodic || domain->dimension == 2))
    fail(lmp, "background yes needs three periodic axes");
}

// Converts from LAMMPS's units, in which a force is qqrd2e * charge^2/length^2.
void KSpaceAce::choose_options() {
  two_charge();
  accuracy = accuracy_absolute >= 0 ? accuracy_absolute : accuracy_relative * two_charge_force;
  needs_double = takes_differences(lmp);
  // A command such as write_data initialises too, and should not cost a plan.
  const int precision = update->whichflag || !options.size ? precision_now() : options.precision;
  options = given.options;
  options.precision = precision;
  options.accuracy = accuracy / qqrd2e;
  options.energy_length = force->angstrom;
  // PV per atom is to be within 0.02 accuracy * angstrom. An absolute accuracy bounds the energy by
  // the spacing alone, which in a liquid is up to 4 angstroms.
  options.virial_share = accuracy_absolute < 0 ? 0.01 : 0.0025;
  if (accuracy_absolute < 0) { // an angstrom is far too short a measure for a dilute system
    options.energy_accuracy = 2 * options.accuracy * force->angstrom;
    options.relative_accuracy = 100 * accuracy_relative;
  }
  options.cutoff = split_cutoff(lmp, notes, options.kappa > 0, gewaldflag);
}

// The Coulomb cutoff and g only decide the cost, unless a result depends on how the sum is split.
// They are then the user's and pppm's. Returns the cause, if there is one.
std::string KSpaceAce::choose_split(const std::string &cause_in_total) {
  const std::string cause = cause_in_total.empty() ? why_split_is_seen(lmp) : cause_in_total;
  const bool asks_pppm =
      !gewaldflag && !cause.empty() && !(pppm_falls_short && cause_in_total.empty());
  pppm_g = asks_pppm ? g_of_pppm(lmp, *this, options.cutoff, q2) : 0;
  options.g = gewaldflag ? g_ewald : pppm_g;
  if (!has_stock_short_range(lmp)) {
    options.shorten_cutoff = cause.empty() && !gewaldflag && !is_verlet_split(lmp);
    if (gewaldflag)
      notes.note("the Coulomb cutoff stays as given, since gewald is set");
    for (const SubStyle &style : sub_styles_of(lmp))
      if (style.has_short_range())
        options.shared_cutoff = std::fmax(options.shared_cutoff, shared_cutoff(style.pair));
  }
  // The pair style freezes g for the run, so allow for charges to come: dense, and divalent if
  // nothing is known of them.
  if (qsqsum == 0 || may_change_charges(lmp)) {
    const bool reduced = std::strcmp(update->unit_style, "lj") == 0;
    options.expected_charge = 2 * force->qelectron;
    options.expected_density = reduced ? 1 : 0.1 / std::pow(force->angstrom, 3);
  }
  return gewaldflag ? "" : cause;
}

void KSpaceAce::init_split() {
  const std::string cause_in_total = why_total_depends_on_g(lmp);
  const std::string cause = choose_split(cause_in_total);
  settle_g();
  // Under its own name this style puts the accuracy first, as long as the total is the same.
  if (stands_for == StandsFor::ITSELF && has_g_of_pppm() && cause_in_total.empty() &&
      !is_verlet_split(lmp) && misses_accuracy()) {
    pppm_falls_short = true;
    options.g = pppm_g = 0;
    settle_g();
  }
  report(sites.gather(false));
  if (near_cutoff < options.cutoff)
    log_line(lmp, text("  the Coulomb cutoff is shortened from %g, for speed; ecoul and elong "
                       "change, but not their sum",
                       options.cutoff));
  const char *whose = has_g_of_pppm() ? "pppm's"
                      : pppm_falls_short && cause_in_total.empty()
                          ? "not pppm's, which would miss the accuracy"
                          : "not pppm's, which cannot run this system";
  if (!cause.empty() && !cause_in_total.empty())
    notes.warn(text("%s. So the result depends on g, which is %s; kspace_modify gewald pins it",
                    cause.c_str(), whose));
  else if (!cause.empty())
    notes.note(text("%s. So the Coulomb cutoff stays as given, and g is %s", cause.c_str(), whose));
  audit_pair_style();
}

// Float is for time steps. All else may be one side of a small difference, as in a line search.
int KSpaceAce::precision_now() const {
  if (given.options.precision != ACE_AUTO)
    return given.options.precision;
  return takes_time_steps(lmp) && !needs_double ? ACE_AUTO : ACE_DOUBLE;
}

ace_options KSpaceAce::whole_options() const {
  ace_options whole = options;
  whole.precision = precision_now();
  whole.cutoff = whole.g = whole.expected_charge = whole.expected_density = 0;
  whole.shared_cutoff = whole.virial_share = whole.shorten_cutoff = 0;
  return whole;
}

void KSpaceAce::init() {
  check_input();
  scale = 1;
  qqrd2e = force->qqrd2e;
  warn_nocharge = 0;
  if (given.options.kappa > 0)
    warn_nonneutral = 2; // a net charge is no mistake in a screened plasma
  qsum_qsq();
  choose_options();
  check_commands(lmp, notes, is_split());
  sites.init(!is_split());
  pppmflag = is_split() && force->pair->pppmflag;
  ewaldflag = is_split() && !pppmflag;
  tip4pflag = sites.is_tip4p();
  prepared = false;
  last_verified = last_evaluated = -1;
  split_may_change = false;
  evaluations = 0;
  if (is_split()) {
    pair_check();
    init_split();
  } else {
    // Whole mode prepares when forces are first asked for, so that commands such as delete_atoms
    // can run on overlapping atoms. Only compute group/group reads this g, and it cancels there.
    plan.configure(options);
    g_ewald = gewaldflag ? g_ewald : 0.1 / force->angstrom;
  }
  note_leftover_settings();
  for (const SubStyle &style : sub_styles_of(lmp))
    if (takes_time_steps(lmp) && !is_suffix_on(lmp) && has_faster_version(style.pair, style.name))
      notes.note(text("lmp -sf ace would speed up pair style %s too", style.name));
}

// Under verlet/split the first partition has the pair style, and the second must take its g.
void KSpaceAce::settle_g() {
  const bool follows = is_verlet_split(lmp) && universe->iworld > 0;
  if (follows)
    MPI_Bcast(&options.g, 1, MPI_DOUBLE, universe->root_proc[0], universe->uworld);
  plan.configure(options);
  prepare(sites.gather(false));
  g_ewald = plan.info().g;
  near_cutoff = plan.info().cutoff;
  if (is_verlet_split(lmp) && !follows)
    MPI_Bcast(&g_ewald, 1, MPI_DOUBLE, universe->root_proc[0], universe->uworld);
}

// With /ace pair styles alone, and nothing that sees the split, g may follow the density. Monte
// Carlo compares energies within a step, so that happens only before a step's first sum.
void KSpaceAce::review_split() {
  if (!split_may_change || update->ntimestep < next_review || update->ntimestep == last_evaluated ||
      !takes_time_steps(lmp))
    return;
  next_review = update->ntimestep + REVIEW_EVERY;
  prepare(sites.gather(false));
  g_ewald = plan.info().g;
  near_cutoff = plan.info().cutoff;
}

// For the same reason a step's later sums keep the plan of its first, unless the charges have grown
// so much that the plan would miss the accuracy.
bool KSpaceAce::holds_plan() {
  const double most_growth = 1.5;
  const bool holds = update->ntimestep == last_evaluated && takes_time_steps(lmp) &&
                     !update->setupflag && qsqsum <= most_growth * q2_at_first;
  last_evaluated = update->ntimestep;
  q2_at_first = holds ? q2_at_first : qsqsum;
  return holds;
}

void KSpaceAce::prepare(const ace_atoms &atoms) {
  const ace_cell cell = cell_of(lmp);
  plan.require(ace_prepare(plan.get(), &cell, &atoms));
  prepared = true;
}

void KSpaceAce::report(const ace_atoms &atoms) {
  const ace_cell cell = cell_of(lmp);
  if (update->whichflag && plan.info().plans != plan_of_rms_force) {
    rms_force = measure_rms_force(cell, atoms);
    plan_of_rms_force = plan.info().plans;
  }
  report_plan(lmp, options, cell, plan.info(), qqrd2e / two_charge_force,
              update->whichflag ? rms_force : 0);
}

// Only the log needs it, so it is zero wherever whole mode would refuse the system.
double KSpaceAce::measure_rms_force(const ace_cell &cell, ace_atoms atoms) {
  Specials specials(lmp);
  if (is_split() && !specials.try_init().empty())
    return 0;
  if (is_split())
    specials.add_to(atoms);
  double rms = 0;
  if (ace_rms_force(plan.get(), &cell, &atoms, &rms) != ACE_OK)
    plan.require(ace_prepare(plan.get(), &cell, &atoms));
  return rms;
}

void KSpaceAce::note_leftover_settings() {
  std::string names;
  const bool tunes_g = has_g_of_pppm(); // as the mesh does in pppm
  const std::pair<bool, const char *> settings[] = {{gridflag && !tunes_g, " mesh"},
                                                    {order != 5 && !tunes_g, " order"},
                                                    {minorder != 2, " minorder"},
                                                    {!overlap_allowed, " overlap"},
                                                    {kewaldflag, " kmax/ewald"},
                                                    {differentiation_flag && !tunes_g, " diff"},
                                                    {slabflag && !tunes_g, " slab"},
                                                    {gewaldflag && !is_split(), " gewald"},
                                                    {std::exchange(fftbench, 0), " fftbench"}};
  for (const auto &[is_set, name] : settings)
    names += is_set ? name : "";
  if (!names.empty())
    notes.note("ace/periodic has no use for, and ignores, kspace_modify" + names);
}

void KSpaceAce::audit_pair_style() {
  if (!has_stock_short_range(lmp))
    return;
  const double rating = estimate_table_accuracy(1, HUGE_VAL);
  const double atoms = std::fmax(1, static_cast<double>(atom->natoms));
  const double liquid = 4; // spacings are under this many angstroms in what the model was fitted on
  const double length = std::fmax(force->angstrom, plan.info().spacing / liquid);
  const double error_of_pair = pair_style_error(rating, qsqsum / atoms, length);
  if (error_of_pair > 0.5 * plan.info().accuracy)
    notes.warn(text("the pair style's %s limits the accuracy to about %.1g; use %s%s",
                    rating > 0 ? "Coulomb table" : "polynomial for erfc",
                    error_of_pair * qqrd2e / two_charge_force,
                    rating > 0 ? "a larger pair_modify table" : "a pair style with no Coulomb term",
                    or_use_suffix(lmp)),
               "table");
}

void KSpaceAce::audit_close_pairs() {
  const double stock_g = is_split() ? g_ewald * near_cutoff / options.cutoff : 0;
  const ClosePairErrors errors = close_pair_errors(lmp, stock_g);
  for (const SubStyle &style : sub_styles_of(lmp)) {
    const double error_of_pairs = matches(style.name, {"/cs"}) ? errors.core_shell : errors.plain;
    if (!style.has_short_range() || error_of_pairs <= 0.5 * plan.info().accuracy)
      continue;
    // Beyond one, a figure only tells that a shell is on its core but for rounding.
    const double relative = error_of_pairs * qqrd2e / two_charge_force;
    if (!has_chosen_engine(style.pair))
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

void KSpaceAce::compute(int eflag, int vflag) {
  ev_init(eflag, vflag);
  const ace_cell cell = cell_of(lmp);
  const ace_atoms atoms = sites.gather();
  if (options.precision != precision_now()) { // as after run ... pre no
    options.precision = precision_now();
    options.g = is_split() ? g_ewald : 0;
    options.cutoff = is_split() ? near_cutoff : 0;
    split_may_change = false;
    plan.configure(options);
    prepared = false;
  }
  if (!prepared) {
    prepare(atoms);
    report(atoms);
  }
  if (evaluations == 0) {
    split_may_change = options.shorten_cutoff && options.g == 0;
    for (const SubStyle &style : sub_styles_of(lmp))
      split_may_change &= !style.has_short_range() || has_chosen_engine(style.pair);
    next_review = update->ntimestep + REVIEW_EVERY;
  }
  fftbench = 0; // or LAMMPS would wait for ever to time an FFT
  if (evaluations++ % AUDIT_EVERY == 0 && !(is_verlet_split(lmp) && universe->iworld > 0))
    audit_close_pairs();
  if (scale == 0)
    return;

  bool wants_forces = true; // since July 2026, Monte Carlo says when it does not
  if_it_compiles(this,
                 [&](auto *k) -> decltype(void(k->eflag_only)) { wants_forces = !k->eflag_only; });
  const bool in_place = !wants_forces || (!sites.is_tip4p() && domain->dimension == 3);
  double *f = atom->nlocal && wants_forces ? atom->f[0] : nullptr;
  site_force.resize(in_place ? 0 : 3 * atoms.count);
  // One more, so that a rank without atoms asks for the same results as the others.
  site_potential.resize(eflag_atom ? atoms.count + 1 : 0);
  site_virial.resize(vflag_atom ? 6 * atoms.count + 1 : 0);
  ace_results results = no_results();
  results.flags = (eflag_global ? ACE_ENERGY : 0) | (vflag_global ? ACE_VIRIAL : 0) |
                  (in_place ? ACE_ADD_FORCES : 0) | (holds_plan() ? ACE_PROBE : 0);
  results.prefactor = qqrd2e * scale;
  results.force = in_place ? f : site_force.data();
  results.potential = eflag_atom ? site_potential.data() : nullptr;
  results.atom_virial = vflag_atom ? site_virial.data() : nullptr;
  plan.require(ace_evaluate(plan.get(), &cell, &atoms, &results));

  if (eflag_global)
    energy = results.energy;
  if (vflag_global)
    std::memcpy(virial, results.virial, sizeof virial);
  for (size_t i = 0; i < atoms.count && !in_place && domain->dimension == 2; i++)
    site_force[3 * i + 2] = 0;
  for (size_t i = 0; i < atoms.count && eflag_atom; i++)
    site_potential[i] *= atoms.charge[i] / 2;
  if (!in_place)
    sites.spread(site_force.data(), 3, f);
  if (eflag_atom)
    sites.spread(site_potential.data(), 1, eatom);
  if (vflag_atom && atoms.count)
    sites.spread(site_virial.data(), 6, vatom[0]);
  watch_accuracy(cell, atoms);
}

void KSpaceAce::watch_accuracy(const ace_cell &cell, const ace_atoms &atoms) {
  const double relative = qqrd2e / two_charge_force, asked = plan.info().accuracy;
  const LAMMPS_NS::bigint step = update->ntimestep;
  if (given.verify_every && step % given.verify_every == 0 && step != last_verified) {
    double measured = 0;
    plan.require(ace_verify(plan.get(), &cell, &atoms, &measured));
    last_verified = step;
    log_line(lmp, text("ace/periodic: step %.0f, measured relative force error = %.3g",
                       static_cast<double>(step), measured * relative));
    const ace_info info = plan.info();
    log_line(lmp, "  " + describe_bias(lmp, info));
    if (info.sampled)
      log_line(lmp, text("  and %.3g on %d charges against backend ewald",
                         info.sample_error * relative, static_cast<int>(info.sampled)));
    const double beyond_chance = 4; // for so few, even where the error is very uneven
    if (info.sample_error > beyond_chance * std::fmax(measured, asked))
      warn(lmp,
           text("the error against backend ewald, %.3g, is far above the measured one; compare "
                "all forces with that backend, and report this",
                info.sample_error * relative));
    if (measured > asked)
      warn(lmp, text("the measured error %.3g exceeds the %.3g asked for", measured * relative,
                     asked * relative));
  }
  if (misses_accuracy() && split_may_change)
    next_review = std::min(next_review, step + 1);
  else if (misses_accuracy() && is_split())
    notes.warn(text("with the pair style's cutoff and g = %.4g, the error is %.3g, not the %.3g "
                    "asked for; %s",
                    g_ewald, plan.info().cutoff_error * relative, asked * relative,
                    gewaldflag        ? "raise gewald or leave it out"
                    : has_g_of_pppm() ? "pppm has that error too, so ask for a tighter accuracy"
                                      : "g is frozen until the next run, so split the run, or use "
                                        "a pair style with no Coulomb term"),
               "cutoff");
}

// The compute subtracts Ewald's self and background terms from what it gets, whatever the mode and
// the cell. The library's sum is complete, so they are added here.
void KSpaceAce::compute_group_group(int first, int second, int only_shared) {
  const ace_cell cell = cell_of(lmp);
  ace_atoms atoms = sites.gather();
  const auto charge_in = [&](size_t i, int group) {
    const int mask = atom->mask[i];
    const bool is_shared = (mask & first) && (mask & second);
    return (only_shared ? is_shared : mask & group) ? atom->q[i] : 0;
  };
  std::vector<double> source(atoms.count), potential(atoms.count + 1), field(3 * atoms.count + 1);
  for (size_t i = 0; i < atoms.count; i++)
    source[i] = charge_in(i, second);
  atoms.charge = source.data();
  ace_results results = no_results();
  results.flags = ACE_PROBE;
  results.potential = potential.data();
  results.field = field.data();
  plan.require(ace_evaluate(plan.get(), &cell, &atoms, &results));

  enum { ENERGY = 3, SHARED_Q2, FIRST_Q, SECOND_Q, SUMS };
  double mine[SUMS] = {}, sum[SUMS] = {};
  for (size_t i = 0; i < atoms.count; i++) {
    const double q = charge_in(i, first);
    for (size_t a = 0; a < 3; a++)
      mine[a] += q * field[3 * i + a];
    mine[ENERGY] += q * potential[i] / 2;
    mine[SHARED_Q2] += q * source[i];
    mine[FIRST_Q] += q;
    mine[SECOND_Q] += source[i];
  }
  MPI_Allreduce(mine, sum, SUMS, MPI_DOUBLE, MPI_SUM, world);
  const double volume = domain->xprd * domain->yprd * domain->zprd * slab_volfactor;
  e2group = qqrd2e * (scale * sum[ENERGY] + g_ewald * sum[SHARED_Q2] / std::sqrt(M_PI) +
                      M_PI * sum[FIRST_Q] * sum[SECOND_Q] / (2 * g_ewald * g_ewald * volume));
  for (int a = 0; a < 3; a++)
    f2group[a] = only_shared ? 0 : qqrd2e * scale * sum[a];
}

double KSpaceAce::memory_usage() {
  const size_t results = site_force.capacity() + site_potential.capacity() + site_virial.capacity();
  return static_cast<double>(plan.info().bytes + sites.bytes() + sizeof(double) * results);
}

} // namespace ace_plugin
