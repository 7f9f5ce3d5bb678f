#include "separable/missed_pairs.h"

#include "cell/bounds.h"
#include "parallel/sparse_exchange.h"

typedef struct {
  double x[3], q;
  size_t point;
  int level;
} visitor;

typedef struct {
  ace_pool pool;
  ace_entry_levels *entry;
  const ace_mesh *mesh;
  const ace_gaussians *gaussians;
  double (*x)[3];     /* the own points, wrapped around the first */
  ace_bounds *region; /* of each rank's, in fractional coordinates */
  visitor *leaving;
  ace_destination *destination;
  size_t destinations;

  /* The own points up to one level, in boxes as wide as its range. Those of level 0 are many, but
   * seldom within range, so they have boxes of their own, with the tag 0. */
  ace_set boxes;
  ace_bounds *extent;
  size_t *first;                /* [boxes + 2], into `resident` */
  visitor *resident;            /* box by box */
  int *box;                     /* of each point */
  size_t *close;                /* the residents within range of one visitor */
  double range[ACE_MAX_LEVELS]; /* of the widest Gaussian below each level */
} bands;

static ace_bounds wrap(const bands *b) {
  const ace_system *system = &b->entry->system;
  const ace_lattice lattice = system->lattice;
  ace_bounds region = ace_nowhere;
  double centre[3] = {0};
  for (size_t i = 0; i < system->count; i++) {
    double f[3];
    ace_to_fraction(&lattice, system->x[i], f);
    for (int a = 0; a < 3 && a < lattice.periodic; a++) {
      centre[a] = i ? centre[a] : f[a] - ace_floor(f[a]);
      f[a] -= ace_nearest(f[a] - centre[a]);
    }
    ace_bounds_widen(&region, f, f);
    ace_from_fraction(&lattice, f, b->x[i]);
  }
  return region;
}

/* Sends each image of a point that comes within the margin of a rank's region. */
static ace_status send(bands *b, size_t point, int level, const double margin[3], int rank) {
  const ace_lattice *lattice = &b->entry->system.lattice;
  double f[3], first[3], count[3];
  ace_to_fraction(lattice, b->x[point], f);
  for (int a = 0; a < 3; a++) {
    const double low = b->region[rank].low[a] - margin[a] - f[a];
    const double high = b->region[rank].high[a] + margin[a] - f[a];
    first[a] = a < lattice->periodic ? ceil(low) : 0;
    count[a] = a < lattice->periodic ? floor(high) - first[a] + 1 : low <= 0 && high >= 0;
    if (!(count[a] > 0))
      return ACE_OK;
  }
  for (int n = 0; n < (int)(count[0] * count[1] * count[2]); n++) {
    double image[3];
    for (int a = 0, rest = n; a < 3; rest /= (int)count[a++])
      image[a] = f[a] + first[a] + rest % (int)count[a];
    ACE_RESERVE(&b->pool, b->leaving, b->destinations + 1);
    ACE_RESERVE(&b->pool, b->destination, b->destinations + 1);
    b->leaving[b->destinations] = (visitor){{0}, b->entry->q[point], point, level};
    ace_from_fraction(lattice, image, b->leaving[b->destinations].x);
    b->destination[b->destinations] = (ace_destination){b->destinations, rank};
    b->destinations++;
  }
  return ACE_OK;
}

static ace_status send_all(bands *b) {
  const ace_entry_levels *s = b->entry;
  for (int level = 1; level < b->mesh->levels; level++) {
    double margin[3];
    for (int a = 0; a < 3; a++)
      margin[a] = b->range[level] * ace_lattice_planes_per_length(&s->system.lattice, a);
    for (size_t i = s->first[level]; i < s->first[level + 1]; i++)
      for (int rank = 0; rank < b->pool.context->ranks; rank++)
        ACE_TRY(send(b, i, level, margin, rank));
  }
  return ACE_OK;
}

static ace_key box_of(const double x[3], double per_range, int tag) {
  return (ace_key){{(int32_t)ace_floor(x[0] * per_range), (int32_t)ace_floor(x[1] * per_range),
                    (int32_t)ace_floor(x[2] * per_range)},
                   tag};
}

static ace_status fill_boxes(bands *b, int level) {
  const ace_entry_levels *s = b->entry;
  const size_t count = s->first[level + 1];
  const double per_range = 1 / b->range[level];
  ace_set_clear(&b->boxes);
  for (size_t i = 0; i < count; i++) {
    const ace_key key = box_of(b->x[i], per_range, i >= s->first[1]);
    if ((b->box[i] = ace_set_find(&b->boxes, key)) < 0)
      ACE_TRY(ace_set_add(&b->pool, &b->boxes, key, &b->box[i]));
  }
  const size_t boxes = (size_t)b->boxes.count;
  ACE_RESERVE(&b->pool, b->extent, boxes);
  ACE_RESERVE(&b->pool, b->first, boxes + 2);
  memset(b->first, 0, (boxes + 2) * sizeof *b->first);
  for (size_t i = 0; i < count; i++)
    b->first[b->box[i] + 2]++;
  for (size_t box = 0; box < boxes; box++) {
    b->first[box + 2] += b->first[box + 1];
    b->extent[box] = ace_nowhere;
  }
  for (size_t i = 0; i < count; i++) {
    const double *x = b->x[i];
    ace_bounds_widen(&b->extent[b->box[i]], x, x);
    b->resident[b->first[b->box[i] + 1]++] = (visitor){{x[0], x[1], x[2]}, s->q[i], i, level};
  }
  return ACE_OK;
}

static double distance2(const double a[3], const double b[3]) {
  return ace_square(a[0] - b[0]) + ace_square(a[1] - b[1]) + ace_square(a[2] - b[2]);
}

static size_t find_close(const bands *b, const visitor *v) {
  const double range2 = ace_square(b->range[v->level]);
  const ace_key home = box_of(v->x, 1 / b->range[v->level], 0);
  size_t count = 0;
  for (int k = 0; k < 2 * 27; k++) {
    const ace_key key = {
        {home.at[0] + k % 3 - 1, home.at[1] + k / 3 % 3 - 1, home.at[2] + k / 9 % 3 - 1}, k / 27};
    const int box = ace_set_find(&b->boxes, key);
    if (box < 0)
      continue;
    double nearest[3];
    for (int a = 0; a < 3; a++) {
      nearest[a] = v->x[a] < b->extent[box].low[a] ? b->extent[box].low[a] : v->x[a];
      nearest[a] = nearest[a] > b->extent[box].high[a] ? b->extent[box].high[a] : nearest[a];
    }
    const size_t end = distance2(nearest, v->x) < range2 ? b->first[box + 1] : 0;
    for (size_t n = b->first[box]; n < end; n++) {
      b->close[count] = n;
      count += distance2(b->resident[n].x, v->x) < range2;
    }
  }
  return count;
}

/* What the levels below `level` would have given a pair */
static ace_radial skipped(const bands *b, int level, double r2) {
  ace_radial sum = {0, 0};
  for (; level > 0 && r2 < ace_square(b->range[level]); level--) {
    const ace_radial u = ace_gaussians_at(b->gaussians, level - 1, r2);
    sum = (ace_radial){sum.value + u.value, sum.slope + u.slope};
  }
  return sum;
}

/* A point of the visitor's own level gets its share when it visits in turn. */
static ace_source_term meet(const bands *b, const visitor *v) {
  ace_entry_levels *s = b->entry;
  ace_source_term sum = {0};
  for (size_t n = 0, count = find_close(b, v); n < count; n++) {
    const visitor *other = &b->resident[b->close[n]];
    const double r[3] = {other->x[0] - v->x[0], other->x[1] - v->x[1], other->x[2] - v->x[2]};
    const ace_radial u = skipped(b, v->level, distance2(other->x, v->x));
    const ace_source_term term = ace_source_term_at(r, u.value, u.slope);
    sum.potential += other->q * term.potential;
    for (int a = 0; a < 3; a++)
      sum.field[a] -= other->q * term.field[a];
    for (int c = 0; c < 6; c++)
      sum.virial[c] += other->q * term.virial[c];
    if (other->point < s->first[v->level])
      ace_fields_add(&s->fields, &s->system, other->point, v->q, &term);
  }
  return sum;
}

static ace_status meet_all(bands *b, ace_records visitors, ace_source_term *sum) {
  for (int level = 1; level < b->mesh->levels; level++) {
    bool is_filled = false;
    for (size_t n = 0; n < visitors.count; n++) {
      const visitor *v = ace_record_at(visitors, n);
      if (v->level != level)
        continue;
      if (!is_filled)
        ACE_TRY(fill_boxes(b, level));
      is_filled = true;
      sum[n] = meet(b, v);
    }
  }
  return ACE_OK;
}

static ace_status add(bands *b) {
  ace_pool *pool = &b->pool;
  ace_entry_levels *s = b->entry;
  ACE_RESERVE(pool, b->x, s->system.count);
  ACE_RESERVE(pool, b->resident, s->system.count);
  ACE_RESERVE(pool, b->box, s->system.count);
  ACE_RESERVE(pool, b->close, s->system.count + 1);
  ACE_RESERVE(pool, b->region, pool->context->ranks);
  ACE_TRY(ace_agree(pool->context, NULL));
  const ace_bounds mine = wrap(b);
  ace_gather_all(pool->context, &mine, sizeof mine, b->region);
  ACE_TRY(send_all(b));

  ace_sparse_exchange exchange;
  ace_source_term *sum = NULL, *returned = NULL;
  ACE_TRY(ace_sparse_send(pool, (ace_records){b->leaving, b->destinations, sizeof(visitor)},
                          b->destination, b->destinations, &exchange));
  ACE_RESERVE(pool, sum, exchange.received.count);
  ACE_RESERVE(pool, returned, b->destinations);
  ACE_TRY(meet_all(b, exchange.received, sum));
  ACE_TRY(ace_agree(pool->context, NULL));
  ace_exchange(pool->context, &exchange.from, sum, &exchange.to, returned, sizeof *sum);
  for (size_t n = 0; n < b->destinations; n++)
    ace_fields_add(&s->fields, &s->system, b->leaving[exchange.sent[n]].point, 1, &returned[n]);
  return ACE_OK;
}

ace_status ace_missed_pairs_add(ace_context *context, ace_entry_levels *entry, const ace_mesh *mesh,
                                const ace_gaussians *gaussians) {
  bands b = {.pool.context = context, .entry = entry, .mesh = mesh, .gaussians = gaussians};
  for (int level = 1; level < mesh->levels; level++)
    b.range[level] = ace_mesh_range(mesh, ldexp(gaussians->s[gaussians->count - 1], 1 - level));
  const ace_status status = add(&b);
  ace_pool_free(&b.pool);
  return status;
}
