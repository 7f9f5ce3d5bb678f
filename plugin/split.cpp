#include "split.h"

#include "audit.h"
#include "commands.h"
#include "electrode/interface.h"
#include "pair/form.h"
#include "ranges.h"
#include "stock_solver.h"

namespace ace_plugin {

void Split::choose(ace_options &options, double gewald, double q2, bool accuracy_first) {
  const bool has_electrodes = find_electrodes(lmp) != nullptr;
  g_is_given = gewald != 0;
  cause = why_total_depends_on_g(lmp);
  changes_total = !cause.empty();
  cause = changes_total ? cause : why_split_is_seen(lmp);
  const bool asks_stock = !g_is_given && !cause.empty() && (changes_total || !stock_falls_short);
  stock_g = asks_stock ? g_of_stock(lmp, rival, kspace, options.cutoff, q2) : 0;
  options.g = g_is_given ? gewald : stock_g;
  if (!has_stock_short_range(lmp)) {
    options.shorten_cutoff = cause.empty() && !g_is_given && !is_verlet_split(lmp);
    options.fitted_split = options.shorten_cutoff && !has_electrodes; // their fix knows only erfc
    if (g_is_given)
      notes.note("the Coulomb cutoff stays as given, since gewald is set");
    for (const SubStyle &style : sub_styles_of(lmp))
      if (style.has_short_range())
        options.shared_cutoff = std::fmax(options.shared_cutoff, shared_cutoff(style.pair));
  }
  // The pair style fixes g for the run. So allow for charges that are yet to come, and assume that
  // they are dense and divalent. Electrodes stay far below half a charge an atom, and one plan
  // serves all that they do below that.
  const bool are_unknown = may_change_charges(lmp) || (q2 == 0 && !has_electrodes);
  if (are_unknown || has_electrodes) {
    options.expected_charge = (are_unknown ? 2 : 0.5) * lmp->force->qelectron;
    options.expected_density = densest_to_expect(lmp);
    options.plan_for_expected = has_electrodes;
  }
  set_up_plan(options);
  if (accuracy_first && has_stock_g() && !changes_total && !is_verlet_split(lmp) &&
      misses_accuracy()) {
    stock_falls_short = true;
    options.g = stock_g = 0;
    set_up_plan(options);
  }
}

// Under verlet/split the first partition has the pair style, and the second must take its g.
void Split::set_up_plan(ace_options &options) {
  const LAMMPS_NS::Universe &universe = *lmp->universe;
  if (is_second_partition(lmp))
    MPI_Bcast(&options.g, 1, MPI_DOUBLE, universe.root_proc[0], universe.uworld);
  plan.configure(options);
  update();
  if (is_verlet_split(lmp) && !is_second_partition(lmp))
    MPI_Bcast(&kspace.g_ewald, 1, MPI_DOUBLE, universe.root_proc[0], universe.uworld);
}

void Split::update() {
  plan.prepare(sites.gather_for_plan());
  kspace.g_ewald = plan.info().g;
  near_cutoff = plan.info().cutoff;
  has_fit = plan.info().is_fitted;
}

void Split::give_up_fit(ace_options &options) {
  options.fitted_split = options.shorten_cutoff = 0;
  set_up_plan(options);
}

void Split::explain(const ace_options &options) {
  if (near_cutoff < options.cutoff)
    log_line(lmp, text("  the Coulomb cutoff is shortened from %g, for speed; ecoul and elong "
                       "change, but not their sum",
                       options.cutoff));
  else if (has_fit)
    log_line(lmp, "  the split is fitted, for speed; ecoul and elong change, but not their sum");
  if (cause.empty() || g_is_given)
    return;
  const std::string whose =
      text(has_stock_g()                         ? "%s's"
           : stock_falls_short && !changes_total ? "not %s's, which would miss the accuracy"
                                                 : "not %s's, which cannot run this system",
           rival);
  if (changes_total)
    notes.warn(text("%s. So the result depends on g, which is %s; kspace_modify gewald pins it",
                    cause.c_str(), whose.c_str()));
  else
    notes.note(text("%s. So the Coulomb cutoff stays as given, and g is %s", cause.c_str(),
                    whose.c_str()));
}

// g may follow the density if no result depends on it, and all short ranges are /ace styles.
void Split::start_run(const ace_options &options) {
  may_change = options.shorten_cutoff && options.g == 0 && !find_electrodes(lmp);
  for (const SubStyle &style : sub_styles_of(lmp))
    may_change &= !style.has_short_range() || follows_split(style.pair);
  next_review = lmp->update->ntimestep + REVIEW_EVERY;
}

void Split::freeze(ace_options &options) {
  options.g = kspace.g_ewald;
  options.cutoff = near_cutoff;
  options.fitted_split = has_fit;
  may_change = false;
}

void Split::review() {
  if (!may_change || lmp->update->ntimestep < next_review || !takes_time_steps(lmp))
    return;
  next_review = lmp->update->ntimestep + REVIEW_EVERY;
  update();
}

void Split::watch_accuracy() {
  if (misses_accuracy() && may_change)
    next_review = std::min(next_review, lmp->update->ntimestep + 1);
  else if (misses_accuracy())
    notes.warn(
        text("with the pair style's cutoff and g = %.4g, the error is %.3g, not the %.3g "
             "asked for; %s",
             kspace.g_ewald, relative_error(lmp, plan.info().cutoff_error),
             relative_error(lmp, plan.info().accuracy),
             g_is_given ? "raise gewald or leave it out"
             : has_stock_g()
                 ? text("%s has that error too, so ask for a tighter accuracy", rival).c_str()
                 : "g is frozen until the next run, so split the run, or use "
                   "a pair style with no Coulomb term"),
        "cutoff");
}

} // namespace ace_plugin
