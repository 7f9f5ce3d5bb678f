/* Tests the candidates of a cluster against each of its points by the true distances, and writes
 * the cluster's pruned list. Nothing here branches on a distance. */
#include "simd/clusters.h"

/* |a - b|^2 < reach^2 is tested as b.b - 2 a.b < reach^2 - a.a, with the cluster's first point as
 * the origin. This is the rounding of that test in float. */
static const double rounding_of_prune = 3e-5;

enum { AT_ONCE = 16, RUN_ENTRIES = RUN * PER_VECTOR, GROUP_ENTRIES = GROUP * PER_VECTOR };

/* The candidates that some point has within reach */
typedef struct {
  size_t count;
  uint32_t *entry;       /* with no lanes left out */
  uint32_t *left_out[2]; /* a byte for each of the points 0 to 3, and 4 to 7 */
  uint32_t *points;      /* bit 8 s + i: point i has it in section s */
} hits;

/* least[n][i] = the least b.b - 2 a.b over the points b of candidate n, for the own point a = i. */
INLINE void find_least(const ace_pruning *p, const rvec factor[3], size_t first, size_t count,
                       rvec least[AT_ONCE]) {
  const real *own = (const real *)p->point + (size_t)p->cluster * 4 * W;
  _Alignas(64) real other[AT_ONCE][4][W]; /* x, y, z and b.b */
  for (size_t n = 0; n < count; n++) {
    const real *b = (const real *)p->point + (size_t)p->candidate[first + n].cluster * 4 * W;
    rvec squared = -(rvec){0};
    UNROLL
    for (size_t a = 0; a < 3; a++) {
      const rvec x = row_from(b + a * W, own + a * W);
      store_row(other[n][a], x);
      squared += x * x;
    }
    store_row(other[n][3], squared);
  }
  for (size_t n = 0; n < count; n++) {
    rvec each[W];
    UNROLL
    for (int j = 0; j < W; j++)
      each[j] = other[n][3][j] + factor[0] * other[n][0][j] + factor[1] * other[n][1][j] +
                factor[2] * other[n][2][j];
    UNROLL
    for (int j = W - 1; j > 0; j--)
      each[j / 2] = smaller_row(each[j / 2], each[j]);
    least[n] = each[0];
  }
}

/* Returns the number of candidates that are kept. */
INLINE size_t find_hits(const ace_pruning *p, hits *found) {
  const real *own = (const real *)p->point + (size_t)p->cluster * 4 * W;
  rvec factor[3], limit[ACE_SECTIONS + 1], squared = {0};
  for (size_t a = 0; a < 3; a++) {
    const rvec x = row_from(own + a * W, own + a * W);
    factor[a] = -2 * x;
    squared += x * x;
  }
  for (int s = 0; s <= ACE_SECTIONS; s++) {
    const double reach = s < ACE_SECTIONS ? p->reach.section[s] : p->reach.outer;
    limit[s] = (real)((reach * reach + rounding_of_prune) * FIXED_PER_UNIT2) - squared;
  }
  size_t kept = p->reach.outer > 0 ? 0 : p->candidates;
  for (size_t first = 0; first < p->candidates; first += AT_ONCE) {
    const size_t some = p->candidates - first < AT_ONCE ? p->candidates - first : AT_ONCE;
    rvec least[AT_ONCE];
    find_least(p, factor, first, some, least);
    for (size_t n = 0; n < some; n++) {
      const ace_candidate *c = &p->candidate[first + n];
      const unsigned closer = lanes_less(least[n], limit[0]), all = lanes_less(least[n], limit[1]);
      found->entry[found->count] = c->cluster << W;
      found->left_out[0][found->count] = (uint32_t)c->left_out;
      found->left_out[1][found->count] = (uint32_t)(c->left_out >> 32);
      found->points[found->count] = closer | (all ^ closer) << 8;
      found->count += all != 0;
    }
    for (size_t n = 0; n < some && p->reach.outer > 0; n++) {
      p->candidate[kept] = p->candidate[first + n];
      kept += lanes_less(least[n], limit[ACE_SECTIONS]) != 0;
    }
  }
  memset(found->points + found->count, 0, 8 * sizeof *found->points);
  return kept;
}

#ifdef __AVX2__
/* The numbers of the bits that are set in a byte, lowest first, in 4 bits each. */
#define BITS_BELOW(b, n) __builtin_popcount((b) & ((1 << (n)) - 1))
#define PLACE(b, n) ((b) >> (n)&1 ? (uint32_t)(n) << 4 * BITS_BELOW(b, n) : 0)
#define PLACES(b)                                                                                  \
  (PLACE(b, 1) | PLACE(b, 2) | PLACE(b, 3) | PLACE(b, 4) | PLACE(b, 5) | PLACE(b, 6) | PLACE(b, 7))
static const uint32_t set_bits[256] = {FOR_EACH_BYTE(PLACES)};

/* Appends the entries of one point in one section, and returns their number. */
INLINE size_t append(const hits *found, int section, int lane, uint32_t *entry) {
  typedef uint32_t eight __attribute__((vector_size(32), aligned(4), may_alias));
  size_t count = 0;
  for (size_t n = 0; n < found->count; n += 8) {
    const eight mask = *(const eight *)(found->left_out[lane / 4] + n) >> lane % 4 * 8 & ALL_LANES;
    const eight wanted = *(const eight *)(found->points + n) << (31 - 8 * section - lane);
    const unsigned bits =
        (unsigned)_mm256_movemask_ps((__m256)(wanted & ~(eight)(mask == ALL_LANES)));
    const eight from = set_bits[bits] >> (eight){0, 4, 8, 12, 16, 20, 24, 28};
    *(eight *)(entry + count) = (eight)_mm256_permutevar8x32_epi32(
        (__m256i)(*(const eight *)(found->entry + n) | mask), (__m256i)from);
    count += (size_t)__builtin_popcount(bits);
  }
  return count;
}
#else
INLINE size_t append(const hits *found, int section, int lane, uint32_t *entry) {
  size_t count = 0;
  for (size_t n = 0; n < found->count; n++) {
    const uint32_t mask = found->left_out[lane / 4][n] >> lane % 4 * 8 & ALL_LANES;
    entry[count] = found->entry[n] | mask;
    count += found->points[n] >> (8 * section + lane) & (mask != ALL_LANES);
  }
  return count;
}
#endif

/* Fills the list up to a multiple of entries, which belong to `lane` from `first` on. */
INLINE size_t pad(const ace_pruning *p, size_t first, size_t end, size_t multiple, int lane) {
  UNROLL
  for (size_t n = 0; n < multiple - 1; n++)
    p->entry[end + n] = p->cluster << W | ALL_LANES;
  end = (end + multiple - 1) / multiple * multiple;
  for (size_t run = first / RUN_ENTRIES; run < end / RUN_ENTRIES; run += ACE_SLACK)
    memset(p->lane + run, lane, ACE_SLACK);
  return end;
}

static size_t prune(const ace_pruning *given, uint32_t end[ACE_SECTIONS]) {
  const ace_pruning p = *given;
  const size_t row = p.candidates + ACE_SLACK;
  hits found = {0, p.scratch, {p.scratch + row, p.scratch + 2 * row}, p.scratch + 3 * row};
  const size_t kept = find_hits(&p, &found);
  size_t used = 0;
  for (int s = 0; s < ACE_SECTIONS; s++) {
    for (int lane = 0; lane < W && (s == 0 || p.reach.section[1] > p.reach.section[0]); lane++)
      used = pad(&p, used, used + append(&found, s, lane, p.entry + used), RUN_ENTRIES, lane);
    end[s] = (uint32_t)(used = pad(&p, used, used, GROUP_ENTRIES, 0));
  }
  return kept;
}
