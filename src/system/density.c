#include "system/density.h"

#include "cell/histogram.h"
#include "parallel/comm.h"
#include "parallel/directory.h"

/* As a share of an edge. This offset keeps the atoms of a crystal off the faces of the boxes. */
static const double odd_offset = 0.0123;

static ace_status count_charges(ace_pool *pool, const ace_system *system, ace_density *density,
                                ace_histogram *histogram) {
  ace_bins bins = {.lattice = system->lattice};
  density->volume = 1;
  for (int a = 0; a < 3; a++) {
    const bool is_periodic = a < bins.lattice.periodic;
    const double boxes = bins.lattice.vector[a][a] / density->edge;
    bins.per_fraction[a] = is_periodic ? fmin(fmax(1, round(boxes)), 1e9) : boxes;
    bins.corner[a] =
        (is_periodic ? bins.lattice.origin[a] : system->lowest[a]) - odd_offset * density->edge;
    density->volume *= density->box[a] = bins.lattice.vector[a][a] / bins.per_fraction[a];
  }
  ACE_RESERVE(pool, histogram->sum, 0);
  for (size_t i = 0; i < system->count; i++)
    if (system->q[i] != 0)
      ACE_TRY(ace_histogram_add(pool, histogram, ace_bin_of(&bins, system->x[i], 0), 1,
                                ace_square(system->q[i])));
  return ACE_OK;
}

/* A box's tag is its octave. Each box adds to its parent, which joins the list behind it. */
static ace_status add_octaves(ace_pool *pool, ace_histogram *h) {
  for (int b = 0; b < h->boxes.count && h->boxes.key[b].tag + 1 < ACE_DENSITY_OCTAVES; b++) {
    const ace_key box = h->boxes.key[b];
    const ace_key parent = {{box.at[0] / 2, box.at[1] / 2, box.at[2] / 2}, box.tag + 1};
    ACE_TRY(ace_histogram_add(pool, h, parent, h->sum[b][ACE_BIN_POINTS], h->sum[b][ACE_BIN_Q2]));
  }
  return ACE_OK;
}

ace_status ace_density_count(ace_context *context, const ace_system *system, double edge,
                             bool exact, ace_density *density) {
  ACE_ASSERT(system->charges > 0 && edge > 0);
  ACE_TRY(ace_system_check_extent(context, system, edge));
  ACE_SCRATCH(scratch, context);
  ace_histogram h = {0};
  *density = (ace_density){.edge = edge, .mean_q2 = system->q2 / system->charges};
  ACE_TRY(count_charges(&scratch, system, density, &h));
  if (exact) {
    ACE_TRY(add_octaves(&scratch, &h));
    ACE_TRY(ace_directory_sum(context, &h.boxes, h.sum[0], ACE_BIN_COLUMNS));
  }
  enum { PAIRS, Q2_PAIRS, BOXES };
  ace_tally all = {{0}, {0}};
  for (int b = 0; b < h.boxes.count; b++) {
    const int number = h.boxes.key[b].tag;
    const double charges = h.sum[b][ACE_BIN_POINTS], share = 1 / h.sum[b][ACE_BIN_RANKS];
    double seen = charges; /* with their images, where a box is wider than a period */
    for (int a = 0; a < system->lattice.periodic; a++)
      seen *= fmax(1, ldexp(edge, number) / system->lattice.vector[a][a]);
    ace_density_octave *octave = &density->octave[number];
    octave->boxes += share;
    octave->crowded += seen >= ACE_CROWD ? share : 0;
    octave->sparse_pairs += seen < ACE_CROWD ? share * seen * charges : 0;
    all.sum[PAIRS] += number == 0 ? share * ace_square(charges) : 0;
    all.sum[Q2_PAIRS] += number == 0 ? share * ace_square(h.sum[b][ACE_BIN_Q2]) : 0;
  }
  all.sum[BOXES] = density->octave[0].boxes;
  ACE_TRY(ace_agree_and_tally(context, &all));
  if (exact)
    ace_sum(context, (double *)density->octave, sizeof density->octave / (sizeof(double)));
  density->octave[0].boxes = all.sum[BOXES];
  density->number = all.sum[PAIRS] / (system->charges * density->volume);
  density->squared_charge = all.sum[Q2_PAIRS] / (system->charges * density->volume);
  return ACE_OK;
}

ace_status ace_density_find_scale(ace_context *context, const ace_system *system, ace_kernel kernel,
                                  double accuracy, ace_density *density) {
  const double crowd_wanted = 40; /* so that a count scatters by a sixth */
  /* Charges this far apart pull with a million times the accuracy. */
  const double fallback_edge =
      ace_distance_of_force(kernel, 1e6 * accuracy * system->charges / system->q2);
  double edge = 0;
  for (int a = 0; a < 3; a++)
    edge = fmax(edge, 1.1 * ace_system_span(system, a));
  edge = system->lattice.periodic ? edge : fmax(edge, fallback_edge);
  double crowd = system->charges;
  for (int round = 0; round == 0 || (round < 100 && crowd > 2 * crowd_wanted); round++) {
    edge *= fmin(1, cbrt(crowd_wanted / crowd));
    ACE_TRY(ace_density_count(context, system, edge, true, density));
    crowd = density->number * fmax(density->volume, pow(edge, 3)); /* images count */
  }
  return ACE_OK;
}
