# The library rounds by adding and subtracting a large number, and tests for NaN and infinity. Intel's
# compilers reorder sums by default, and any compiler does with -ffast-math. These options come after
# the user's flags, and so undo that. src/base/arithmetic.c refuses to compile if they have not.
add_compile_options(-fno-fast-math -fno-unsafe-math-optimizations)
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  add_compile_options($<$<COMPILE_LANG_AND_ID:C,GNU>:-fno-cx-limited-range>)
endif()
# With either flag, the linker adds code that makes the whole process flush small numbers to zero.
add_link_options(-fno-fast-math -fno-unsafe-math-optimizations)

# In icx 2025.3, the dead-store pass of Intel's own loop optimiser removes stores that C2M and L2O
# still need, once their loops are unrolled. So that optimiser is off, and with it `omp simd`.
include(CheckSymbolExists)
check_symbol_exists(__INTEL_LLVM_COMPILER "" ACE_IS_ICX)
if(ACE_IS_ICX)
  add_compile_options("$<$<COMPILE_LANGUAGE:C>:SHELL:-mllvm -loopopt=0>" -Wno-pass-failed)
endif()
