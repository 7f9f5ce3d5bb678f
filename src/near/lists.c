#include "near/lists.h"

#include <math.h>

enum {
  MOST_REACH = 6, /* in columns; a column is wider than a fifth of the cutoff */
  MOST_NEIGHBOURS = (2 * MOST_REACH + 1) * (2 * MOST_REACH + 1),
  SEGMENT = 48 /* points of a column that share a window into each neighbouring column */
};

/* A column that may hold neighbours. */
typedef struct {
  int first, end;   /* its points */
  int from, count;  /* those within range of the present segment */
  double centre[2]; /* y and z */
} neighbour;

typedef struct {
  const ace_near_job *job;
  ace_near_part *work;
  const ace_columns *columns; /* whose points form the clusters */
  const ace_near_atom *atom;
  size_t atom_offset;
  ace_near_points cluster_points, own_points;
  double cutoff;
  neighbour near[MOST_NEIGHBOURS];
  int neighbours;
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
  w->neighbours = 0;
  for (int dy = half ? 0 : -reach; dy <= reach; dy++)
    for (int dz = half && dy == 0 ? 0 : -reach; dz <= reach; dz++) {
      const double gap_y = fmax(fabs((double)dy) - 1, 0), gap_z = fmax(fabs((double)dz) - 1, 0);
      const ace_key other = {{key.at[0] + dy, key.at[1] + dz}, 0};
      const bool in_range = gap_y * gap_y + gap_z * gap_z < ace_square(w->cutoff / width);
      const int k = in_range ? ace_set_find(&own->set, other) : -1;
      if (k >= 0)
        w->near[w->neighbours++] = (neighbour){
            own->first[k], own->first[k + 1], 0, 0,
            {(other.at[0] + 0.5) * width, (other.at[1] + 0.5) * width}};
    }
}

static void open_windows(walk *w, double low, double high) {
  const double *x = w->job->own->x;
  size_t strips = 0;
  for (neighbour *n = w->near; n < w->near + w->neighbours; n++) {
    n->from = n->first + count_below(x + n->first, n->end - n->first, low - w->cutoff);
    n->count = count_below(x + n->from, n->end - n->from, high + w->cutoff);
    strips += (size_t)(n->count / w->job->kernels->lanes + 3);
  }
  if (strips > w->work->strips_needed)
    w->work->strips_needed = strips;
}

/* The points of each neighbouring column within the cutoff of the cluster's bounding box. */
static void draw_list(const walk *w, ace_cluster *cluster) {
  const int lanes = w->job->kernels->lanes, shift = __builtin_ctz((unsigned)lanes);
  const double *x = w->job->own->x, *own_x = w->columns->x + cluster->first;
  double centre[2], half[2];
  for (int a = 0; a < 2; a++) {
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < cluster->count; i++) {
      const double at = w->atom[w->columns->atom[cluster->first + i]].x[a + 1];
      low = at < low ? at : low;
      high = at > high ? at : high;
    }
    centre[a] = (low + high) / 2;
    half[a] = (high - low + w->job->layout.width) / 2;
  }
  ace_strip *strip = w->work->strip;
  int strips = 0;
  for (int k = 0; k < w->neighbours; k++) {
    const neighbour *n = &w->near[k];
    double left = ace_square(w->cutoff);
    for (int a = 0; a < 2; a++) {
      const double gap = fabs(n->centre[a] - centre[a]) - half[a];
      left -= ace_square(gap + fabs(gap)) / 4;
    }
    if (left <= 0)
      continue;
    const double reach = sqrt(left);
    const bool is_own = k == 0 && w->columns == w->job->own;
    const int from = is_own ? cluster->first + 1
                            : n->from + count_below(x + n->from, n->count, own_x[0] - reach);
    const int to = n->from + count_below(x + n->from, n->count, own_x[cluster->count - 1] + reach);
    const int count = (to - from + lanes - 1) >> shift;
    for (int s = 0; s < 3; s++) /* three are nearly always enough, and a fixed count is faster */
      strip[strips + s] = (ace_strip){from + s * lanes, to - from - s * lanes};
    for (int s = 3; s < count; s++)
      strip[strips + s] = (ace_strip){from + s * lanes, to - from - s * lanes};
    strips += count;
    if (is_own)
      cluster->overlapping = ace_imin(count, (ACE_CLUSTER + lanes - 1) >> shift);
  }
  cluster->strip = strip;
  cluster->strips = strips;
}

static void note_close_pairs(const walk *w, const ace_cluster *cluster, ace_strip strip) {
  const ace_near_job *job = w->job;
  const double inner = job->profile->inner * job->layout.length_unit;
  const int end = strip.first + ace_imin(strip.count, job->kernels->lanes);
  for (int i = cluster->first; i < cluster->first + cluster->count; i++)
    for (int j = w->columns == job->own ? ace_imax(strip.first, i + 1) : strip.first; j < end; j++) {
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

static void run_segment(walk *w, int first, int end) {
  const double *x = w->columns->x;
  open_windows(w, x[first], x[end - 1]);
  while (first < end && w->work->strips_needed <= w->work->strip_room) {
    ace_cluster cluster = {&w->cluster_points, &w->own_points, first, 1, NULL, 0, 0};
    while (cluster.count < ACE_CLUSTER && first + cluster.count < end &&
           x[first + cluster.count] - x[first] < w->cutoff)
      cluster.count++;
    first += cluster.count;
    draw_list(w, &cluster);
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
    for (int k = part; k < columns->set.count; k += parts) {
      find_neighbours(&w, columns->set.key[k]);
      for (int first = columns->first[k]; first < columns->first[k + 1]; first += SEGMENT)
        run_segment(&w, first, ace_imin(first + SEGMENT, columns->first[k + 1]));
    }
  }
}
