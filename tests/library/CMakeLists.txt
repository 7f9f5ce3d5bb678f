add_library(test_support STATIC support.c)
target_link_libraries(test_support PUBLIC ace_static ace_flags ${ace_mpi_library})

function(library_test name)
  add_executable(test_${name} ${name}.c)
  target_link_libraries(test_${name} PRIVATE test_support)
  add_test(NAME library/${name} COMMAND ${ARGN} ${CMAKE_CROSSCOMPILING_EMULATOR}
           $<TARGET_FILE:test_${name}> ${cases_of_${name}})
endfunction()

if(ACE_SANITIZE) # high orders and long runs take minutes there, and reach little other code
  set(cases_of_accuracy dense sheets)
  set(cases_of_rebuilds plans scattered follows missed nearly)
  set(cases_of_waves 4 random_case parts_and_rules _bound)
  set(cases_of_taylor 8)
  set(cases_of_bias fff kappa)
  set(cases_of_dispersion 6 random_case units changes strengths bad_input)
  set(cases_of_large ".levels = 3")
  set(cases_of_ranks kappa ACE_EWALD ".levels = 2" "1e-5, .levels = 3")
elseif(CMAKE_CROSSCOMPILING_EMULATOR) # everything takes fifty times as long there
  set(cases_of_kernels linear symmetry locate direct_leaves modes)
  set(cases_of_pairs 12 random_cases far_ghosts)
endif()

foreach(name accuracy bias bonded cells constants defects derivatives direct dispersion edges expansions fitted
             gaussians invalid kernels large memory molecules pairs properties rebuilds sources
             spline taylor uneven waves yukawa)
  library_test(${name})
endforeach()

set_tests_properties(library/accuracy library/waves PROPERTIES COST 100) # the longest start first

foreach(isa baseline avx2) # whole sums on the instruction sets that are not the default here
  foreach(name bonded molecules pairs)
    add_test(NAME library/${name}-${isa} COMMAND test_${name})
    set_tests_properties(library/${name}-${isa} PROPERTIES ENVIRONMENT ACE_PERIODIC_ISA=${isa}
                         SKIP_REGULAR_EXPRESSION "one that this processor has")
  endforeach()
endforeach()

if(TARGET ace_mpi AND ACE_MPIEXEC)
  separate_arguments(launcher UNIX_COMMAND "${ACE_MPIEXEC}")
  library_test(ranks ${launcher} -n 3)
  add_test(NAME library/partners COMMAND ${launcher} -n 4 $<TARGET_FILE:test_ranks> swap_partners)
  add_test(NAME library/sources-on-ranks COMMAND ${launcher} -n 3 $<TARGET_FILE:test_sources>)
  library_test(shapes ${launcher} -n 4)
  library_test(allocation ${launcher} -n 2)
  library_test(disagreement ${launcher} -n 2)
  set_tests_properties(library/ranks library/partners library/shapes library/allocation
                       library/disagreement library/sources library/sources-on-ranks
                       PROPERTIES PROCESSORS 2 TIMEOUT 600 # Open MPI itself leaks
                       ENVIRONMENT "${ace_test_environment};ASAN_OPTIONS=detect_leaks=0")
else()
  library_test(allocation)
endif()
target_link_options(test_allocation PRIVATE LINKER:--wrap=calloc)
