/* SSE2, which every x86-64 processor has. */
#pragma once

#define VECTOR_BYTES 16
#define MANY_REGISTERS 0
#define ISA_NAME "baseline"
#define INTRINSIC_PREFIX _mm_

#include "simd/isa/x86.h"
