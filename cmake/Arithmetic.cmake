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

# For Arm, gcc 12.2 ends in an internal error when it vectorises a loop that accumulates with fmax or
# fmin. So there they stay calls, as they are on x86.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64 AND CMAKE_C_COMPILER_ID STREQUAL GNU
   AND CMAKE_C_COMPILER_VERSION MATCHES "^12\\.")
  add_compile_options(-fno-builtin-fmax -fno-builtin-fmin -fno-builtin-fmaxf -fno-builtin-fminf)
endif()

# `omp simd` is a hint. LLVM warns where it cannot follow one, as for a maximum that may meet a NaN.
if(ACE_IS_ICX OR CMAKE_C_COMPILER_ID MATCHES Clang)
  add_compile_options(-Wno-pass-failed)
endif()
