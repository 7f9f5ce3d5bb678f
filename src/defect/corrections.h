/* From the energy of a charged defect in a cell to that of one alone. */
#pragma once

#include "defect/medium.h"

ace_status ace_defect_images(ace_context *context, const ace_host *host,
                             ace_image_correction *correction);

/* Collective. */
ace_status ace_defect_align(ace_context *context, const ace_host *host, ace_alignment *alignment);
