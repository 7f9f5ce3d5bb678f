# Installs by pip into a fresh environment outside the checkout, and runs an example there.
cmake_minimum_required(VERSION 3.19)
execute_process(COMMAND mktemp -d OUTPUT_VARIABLE outside OUTPUT_STRIP_TRAILING_WHITESPACE)
unset(ENV{LAMMPS_PLUGIN_PATH})
function(must)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${outside} RESULT_VARIABLE status
                  OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(NOT status EQUAL 0)
    file(REMOVE_RECURSE ${outside})
    message(FATAL_ERROR "${ARGN}\n${output}")
  endif()
endfunction()

file(COPY ${SOURCE}/examples/salt/ DESTINATION ${outside})
set(bin ${outside}/venv/bin)
must(${PYTHON} -m venv venv)
must(${bin}/pip install --quiet ${SOURCE})
must(${bin}/lmp -in in.salt -var steps 50)
must(${bin}/mpiexec -n 2 ${bin}/lmp -in in.salt -var steps 50)
must(${bin}/python ${SOURCE}/tests/install/instances.py)

# An earlier update of the same release has another layout.
must(${bin}/pip install --quiet --no-deps lammps==2025.7.22.2.0)
execute_process(COMMAND ${bin}/lmp -in in.salt WORKING_DIRECTORY ${outside} OUTPUT_VARIABLE output)
file(REMOVE_RECURSE ${outside})
if(NOT output MATCHES "ERROR: ace/periodic: [^\n]*class Pair has another layout. rebuild the plugin")
  message(FATAL_ERROR "another update was not refused:\n${output}")
endif()
