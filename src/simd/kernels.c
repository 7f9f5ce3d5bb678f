/* One table of kernels. The build defines ACE_ISA and ACE_WIDTH, and the flags to match. */
#include "simd/blocks.h"
#include "simd/leaf.h"
#include "simd/linear.h"
#include "simd/modes.h"
#include "simd/splines.h"
#include "simd/taylor_kernels.h"

#define QUOTE_NOW(text) #text
#define QUOTE(text) QUOTE_NOW(text)

extern const ace_near_kernels NAME_FOR_ISA(ace_near_kernels_);
extern const ace_taylor_kernels NAME_FOR_ISA(ace_taylor_kernels_);

const ace_kernels NAME_FOR_ISA(ace_kernels_) = {
    .name = QUOTE(ACE_ISA),
    .width = sizeof(real),
    .lanes = LANES,
    .near = &NAME_FOR_ISA(ace_near_kernels_),
    .taylor = &NAME_FOR_ISA(ace_taylor_kernels_),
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
