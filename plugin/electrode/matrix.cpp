// An element depends only on the vector between its atoms. So one unit charge at the origin gives
// them all, as its potential at those vectors. That takes one point for each element, where a sum
// for each column would take a whole grid. Each rank does its share with a plan of its own.
#include "electrode/matrix.h"

#include <algorithm>

namespace ace_plugin {

namespace {

using Vector = std::array<double, 3>;

// The errors of one charge do not average out over a row, so its plan is this much tighter.
const double tighter = 30;
const size_t points_in_a_batch = 500000;
const double seconds_between_reports = 5;

// Collective: the positions of all rows.
std::vector<Vector> gather_rows(LAMMPS *lmp, const LAMMPS_NS::bigint *row) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const double last =
      atom.nlocal ? static_cast<double>(*std::max_element(row, row + atom.nlocal)) : -1;
  std::vector<Vector> mine(static_cast<size_t>(max_over_ranks(lmp, last) + 1)), all(mine.size());
  for (int i = 0; i < atom.nlocal; i++)
    if (row[i] >= 0)
      std::copy_n(atom.x[i], 3, mine[static_cast<size_t>(row[i])].begin());
  MPI_Allreduce(mine.data(), all.data(), static_cast<int>(3 * all.size()), MPI_DOUBLE, MPI_SUM,
                lmp->world);
  return all;
}

Vector operator-(const Vector &a, const Vector &b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

// The potentials at points, on this rank alone.
class Potentials {
public:
  Potentials(LAMMPS *lammps, const ace_options &options)
      : lmp(lammps), cell(cell_of(lmp)), plan(ace_create(), ace_destroy) {
    require(ace_configure(plan.get(), &options));
  }

  std::vector<double> of(const std::vector<Vector> &points, const std::vector<double> &charges,
                         unsigned flags) {
    std::vector<double> potential(points.size());
    ace_atoms atoms{};
    atoms.size = sizeof atoms;
    atoms.count = points.size();
    atoms.position = points[0].data();
    const ace_sources sources{sizeof sources, 1, charges.data(), nullptr};
    ace_results results = no_results();
    results.flags = flags;
    results.potential = potential.data();
    require(ace_set_positions(plan.get(), &cell, &atoms));
    require(ace_apply(plan.get(), &sources, &results));
    return potential;
  }

private:
  void require(ace_status status) const {
    if (status != ACE_OK)
      fail_alone(lmp, text("for the electrodes' matrix, %s", ace_message(plan.get())));
  }

  LAMMPS *lmp;
  ace_cell cell;
  std::unique_ptr<ace_plan, void (*)(ace_plan *)> plan;
};

// The plan is made and measured on the atoms as seen from the two far corners of their bounds, with
// unit charges. Those span all vectors between them.
void make_plan(Potentials &potentials, const std::vector<Vector> &x) {
  Vector low = x[0], high = x[0];
  for (const Vector &at : x)
    for (size_t a = 0; a < 3; a++) {
      low[a] = std::fmin(low[a], at[a]);
      high[a] = std::fmax(high[a], at[a]);
    }
  std::vector<Vector> points;
  std::vector<double> charges;
  for (const Vector &at : x)
    for (const Vector &corner : {low, high}) {
      charges.push_back(irregular_sign(static_cast<int64_t>(points.size())));
      points.push_back(at - corner);
    }
  potentials.of(points, charges, 0);
}

} // namespace

void add_electrode_matrix(LAMMPS *lmp, ace_options options, const LAMMPS_NS::bigint *row,
                          double **matrix) {
  const std::vector<Vector> x = gather_rows(lmp, row);
  const auto ranks = static_cast<size_t>(lmp->comm->nprocs),
             rank = static_cast<size_t>(lmp->comm->me);
  if (rank >= x.size())
    return;
  options.accuracy /= tighter * lmp->force->qelectron * lmp->force->qelectron;
  options.threads = lmp->comm->nthreads;
  Potentials potentials(lmp, options);
  make_plan(potentials, x);

  double last_report = seconds_now();
  for (size_t first = rank, end = rank; first < x.size(); first = end) {
    std::vector<Vector> points(1);
    for (; end < x.size() && points.size() < points_in_a_batch; end += ranks)
      for (size_t j = 0; j <= end; j++)
        points.push_back(x[end] - x[j]);
    std::vector<double> charges(points.size());
    charges[0] = 1;
    const std::vector<double> potential = potentials.of(points, charges, ACE_PROBE);
    const double *next = &potential[1];
    for (size_t i = first; i < end; i += ranks)
      for (size_t j = 0; j <= i; j++, next++) {
        matrix[i][j] += *next;
        matrix[j][i] += i == j ? 0 : *next;
      }
    if (seconds_now() > last_report + seconds_between_reports && end < x.size()) {
      const double done = static_cast<double>(end) / static_cast<double>(x.size());
      log_line(lmp, text("ace/periodic: %.0f%% of the electrodes' matrix", 100 * done * done));
      (void)std::fflush(nullptr);
      last_report = seconds_now();
    }
  }
}

} // namespace ace_plugin
