# Installs the library, and builds a program against that copy with CMake and with pkg-config.
cmake_minimum_required(VERSION 3.19)
function(must)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${WORK} OUTPUT_VARIABLE output
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  set(output "${output}" PARENT_SCOPE)
endfunction()

file(REMOVE_RECURSE ${WORK})
file(COPY ${SOURCE}/examples/madelung/ DESTINATION ${WORK})
must(${CMAKE_COMMAND} --install ${BUILD} --prefix ${WORK}/prefix)
must(${CMAKE_COMMAND} -S . -B build -DCMAKE_C_COMPILER=${CC} -DCMAKE_PREFIX_PATH=${WORK}/prefix)
must(${CMAKE_COMMAND} --build build)
must(build/madelung)

file(GLOB_RECURSE library ${WORK}/prefix/*/libace_periodic.so.1)
get_filename_component(folder ${library} DIRECTORY)
find_program(PKG_CONFIG pkg-config)
if(PKG_CONFIG)
  set(ENV{PKG_CONFIG_PATH} ${folder}/pkgconfig)
  must(${PKG_CONFIG} --cflags --libs ace_periodic)
  separate_arguments(flags UNIX_COMMAND "${output}")
  must(${CC} madelung.c ${flags} -Wl,-rpath,${folder} -o madelung)
  must(./madelung)
endif()

foreach(release 1.0.0 1.1.0)
  string(REGEX MATCH "^1\\.([0-9]+)" minor ${release})
  must(${CC} ${SOURCE}/tests/install/released/program.c -I${SOURCE}/tests/install/released/${release}
       -DMINOR=${CMAKE_MATCH_1} ${library} -lm -Wl,-rpath,${folder} -o released)
  must(./released)
endforeach()

# It exports what the header declares, and nothing else.
file(READ ${SOURCE}/src/include/ace_periodic.h header)
string(REGEX MATCHALL "\nACE_API [^(]+" declared "${header}")
list(TRANSFORM declared REPLACE ".*[ *]" "")
must(${NM} -D --defined-only --format=just-symbols ${library})
string(REPLACE "\n" ";" exported "${output}")
list(SORT declared)
list(SORT exported)
if(NOT declared STREQUAL exported)
  message(FATAL_ERROR "declared: ${declared}\nexported: ${exported}")
endif()
