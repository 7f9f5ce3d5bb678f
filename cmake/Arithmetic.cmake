# The library rounds by adding and subtracting a large number, and tests for NaN and infinity. Intel's
# compilers reorder sums by default, and any compiler does with -ffast-math. This option comes after
# the user's flags, and so undoes that. src/base/arithmetic.c refuses to compile if it has not.
if(CMAKE_C_COMPILER_ID STREQUAL Clang) # or it warns that the next option overrides -ffast-math
  add_compile_options(-ffp-contract=off)
endif()
add_compile_options(-fno-fast-math)
add_link_options(-fno-fast-math) # or the linker adds code that flushes small numbers to zero
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND CMAKE_C_FLAGS MATCHES -Ofast) # this part outlasts it
  add_compile_options(-fno-cx-limited-range)
endif()

# In icx 2025.3, the dead-store pass of Intel's own loop optimiser removes stores that C2M and L2O
# still need, once their loops are unrolled. So that optimiser is off, and with it `omp simd`.
include(CheckSymbolExists)
check_symbol_exists(__INTEL_LLVM_COMPILER "" ACE_IS_ICX)
if(ACE_IS_ICX)
  add_compile_options("$<$<COMPILE_LANGUAGE:C>:SHELL:-mllvm -loopopt=0>")
endif()

# `omp simd` is a hint. LLVM warns where it cannot follow one, as for a maximum that may meet a NaN.
if(ACE_IS_ICX OR CMAKE_C_COMPILER_ID MATCHES Clang)
  add_compile_options(-Wno-pass-failed)
endif()
