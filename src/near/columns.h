/* Points sorted into columns along x, and by x within each. The neighbours of a few points are then
 * one run in each nearby column, which vector loads can read. Only columns that hold points, or
 * lately did, exist. */
#ifndef ACE_COLUMNS_H
#define ACE_COLUMNS_H

#include "base/set.h"
#include "near/ghosts.h"
#include "simd/kernels.h"

typedef struct {
  double width, length_unit, charge_unit; /* of a column; of the kernels' coordinates and charges */
  size_t real_width;
} ace_column_layout;

/* Equal bins along a column, two for each point. Bin b starts at the point bin_first[bins + b]. */
typedef struct {
  double low, per_length;
  int bins, last; /* the first of its last + 2 entries */
} ace_ruler;

typedef struct {
  size_t count, stride; /* stride: count, and room for a last vector */
  ace_set set;          /* at = (y, z, 0), sorted */
  int *first;           /* [columns + 1] */
  ace_ruler *ruler;     /* [columns] */
  int *bin_first;
  uint32_t *atom; /* the atom at each place */
  double *x;      /* and its x */
  void *data;     /* [4][stride]: coordinates and charge, as the kernels want them */
  void *sum;      /* [threads][sums][stride] */

  int *column_of, *spare;
} ace_columns;

ace_status ace_columns_sort(ace_pool *pool, ace_columns *columns, const ace_column_layout *layout,
                            const ace_near_atom *atom, size_t count, size_t sums);

/* The arrays that part `part` of the work reads and adds to. */
ace_near_points ace_columns_points(const ace_columns *columns, size_t real_width, size_t sums,
                                   int part);

#endif
