/* Takes pairs that are too close for the vector kernels out of the pruned list. */
#include "near/engine.h"

/* Beyond any rounding of r^2 in the kernels */
static const double margin_of_tables = 1.001;

static double closest2(const ace_engine *e, const ace_near_points *points, size_t i, size_t j) {
  const ace_vdw_terms *k = &e->vdw;
  if (!k->tables || !k->form)
    return 0;
  const int types =
      k->of_type[ace_type_of(points, i)] * k->count + k->of_type[ace_type_of(points, j)];
  return margin_of_tables * ace_tables_closest2(k->tables, &k->pair[types]);
}

/* Takes the close pairs of a point with its entry n. */
static ace_status take_from_entry(ace_engine *e, const ace_near_points *points, double limit,
                                  uint32_t point, ace_list_part *part, size_t n) {
  const size_t lanes = (size_t)e->clusters.lanes;
  const bool is_long = ace_entry_bytes(e->clusters.lanes) == sizeof(uint64_t);
  const double *x = ace_position_of(points, point);
  uint64_t entry = is_long ? ((uint64_t *)part->entry)[n] : ((uint32_t *)part->entry)[n];
  ACE_RESERVE(&e->pool, e->close, e->closes + lanes);
  for (size_t lane = 0; lane < lanes; lane++) {
    const uint32_t other = e->clusters.point[(part->lowest + (entry >> lanes)) * lanes + lane];
    const double *y = ace_position_of(points, other);
    if (entry >> lane & 1 &&
        ace_square(x[0] - y[0]) + ace_square(x[1] - y[1]) + ace_square(x[2] - y[2]) <
            fmax(limit * limit, closest2(e, points, point, other))) {
      entry ^= 1U << lane;
      e->close[e->closes++] = (ace_special_pair){point, other, 1, 1};
      e->margin = -1;
    }
  }
  if (is_long)
    ((uint64_t *)part->entry)[n] = entry;
  else
    ((uint32_t *)part->entry)[n] = (uint32_t)entry;
  return ACE_OK;
}

/* A bit for each lane of a cluster whose force is NaN. */
static unsigned spoilt_lanes(const ace_engine *e, const ace_list_part *part, size_t cluster,
                             int sums) {
  const size_t lanes = (size_t)e->clusters.lanes, first = cluster * (size_t)sums * lanes;
  unsigned spoilt = 0;
  for (size_t lane = 0; lane < lanes; lane++)
    spoilt |= (isnan(ace_real_get(part->sum, e->simd->precision, first + lane)) ? 1U : 0) << lane;
  return spoilt;
}

ace_status ace_engine_take_close_pairs(ace_engine *e, const ace_near_points *points, double limit,
                                       int sums) {
  const size_t lanes = (size_t)e->clusters.lanes, run = (size_t)e->simd->near->run;
  for (ace_list_part *part = e->lists.part; part < e->lists.part + e->lists.parts; part++)
    for (size_t k = 0; k < part->owns; k++) {
      const uint32_t *own = e->clusters.point + (part->lowest + part->own[k]) * lanes;
      const unsigned searched = sums ? spoilt_lanes(e, part, part->own[k], sums) : ~0U;
      const size_t end = searched ? part->end[(k + 1) * ACE_SECTIONS - 1] : 0;
      for (size_t n = k ? part->end[k * ACE_SECTIONS - 1] : 0; n < end; n++)
        if (searched >> part->lane[n / run] & 1)
          ACE_TRY(take_from_entry(e, points, limit, own[part->lane[n / run]], part, n));
    }
  return ACE_OK;
}
