/* From the fields at the points to what the caller asked for. */
#pragma once

#include "system/fields.h"

unsigned ace_results_want(const ace_results *results);

/* Over all ranks */
typedef struct {
  double force[3], energy, virial[6];
  double long_range; /* the RMS of that part of the forces */
} ace_totals;

/* Collective. Totals that are not finite are a failure. */
ace_status ace_results_total(ace_context *context, const ace_system *system,
                             const ace_solution *solution, ace_totals *totals);

/* `solution` is not read if there is no charge anywhere. */
void ace_results_fill(const ace_context *context, const ace_system *system,
                      const ace_solution *solution, const ace_totals *totals, ace_results *results);
