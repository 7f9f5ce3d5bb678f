add_executable(scattering scattering/scattering.c)
add_executable(tables paper/tables.c)
foreach(program scattering tables)
  target_link_libraries(${program} PRIVATE ace_periodic m)
endforeach()
add_test(NAME examples/scattering COMMAND scattering)
add_test(NAME examples/paper COMMAND tables quick)

# Each input ends with a check of its result.
foreach(name droplet plasma salt slab vacancy water wire)
  if(ACE_LMP)
    add_test(NAME examples/${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${name}
             COMMAND ${ACE_LMP} -in in.${name} -log none -nocite
                     -var table ${CMAKE_CURRENT_BINARY_DIR}/vacancy.dat)
    set_tests_properties(examples/${name} PROPERTIES ENVIRONMENT "${ace_test_environment}")
  endif()
endforeach()

if(TARGET ace_mpi)
  add_executable(costs benchmarks/costs.c)
  target_link_libraries(costs PRIVATE ace_periodic ace_mpi ${ace_mpi_library} m)
endif()
