#include "report.h"

#include "settings.h"

#include <algorithm>

namespace ace_plugin {

namespace {

const char *convention(const ace_options &options, int periodic) {
  static const char *const coulomb[] = {"in open space", "with the potential -(2Q/L) ln(rho/L)",
                                        "with the potential -2 pi Q |z|/A",
                                        "with a uniform neutralising background"};
  if (options.kappa > 0)
    return options.background ? coulomb[3] : "as a plain lattice sum";
  return coulomb[periodic];
}

// Collective
std::string describe_bias_of_charges(LAMMPS *lmp, const ace_info &info) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const auto neutral = static_cast<double>(std::count(atom.q, atom.q + atom.nlocal, 0.0));
  return describe_bias(lmp, info, lmp->force->qqrd2e * sum_over_ranks(lmp, atom.nlocal - neutral));
}

} // namespace

std::string describe_bias(LAMMPS *lmp, const ace_info &info, double factor) {
  const LAMMPS_NS::Domain &domain = *lmp->domain;
  // The library has a third of the trace, and a pressure in two dimensions takes half of it.
  const double volume = domain.xprd * domain.yprd * (domain.dimension == 3 ? domain.zprd : 2.0 / 3);
  const double unit = factor * lmp->force->nktv2p / volume;
  return text("measured pressure error = %.2g; the aim for its mean is %.2g",
              info.virial_error * unit, info.virial_accuracy * unit);
}

void log_parameters(LAMMPS *lmp, const ace_info &info) {
  if (info.cutoff > 0)
    log_line(lmp, text("  G vector (1/distance) = %.8g, cutoff = %.6g%s", info.g, info.cutoff,
                       info.is_fitted ? ", with a fitted split" : ""));
  if (info.levels > 0)
    log_line(lmp, text("  tree = %.0f x %.0f x %.0f leaves, levels = %d, order = %d",
                       static_cast<double>(info.leaves[0]), static_cast<double>(info.leaves[1]),
                       static_cast<double>(info.leaves[2]), info.levels, info.order));
  if (const double raised = sum_over_ranks(lmp, static_cast<double>(info.raised)); raised > 0)
    log_line(lmp, text("  %.0f charges have few neighbours, and enter on coarser levels", raised));
  log_line(lmp, info.is_direct
                    ? "  using a direct sum over waves, for so small a cell and so short a run"
                    : text("  using %s kernels in %s precision, %d thread(s)", info.instruction_set,
                           info.precision == ACE_MIXED ? "mixed" : "double", lmp->comm->nthreads));
}

// Only the log needs it, so it is zero wherever whole mode would refuse the system.
double Report::measure_rms_force(bool is_split, ace_atoms atoms) {
  const ace_cell cell = cell_of(lmp);
  Specials specials(lmp);
  if (is_split && !specials.try_init().empty())
    return 0;
  if (is_split)
    specials.add_to(atoms);
  double rms = 0;
  if (ace_rms_force(plan.get(), &cell, &atoms, &rms) != ACE_OK)
    plan.prepare(atoms);
  return rms;
}

void Report::plan_for(const ace_options &options, const ace_atoms &atoms) {
  const ace_cell cell = cell_of(lmp);
  const int periodic = cell.periodic[0] + cell.periodic[1] + cell.periodic[2];
  const bool is_split = options.cutoff > 0;
  const bool is_running = lmp->update->whichflag != 0 && !plan.info().has_bounds;
  if (is_running && plan.info().plans != plan_of_rms_force) {
    rms_force = measure_rms_force(is_split, atoms);
    plan_of_rms_force = plan.info().plans;
  }
  const ace_info info = plan.info();
  const double relative = relative_error(lmp, 1);
  log_line(lmp, "ACE/periodic initialization ...");
  log_line(lmp, text("  %s mode, %s, %d periodic axes, %s backend", is_split ? "split" : "whole",
                     options.kappa > 0 ? text("Yukawa with kappa = %g", options.kappa).c_str()
                                       : "Coulomb",
                     periodic, backend_names.at(static_cast<size_t>(options.backend))));
  log_parameters(lmp, info);
  log_line(lmp, text("  %s relative force error = %.3g, of %.3g asked for",
                     info.has_bounds ? "bound on the" : "measured", info.error * relative,
                     options.accuracy * relative));
  if (is_running && rms_force > 0)
    log_line(lmp, text("  that is %.2g of the RMS electrostatic force", info.error / rms_force));
  if (!info.has_bounds)
    log_line(lmp, "  " + describe_bias_of_charges(lmp, info));
  if (info.accuracy < options.accuracy)
    log_line(lmp,
             text("  the charges are weak or %.3g apart, so the error is held to %.3g: %g of the "
                  "force between neighbours",
                  info.spacing, info.accuracy * relative, options.relative_accuracy));
  if (std::fabs(info.net_charge) > 1e-5 * lmp->force->qelectron)
    log_line(lmp,
             text("  net charge Q = %.8g, %s", info.net_charge, convention(options, periodic)));
}

void Report::verify(const ace_atoms &atoms) {
  const ace_cell cell = cell_of(lmp);
  const double relative = relative_error(lmp, 1), asked = plan.info().accuracy;
  double measured = 0;
  plan.require(ace_verify(plan.get(), &cell, &atoms, &measured));
  log_line(lmp, text("ace/periodic: step %.0f, measured relative force error = %.3g",
                     static_cast<double>(lmp->update->ntimestep), measured * relative));
  const ace_info info = plan.info();
  log_line(lmp, "  " + describe_bias_of_charges(lmp, info));
  if (info.sampled)
    log_line(lmp, text("  and %.3g on %d charges against backend ewald",
                       info.sample_error * relative, static_cast<int>(info.sampled)));
  const double beyond_chance = 4; // for so few charges, even where the error is very uneven
  if (info.sample_error > beyond_chance * std::fmax(measured, asked))
    warn(lmp, text("the error against backend ewald, %.3g, is far above the measured one; compare "
                   "all forces with that backend, and report this",
                   info.sample_error * relative));
  if (measured > asked)
    warn(lmp, text("the measured error %.3g exceeds the %.3g asked for", measured * relative,
                   asked * relative));
}

void cite(LAMMPS *lmp, int backend) {
  const std::string heading =
      backend == ACE_TAYLOR
          ? "kspace_style ace/periodic, backend taylor, is the method of arXiv:1107.3069"
          : "kspace_style ace/periodic derives its default backend from arXiv:1107.3069";
  if (lmp->citeme && backend != ACE_EWALD)
    lmp->citeme->add(heading +
                     "\n\n"
                     "@Article{BaczewskiShanker11,\n"
                     " author = {A. D. Baczewski and B. Shanker},\n"
                     " title = {An {O(N)} Method for Rapidly Computing Periodic Potentials Using\n"
                     "    Accelerated {C}artesian Expansions},\n"
                     " journal = {arXiv:1107.3069},\n"
                     " year = {2011}\n"
                     "}\n\n");
}

} // namespace ace_plugin
