/* Tests the candidates of a cluster against each of its points by the true distances, and writes
 * the cluster's pruned list. Nothing here branches on a distance. */
#include "simd/clusters.h"

/* |a - b|^2 < reach^2 is tested as b.b - 2 a.b < reach^2 - a.a, with the cluster's first point as
 * the origin. This is the rounding of that test in float. */
static const double rounding_of_prune = 3e-5;

enum { AT_ONCE = 16 };

/* The candidates that some point has within reach */
typedef struct {
  size_t count, stride;
  uint32_t *cluster;
  uint32_t *points; /* bit 16 s + i: point i has it in section s */
  uint32_t *mask;   /* [MASK_WORDS][stride] */
} hits;

/* least[n][i] = the least b.b - 2 a.b over the points b of candidate n, for the own point a = i. */
INLINE void find_least(const ace_pruning *p, const vec factor[3], size_t first, size_t count,
                       vec least[AT_ONCE]) {
  const real *own = (const real *)p->point + (size_t)p->cluster * 4 * W;
  _Alignas(64) real other[AT_ONCE][4][W]; /* x, y, z and b.b */
  for (size_t n = 0; n < count; n++) {
    const real *b = (const real *)p->point + (size_t)p->candidate[first + n] * 4 * W;
    vec squared = -(vec){0};
    UNROLL
    for (size_t a = 0; a < 3; a++) {
      const vec x = coordinates_from(b + a * W, own + a * W);
      store(other[n][a], x);
      squared += x * x;
    }
    store(other[n][3], squared);
  }
  for (size_t n = 0; n < count; n++) {
    vec each[W];
    UNROLL
    for (int j = 0; j < W; j++)
      each[j] = other[n][3][j] + factor[0] * other[n][0][j] + factor[1] * other[n][1][j] +
                factor[2] * other[n][2][j];
    UNROLL
    for (int j = W - 1; j > 0; j--)
      each[j / 2] = smaller(each[j / 2], each[j]);
    least[n] = each[0];
  }
}

/* Returns the number of candidates that are kept. */
INLINE size_t find_hits(const ace_pruning *p, hits *found) {
  const real *own = (const real *)p->point + (size_t)p->cluster * 4 * W;
  vec factor[3], limit[ACE_SECTIONS + 1], squared = {0};
  for (size_t a = 0; a < 3; a++) {
    const vec x = coordinates_from(own + a * W, own + a * W);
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
    vec least[AT_ONCE];
    find_least(p, factor, first, some, least);
    for (size_t n = 0; n < some; n++) {
      const unsigned closer = lanes_less(least[n], limit[0]), all = lanes_less(least[n], limit[1]);
      found->cluster[found->count] = p->candidate[first + n];
      UNROLL
      for (size_t word = 0; word < MASK_WORDS; word++)
        found->mask[word * found->stride + found->count] = p->mask[(first + n) * MASK_WORDS + word];
      found->points[found->count] = closer | (all ^ closer) << 16;
      found->count += all != 0;
    }
    for (size_t n = 0; n < some && p->reach.outer > 0; n++) {
      p->candidate[kept] = p->candidate[first + n];
      memmove(p->mask + kept * MASK_WORDS, p->mask + (first + n) * MASK_WORDS,
              MASK_WORDS * sizeof *p->mask);
      kept += lanes_less(least[n], limit[ACE_SECTIONS]) != 0;
    }
  }
  memset(found->points + found->count, 0, ACE_LANES * sizeof *found->points);
  return kept;
}

/* Each form of `append` writes the entries of one point in one section, and returns their number.
 */
#if LANES == 16
INLINE size_t append(const hits *found, int section, int lane, list_entry *entry) {
  const uint32_t *word = found->mask + (size_t)lane / 2 * found->stride;
  const uint32_t bit = 1U << (16 * section + lane), half = (uint32_t)ALL_LANES << lane % 2 * W;
  size_t count = 0;
  for (size_t n = 0; n < found->count; n += LANES) {
    const uvec masks = (uvec)load((const real *)(word + n));
    const uvec clusters = (uvec)load((const real *)(found->cluster + n));
    const uvec points = (uvec)load((const real *)(found->points + n));
    const uint16_t wanted = lanes_with_bits(lanes_with_bits(ALL_LANES, points, bit), masks, half);
    const uvec cluster = compress(wanted, clusters);
    const uvec mask = compress(wanted, masks) >> lane % 2 * W & ALL_LANES;
    const vec low = (vec)(cluster << W | mask), high = (vec)(cluster >> W);
    store((real *)(entry + count), zip(false, low, high));
    store((real *)(entry + count) + LANES, zip(true, low, high));
    count += (size_t)__builtin_popcount(wanted);
  }
  return count;
}
#elif defined(permute_eight)
/* The numbers of the bits that are set in a byte, lowest first, in 4 bits each. */
#define BITS_BELOW(b, n) __builtin_popcount((b) & ((1 << (n)) - 1))
#define PLACE(b, n) ((b) >> (n)&1 ? (uint32_t)(n) << 4 * BITS_BELOW(b, n) : 0)
#define PLACES(b)                                                                                  \
  (PLACE(b, 1) | PLACE(b, 2) | PLACE(b, 3) | PLACE(b, 4) | PLACE(b, 5) | PLACE(b, 6) | PLACE(b, 7))
static const uint32_t set_bits[256] = {FOR_EACH_BYTE(PLACES)};

INLINE size_t append(const hits *found, int section, int lane, list_entry *entry) {
  const uint32_t *word = found->mask + (size_t)lane * W / 32 * found->stride;
  size_t count = 0;
  for (size_t n = 0; n < found->count; n += 8) {
    const eight mask = *(const eight *)(word + n) >> lane * W % 32 & ALL_LANES;
    const eight wanted = *(const eight *)(found->points + n) << (31 - 16 * section - lane);
    const unsigned bits = signs_of_eight(wanted & ~(eight)(mask == 0));
    const eight from = set_bits[bits] >> (eight){0, 4, 8, 12, 16, 20, 24, 28};
    *(eight *)(entry + count) =
        permute_eight(*(const eight *)(found->cluster + n) << W | mask, from);
    count += (size_t)__builtin_popcount(bits);
  }
  return count;
}
#else
INLINE size_t append(const hits *found, int section, int lane, list_entry *entry) {
  size_t count = 0;
  for (size_t n = 0; n < found->count; n++) {
    const uint32_t mask = found->mask[n] >> lane * W & ALL_LANES;
    entry[count] = found->cluster[n] << W | mask;
    count += found->points[n] >> (16 * section + lane) & (mask != 0);
  }
  return count;
}
#endif

/* Fills the list up to a multiple of entries, which belong to `lane` from `first` on. */
INLINE size_t pad(const ace_pruning *p, size_t first, size_t end, size_t multiple, int lane) {
  UNROLL
  for (size_t n = 0; n < multiple - 1; n++)
    ((list_entry *)p->entry)[end + n] = (list_entry)p->cluster << W;
  end = (end + multiple - 1) / multiple * multiple;
  for (size_t run = first / RUN; run < end / RUN; run += ACE_SLACK)
    memset(p->lane + run, lane, ACE_SLACK);
  return end;
}

static size_t prune(const ace_pruning *given, uint32_t end[ACE_SECTIONS]) {
  const ace_pruning p = *given;
  const size_t row = p.candidates + ACE_SLACK;
  hits found = {0, row, p.scratch, p.scratch + row, p.scratch + 2 * row};
  const size_t kept = find_hits(&p, &found);
  size_t used = 0;
  for (int s = 0; s < ACE_SECTIONS; s++) {
    const int lanes = s == 0 || p.reach.section[1] > p.reach.section[0] ? (int)p.filled : 0;
    for (int lane = 0; lane < lanes; lane++)
      used = pad(&p, used, used + append(&found, s, lane, (list_entry *)p.entry + used), RUN, lane);
    end[s] = (uint32_t)(used = pad(&p, used, used, GROUP, 0));
  }
  return kept;
}
