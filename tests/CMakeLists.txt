# Open MPI starts several times faster without its network transports.
set(ace_test_environment LAMMPS_PLUGIN_PATH=${PROJECT_BINARY_DIR}/plugin OMP_NUM_THREADS=1
    OMPI_MCA_pml=ob1 OMPI_MCA_mpi_yield_when_idle=1)
set(ace_test_environment ${ace_test_environment} PARENT_SCOPE)

# A test that is a CMake script, with a folder of its own to work in.
# One that is LONG runs only with `ctest -C long`.
function(ace_script_test name script)
  cmake_parse_arguments(PARSE_ARGV 2 arg LONG "" "")
  if(arg_LONG)
    set(when CONFIGURATIONS long)
  endif()
  add_test(NAME ${name} ${when} COMMAND ${CMAKE_COMMAND} "-DLMP=${ACE_LMP}" "-DMPIEXEC=${ACE_MPIEXEC}"
           -DSOURCE=${PROJECT_SOURCE_DIR} -DWORK=${PROJECT_BINARY_DIR}/work/${name} ${arg_UNPARSED_ARGUMENTS}
           -P ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${ace_test_environment}")
endfunction()

add_subdirectory(library)
if(NOT ACE_SANITIZE)
  add_subdirectory(install)
endif()
if(ACE_LMP)
  add_subdirectory(lammps)
endif()
