#include "near/lists.h"

#include <math.h>

enum {
  MOST_REACH = 6, /* in columns; a column is wider than a fifth of the cutoff */
  MOST_NEIGHBOURS = (2 * MOST_REACH + 1) * (2 * MOST_REACH + 1)
};

/* Bins up to this many cutoffs wide bound a run closely enough. Other columns are searched. */
static const double widest_bin = 0.15;

typedef struct {
  const ace_near_job *job;
  ace_near_part *work;
  const ace_columns *columns; /* whose points form the clusters */
  const ace_near_atom *atom;
  size_t atom_offset;
  ace_near_points cluster_points, own_points;
  double cutoff;

  /* The columns that may hold neighbours, and their y and z from the present one, in widths */
  int neighbours, column[MOST_NEIGHBOURS];
  float offset[2][MOST_NEIGHBOURS];
} walk;

/* How many of the ascending x[0..count) are below `bound`. It has no branch to mispredict. */
static inline int count_below(const double *x, int count, double bound) {
  const double *base = x;
  for (; count > 1; count -= count / 2)
    base += base[count / 2 - 1] < bound ? count / 2 : 0;
  return (int)(base - x) + (count > 0 && *base < bound);
}

/* Own points pair with later columns only, their own coming first; ghosts pair with all. */
static void find_neighbours(walk *w, ace_key key) {
  const ace_columns *own = w->job->own;
  const double width = w->job->layout.width;
  const int reach = (int)ceil(w->cutoff / width);
  const bool half = w->columns == own;
  size_t strips = 0;
  w->neighbours = 0;
  for (int dy = half ? 0 : -reach; dy <= reach; dy++)
    for (int dz = half && dy == 0 ? 0 : -reach; dz <= reach; dz++) {
      const double gap_y = fmax(fabs((double)dy) - 1, 0), gap_z = fmax(fabs((double)dz) - 1, 0);
      const ace_key other = {{key.at[0] + dy, key.at[1] + dz}, 0};
      const bool in_range = gap_y * gap_y + gap_z * gap_z < ace_square(w->cutoff / width);
      const int k = in_range ? ace_set_find(&own->set, other) : -1;
      if (k < 0 || own->first[k] == own->first[k + 1])
        continue;
      w->column[w->neighbours] = k;
      w->offset[0][w->neighbours] = (float)dy;
      w->offset[1][w->neighbours++] = (float)dz;
      strips += (size_t)((own->first[k + 1] - own->first[k]) / w->job->kernels->lanes + 3);
    }
  if (strips > w->work->strips_needed)
    w->work->strips_needed = strips;
}

/* How far along x each neighbouring column is within the cutoff of the cluster's bounding box, in
 * widths; zero if it is not. */
static void find_reaches(const walk *w, ace_key key, const ace_cluster *cluster, float *reach) {
  const double per_width = 1 / w->job->layout.width;
  float centre[2], half[2];
  for (int a = 0; a < 2; a++) {
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < cluster->count; i++) {
      const double at = w->atom[w->columns->atom[cluster->first + i]].x[a + 1];
      low = at < low ? at : low;
      high = at > high ? at : high;
    }
    centre[a] = (float)((low + high) / 2 * per_width - key.at[a] - 0.5);
    half[a] = (float)((high - low) / 2 * per_width + 0.5);
  }
  const float cutoff2 = (float)ace_square(1.00001 * w->cutoff * per_width); /* float may round */
#pragma omp simd
  for (int k = 0; k < w->neighbours; k++) {
    const float y = fabsf(w->offset[0][k] - centre[0]) - half[0];
    const float z = fabsf(w->offset[1][k] - centre[1]) - half[1];
    const float left = cutoff2 - (y * (y + fabsf(y)) + z * (z + fabsf(z))) / 2;
    reach[k] = sqrtf((left + fabsf(left)) / 2);
  }
}

/* A run of column k that has all its points from `low` to `high`, and few others. */
static inline void find_run(const walk *w, int k, double low, double high, int run[2]) {
  const ace_columns *own = w->job->own;
  const ace_ruler *ruler = &own->ruler[k];
  const bool is_fine = ruler->per_length * w->cutoff > 1 / widest_bin;
  for (int end = 0; end < 2; end++) {
    const double bound = end ? high : low, past_last = ruler->last + 1;
    double bin = (bound - ruler->low) * ruler->per_length + end;
    bin = bin > 0 ? bin : 0;
    bin = bin < past_last ? bin : past_last;
    run[end] = is_fine ? own->bin_first[ruler->bins + (int)bin]
                       : own->first[k] + count_below(own->x + own->first[k],
                                                     own->first[k + 1] - own->first[k], bound);
  }
}

static void draw_list(const walk *w, ace_key key, ace_cluster *cluster) {
  const int lanes = w->job->kernels->lanes, shift = __builtin_ctz((unsigned)lanes);
  const double *x = w->columns->x + cluster->first, width = w->job->layout.width;
  const double low = x[0], high = x[cluster->count - 1];
  float reach[MOST_NEIGHBOURS];
  find_reaches(w, key, cluster, reach);
  ace_strip *strip = w->work->strip;
  for (int k = 0; k < w->neighbours; k++) {
    int run[2];
    find_run(w, w->column[k], low - reach[k] * width, high + reach[k] * width, run);
    const bool is_own = k == 0 && w->columns == w->job->own;
    const int from = is_own ? cluster->first + 1 : run[0], length = run[1] - from;
    const int count = (length + lanes - 1) >> shift & -(reach[k] > 0);
    for (int s = 0; s < 3; s++) /* three are nearly always enough, and a fixed count is faster */
      strip[s] = (ace_strip){from + s * lanes, length - s * lanes};
    for (int s = 3; s < count; s++)
      strip[s] = (ace_strip){from + s * lanes, length - s * lanes};
    strip += count;
    if (is_own)
      cluster->overlapping = ace_imin(count, (ACE_CLUSTER + lanes - 1) >> shift);
  }
  cluster->strip = w->work->strip;
  cluster->strips = (int)(strip - cluster->strip);
}

static void note_close_pairs(const walk *w, const ace_cluster *cluster, ace_strip strip) {
  const ace_near_job *job = w->job;
  const double inner = job->profile->inner * job->layout.length_unit;
  const int end = strip.first + ace_imin(strip.count, job->kernels->lanes);
  for (int i = cluster->first; i < cluster->first + cluster->count; i++)
    for (int j = w->columns == job->own ? ace_imax(strip.first, i + 1) : strip.first; j < end;
         j++) {
      if (fabs(w->columns->x[i] - job->own->x[j]) >= inner)
        continue;
      const ace_pair pair = {(uint32_t)w->atom_offset + w->columns->atom[i], job->own->atom[j]};
      const double *a = job->ghosts->atom[pair.first].x, *b = job->ghosts->atom[pair.second].x;
      if (ace_square(a[0] - b[0]) + ace_square(a[1] - b[1]) + ace_square(a[2] - b[2]) >=
          ace_square(inner))
        continue;
      if (w->work->close_count < w->work->close_room)
        w->work->close[w->work->close_count] = pair;
      w->work->close_count++;
    }
}

static void run_column(walk *w, int column) {
  const double *x = w->columns->x;
  const ace_key key = w->columns->set.key[column];
  int first = w->columns->first[column];
  const int end = w->columns->first[column + 1];
  find_neighbours(w, key);
  while (first < end && w->work->strips_needed <= w->work->strip_room) {
    ace_cluster cluster = {&w->cluster_points, &w->own_points, first, 1, NULL, 0, 0};
    while (cluster.count < ACE_CLUSTER && first + cluster.count < end &&
           x[first + cluster.count] - x[first] < w->cutoff)
      cluster.count++;
    first += cluster.count;
    draw_list(w, key, &cluster);
    if (!cluster.strips)
      continue;
    const int found =
        w->job->kernels->pairs(w->job->profile, &cluster, (int)w->job->sums, w->work->close_strip);
    for (int k = 0; k < found; k++)
      note_close_pairs(w, &cluster, cluster.strip[w->work->close_strip[k]]);
  }
}

void ace_near_run(const ace_near_job *job, int part, int parts, ace_near_part *work) {
  const size_t width = job->kernels->width;
  walk w = {.job = job, .work = work, .cutoff = job->profile->outer * job->layout.length_unit};
  w.own_points = ace_columns_points(job->own, width, job->sums, part);
  work->close_count = 0;
  for (int guests = 0; guests < 2; guests++) {
    const ace_columns *columns = w.columns = guests ? job->guests : job->own;
    w.atom_offset = guests ? job->ghosts->own : 0;
    w.atom = job->ghosts->atom + w.atom_offset;
    w.cluster_points = ace_columns_points(columns, width, job->sums, part);
    /* Columns are dealt out in turn: early ones have more later neighbours than late ones. */
    for (int k = part; k < columns->set.count; k += parts)
      run_column(&w, k);
  }
}
