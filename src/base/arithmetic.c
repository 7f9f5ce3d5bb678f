/* Refuses to compile unless sums are rounded as written. See cmake/Arithmetic.cmake. */
#include <float.h>
#include <stdint.h>
#include <string.h>

#define CURE "ace_periodic needs IEEE arithmetic; add -fno-fast-math after all other flags"

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || __FINITE_MATH_ONLY__
_Static_assert(0, CURE);
#endif
_Static_assert(FLT_EVAL_METHOD == 0 || FLT_EVAL_METHOD == 16,
               "ace_periodic needs each result rounded to its own type; add -mfpmath=sse");

/* Some compilers reorder without setting any macro. Only they can prove these two equal, and so
 * keep the call. */
#if __has_attribute(error)
void ace_sums_are_reordered(void) __attribute__((error(CURE)));
#else
void ace_sums_are_reordered(void); /* nowhere defined, so the link fails */
#endif

void ace_check_arithmetic(double x) {
  const double rounded = (x + 0x1.8p52) - 0x1.8p52;
  uint64_t before, after;
  memcpy(&before, &x, sizeof x);
  memcpy(&after, &rounded, sizeof x);
  if (__builtin_constant_p(before ^ after))
    ace_sums_are_reordered();
}
