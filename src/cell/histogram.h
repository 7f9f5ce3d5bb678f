/* A histogram of points in boxes. It stores only the boxes that hold a point. */
#pragma once

#include "base/set.h"
#include "cell/lattice.h"

/* Boxes that start at `corner` and follow the lattice. Points are wrapped along periodic axes. */
typedef struct {
  ace_lattice lattice;
  double corner[3];
  double per_fraction[3]; /* the boxes in a period, or along an open axis in a unit of length */
} ace_bins;

/* Cubes in open space. */
static inline ace_bins ace_cubes(const double corner[3], double edge) {
  return (ace_bins){{.vector = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
                    {corner[0], corner[1], corner[2]},
                    {1 / edge, 1 / edge, 1 / edge}};
}

static inline ace_key ace_bin_of(const ace_bins *bins, const double x[3], int tag) {
  const double *corner = bins->corner,
               r[3] = {x[0] - corner[0], x[1] - corner[1], x[2] - corner[2]};
  double f[3];
  ace_key key = {{0}, tag};
  ace_to_fraction(&bins->lattice, r, f);
  for (int a = 0; a < 3; a++) {
    f[a] -= a < bins->lattice.periodic ? ace_floor(f[a]) : 0;
    key.at[a] = (int32_t)ace_floor(f[a] * bins->per_fraction[a]);
  }
  return key;
}

/* The last column is one in every box, so its sum over the ranks counts those that hold the box. */
enum { ACE_BIN_POINTS, ACE_BIN_Q2, ACE_BIN_RANKS, ACE_BIN_COLUMNS };

typedef struct {
  ace_set boxes;
  double (*sum)[ACE_BIN_COLUMNS]; /* [boxes] */
  int last;                       /* the number of the box that was last added to */
} ace_histogram;

/* Neighbours in memory are mostly neighbours in space, so the last box is tried first. */
static inline ace_status ace_histogram_add(ace_pool *pool, ace_histogram *h, ace_key key,
                                           double points, double q2) {
  if (!h->boxes.count || !ace_key_equals(h->boxes.key[h->last], key))
    h->last = ace_set_find(&h->boxes, key);
  if (h->last < 0 || !h->sum) {
    ACE_TRY(ace_set_add(pool, &h->boxes, key, &h->last));
    ACE_RESERVE(pool, h->sum, h->boxes.count);
    h->sum[h->last][ACE_BIN_RANKS] = 1;
  }
  h->sum[h->last][ACE_BIN_POINTS] += points;
  h->sum[h->last][ACE_BIN_Q2] += q2;
  return ACE_OK;
}
