/* One table of the taylor backend's kernels. The build defines ACE_ISA and ACE_WIDTH. */
#include "simd/direct.h"
#include "simd/expansions.h"
#include "simd/panels.h"

const ace_taylor_kernels NAME_FOR_ISA(ace_taylor_kernels_) = {.c2m = c2m,
                                                              .l2o = l2o,
                                                              .shift = shift,
                                                              .rescale = rescale,
                                                              .unfold = unfold,
                                                              .correlate = correlate,
                                                              .to_lanes = to_lanes,
                                                              .from_lanes = from_lanes,
                                                              .direct = direct};
