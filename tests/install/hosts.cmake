# A LAMMPS that was named, and cannot serve, is an error even if another is installed.
cmake_minimum_required(VERSION 3.19)
file(REMOVE_RECURSE ${WORK})
file(WRITE ${WORK}/bare/lib/liblammps.so "")
foreach(naming CMAKE_PREFIX_PATH=${WORK}/bare LAMMPS_DIR=${WORK}/bare/lib/cmake/LAMMPS
               LAMMPS_SOURCE_DIR=${WORK}/bare)
  file(REMOVE_RECURSE ${WORK}/build)
  execute_process(COMMAND ${CMAKE_COMMAND} -S ${SOURCE} -B ${WORK}/build -D${naming}
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_VARIABLE said)
  if(NOT failed OR NOT said MATCHES "/bare")
    message(SEND_ERROR "${naming} was passed over: ${said}")
  endif()
endforeach()
