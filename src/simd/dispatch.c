#include "simd/kernels.h"

#include <stdlib.h>

extern const ace_simd ace_simd_baseline_4, ace_simd_baseline_8;
#ifdef ACE_HAVE_X86
extern const ace_simd ace_simd_avx2_4, ace_simd_avx2_8;
extern const ace_simd ace_simd_avx512_4, ace_simd_avx512_8;
#endif

ace_status ace_simd_choose(ace_context *context, size_t precision, const ace_simd **simd) {
  const struct {
    const ace_simd *in_float, *in_double;
    bool runs;
  } fastest_first[] = {
#ifdef ACE_HAVE_X86
      {&ace_simd_avx512_4, &ace_simd_avx512_8,
       __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")},
      {&ace_simd_avx2_4, &ace_simd_avx2_8,
       __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")},
#endif
      {&ace_simd_baseline_4, &ace_simd_baseline_8, true}};

  const char *forced = getenv("ACE_PERIODIC_ISA");
  if (forced && strcmp(forced, "baseline") == 0) /* whatever its name is on this processor */
    forced = ace_simd_baseline_4.name;
  for (size_t i = 0; i < sizeof fastest_first / sizeof *fastest_first; i++) {
    *simd = precision == sizeof(float) ? fastest_first[i].in_float : fastest_first[i].in_double;
    if (fastest_first[i].runs && (!forced || !*forced || strcmp(forced, (*simd)->name) == 0))
      return ACE_OK;
  }
  return ACE_FAIL(context, ACE_UNSUPPORTED,
                  "ACE_PERIODIC_ISA is '%s'; it must be avx512, avx2, neon or baseline, and one "
                  "that this processor has",
                  forced ? forced : "");
}
