# Outside the project's build, flags that reorder sums are refused when the library is compiled.
cmake_minimum_required(VERSION 3.19)
file(MAKE_DIRECTORY ${WORK})
foreach(flags -fno-fast-math -ffast-math -ffinite-math-only
              "-fassociative-math;-fno-signed-zeros;-fno-trapping-math")
  execute_process(COMMAND ${CC} -O2 ${flags} -shared -fPIC -Wl,--no-undefined -o ${WORK}/check.so
                          ${SOURCE}/src/base/arithmetic.c RESULT_VARIABLE failed ERROR_VARIABLE said)
  if(flags STREQUAL -fno-fast-math)
    if(failed)
      message(SEND_ERROR "IEEE arithmetic is refused: ${said}")
    endif()
  elseif(NOT failed OR NOT said MATCHES "needs IEEE|sums_are_reordered")
    message(SEND_ERROR "${flags} is not refused: ${said}")
  endif()
endforeach()
