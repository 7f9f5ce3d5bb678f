#include "taylor/tensor.h"

static int index_of(int x, int y, int z, int order) {
  if (x < 0 || y < 0 || z < 0 || x + y + z > order)
    return -1;
  return ace_terms(x + y + z - 1) + (y + z) * (y + z + 1) / 2 + z;
}

static ace_status find_derived(ace_pool *pool, ace_tensors *tensors, int sum) {
  const int rank = ace_rank_of_sum(sum), count = ace_terms(tensors->order - rank);
  ACE_RESERVE(pool, tensors->derived[sum], count);
  for (int k = 0; k < count; k++) {
    int to = k;
    for (int n = 0; n < rank; n++)
      to = tensors->element[to]
               .above[rank == 1 ? sum - ACE_GRADIENT : ace_tensor_axes[sum - ACE_STRAIN][n]];
    tensors->derived[sum][k] = to;
  }
  return ACE_OK;
}

ace_status ace_tensors_init(ace_pool *pool, ace_tensors *tensors, int order) {
  *tensors = (ace_tensors){.order = order, .count = ace_terms(order)};
  ACE_RESERVE(pool, tensors->element, tensors->count);
  ACE_RESERVE(pool, tensors->place, tensors->count);
  ACE_RESERVE(pool, tensors->lower_power, tensors->count);
  for (int x = 0; x <= order; x++)
    for (int y = 0; x + y <= order; y++)
      for (int z = 0; x + y + z <= order; z++) {
        const int k = index_of(x, y, z, order);
        ace_element *e = &tensors->element[k];
        *e = (ace_element){
            .power = {x, y, z}, .axis = x ? 0 : (y ? 1 : 2), .odd = x % 2 + y % 2 * 2 + z % 2 * 4};
        for (int a = 0; a < 3; a++) {
          e->below[a] = index_of(x - (a == 0), y - (a == 1), z - (a == 2), order);
          e->above[a] = index_of(x + (a == 0), y + (a == 1), z + (a == 2), order);
        }
        tensors->lower_power[k] = e->power[e->axis] - 1;
        tensors->place[k] = (x * (order + 1) + y) * (order + 1) + z;
      }
  for (int sum = 0; sum < ACE_DERIVATIVES; sum++)
    ACE_TRY(find_derived(pool, tensors, sum));
  return ACE_OK;
}

/* With F_n = radial[n], d_a F_n = -x_a F_(n+1), and so by Leibniz's rule
 * d^(k + a) F_n = -x_a d^k F_(n+1) - k_a d^(k - a) F_(n+1). */
static inline void differentiate(const size_t points, const ace_tensors *tensors, int order,
                                 const double *x, const double *radial, double *derivative) {
  for (int n = order; n >= 0; n--) {
    for (int k = ace_terms(order - n) - 1; k > 0; k--) {
      const int a = tensors->element[k].axis, below = tensors->element[k].below[a];
      const double *one_less = derivative + (size_t)below * points, *along = x + (size_t)a * points;
      const double *two_less =
          derivative + (size_t)ace_imax(0, tensors->element[below].below[a]) * points;
      const double power = tensors->lower_power[k];
#pragma omp simd
      for (size_t p = 0; p < points; p++)
        derivative[(size_t)k * points + p] = -along[p] * one_less[p] - power * two_less[p];
    }
    memcpy(derivative, radial + (size_t)n * points, points * sizeof *radial);
  }
}

void ace_tensor_of_radials(const ace_tensors *tensors, int order, int points, const double *x,
                           const double *radial, double *derivative) {
  if (points == ACE_POINTS_AT_ONCE)
    differentiate(ACE_POINTS_AT_ONCE, tensors, order, x, radial, derivative);
  else
    differentiate((size_t)points, tensors, order, x, radial, derivative);
}
