#include "compare/measurement.h"

#include "audit.h"
#include "compare/trial.h"
#include "factories.h"

#include <algorithm>
#include <cctype>

namespace ace_plugin {

namespace {

// A run's set-up uses the same code as its steps, and comes before any fix has moved an atom.
class FixMeasurement : public LAMMPS_NS::Fix {
public:
  using Fix::Fix;

  int setmask() override {
    return LAMMPS_NS::FixConst::PRE_REVERSE | LAMMPS_NS::FixConst::END_OF_STEP;
  }
  void setup_pre_reverse(int eflag, int vflag) override;
  void setup(int vflag) override;
  void end_of_step() override;
  void post_run() override;

private:
  void note(const char *name, double value) { facts += text("%s %.17g\n", name, value); }
  void note(const char *name, const std::string &value) { facts += name + (" " + value) + "\n"; }
  void note_totals();
  void note_input();

  const double wanted_seconds = std::strtod(asked_for("SECONDS").c_str(), nullptr);
  std::vector<std::array<double, 4>> forces;
  double positions = 0; // a sum by which ace-compare sees that its runs have the same
  std::string facts;
  int steps = 0, next_look = 1;
  double start = 0;
};

// Here the forces are those of the force field, without a thermostat's or a constraint's. rRESPA
// calls this once for each level.
void FixMeasurement::setup_pre_reverse(int /*eflag*/, int /*vflag*/) {
  double *f = atom->nlocal + atom->nghost ? atom->f[0] : nullptr;
  const std::vector<double> before(f, f + 3 * static_cast<size_t>(atom->nlocal + atom->nghost));
  if (force->newton)
    comm->reverse_comm();
  forces.resize(static_cast<size_t>(atom->nlocal));
  positions = 0;
  for (size_t i = 0; i < forces.size(); i++) {
    forces[i][0] = static_cast<double>(atom->tag[i]);
    for (size_t a = 0; a < 3; a++)
      forces[i][1 + a] += atom->f[i][a];
    positions += distance(atom->x[i], domain->boxlo);
  }
  std::copy(before.begin(), before.end(), f);
}

void FixMeasurement::setup(int /*vflag*/) {
  write_result(lmp, text("forces.%d", comm->me), forces.data(), forces.size() * sizeof forces[0]);
  note_totals();
  note_input();
}

// The parts that can differ between solvers: neither the kinetic terms nor the tail corrections.
void FixMeasurement::note_totals() {
  const auto trace = [](const auto *style) {
    return style ? style->virial[0] + style->virial[1] + style->virial[2] : 0;
  };
  const auto energy_of = [](const auto *style) { return style ? style->energy : 0; };
  const double energy = (force->pair ? force->pair->eng_vdwl + force->pair->eng_coul : 0) +
                        energy_of(force->bond) + energy_of(force->angle) +
                        energy_of(force->dihedral) + energy_of(force->improper);
  const double virials = trace(force->pair) + trace(force->bond) + trace(force->angle) +
                         trace(force->dihedral) + trace(force->improper);
  const double volume = domain->xprd * domain->yprd * (domain->dimension == 3 ? domain->zprd : 1);
  note("energy", sum_over_ranks(lmp, energy) + force->kspace->energy);
  note("pressure", (sum_over_ranks(lmp, virials) + trace(force->kspace)) * force->nktv2p /
                       (domain->dimension * volume));
  note("positions", sum_over_ranks(lmp, positions));
}

void FixMeasurement::note_input() {
  const LAMMPS_NS::KSpace &solver = *force->kspace;
  double charge = 0;
  for (int i = 0; i < atom->nlocal && atom->q_flag; i++)
    charge += atom->q[i];
  note("units", update->unit_style);
  note("solver", force->kspace_style);
  note("unit_force", unit_force(lmp));
  note("accuracy", solver.accuracy_absolute > 0 ? solver.accuracy_absolute / unit_force(lmp)
                                                : solver.accuracy_relative);
  note("g", solver.g_ewald);
  note("g_dispersion", solver.dispersionflag ? solver.g_ewald_6 : 0);
  const bool has_charged_pairs = atom->q_flag && force->pair;
  note("why_g_matters", has_charged_pairs ? why_total_depends_on_g(lmp) : "");
  note("close_pair_error", has_charged_pairs ? stock_error_of_close_pairs(lmp, solver.g_ewald) : 0);
  note("has_pair_style", force->pair != nullptr);
  note("is_periodic", domain->dimension == 3 && !domain->nonperiodic);
  note("charge", sum_over_ranks(lmp, charge) / force->qelectron);
  std::string styles;
  bool moves = false;
  for (const Fix *fix : fixes_of(lmp)) {
    moves |= fix->time_integrate != 0;
    if (!std::isupper(static_cast<unsigned char>(fix->style[0])))
      styles += fix->style + std::string(" ");
  }
  note("fixes", styles);
  note("moves_atoms", moves);
}

// The first step is not timed. Slow steps get up to four times the seconds, to reach a count that
// includes a neighbour build. Reading the clock is collective, so it is done ever more rarely.
void FixMeasurement::end_of_step() {
  const int least_steps = 20, most_overtime = 4;
  if (update->ntimestep == update->firststep + 1) {
    start = seconds_now();
    if (wanted_seconds == 0)
      lammps_force_timeout(lmp);
  } else if (++steps == next_look) {
    next_look += 1 + steps / 16;
    if (seconds_since(lmp, start) >= (steps < least_steps ? most_overtime : 1) * wanted_seconds)
      lammps_force_timeout(lmp);
  }
}

void FixMeasurement::post_run() {
  note("steps", steps);
  note("seconds", steps ? seconds_since(lmp, start) : 0);
  if (comm->me == 0)
    write_result(lmp, "facts", facts.data(), facts.size());
}

} // namespace

void measure_next_run(LAMMPS *lmp) {
  add_internal_fix<FixMeasurement>(lmp, "ACE_MEASUREMENT");
}

} // namespace ace_plugin
