/* A unit charge and its periodic images in a dielectric medium. No call talks to other ranks. */
#pragma once

#include "defect/host.h"

/* Checks and copies a caller's structs. */
ace_status ace_host_read(ace_context *context, ace_kernel kernel, const ace_cell *cell,
                         const ace_medium *medium, ace_host *host);

/* At these offsets from the charge. At the charge itself its own 1/r is left out. */
ace_status ace_host_potential(ace_context *context, const ace_host *host, size_t count,
                              const double (*offset)[3], double *potential);
