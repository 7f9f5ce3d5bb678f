#include "compare/minimisation.h"

#include "compare/trial.h"
#include "factories.h"
#include "timer.h"

#include <algorithm>
#include <unordered_map>

namespace ace_plugin {

namespace {

const double most_seconds = 15;
thread_local int minimisations = 0;

// Each rank's file has the numbers of the box, and then these.
struct Position {
  LAMMPS_NS::tagint id;
  LAMMPS_NS::imageint image;
  double x[3];
};

std::string file_of(int rank) {
  return text("minimum.%d.%d", minimisations, rank);
}

std::array<double *, 9> numbers_of(LAMMPS_NS::Domain &box) {
  return {box.boxlo,     box.boxlo + 1, box.boxlo + 2, box.boxhi, box.boxhi + 1,
          box.boxhi + 2, &box.xy,       &box.xz,       &box.yz};
}

void save(LAMMPS *lmp) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  std::string bytes;
  for (const double *number : numbers_of(*lmp->domain))
    bytes.append(reinterpret_cast<const char *>(number), sizeof *number);
  for (int i = 0; i < atom.nlocal; i++) {
    const Position one = {atom.tag[i], atom.image[i], {atom.x[i][0], atom.x[i][1], atom.x[i][2]}};
    bytes.append(reinterpret_cast<const char *>(&one), sizeof one);
  }
  write_result(lmp, file_of(lmp->comm->me), bytes.data(), bytes.size());
}

// The set-up of the minimisation then passes the atoms to their new ranks.
void load(LAMMPS *lmp, const std::string &folder) {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  std::unordered_map<LAMMPS_NS::tagint, int> place;
  for (int i = 0; i < atom.nlocal; i++)
    place[atom.tag[i]] = i;
  for (int rank = 0; rank < lmp->comm->nprocs; rank++) {
    FILE *file = std::fopen((folder + "/" + file_of(rank)).c_str(), "rb");
    bool is_read = file != nullptr;
    for (double *number : numbers_of(*lmp->domain))
      is_read = is_read && std::fread(number, sizeof *number, 1, file) == 1;
    if (!is_read)
      fail_alone(lmp, "the input minimises more often in this run than in the first");
    for (Position one{}; std::fread(&one, sizeof one, 1, file) == 1;)
      if (const auto found = place.find(one.id); found != place.end()) {
        std::copy_n(one.x, 3, atom.x[found->second]);
        atom.image[found->second] = one.image;
      }
    (void)std::fclose(file);
  }
  lmp->domain->set_global_box();
  lmp->domain->set_local_box();
}

// Ends the first run's minimisation when it has taken too long, and the others' at once.
class FixMinimisation : public LAMMPS_NS::Fix {
public:
  using Fix::Fix;

  int setmask() override { return LAMMPS_NS::FixConst::MIN_POST_FORCE; }
  void min_setup(int /*vflag*/) override {
    start = seconds_now();
    if (!is_first)
      timer->force_timeout();
  }
  void min_post_force(int /*vflag*/) override {
    if (!timer->is_timeout() && seconds_since(lmp, start) > most_seconds) {
      log_line(lmp, text("ace-compare: a minimisation was ended after %g s", most_seconds));
      timer->force_timeout();
    }
  }
  void post_run() override {
    if (update->whichflag != 2)
      return;
    timer->reset_timeout();
    if (is_first)
      save(lmp);
  }

private:
  const bool is_first = asked_for("FIRST").empty();
  double start = 0;
};

} // namespace

void share_next_minimisation(LAMMPS *lmp) {
  if (!lmp->domain->box_exist) // the command says so
    return;
  minimisations++;
  if (const std::string folder = asked_for("FIRST"); !folder.empty())
    load(lmp, folder);
  add_internal_fix<FixMinimisation>(lmp, "ACE_MINIMISATION");
}

} // namespace ace_plugin
