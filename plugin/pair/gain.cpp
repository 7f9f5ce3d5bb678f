#include "pair/gain.h"

#include "ace_pairs.h"
#include "commands.h"
#include "pair/exclusions.h"
#include "sites.h"

#include <algorithm>
#include <numeric>

namespace ace_plugin {

namespace {

// Rough times in nanoseconds: the set-up of one pair of types, a set-up too short to matter, and
// what a step gains on one atom of a liquid, without and with charges.
const double set_up_of_a_type_pair = 300, negligible_set_up = 1e7, gain_of_an_atom[2] = {100, 1500};
// Likewise the fit of one function, in float and in double, and the check of all on real atoms.
const double fit_of_a_function[2] = {5e5, 3e6}, check_of_fits = 1e6;
// The neighbours of an atom from which the engine is the faster. Lennard-Jones fluids of many
// densities and cutoffs break even below this, with AVX2 and with AVX-512.
const double fewest_neighbours[2] = {20, 30}; // with a formula, and with tables
// Below these, the ghosts of a rank and the set-up of a run outweigh the gain.
const double fewest_atoms = 64, fewest_atom_steps = 500;
// Beyond this the table of coefficients outgrows the caches, and the engine reads more of it.
const int most_types = 500;
enum { SAMPLES = 48 };

struct Sample {
  double x[3], type, mask, molecule;
};

// Atoms that are evenly spread over the order in which the ranks hold them.
std::vector<Sample> choose_samples(LAMMPS *lmp) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  std::vector<int> owned(static_cast<size_t>(lmp->comm->nprocs));
  int own = atom.nlocal;
  MPI_Allgather(&own, 1, MPI_INT, owned.data(), 1, MPI_INT, lmp->world);
  const double before = std::accumulate(owned.begin(), owned.begin() + lmp->comm->me, 0.0);
  const double all = std::accumulate(owned.begin(), owned.end(), 0.0);
  std::vector<Sample> mine(SAMPLES), samples(SAMPLES);
  for (size_t n = 0; n < mine.size(); n++) {
    const double golden = 0.6180339887498949; // its multiples resonate with no lattice
    const double place =
        std::floor(std::fmod(golden * static_cast<double>(n + 1), 1) * all) - before;
    if (place < 0 || place >= own)
      continue;
    const auto i = static_cast<size_t>(place);
    const Member member = member_of(atom, i);
    mine[n] = {{atom.x[i][0], atom.x[i][1], atom.x[i][2]},
               static_cast<double>(member.type),
               static_cast<double>(member.mask),
               static_cast<double>(member.molecule)};
  }
  MPI_Allreduce(mine.data(), samples.data(),
                static_cast<int>(mine.size() * sizeof(Sample) / sizeof(double)), MPI_DOUBLE,
                MPI_SUM, lmp->world);
  return samples;
}

// This rank's atoms within the cutoff of a sample. Along a period of less than two cutoffs the
// images count as evenly spread.
double count_neighbours(LAMMPS *lmp, const Sample &sample, const double *cutoff) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const ace_cell cell = cell_of(lmp);
  const auto &edge = cell.vector;
  const Member own = {static_cast<int>(sample.type), static_cast<int>(sample.mask),
                      static_cast<LAMMPS_NS::tagint>(sample.molecule)};
  double count = 0;
  for (size_t j = 0; j < static_cast<size_t>(atom.nlocal); j++) {
    const double reach = cutoff[atom.type[j]];
    double r[3] = {atom.x[j][0] - sample.x[0], atom.x[j][1] - sample.x[1],
                   atom.x[j][2] - sample.x[2]};
    double r2 = 0, images = 1;
    for (int a = 2; a >= 0 && r2 < reach * reach; a--) {
      if (cell.periodic[a] && 2 * std::fabs(r[a]) > edge[a][a]) {
        const double periods = r[a] > 0 ? 1 : -1;
        for (int b = 0; b <= a; b++)
          r[b] -= periods * edge[a][b];
      }
      r2 += r[a] * r[a];
      images *= cell.periodic[a] && 2 * reach > edge[a][a] ? 1.6 * reach / edge[a][a] + 0.2 : 1;
    }
    if (r2 < reach * reach && r2 > 0 && !are_excluded(lmp, own, member_of(atom, j)))
      count += images;
  }
  return count;
}

} // namespace

std::string why_set_up_costs_more(LAMMPS *lmp, double functions) {
  const LAMMPS_NS::Update &update = *lmp->update;
  const bool sets_up_each_step =
      find_fix(lmp, {"^adapt"}) || (functions > 0 && find_compute(lmp, {"^fep"}));
  const double steps = sets_up_each_step ? 1 : std::fmax(1, expected_steps(lmp));
  const double atoms = static_cast<double>(lmp->atom->natoms) / lmp->comm->nprocs;
  const double gain = gain_of_an_atom[lmp->force->pair->pppmflag != 0] * atoms * steps;
  if (set_up_of_a_type_pair * std::pow(lmp->atom->ntypes, 2) > std::fmax(negligible_set_up, gain))
    return text("its tables for %d atom types would take longer than so short a run gains",
                lmp->atom->ntypes);
  if (functions > 0 && update.whichflag &&
      functions * fit_of_a_function[!tolerates_float(lmp)] + check_of_fits > gain)
    return sets_up_each_step ? "its tables may have to be fitted again at each step"
                             : "fitting its tables would take longer than so short a run gains";
  return "";
}

bool have_same_atoms(const std::vector<const Source *> &sources, const Source &other) {
  const LAMMPS_NS::Atom &atom = *other.lmp->atom;
  std::vector<double> surplus(static_cast<size_t>(atom.ntypes) + 1);
  for (int type = 1; type <= atom.ntypes; type++) {
    const bool is_theirs = std::any_of(sources.begin(), sources.end(),
                                       [&](const Source *source) { return source->serves(type); });
    surplus[static_cast<size_t>(type)] = (is_theirs && other.serves(type)) -
                                         ace_share_for_one_pass * (is_theirs || other.serves(type));
  }
  double total = 0;
  for (int i = 0; i < atom.nlocal; i++)
    total += surplus[static_cast<size_t>(atom.type[i])];
  return sum_over_ranks(other.lmp, total) > 0;
}

std::string why_steps_cost_more(LAMMPS *lmp, const std::vector<double> &cutoff, bool is_tabulated) {
  const double atoms = static_cast<double>(lmp->atom->natoms) / lmp->comm->nprocs;
  if (atoms < fewest_atoms || atoms * (lmp->update->nsteps + 1.0) < fewest_atom_steps)
    return "that is the faster for so few atoms";
  if (lmp->atom->ntypes > most_types)
    return "that is the faster for so many atom types";
  const auto types = static_cast<size_t>(lmp->atom->ntypes) + 1;
  double neighbours = 0, with_terms = 0;
  for (const Sample &sample : choose_samples(lmp)) {
    const double *row = &cutoff[static_cast<size_t>(sample.type) * types];
    const bool has_terms = *std::max_element(row, row + types) > 0;
    const double share_without_terms = 0.2; // the engine still looks at such an atom in each step
    with_terms += has_terms ? 1 : share_without_terms;
    neighbours += has_terms ? count_neighbours(lmp, sample, row) : 0;
  }
  neighbours = sum_over_ranks(lmp, neighbours);
  return neighbours < fewest_neighbours[is_tabulated] * with_terms
             ? "that is the faster where an atom has so few neighbours"
             : "";
}

} // namespace ace_plugin
