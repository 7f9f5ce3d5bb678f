#include "stock_solver.h"

#include "factories.h"

#include <algorithm>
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
    for (int KSpace::*setting : {&KSpace::order,
                                 &KSpace::differentiation_flag,
                                 &KSpace::slabflag,
                                 &KSpace::nx_pppm,
                                 &KSpace::ny_pppm,
                                 &KSpace::nz_pppm,
                                 &KSpace::compute_flag,
                                 &KSpace::collective_flag,
                                 &Settings::gridflag,
                                 &Settings::minorder,
                                 &Settings::overlap_allowed,
                                 &Settings::gewaldflag,
                                 &Settings::kewaldflag,
                                 &Settings::kx_ewald,
                                 &Settings::ky_ewald,
                                 &Settings::kz_ewald,
                                 &KSpace::order_6,
                                 &KSpace::nx_pppm_6,
                                 &KSpace::ny_pppm_6,
                                 &KSpace::nz_pppm_6,
                                 &KSpace::mixflag,
                                 &KSpace::auto_disp_flag,
                                 &Settings::gridflag_6,
                                 &Settings::gewaldflag_6})
      to.*setting = from.*setting;
    for (double KSpace::*setting :
         {&KSpace::g_ewald, &KSpace::slab_volfactor, &KSpace::accuracy_relative,
          &KSpace::accuracy_absolute, &KSpace::g_ewald_6, &KSpace::accuracy_real_6,
          &KSpace::accuracy_kspace_6, &KSpace::splittol})
      to.*setting = from.*setting;
    if_it_compiles(&to, [&](auto *k) -> decltype(void(k->wireflag)) {
      const auto *given = static_cast<const std::remove_pointer_t<decltype(k)> *>(&from);
      k->wireflag = given->wireflag;
      k->wire_volfactor = given->wire_volfactor;
      k->conp_one_step = given->conp_one_step;
    });
  }
  // Ewald's g does not depend on its waves, and their arrays can be large.
  static void take_few_waves(KSpace &solver) {
    for (int KSpace::*setting :
         {&Settings::kewaldflag, &Settings::kx_ewald, &Settings::ky_ewald, &Settings::kz_ewald})
      solver.*setting = 1;
  }
};

std::unique_ptr<KSpace> make_stock(LAMMPS *lmp, const std::string &name,
                                   std::vector<std::string> arguments, const KSpace &solver) {
  int suffix = 0;
  std::unique_ptr<KSpace> stock(lmp->force->new_kspace(name, 0, suffix));
  std::vector<char *> words(arguments.size());
  std::transform(arguments.begin(), arguments.end(), words.begin(),
                 [](std::string &word) { return word.data(); });
  stock->settings(static_cast<int>(words.size()), words.data());
  Settings::copy(solver, *stock);
  return stock;
}

// The stock styles refuse any other cell, and a LAMMPS without exceptions would then exit.
bool has_cell_for_stock(LAMMPS *lmp, const std::string &name, const KSpace &solver) {
  const LAMMPS_NS::Domain &domain = *lmp->domain;
  const bool is_slab = domain.xperiodic && domain.yperiodic && domain.boundary[2][0] == 1 &&
                       domain.boundary[2][1] == 1;
  if (name.find("electrode") != std::string::npos ? domain.triclinic : solver.slabflag > 2)
    return false;
  return domain.dimension == 3 && (solver.slabflag ? is_slab : !domain.nonperiodic) &&
         (lammps_config_has_exceptions() || !domain.triclinic ||
          !(solver.slabflag || solver.differentiation_flag || name == "pppm/stagger"));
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

double g_of_stock(LAMMPS *lmp, const char *stock_name, const KSpace &solver, double cutoff,
                  double q2) {
  const std::string name = solver.tip4pflag ? "pppm/tip4p" : stock_name;
  const bool is_ewald = matches(name.c_str(), {"^ewald"});
  const LAMMPS_NS::Pair &pair = *lmp->force->pair;
  if (!ACE_FACTORIES(lmp->force, kspace).find(name) ||
      !(is_ewald ? pair.ewaldflag : pair.pppmflag) || pair.dispersionflag || q2 == 0 ||
      !has_cell_for_stock(lmp, name, solver) ||
      (!is_ewald &&
       (solver.order < 2 || solver.order > 7 || !has_room_for_mesh(lmp, solver, cutoff, q2))))
    return 0;
  const Swapped screen(lmp->screen, nullptr),
      logfile(lmp->logfile, nullptr); // its report would mislead
  try {
    const std::unique_ptr<KSpace> stock =
        make_stock(lmp, name, {text("%.17g", solver.accuracy_relative)}, solver);
    Settings::take_few_waves(*stock);
    stock->warn_nonneutral = 2;
    stock->init();
    return std::isfinite(stock->g_ewald) && stock->g_ewald > 0 ? stock->g_ewald : 0;
  } catch (const std::exception &) {
    return 0;
  }
}

void copy_kspace_settings(const KSpace &from, KSpace &to) {
  Settings::copy(from, to);
}

// The style keeps its name with /ace, which tells the report before a run that all has been said.
void hand_over_to_stock(LAMMPS *lmp, const char *name, std::vector<std::string> arguments,
                        const KSpace &solver) {
  lmp->force->kspace = make_stock(lmp, name, std::move(arguments), solver).release();
}

} // namespace ace_plugin
