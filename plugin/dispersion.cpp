#include "dispersion.h"

#include "audit.h"
#include "commands.h"
#include "pair/source.h"
#include "ranges.h"
#include "report.h"
#include "settings.h"
#include "split.h"

namespace ace_plugin {

namespace {

// Dispersion's shares beside charges. Force errors add as squares, and the solver and the pair
// style leave this much. The errors of the energy and the pressure add as they are.
const double share_of_force = 0.25, share_of_energy = 0.3;

} // namespace

void Dispersion::read() {
  table = read_c6(lmp);
  may_change = false;
  cause.clear();
  if (!is_in_use())
    return;
  if (is_verlet_split(lmp))
    fail(lmp, "run_style verlet/split hides the atom types from the sum of dispersion");
  const std::vector<std::pair<int, int>> types = attracting_types(lmp, table);
  std::vector<bool> attracts(table.atoms.size());
  for (const auto &[i, j] : types)
    attracts[static_cast<size_t>(i)] = attracts[static_cast<size_t>(j)] = true;
  sources = 0;
  for (size_t type = 0; type < attracts.size(); type++)
    sources += attracts[type] ? table.atoms[type] : 0;
  changes_total = excludes_sources(
      lmp, types, [&](int i) -> bool { return attracts[static_cast<size_t>(lmp->atom->type[i])]; });
  cause = changes_total ? "neigh_modify exclude removes only the short range of dispersion"
                        : why_split_is_seen(lmp);
}

ace_atoms Dispersion::atoms() const {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  ace_atoms atoms{};
  atoms.size = sizeof atoms;
  atoms.count = static_cast<size_t>(atom.nlocal);
  atoms.position = atom.nlocal ? atom.x[0] : nullptr;
  atoms.types = atom.ntypes + 1;
  atoms.type = atom.type;
  atoms.c6 = table.c6.data();
  return atoms;
}

void Dispersion::set_up(const ace_options &given, double gewald, ace_options *of_charges) {
  const double real = kspace.accuracy_real_6, mesh = kspace.accuracy_kspace_6; // or negative
  options = ace_options{};
  options.size = sizeof options;
  options.dispersion = 1;
  options.backend = given.backend;
  options.precision = given.precision;
  options.order = given.order;
  options.levels = given.levels;
  options.cutoff = table.cutoff;
  options.g = gewald;
  options.accuracy = mesh > 0 ? mesh : kspace.accuracy * (of_charges ? share_of_force : 1);
  options.cutoff_accuracy = std::fmax(real, 0);
  // As for charges: the energy per atom within 2 accuracy * angstrom, and PV within 1% of that.
  options.energy_accuracy = 2 * lmp->force->angstrom *
                            std::fmax(mesh, kspace.accuracy * (of_charges ? share_of_energy : 1));
  options.virial_share = 0.01;
  if (of_charges)
    of_charges->virial_share *= 1 - share_of_energy;
  if (may_change_charges(lmp) || sources == 0) { // such fixes add atoms, or change their types
    for (const double c6 : table.c6)
      options.expected_charge = std::fmax(options.expected_charge, std::sqrt(std::fabs(c6)));
    options.expected_density = densest_to_expect(lmp);
  }
  plan.configure(options);
  prepare();
}

void Dispersion::prepare() {
  plan.prepare(atoms());
  kspace.g_ewald_6 = plan.info().g;
}

void Dispersion::report() {
  const ace_info info = plan.info();
  log_line(lmp, text("  dispersion in %d channel(s), %s backend", static_cast<int>(info.channels),
                     backend_names.at(static_cast<size_t>(options.backend))));
  log_parameters(lmp, info);
  log_line(lmp, text("  measured relative force error = %.3g, of %.3g for dispersion",
                     info.error / unit_force(lmp), options.accuracy / unit_force(lmp)));
  log_line(lmp, "  " + describe_bias(lmp, info, sources));
  if (options.g == 0 && changes_total)
    notes.warn(cause + ". So the result depends on its g; kspace_modify gewald/disp pins it");
  else if (options.g == 0 && !cause.empty())
    notes.note(cause + ". Dispersion's g is not pppm/disp's; kspace_modify gewald/disp pins it");
  else if (options.g == 0)
    log_line(lmp, "  evdwl and elong depend on this G vector, but not their sum");
  const double most_leaves = 30; // an atom; the grid then takes longer than the pairs
  if (info.levels == 1 && static_cast<double>(info.leaves[0] * info.leaves[1] * info.leaves[2]) >
                              most_leaves * std::fmax(1000, static_cast<double>(lmp->atom->natoms)))
    notes.note(
        "dispersion needs a fine grid here; a longer cutoff or a looser accuracy would be faster");
  const bool is_ewald = matches(lmp->force->kspace_style, {"^ewald"});
  if (kspace.mixflag != 2 || is_ewald) // as after kspace_modify mix/disp none
    if (const std::string unmixed =
            find_unmixed_c6(lmp, table, table.is_arithmetic && (!kspace.mixflag || is_ewald));
        !unmixed.empty())
      notes.note(unmixed + ". The true C6 is summed, so the result differs from stock's");
}

// g may follow the density if no result depends on it, and all short ranges are /ace styles.
void Dispersion::start_run() {
  bool are_ours = true;
  for (const SubStyle &style : sub_styles_of(lmp))
    are_ours &= !has_long_dispersion(style.pair, style.name) || follows_split(style.pair);
  may_change = are_ours && options.g == 0 && cause.empty();
  const std::string fault = "some pairs have a longer cutoff than the pair style's table of "
                            "dispersion, so its stock code gives wrong forces";
  if (table.outruns_table && are_ours)
    notes.note(fault + "; the /ace style has no table");
  else if (table.outruns_table)
    notes.warn(fault + "; use pair_modify table/disp 0" + or_use_suffix(lmp));
  next_review = lmp->update->ntimestep + REVIEW_EVERY;
}

void Dispersion::set_precision(int precision) {
  options.precision = precision;
  options.g = kspace.g_ewald_6;
  may_change = false;
  plan.configure(options);
}

void Dispersion::review() {
  if (!may_change || lmp->update->ntimestep < next_review || !takes_time_steps(lmp))
    return;
  next_review = lmp->update->ntimestep + REVIEW_EVERY;
  prepare();
}

// One measurement of the pressure's error has noise of up to its aim.
bool Dispersion::misses_accuracy() const {
  const ace_info info = plan.info();
  return info.cutoff_error > info.accuracy ||
         std::fabs(info.virial_error) > 3 * info.virial_accuracy;
}

void Dispersion::watch_accuracy() {
  if (!misses_accuracy() || may_change)
    return;
  const ace_info info = plan.info();
  notes.warn(
      text("with the pair style's cutoff and g = %.4g, dispersion has the force error %.3g, of "
           "%.3g asked for, and a %s; %s",
           info.g, info.error / unit_force(lmp), info.accuracy / unit_force(lmp),
           describe_bias(lmp, info, sources).c_str(),
           options.g > 0 ? "raise gewald/disp or leave it out"
                         : "g is frozen until the next run, so split the run"),
      "dispersion's cutoff");
}

void Dispersion::verify() {
  const ace_cell cell = cell_of(lmp);
  const ace_atoms all = atoms();
  double measured = 0;
  plan.require(ace_verify(plan.get(), &cell, &all, &measured));
  const ace_info info = plan.info();
  log_line(lmp, text("ace/periodic: step %.0f, measured relative force error of dispersion = %.3g",
                     static_cast<double>(lmp->update->ntimestep), measured / unit_force(lmp)));
  log_line(lmp, "  " + describe_bias(lmp, info, sources));
  if (info.sampled)
    log_line(lmp, text("  and %.3g on %d atoms against backend ewald",
                       info.sample_error / unit_force(lmp), static_cast<int>(info.sampled)));
  if (measured > info.accuracy)
    warn(lmp, text("the measured error of dispersion, %.3g, exceeds the %.3g that it may have",
                   measured / unit_force(lmp), info.accuracy / unit_force(lmp)));
}

} // namespace ace_plugin
