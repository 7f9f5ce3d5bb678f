#include "ewald/ewald.h"

#include <math.h>

static ace_status sum_unit_charge(ace_pool *pool, const ace_ewald_options *options,
                                  const ace_cell *cell, double *potential) {
  const double position[3] = {0, 0, 0}, charge = 1;
  const ace_atoms atoms = {.count = 1, .position = position, .charge = &charge};
  ace_system system = {0};
  ace_fields fields = {0};
  ACE_TRY(ace_system_load(pool, &system, cell, &atoms, false));
  ACE_TRY(ace_fields_reset(pool, &fields, 1, ACE_WANT_POTENTIAL));
  ACE_TRY(ace_ewald_add(pool->context, options, &system, &fields));
  *potential = fields.potential[0];
  return ACE_OK;
}

/* Dividing each coordinate by sqrt(epsilon) turns the medium into vacuum, and the kernel into
 * 1/(r sqrt(det epsilon)). */
ace_status ace_ewald_madelung(ace_context *context, const ace_ewald_options *options,
                              const ace_cell *given, const double *epsilon, double *potential) {
  ace_cell cell;
  ACE_TRY(ace_read_struct(context, "cell", given, &cell, sizeof cell));
  if (!potential)
    return ACE_FAIL(context, ACE_BAD_INPUT, "the potential pointer is NULL");
  double determinant = 1;
  for (int c = 0; c < 3 && epsilon; c++) {
    if (!(epsilon[c] > 0 && isfinite(epsilon[c])))
      return ACE_FAIL(context, ACE_BAD_INPUT, "epsilon is %g; it must be positive", epsilon[c]);
    if (options->kappa > 0 && epsilon[c] != epsilon[0])
      return ACE_FAIL(context, ACE_UNSUPPORTED, "Yukawa takes one epsilon, not three");
    determinant *= epsilon[c];
    for (int a = 0; a < 3; a++)
      cell.vector[a][c] /= sqrt(epsilon[c]);
  }
  ace_ewald_options scaled = *options;
  scaled.kappa *= epsilon ? sqrt(epsilon[0]) : 1; /* the screening length stays what it was */
  ace_pool pool = {.context = context};
  const ace_status status = sum_unit_charge(&pool, &scaled, &cell, potential);
  ace_pool_free(&pool);
  if (status == ACE_OK)
    *potential /= sqrt(determinant);
  return status;
}
