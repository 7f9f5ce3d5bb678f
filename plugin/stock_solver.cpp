#include "stock_g.h"

#include <exception>
#include <memory>
#include <utility>

namespace ace_plugin {

namespace {

using LAMMPS_NS::KSpace;

// pppm allocates about 100 bytes for each point of its mesh, though its set-up touches few of them.
const double most_points_on_a_rank = 5e7, most_points_on_an_axis = 8000;

// Gives access to the protected settings of any kspace style.
struct Settings : KSpace {
  static bool has_own_mesh(const KSpace &solver) { return solver.*&Settings::gridflag; }
  static void copy(const KSpace &from, KSpace &to) {
    for (int KSpace::*setting :
         {&KSpace::order, &KSpace::differentiation_flag, &KSpace::slabflag, &KSpace::nx_pppm,
          &KSpace::ny_pppm, &KSpace::nz_pppm, &Settings::gridflag, &Settings::minorder,
          &Settings::overlap_allowed})
      to.*setting = from.*setting;
    to.slab_volfactor = from.slab_volfactor;
    to.accuracy_absolute = from.accuracy_absolute;
  }
};

// pppm refuses any other cell, and a LAMMPS without exceptions would then exit.
bool has_cell_for_pppm(LAMMPS *lmp, const KSpace &solver) {
  const LAMMPS_NS::Domain &domain = *lmp->domain;
  const bool is_slab = domain.xperiodic && domain.yperiodic && domain.boundary[2][0] == 1 &&
                       domain.boundary[2][1] == 1;
  return domain.dimension == 3 && (solver.slabflag ? is_slab : !domain.nonperiodic) &&
         (lammps_config_has_exceptions() || !domain.triclinic ||
          !(solver.slabflag || solver.differentiation_flag));
}

// Estimates pppm's mesh from the first term of Deserno and Holm's error, J. Chem. Phys. 109, 7694.
// That gives its points within a factor of 2.
bool has_room_for_mesh(LAMMPS *lmp, const KSpace &solver, double cutoff, double q2) {
  const LAMMPS_NS::Domain &domain = *lmp->domain;
  const double edge[3] = {domain.xprd, domain.yprd, domain.zprd * solver.slab_volfactor};
  const int given[3] = {solver.nx_pppm, solver.ny_pppm, solver.nz_pppm};
  const double g = 3.5 / cutoff, coefficient = 0.05 * std::pow(6, 2 - solver.order);
  const auto atoms = static_cast<double>(lmp->atom->natoms);
  double points = 1;
  for (size_t a = 0; a < 3; a++) {
    const double error_at_one =
        q2 * std::sqrt(g * edge[a] * coefficient / atoms) / edge[a] / edge[a];
    const double gh = std::fmin(1, std::pow(solver.accuracy / error_at_one, 1.0 / solver.order));
    const double along = Settings::has_own_mesh(solver) ? given[a] : edge[a] * g / gh;
    points *= along < most_points_on_an_axis ? along : HUGE_VAL;
  }
  return points < most_points_on_a_rank * lmp->comm->nprocs;
}

} // namespace

double g_of_pppm(LAMMPS *lmp, const KSpace &solver, double cutoff, double q2) {
  const char *name = solver.tip4pflag ? "pppm/tip4p" : "pppm";
  if (!lmp->force->kspace_map->count(name) || !lmp->force->pair->pppmflag || q2 == 0 ||
      solver.order < 2 || solver.order > 7 || !has_cell_for_pppm(lmp, solver) ||
      !has_room_for_mesh(lmp, solver, cutoff, q2))
    return 0;
  FILE *const screen = std::exchange(lmp->screen, nullptr); // its report would mislead
  FILE *const logfile = std::exchange(lmp->logfile, nullptr);
  double g = 0;
  try {
    int suffix = 0;
    const std::unique_ptr<KSpace> pppm(lmp->force->new_kspace(name, 0, suffix));
    std::string accuracy = text("%.17g", solver.accuracy_relative);
    char *word = accuracy.data();
    pppm->settings(1, &word);
    Settings::copy(solver, *pppm);
    pppm->warn_nonneutral = 2;
    pppm->init();
    g = pppm->g_ewald;
  } catch (const std::exception &) {
    g = 0;
  }
  lmp->screen = screen;
  lmp->logfile = logfile;
  return std::isfinite(g) && g > 0 ? g : 0;
}

} // namespace ace_plugin
