/* One table of the bonded kernels. The build defines ACE_ISA, and ACE_PRECISION as 8. */
#include "simd/bonded/constraints.h"
#include "simd/bonded/terms.h"

const ace_simd_bonded NAME_FOR_ISA(ace_simd_bonded_) = {.terms = add_terms, .constrain = constrain};
