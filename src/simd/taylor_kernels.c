/* One table of the taylor backend's kernels. The build defines ACE_ISA and ACE_PRECISION. */
#include "simd/direct.h"
#include "simd/expansions.h"
#include "simd/panels.h"

const ace_simd_taylor NAME_FOR_ISA(ace_simd_taylor_) = {.c2m = c2m,
                                                        .l2o = l2o,
                                                        .shift = shift,
                                                        .rescale = rescale,
                                                        .unfold = unfold,
                                                        .correlate = correlate,
                                                        .to_lanes = to_lanes,
                                                        .from_lanes = from_lanes,
                                                        .direct = direct};
