/* One table of kernels. The build defines ACE_ISA and ACE_WIDTH, and the flags to match. */
#include "simd/leaf.h"
#include "simd/linear.h"
#include "simd/modes.h"
#include "simd/pairs.h"
#if ACE_WIDTH == 8
#include "simd/taylor.h"
#endif

#define QUOTE_NOW(text) #text
#define QUOTE(text) QUOTE_NOW(text)

const ace_kernels JOIN(ace_kernels_, ACE_ISA, JOIN(_, ACE_WIDTH, )) = {
    .name = QUOTE(ACE_ISA),
    .width = sizeof(real),
    .lanes = LANES,
    .contract = contract,
    .contract_wide = contract_wide,
    .multiply = multiply,
    .move_block = move_block,
    .dot = dot,
    .locate = locate,
    .c2m = c2m,
    .l2o = l2o,
    .rotate = rotate,
    .filter = filter,
    .mode_virial = mode_virial,
    .pairs = pairs,
#if ACE_WIDTH == 8
    .correlate = correlate,
    .to_lanes = to_lanes,
    .from_lanes = from_lanes,
    .direct = direct,
#endif
};
