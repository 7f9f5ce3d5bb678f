#include "bonded/shake.h"

#include "bonded/clusters.h"
#include "bonded/engine.h"
#include "commands.h"
#include "factories.h"

#include <algorithm>
#include <map>

namespace ace_plugin {

namespace {

using LAMMPS_NS::Fix;

const char *const style_of_fix = "ACE_SHAKE", *const stock_style = "ACE_STOCK_SHAKE";

// The last fix shake of each LAMMPS, if the suffix was on, and its first three arguments.
struct Shake {
  Fix *fix = nullptr;
  double tolerance = 0;
  int most_iterations = 0;
  LAMMPS_NS::bigint statistics_every = 0;
};
thread_local std::map<LAMMPS *, Shake> last_shake;

Fix *make_and_note(LAMMPS *lmp, int count, char **word) {
  Fix *fix = ACE_FACTORIES(lmp->modify, fix).find(stock_style)(lmp, count, word);
  last_shake[lmp] = {is_suffix_on(lmp) ? fix : nullptr, std::strtod(word[3], nullptr),
                     static_cast<int>(std::strtol(word[4], nullptr, 10)),
                     std::strtol(word[5], nullptr, 10)};
  return fix;
}

// The place of a fix among the present ones, or -1.
int place_of(LAMMPS *lmp, const Fix *fix) {
  const auto fixes = fixes_of(lmp);
  const auto *found = std::find(fixes.begin(), fixes.end(), fix);
  return found == fixes.end() ? -1 : static_cast<int>(found - fixes.begin());
}

std::string why_stock(LAMMPS *lmp) {
  const Fix *fix = last_shake[lmp].fix;
  if (place_of(lmp, fix) < 0 || !matches(fix->style, {"^shake$"}))
    return suffix_was_off;
  if (!has_arrays<LAMMPS_NS::Modify>)
    return "this LAMMPS calls its fixes in an unknown way";
  if (!matches(lmp->update->integrate_style, {"^verlet"}))
    return text("run_style %s calls it in its own way", lmp->update->integrate_style);
  if (find_fix(lmp, {"^ehex"}))
    return "fix ehex repeats its last step";
  return "";
}

// Gives access to the places of the fixes whose post_force LAMMPS calls.
template <typename Modify> struct Calls : Modify {
  static void replace([[maybe_unused]] Modify &modify, [[maybe_unused]] int place,
                      [[maybe_unused]] int other) {
    if constexpr (has_arrays<Modify>) {
      int *first = modify.*&Calls::list_post_force;
      std::replace(first, first + modify.*&Calls::n_post_force, place, other);
    }
  }
};

class FixShakeAce : public Fix {
public:
  FixShakeAce(LAMMPS *lammps, int count, char **word) : Fix(lammps, count, word) {
    comm_forward = 3;
  }

  int setmask() override { return LAMMPS_NS::FixConst::PRE_NEIGHBOR; }
  void init() override {
    shake = why_stock(lmp).empty() ? last_shake[lmp] : Shake{};
    if (shake.fix)
      clusters.read_lengths(*shake.fix);
  }
  // Each init gives LAMMPS new lists of calls, with the stock fix in them.
  void setup(int /*vflag*/) override {
    are_clusters_known = false;
    if (!shake.fix)
      return;
    Calls<LAMMPS_NS::Modify>::replace(*modify, place_of(lmp, shake.fix), place_of(lmp, this));
    notes.note(text("fix shake %s", how_it_runs(lmp)));
  }
  void pre_neighbor() override { are_clusters_known = false; }
  void post_force(int vflag) override;

  int pack_forward_comm(int count, int *atoms, double *buffer, int /*is_image*/,
                        int * /*periods*/) override {
    for (int n = 0; n < count; n++)
      std::copy_n(move[static_cast<size_t>(atoms[n])].begin(), 3, buffer + 3 * n);
    return 3 * count;
  }
  void unpack_forward_comm(int count, int first, double *buffer) override {
    for (int n = 0; n < count; n++)
      std::copy_n(buffer + 3 * n, 3,
                  move[static_cast<size_t>(first) + static_cast<size_t>(n)].begin());
  }
  double memory_usage() override {
    return static_cast<double>(clusters.bytes() + move.capacity() * sizeof move[0]);
  }

private:
  bool needs_stock(int vflag) const;
  void predict_moves(double kick);

  Notes notes{lmp};
  Shake shake;
  Clusters clusters{lmp};
  bool are_clusters_known = false;
  std::vector<std::array<double, 4>> move;
  Bonded library = make_bonded(lmp);
};

// The answer is the same on all ranks.
bool FixShakeAce::needs_stock(int vflag) const {
  const double *g = domain->h_inv;
  const double over_width2[3] = {g[0] * g[0] + g[5] * g[5] + g[4] * g[4], g[1] * g[1] + g[3] * g[3],
                                 g[2] * g[2]};
  const double least_width = 2.5 * clusters.longest_bond();
  bool is_narrow = false;
  for (size_t a = 0; a < 3; a++)
    is_narrow |= domain->periodicity[a] && least_width * least_width * over_width2[a] > 1;
  const LAMMPS_NS::bigint step = update->ntimestep, every = shake.statistics_every;
  return is_narrow || has_few_atoms(lmp) || (every != 0 && step % every == 0) ||
         update->eflag_atom == step ||
         vflag & (LAMMPS_NS::VIRIAL_ATOM | LAMMPS_NS::VIRIAL_CENTROID);
}

// A single rank owns an image of every atom, and needs no ghosts.
void FixShakeAce::predict_moves(double kick) {
  const auto own = static_cast<size_t>(atom->nlocal);
  const size_t count = own + static_cast<size_t>(comm->nprocs > 1 ? atom->nghost : 0);
  move.resize(std::max(move.size(), count + 1));
  const ace_motion motion = {own,
                             count,
                             own ? atom->v[0] : nullptr,
                             own ? atom->f[0] : nullptr,
                             atom->rmass ? atom->rmass : atom->mass,
                             atom->rmass ? nullptr : atom->type,
                             update->dt,
                             kick};
  ace_predict_moves(&motion, comm->nthreads, move[0].data());
  if (comm->nprocs > 1)
    forward_comm(lmp, this);
}

void FixShakeAce::post_force(int vflag) {
  if (needs_stock(vflag))
    return shake.fix->post_force(vflag);
  if (!std::exchange(are_clusters_known, true))
    clusters.find(*shake.fix);
  ace_constraints constraints = clusters.describe();
  constraints.kick = update->dt * update->dt * force->ftm2v;
  predict_moves(constraints.kick);
  constraints.move = move[0].data();
  constraints.tolerance = shake.tolerance;
  constraints.most_iterations = shake.most_iterations;
  const int axis_of[6] = {0, 1, 2, 1, 0, 0};
  for (size_t c = 0; c < 6; c++) {
    constraints.cell[c] = domain->h[c];
    constraints.inverse_cell[c] = domain->periodicity[axis_of[c]] ? domain->h_inv[c] : 0;
  }
  ace_constraint_results results{};
  if (vflag) {
    results.virial = shake.fix->virial;
    std::fill_n(results.virial, 6, 0.0);
  }
  if (atom->nlocal == 0)
    return;
  const ace_bonded_atoms atoms = {static_cast<size_t>(atom->nlocal), atom->x[0], atom->f[0],
                                  comm->nthreads};
  if (ace_bonded_constrain(library.get(), &constraints, &atoms, &results) != ACE_OK)
    fail_alone(lmp, ace_bonded_message(library.get()));
  // The stock fix's words, which users search their logs for
  if (results.singular)
    fail_alone(lmp, "Shake determinant = 0.0; the atoms of a cluster coincide or lie in line");
  if (results.overstretched)
    error->warning("plugin/bonded/shake.cpp", __LINE__, std::string("Shake determinant < 0.0"));
}

} // namespace

void watch_for_shake(LAMMPS *lmp) {
  if (ACE_FACTORIES(lmp->modify, fix).intercept("shake", stock_style, make_and_note))
    last_shake.erase(lmp);
}

std::string speed_up_shake(LAMMPS *lmp) {
  if (!find_fix(lmp, {"^shake"}))
    return "";
  std::string reason = why_stock(lmp);
  if (reason.empty())
    add_internal_fix<FixShakeAce>(lmp, style_of_fix);
  return reason;
}

} // namespace ace_plugin
