add_library(test_support STATIC support.c)
target_link_libraries(test_support PUBLIC ace_static ace_flags ${ace_mpi_library})

function(library_test name)
  add_executable(test_${name} ${name}.c)
  target_link_libraries(test_${name} PRIVATE test_support)
  add_test(NAME library/${name} COMMAND ${ARGN} $<TARGET_FILE:test_${name}>)
endfunction()

foreach(name accuracy cells constants derivatives invalid molecules properties rebuilds taylor waves yukawa)
  library_test(${name})
endforeach()

if(TARGET ace_mpi AND ACE_MPIEXEC)
  separate_arguments(launcher UNIX_COMMAND "${ACE_MPIEXEC}")
  library_test(ranks ${launcher} -n 3)
endif()
