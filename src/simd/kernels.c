/* One table of kernels. The build defines ACE_ISA and ACE_PRECISION, and the flags to match. */
#include "simd/blocks.h"
#include "simd/leaf.h"
#include "simd/linear.h"
#include "simd/modes.h"
#include "simd/splines.h"
#include "simd/taylor_kernels.h"

extern const ace_simd_near NAME_FOR_ISA(ace_simd_near_);
extern const ace_simd_taylor NAME_FOR_ISA(ace_simd_taylor_);
extern const struct ace_simd_bonded NAME_FOR_ISA(ace_simd_bonded_);

const ace_simd NAME_FOR_ISA(ace_simd_) = {
    .name = ISA_NAME,
    .precision = sizeof(real),
    .lanes = LANES,
    .near = &NAME_FOR_ISA(ace_simd_near_),
    .taylor = &NAME_FOR_ISA(ace_simd_taylor_),
#if ACE_PRECISION == 8
    .bonded = &NAME_FOR_ISA(ace_simd_bonded_),
#endif
    .sweep_block = sweep_block,
    .contract = contract,
    .multiply = multiply,
    .butterfly = butterfly,
    .fold = fold,
    .move = move,
    .dot = dot,
    .locate = locate,
    .c2m = c2m,
    .l2o = l2o,
    .spread = spread_points,
    .gather = gather_points,
    .rotate = rotate,
    .filter = filter,
    .mode_virial = mode_virial,
};
