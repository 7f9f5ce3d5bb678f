#include "pair/pair_style.h"

#include "bonded/shake.h"
#include "commands.h"
#include "electrode/reach.h"
#include "kspace_style.h"
#include "mismatch.h"
#include "pair/dihedrals.h"
#include "pair/gain.h"
#include "pair/stock_lists.h"
#include "ranges.h"

#include <algorithm>
#include <cstring>

namespace ace_plugin {

namespace {

// Gives access to a protected setting.
struct CommSettings : LAMMPS_NS::Comm {
  static bool reduces_ghosts(const Comm &comm) {
    return comm.mode && comm.*&CommSettings::multi_reduce;
  }
};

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
  // `clear` may have restored the plugin's styles without calling its entry point.
  watch_for_shake(lmp);
  watch_for_electrodes(lmp);
  return new PairAce(lmp, stock_name, form);
}

PairAce::PairAce(LAMMPS *lammps, const char *stock_name, const Form &form)
    : PairWrapper(lammps, stock_name), source(lammps, stock.get(), stock_name, form), notes(lammps),
      engine(source, *this, notes), must_gain(is_suffix_on(lammps)) {
  comm_forward = 1;
}

bool is_ace_style(LAMMPS_NS::Pair *pair) {
  return dynamic_cast<PairAce *>(pair) != nullptr;
}

bool will_follow_split(LAMMPS_NS::Pair *pair) {
  auto *ours = dynamic_cast<PairAce *>(pair);
  return ours && ours->will_follow_split();
}

bool follows_split(LAMMPS_NS::Pair *pair) {
  const auto *ours = dynamic_cast<PairAce *>(pair);
  return ours && ours->follows_split();
}

bool has_faster_version(LAMMPS_NS::Pair *pair, const std::string &name) {
  return !is_ace_style(pair) &&
         std::any_of(pair_styles().begin(), pair_styles().end(),
                     [&](const PairStyle &style) { return style.name == name + "/ace"; });
}

double shared_cutoff(LAMMPS_NS::Pair *pair) {
  return static_cast<PairAce *>(pair)->shared_cutoff();
}

// Commands that look for the exact stock name then find the style, and files get that name. The
// styles that release 1.1.0 had keep /ace, since inputs may name them so.
void PairAce::take_plain_name() {
  const bool is_newer = source.is_tabulated() || source.is_soft || source.has_damping ||
                        source.is_long || matches(source.name, {"^lj/class2$"});
  has_plain_name = is_newer && must_gain && force->pair == this;
  if (has_plain_name)
    force->pair_style[std::strlen(source.name)] = '\0';
}

// LAMMPS keeps a style whose name is given again, also after `suffix off`.
void PairAce::settings(int count, char **word) {
  is_turned_off = has_plain_name && !is_suffix_on(lmp);
  PairWrapper::settings(count, word);
  take_plain_name();
}

void PairAce::read_restart(FILE *file) {
  PairWrapper::read_restart(file);
  take_plain_name();
}

bool PairAce::will_follow_split() {
  return source.has_short_range() && !source.may_leave_pairs() && why_stock().empty();
}

// The coefficients are not mixed yet, so this reads only the pairs of equal types.
double PairAce::shared_cutoff() {
  if (!allocated || tip4pflag)
    return 0;
  const auto diagonal = [&](int type) { return place_of_types(lmp, type, type); };
  std::vector<bool> is_set(diagonal(atom->ntypes) + 1);
  for (int type = 1; type <= atom->ntypes; type++)
    is_set[diagonal(type)] = setflag[type][type];
  const Terms terms = read_terms(source, is_set);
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

std::vector<bool> PairAce::served_types() const {
  std::vector<bool> served(place_of_types(lmp, atom->ntypes + 1, 0));
  for (const SubStyle &style : members_of_pair_style(lmp))
    if (style.pair == this)
      for_each_type_pair(lmp, [&](int i, int j, size_t place) {
        served[place] = served[place_of_types(lmp, j, i)] = style.serves(i, j);
      });
  return served;
}

std::string PairAce::why_stock() {
  if (is_turned_off)
    return "the suffix was off when it was defined";
  if (const char *style = find_compute(lmp, {"/tally"}))
    return text("compute %s listens to each pair", style);
  if (nextra && find_compute(lmp, {"^pair$"}))
    return "compute pair may read its own counts";
  if (atom->molecular == LAMMPS_NS::Atom::TEMPLATE)
    return "atom_style template hides its special bonds";
  for (const LAMMPS_NS::Fix *fix : fixes_of(lmp)) // every BPM bond style has a fix with such an ID
    if (matches(fix->id, {"^BPM_"}))
      return "a BPM bond style edits LAMMPS's neighbour lists";
  if (neighbor->includegroup)
    return "neigh_modify include leaves atoms out";
  if (CommSettings::reduces_ghosts(*comm))
    return "comm_modify reduce/multi leaves ghosts out";
  if (matches(force->pair_style, {"^hybrid/molecular"}))
    return "hybrid/molecular sorts its pairs";
  if (force->kspace && pppmflag && !(force->qqr2e / force->dielectric > 0))
    return "the dielectric constant is not positive";
  if (!must_gain)
    return "";
  const int tables = engine.tables_for_each_type_pair();
  const std::vector<bool> served = tables ? served_types() : std::vector<bool>();
  const auto type_pairs =
      static_cast<double>(std::count(served.begin(), served.end(), true) + atom->ntypes) / 2;
  return why_set_up_costs_more(lmp, tables * type_pairs);
}

// Speed is no reason beside a Coulomb term, since a stock sub-style may then need a list out to the
// Coulomb cutoff. Tables are checked only before a run, as other commands allow overlapping atoms.
std::string PairAce::start_engine() {
  if (std::string reason = engine.start(served_types()); !reason.empty())
    return reason;
  if (must_gain && update->whichflag && !force->pair->pppmflag && !force->pair->ewaldflag)
    if (std::string reason = why_steps_cost_more(lmp, source.cutoff, source.is_tabulated());
        !reason.empty())
      return reason;
  if (!update->whichflag && has_failed_check)
    return "it failed its check before the last run";
  std::string reason = engine.check();
  has_failed_check = !reason.empty();
  return reason;
}

// The sub-styles of a hybrid are set up in the order in which they are computed.
void PairAce::join_earlier_style() {
  if (!matches(force->pair_style, {"^hybrid$", "^hybrid/overlay$"}) || !update->whichflag ||
      matches(update->integrate_style, {"^respa"}))
    return;
  const std::vector<SubStyle> styles = sub_styles_of(lmp);
  const auto is_plain = [](const SubStyle &style) {
    return style.pair->compute_flag && !style.special_lj && !style.special_coul;
  };
  const auto own = std::find_if(styles.begin(), styles.end(),
                                [&](const SubStyle &style) { return style.pair == this; });
  if (own == styles.begin() || !is_plain(*own) || may_read_sub_styles(lmp))
    return;
  for (auto style = styles.begin(); style < own && summed_by == this; style++) {
    auto *earlier = dynamic_cast<PairAce *>(style->pair);
    if (earlier && earlier->summed_by == earlier && is_plain(*style) &&
        earlier->engine.take_over(engine, must_gain))
      summed_by = earlier;
  }
}

void PairAce::init_style() {
  unthread_charmm_dihedrals(lmp, notes);
  init_stock();
  if (force->kspace && !force->kspace->neighrequest_flag) { // pppm/disp only wants the mixed C6 yet
    summed_by = nullptr;
    return take_over_list(false);
  }
  std::string reason = why_stock();
  if (reason.empty())
    reason = start_engine();
  summed_by = reason.empty() ? this : nullptr;
  can_take_any_split =
      (source.has_short_range() || source.splits_dispersion()) && !source.may_leave_pairs();
  auto *solver = dynamic_cast<KSpaceAce *>(force->kspace);
  if (!summed_by && pppmflag && solver &&
      solver->give_up_fit()) { // the stock tables hold the old g
    take_over_list(false);
    init_stock();
  }
  take_over_list(!summed_by);
  if (!summed_by)
    return notes.note(
        text("pair style %s/ace runs the stock code, since %s", source.name, reason.c_str()));
  join_earlier_style();
  if (summed_by != this)
    notes.note(
        text("pair style %s/ace shares a pass with %s/ace", source.name, summed_by->source.name));
  speed_up_stock_lists(lmp);
}

// Also after fix adapt and compute fep have changed a coefficient.
double PairAce::init_one(int i, int j) {
  const double cutoff = PairWrapper::init_one(i, j);
  if (summed_by) {
    summed_by->engine.forget_coefficients();
    if (source.cutoff[place_of_types(lmp, i, j)] > 0)
      source.set_cutoff(i, j, cutoff);
  }
  return cutoff;
}

void PairAce::compute(int eflag, int vflag) {
  ev_init(eflag, vflag);
  if (eflag_atom || vflag_atom)
    refuse_threaded_charmm_dihedrals(lmp);
  if (!summed_by)
    return compute_stock(eflag, vflag);
  const bool wants_virial = std::exchange(vflag_fdotr, 0) || vflag_global;
  if (summed_by != this)
    return;
  const bool has_atoms = atom->nlocal + atom->nghost > 0;
  ace_pairs_results results{};
  results.flags = (eflag_global ? ACE_ENERGY : 0) | (wants_virial ? ACE_VIRIAL : 0);
  results.atoms = {has_atoms ? atom->f[0] : nullptr, eflag_atom && has_atoms ? eatom : nullptr,
                   vflag_atom && has_atoms ? vatom[0] : nullptr};
  engine.add_whole(results);
  if (eflag_global) {
    eng_vdwl = results.van_der_waals;
    eng_coul = results.coulomb;
  }
  if (wants_virial)
    std::copy_n(results.virial, 6, virial);
}

void PairAce::compute_inner() {
  summed_by ? engine.add_range(Range::INNER, 1) : stock->compute_inner();
}

void PairAce::compute_middle() {
  summed_by ? engine.add_range(Range::MIDDLE, 1) : stock->compute_middle();
}

// As in the stock styles, the outer range tallies the energy and the virial of the whole.
void PairAce::compute_outer(int eflag, int vflag) {
  if (!summed_by)
    return PairWrapper::compute_outer(eflag, vflag);
  compute(eflag, vflag);
  engine.add_range(Range::INNER, -1);
  engine.add_range(Range::MIDDLE, -1);
}

} // namespace ace_plugin
