/* The vector kernels of the taylor backend, and the layout that they share with it.
 *
 * A tensor holds the totally symmetric Cartesian tensors of every rank up to an order, in one array
 * by total degree. Element k stands for the powers (kx, ky, kz). About a centre c,
 *
 *     moment[k] = sum of q (c - x)^k/k!,    local[k] = the derivative d^k of the potential at c.
 *
 * A panel holds the tensors of ACE_BATCH boxes across the lanes, as [element][box]. */
#pragma once

#include "kernel/derivatives.h"
#include "simd/near_kernels.h"

enum {
  ACE_BATCH = ACE_LANES,
  ACE_SOURCE_GROUP = 4 /* a leaf's points are padded to a multiple of this */
};

/* The sums of a target: the potential, its gradient, and six more for the virial. */
enum { ACE_VALUE = 0, ACE_GRADIENT = 1, ACE_STRAIN = 4, ACE_DERIVATIVES = 10 };

typedef struct {
  int power[3];
  int below[3], above[3]; /* the elements with one less and one more along each axis, or -1 */
  int axis;               /* one with a positive power */
  int odd;                /* a bit for each axis with an odd power */
} ace_element;

typedef struct {
  int order, count;
  ace_element *element;
  double *lower_power;           /* power[axis] - 1 */
  int *place;                    /* of each element in a cube with order + 1 along each axis */
  int *derived[ACE_DERIVATIVES]; /* the element that a sum's derivative leads to */
} ace_tensors;

/* Points by slot, from the centres of their leaves, with room for a last vector. */
typedef struct {
  void *x[3], *q[2];
} ace_slots;

/* The slots of one leaf */
typedef struct {
  size_t first, end;
} ace_span;

/* A leaf of sources, as a leaf of targets sees it */
typedef struct {
  ace_span slots;
  double centre[3], phase[2]; /* pairs of doubles are complex */
  bool is_close;              /* some pairs may be within the range of the polynomials */
} ace_source_leaf;

/* The direct sum uses the polynomials `close` within their range, and the wave's kernel beyond. */
typedef struct {
  const ace_slots *targets, *sources;
  const ace_polynomial *close;
  const ace_wave *wave;
  int components; /* only real strengths, of one component, have a strain */
  bool with_value, with_strain;
  double *sum[2][ACE_DERIVATIVES]; /* by slot */
} ace_direct;

typedef struct ace_simd_taylor {
  /* C2M, of one component. `scratch` is two panels. */
  void (*c2m)(const ace_tensors *tensors, const ace_slots *points, int component, ace_span leaf,
              void *moments, void *scratch);
  /* L2O: adds to those of sum[ACE_DERIVATIVES] that are not NULL. `scratch` is a panel. */
  void (*l2o)(const ace_tensors *tensors, const ace_slots *points, ace_span leaf, const void *local,
              double *const *sum, void *scratch);
  /* M2M and L2L, exact and in place: the centres of a panel move by `step`. */
  void (*shift)(const ace_tensors *tensors, const double step[3], bool are_locals, void *panel);
  /* panel[k] *= factor * ratio^|k|, up to a degree */
  void (*rescale)(int degree, double factor, double ratio, void *panel);

  /* Lays an operator out for `correlate`, with the axes flipped whose bits `mirror` has. */
  void (*unfold)(const ace_tensors *tensors, int order, const void *op, int mirror, void *cube);
  /* M2L between panels: out[n] += sign * sum over m of op[n + m] * in[m],
   * for |n| >= lowest and |n| + |m| <= order. */
  void (*correlate)(const ace_tensors *tensors, int lowest, int order, const void *cube,
                    const void *in, double sign, void *out);
  /* panel[k][lane] = row[lane][k], for k below `count` rounded up to whole vectors */
  void (*to_lanes)(const void *const row[ACE_BATCH], size_t count, void *panel);
  /* The reverse, which adds, and passes over rows that are NULL. */
  void (*from_lanes)(const void *panel, size_t count, void *const row[ACE_BATCH]);

  void (*direct)(const ace_direct *direct, ace_span targets, const ace_source_leaf *leaf,
                 int leaves);
} ace_simd_taylor;

/* The monomials in three variables up to a total degree. */
static inline int ace_terms(int degree) {
  return (degree + 1) * (degree + 2) * (degree + 3) / 6;
}

static inline int ace_rank_of_sum(int sum) {
  return sum == ACE_VALUE ? 0 : (sum < ACE_STRAIN ? 1 : 2);
}
