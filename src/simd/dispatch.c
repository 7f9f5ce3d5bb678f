#include "simd/kernels.h"

#include <stdlib.h>

extern const ace_simd ace_simd_baseline_4, ace_simd_baseline_8;
extern const ace_simd ace_simd_avx2_4, ace_simd_avx2_8;
extern const ace_simd ace_simd_avx512_4, ace_simd_avx512_8;

ace_status ace_simd_choose(ace_context *context, size_t precision, const ace_simd **simd) {
  const struct {
    const char *alias; /* the baseline's own name depends on the processor */
    const ace_simd *in_float, *in_double;
    bool runs;
  } fastest_first[] = {
#ifdef ACE_HAVE_AVX512
      {"avx512", &ace_simd_avx512_4, &ace_simd_avx512_8,
       __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")},
#endif
#ifdef ACE_HAVE_AVX2
      {"avx2", &ace_simd_avx2_4, &ace_simd_avx2_8,
       __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")},
#endif
#ifdef ACE_HAVE_BASELINE
      {"baseline", &ace_simd_baseline_4, &ace_simd_baseline_8, true},
#endif
  };

  const char *forced = getenv("ACE_PERIODIC_ISA");
  const bool is_forced = forced && *forced;
  for (size_t i = 0; i < sizeof fastest_first / sizeof *fastest_first; i++) {
    *simd = precision == sizeof(float) ? fastest_first[i].in_float : fastest_first[i].in_double;
    if (fastest_first[i].runs && (!is_forced || strcmp(forced, (*simd)->name) == 0 ||
                                  strcmp(forced, fastest_first[i].alias) == 0))
      return ACE_OK;
  }
  if (!is_forced)
    return ACE_FAIL(context, ACE_UNSUPPORTED,
                    "this build has no kernels that this processor can run; add baseline to "
                    "ACE_INSTRUCTION_SETS, and build again");
  return ACE_FAIL(context, ACE_UNSUPPORTED,
                  "ACE_PERIODIC_ISA is '%s'; it must be avx512, avx2, neon or baseline, and one "
                  "that this processor has and that was built",
                  forced);
}
