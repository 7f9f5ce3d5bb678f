#include "taylor/tensor.h"

static int index_of(int x, int y, int z, int order) {
  if (x < 0 || y < 0 || z < 0 || x + y + z > order)
    return -1;
  return ace_terms(x + y + z - 1) + (y + z) * (y + z + 1) / 2 + z;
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
        *e = (ace_element){.power = {x, y, z}, .axis = x ? 0 : (y ? 1 : 2)};
        e->per_power = k ? 1.0 / e->power[e->axis] : 0;
        for (int a = 0; a < 3; a++) {
          e->below[a] = index_of(x - (a == 0), y - (a == 1), z - (a == 2), order);
          e->above[a] = index_of(x + (a == 0), y + (a == 1), z + (a == 2), order);
        }
        tensors->lower_power[k] = e->power[e->axis] - 1;
        tensors->place[k] = (x * (order + 1) + y) * (order + 1) + z;
      }
  return ACE_OK;
}

void ace_tensor_monomials(const ace_tensors *tensors, const double x[3], double *monomial) {
  monomial[0] = 1;
  for (int k = 1; k < tensors->count; k++) {
    const ace_element *e = &tensors->element[k];
    monomial[k] = monomial[e->below[e->axis]] * (x[e->axis] * e->per_power);
  }
}

/* tensor[k] += sum over j > 0 of step^j/j! times the element j further along an axis.
 * Each element is changed before those that it reads. */
static void shift(const ace_tensors *tensors, const double step[3], bool upwards, double *tensor) {
  const ace_element *e = tensors->element;
  for (int a = 0; a < 3; a++) {
    double factor[ACE_MAX_TAYLOR_ORDER + 1] = {1};
    for (int j = 1; j <= tensors->order; j++)
      factor[j] = factor[j - 1] * step[a] / j;
    for (int i = 0; i < tensors->count; i++) {
      const int k = upwards ? i : tensors->count - 1 - i;
      double sum = 0;
      for (int from = k, j = 0; from >= 0; from = upwards ? e[from].above[a] : e[from].below[a])
        sum += factor[j++] * tensor[from];
      tensor[k] = sum;
    }
  }
}

void ace_tensor_shift_moments(const ace_tensors *tensors, const double step[3], double *moment) {
  shift(tensors, step, false, moment);
}

void ace_tensor_shift_locals(const ace_tensors *tensors, const double step[3], double *local) {
  shift(tensors, step, true, local);
}

/* With F_n = radial[n], d_a F_n = -x_a F_(n+1), and so by Leibniz's rule
 * d^(k + a) F_n = -x_a d^k F_(n+1) - k_a d^(k - a) F_(n+1). This does one degree. */
static void raise_degree(const ace_tensors *tensors, const double x[3], int degree,
                         double *derivative) {
  const int first = ace_terms(degree - 1), twice_along_x = degree * (degree - 1) / 2;
  const double *one_less = derivative + ace_terms(degree - 2), along_x = x[0];
  const double *two_less = derivative + ace_terms(degree - 3);
  /* The power along x does not enter the place within a degree, so most elements form one run. */
#pragma omp simd
  for (int j = 0; j < twice_along_x; j++)
    derivative[first + j] = -along_x * one_less[j] - tensors->lower_power[first + j] * two_less[j];
  for (int k = first + twice_along_x; k < ace_terms(degree); k++) {
    const int a = tensors->element[k].axis, below = tensors->element[k].below[a];
    derivative[k] =
        -x[a] * derivative[below] -
        tensors->lower_power[k] * derivative[ace_imax(0, tensors->element[below].below[a])];
  }
}

void ace_tensor_of_radial(const ace_tensors *tensors, const double x[3], const double *radial,
                          double *derivative) {
  for (int n = tensors->order; n >= 0; n--) {
    for (int degree = tensors->order - n; degree > 0; degree--)
      raise_degree(tensors, x, degree, derivative);
    derivative[0] = radial[n];
  }
}
